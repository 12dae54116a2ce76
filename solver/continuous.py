"""Continuous review, (Q, r, L): the paper's Algorithm 1, and the same under ordering rules."""

from dataclasses import replace

import numpy as np

from . import rules
from .base import Floats, divide
from .items import Items, given
from .policy import ContinuousPolicy, Shortage, outcome
from .shortage import worst_shortage


def breakeven_per_day(items: Items) -> Floats:
    """hσ² / (4αD): the most worth paying per order for a day less of lead time."""
    return divide(items.holding_cost * items.variance, 4 * items.shortfall * items.annual_demand)


def evaluate(
    items: Items,
    order_quantity: Floats,
    reorder_point: Floats,
    lead_time_days: Floats,
    crash_cost: Floats,
    shortage: Shortage = worst_shortage,
) -> ContinuousPolicy:
    """Cost and fill rate of any policy (eq. 6)."""
    span = lead_time_days + items.review_lag_days
    safety_stock = reorder_point - items.mean * span
    orders = divide(items.annual_demand, order_quantity)
    variance = items.variance_over(span)
    return ContinuousPolicy(
        **outcome(items, lead_time_days, crash_cost, orders, order_quantity, variance, safety_stock, shortage),
        order_quantity=order_quantity,
        reorder_point=reorder_point,
        breakeven_per_day=breakeven_per_day(items) + np.zeros(lead_time_days.shape),
    )


def candidates(items: Items) -> ContinuousPolicy:
    """The best Q and r at each lead time that can be optimal (the paper's Table 2), along the first axis."""
    return _at(items, *_lead_times(items))


def optimum(items: Items) -> ContinuousPolicy:
    """The cheapest (Q, r, L) that guarantees the fill rate. Without rules, the break-even price picks L directly."""
    if given(items.min_safety_stock) or _limited(items):
        return candidates(items).best()
    return _at(items, *items.components.crashed_below(breakeven_per_day(items)))


def _limited(items: Items) -> bool:
    return given(items.pack_size) or given(items.min_order) or given(items.max_order)


def _at(items: Items, days: Floats, crash_cost: Floats) -> ContinuousPolicy:
    variance = items.variance_over(days + items.review_lag_days)
    alpha = items.shortfall
    economic = 2 * items.annual_demand / items.holding_cost * (items.order_cost + crash_cost)
    quantity = np.sqrt((economic + variance / (2 * alpha)) / (1 - 2 * alpha * items.backorder_rate))  # eq. 14
    if given(items.min_safety_stock):
        # Past the quantity at which the floor takes over, a larger order saves no more safety stock.
        takeover = worst_shortage(variance, items.min_safety_stock) / alpha
        quantity = np.fmin(quantity, np.maximum(takeover, np.sqrt(economic)))
    if _limited(items):
        quantity = _allowed_quantity(items, quantity, days, crash_cost)
    return _with_quantity(items, quantity, days, crash_cost)


def _with_quantity(items: Items, quantity: Floats, days: Floats, crash_cost: Floats) -> ContinuousPolicy:
    span = days + items.review_lag_days
    safety_stock = rules.least_safety_stock(items, items.variance_over(span), items.shortfall * quantity)
    return evaluate(items, quantity, rules.stock_level(items, items.mean * span, safety_stock), days, crash_cost)


def _lead_times(items: Items) -> tuple[Floats, Floats]:
    """The breakpoints and, under a safety-stock floor, the points between them where crashing stops paying."""
    schedule = items.components.schedule()
    if not given(items.min_safety_stock):
        return schedule.days, schedule.cost
    variance = items.variance_over(schedule.days + items.review_lag_days)
    ends = worst_shortage(variance, items.min_safety_stock) / items.shortfall
    ideal = rules.cycle_demand_at_floor(items, schedule, items.annual_demand, items.review_lag_days)
    orders = rules.allowed_orders(items, np.clip(ideal, ends[1:], ends[:-1]))
    return schedule.with_points(*(rules.lead_time_at_floor(items, order) - items.review_lag_days for order in orders))


def _allowed_quantity(items: Items, ideal: Floats, days: Floats, crash_cost: Floats) -> Floats:
    """The cheapest allowed Q.

    Cost is convex in Q, so it is a neighbour of the ideal, unless r is rounded up. Then another number of packs may
    waste less in rounding: walk outwards for as long as the cost without rounding could still beat the best so far.
    """
    shape = ideal.shape
    items = items.take(np.tile(np.arange(shape[1]), shape[0]))
    days, crash_cost = days.ravel(), crash_cost.ravel()
    lead_time_demand = items.mean * (days + items.review_lag_days)
    floor = rules.stock_level(items, lead_time_demand, items.min_safety_stock) - lead_time_demand
    unrounded = replace(items, pack_size=np.full(len(items), np.nan), min_safety_stock=floor)
    below, above = rules.allowed_orders(items, ideal.ravel())
    best, lowest = below.copy(), np.full(len(items), np.inf)
    for direction, start in ((-1, below), (1, above)):
        rows, quantity, part = np.arange(len(items)), start, items
        while len(rows):
            cost = _with_quantity(part, quantity, days[rows], crash_cost[rows]).annual_cost
            better = cost < lowest[rows]
            best[rows[better]], lowest[rows[better]] = quantity[better], cost[better]
            step = rules.allowed_orders(part, quantity + direction * np.nan_to_num(part.pack_size))[0]
            bound = _with_quantity(unrounded.take(rows), step, days[rows], crash_cost[rows]).annual_cost
            onward = rules.whole_units(part) & (step != quantity) & (bound < lowest[rows] * (1 - 1e-10))
            rows, quantity, part = rows[onward], step[onward], part.take(onward)
    return best.reshape(shape)
