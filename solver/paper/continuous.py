"""Continuous review, (Q, r, L): the paper's Algorithm 1, and the same under ordering rules."""

import numpy as np

from .. import rounding
from ..base import Floats, divide
from ..items import Items, given
from . import packs
from .policy import ContinuousPolicy, Model, Shortage, outcome
from .shortage import safety_stock_for, worst_shortage


def breakeven_per_day(items: Items) -> Floats:
    """hσ² / (4αD): the most worth paying per order for a day less of lead time.

    A day less lowers the variance by σ², and so the safety stock V / (4αQ) − αQ by σ² / (4αQ). That saves h times as
    much a year, over D / Q orders. Q cancels, so the price holds for any order quantity.
    """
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
    return _at(items, *lead_times(items))


def optimum(items: Items) -> ContinuousPolicy:
    """The cheapest (Q, r, L) that meets the fill rate. Without rules, the break-even price picks L directly."""
    if given(items.min_safety_stock) or _limited(items):
        return _at(items, *lead_times(items), best_only=True).best()
    return _at(items, *items.components.crashed_below(breakeven_per_day(items)))


def _limited(items: Items) -> bool:
    return given(items.pack_size) or given(items.min_order) or given(items.max_order)


def _at(items: Items, days: Floats, crash_cost: Floats, *, best_only: bool = False) -> ContinuousPolicy:
    """The best Q and r at given lead times.

    With the shortage at its limit αQ, the cost is (D(A + C) + hV / (4α)) / Q + hQ(½ − αM), least at eq. 14. From the
    quantity at which the fill rate needs only the floor's safety stock, the cost is that of the plain EOQ model.
    """
    variance = items.variance_over(days + items.review_lag_days)
    alpha = items.shortfall
    economic = 2 * items.annual_demand / items.holding_cost * (items.order_cost + crash_cost)
    quantity = np.sqrt((economic + variance / (2 * alpha)) / (1 - 2 * alpha * items.backorder_rate))  # eq. 14
    if given(items.min_safety_stock):
        takeover = worst_shortage(variance, rounding.least_safety_stock(items, days)) / alpha
        quantity = np.fmin(quantity, np.maximum(takeover, np.sqrt(economic)))
    if _limited(items):
        quantity = packs.cheapest_order(_cost, items, quantity, days, crash_cost, best_only=best_only)
    return _with_quantity(items, quantity, days, crash_cost)


def _cost(items: Items, quantity: Floats, days: Floats, crash_cost: Floats) -> Floats:
    return _with_quantity(items, quantity, days, crash_cost).annual_cost


def reorder_point(items: Items, quantity: Floats, days: Floats) -> Floats:
    """The r that meets the fill rate with a given order quantity and lead time."""
    span = days + items.review_lag_days
    safety_stock = safety_stock_for(items.variance_over(span), items.shortfall * quantity)
    return rounding.stock_level(items, items.mean * span, safety_stock)


def _with_quantity(items: Items, quantity: Floats, days: Floats, crash_cost: Floats) -> ContinuousPolicy:
    return evaluate(items, quantity, reorder_point(items, quantity, days), days, crash_cost)


def _shortfall(items: Items, policy: ContinuousPolicy) -> Floats:
    return divide(worst_shortage(policy.span_sd**2, policy.safety_stock), policy.order_quantity)


MODEL = Model[ContinuousPolicy](
    optimum=optimum,
    candidates=candidates,
    size=lambda policy: policy.order_quantity,
    level=lambda policy: policy.reorder_point,
    above_level=lambda quantity: quantity,
    allowed=lambda items, quantity: rounding.allowed_orders(items, quantity)[0],
    meeting=_with_quantity,
    evaluate=evaluate,
    shortfall=_shortfall,
)


def lead_times(items: Items) -> tuple[Floats, Floats]:
    """The breakpoints and, under a safety-stock floor, the points between them where crashing stops paying."""
    schedule = items.components.schedule()
    if not given(items.min_safety_stock):
        return schedule.days, schedule.cost
    variance = items.variance_over(schedule.days + items.review_lag_days)
    ends = worst_shortage(variance, items.min_safety_stock) / items.shortfall
    ideal = rounding.cycle_demand_at_floor(items, schedule, items.annual_demand, items.review_lag_days)
    orders = rounding.allowed_orders(items, np.clip(ideal, ends[1:], ends[:-1]))
    return schedule.with_points(
        *(rounding.lead_time_at_floor(items, order) - items.review_lag_days for order in orders)
    )
