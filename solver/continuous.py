"""Continuous review, (Q, r, L): the paper's Algorithm 1, and the same under ordering rules."""

from dataclasses import replace

import numpy as np

from . import rules
from .base import Floats, divide
from .items import Items, given
from .policy import ContinuousPolicy, Shortage, outcome
from .shortage import safety_stock_for, worst_shortage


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
        return _at(items, *_lead_times(items), best_only=True).best()
    return _at(items, *items.components.crashed_below(breakeven_per_day(items)))


def _limited(items: Items) -> bool:
    return given(items.pack_size) or given(items.min_order) or given(items.max_order)


def _at(items: Items, days: Floats, crash_cost: Floats, *, best_only: bool = False) -> ContinuousPolicy:
    variance = items.variance_over(days + items.review_lag_days)
    alpha = items.shortfall
    economic = 2 * items.annual_demand / items.holding_cost * (items.order_cost + crash_cost)
    quantity = np.sqrt((economic + variance / (2 * alpha)) / (1 - 2 * alpha * items.backorder_rate))  # eq. 14
    if given(items.min_safety_stock):
        # Past the quantity at which the floor takes over, a larger order saves no more safety stock.
        takeover = worst_shortage(variance, _floor(items, days)) / alpha
        quantity = np.fmin(quantity, np.maximum(takeover, np.sqrt(economic)))
    if _limited(items):
        quantity = _allowed_quantity(items, quantity, days, crash_cost, best_only)
    return _with_quantity(items, quantity, days, crash_cost)


def _floor(items: Items, days: Floats) -> Floats:
    """The least safety stock, raised to what a whole reorder point gives where r must be whole."""
    demand = items.mean * (days + items.review_lag_days)
    return rules.stock_level(items, demand, items.min_safety_stock) - demand


def _with_quantity(items: Items, quantity: Floats, days: Floats, crash_cost: Floats) -> ContinuousPolicy:
    span = days + items.review_lag_days
    safety_stock = safety_stock_for(items.variance_over(span), items.shortfall * quantity)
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


def _allowed_quantity(items: Items, ideal: Floats, days: Floats, crash_cost: Floats, best_only: bool) -> Floats:
    """The cheapest allowed Q at each lead time; with ``best_only``, just at those that could be the optimum.

    Cost is convex in Q, so it is a neighbour of the ideal, unless r is rounded up. Then another number of packs may
    waste less in rounding: walk outwards for as long as the cost without rounding could still beat the best so far.
    """
    below, above = rules.allowed_orders(items, ideal)
    costs = [_with_quantity(items, each, days, crash_cost).annual_cost for each in (below, above)]
    best, lowest = np.where(costs[1] < costs[0], above, below), np.minimum(*costs)
    floor = _floor(items, days)
    for direction, start in ((-1, below), (1, above)):
        at = np.nonzero(np.broadcast_to(rules.whole_units(items), ideal.shape))
        quantity, strides = start[at], 1
        while len(quantity):
            part, lead = items.take(at[1]), (days[at], crash_cost[at])
            steps = rules.allowed_orders(part, quantity + direction * part.pack_size * np.c_[1 : strides + 1])[0]
            cost, column = _with_quantity(part, steps, *lead).annual_cost, np.arange(len(quantity))
            cheapest = cost.argmin(axis=0), column
            best[at] = np.where(cost[cheapest] < lowest[at], steps[cheapest], best[at])
            lowest[at] = np.minimum(cost[cheapest], lowest[at])
            unrounded = replace(part, pack_size=part.pack_size * np.nan, min_safety_stock=floor[at])
            bound = _with_quantity(unrounded, steps[-1], *lead).annual_cost
            to_beat = lowest.min(axis=0)[at[1]] if best_only else lowest[at]
            onward = (steps[-1] != quantity) & (bound < to_beat * (1 - 1e-10))
            at, quantity = (at[0][onward], at[1][onward]), steps[-1][onward]
            strides = min(2 * strides, 1 + 50_000 // max(len(quantity), 1))
    return best
