"""Periodic review, (T, R, L): the paper's Algorithm 2, the ``cycle`` basis, and both under ordering rules.

Where the model has no answer every field is NaN; callers turn that into "no value" and a note.
"""

from dataclasses import replace

import numpy as np

from .. import rounding
from ..base import DAYS_PER_YEAR, Floats, divide, minimise
from ..items import Items, filled, given
from ..lead_time import Schedule
from .policy import Model, PeriodicPolicy, Shortage, outcome
from .shortage import safety_stock_for, worst_shortage

NEWTON_STEPS = 8


def evaluate(
    items: Items,
    review_days: Floats,
    target_level: Floats,
    lead_time_days: Floats,
    crash_cost: Floats,
    shortage: Shortage = worst_shortage,
) -> PeriodicPolicy:
    """Cost and fill rate of any policy (eq. 18)."""
    span = review_days + lead_time_days
    safety_stock = target_level - items.mean * span
    orders = (items.annual_demand > 0) * DAYS_PER_YEAR / review_days
    demand, variance = items.mean * review_days, items.variance_over(span)
    return PeriodicPolicy(
        **outcome(items, lead_time_days, crash_cost, orders, demand, variance, safety_stock, shortage),
        review_days=review_days,
        target_level=target_level,
    )


def candidates(items: Items) -> PeriodicPolicy:
    """The best T and R at each lead time that can be optimal (the paper's Table 3), along the first axis."""
    return _at(items, *_lead_times(items))


def optimum(items: Items) -> PeriodicPolicy:
    """The cheapest (T, R, L) that meets the service constraint on each item's basis.

    Without rules the cycle basis has a break-even price, hσ² / (4αμ), and the published basis never crashes.
    """
    if given(items.min_safety_stock) or given(items.pack_size):
        return candidates(items).best()
    return _at(items, *items.components.crashed_below(_cost_of_variance(items) * items.variance))


def _cost_of_variance(items: Items) -> Floats:
    """What a unit of variance over the lead time adds to the cost of one cycle: nothing on the published basis."""
    return divide(items.holding_cost * items.cycle_basis, 4 * DAYS_PER_YEAR * items.shortfall * items.mean)


def _at(items: Items, days: Floats, crash_cost: Floats) -> PeriodicPolicy:
    review = _closed_form_review(items, days, crash_cost)
    if given(items.min_safety_stock):
        above_floor = _needed_safety_stock(items, review, days) >= items.min_safety_stock
        searched = ~np.isnan(items.min_safety_stock) & ~above_floor
        at = np.nonzero(searched & (items.mean > 0) & np.isnan(items.fixed_review_days))
        if len(at[0]):
            review[at] = _searched_review(items.take(at[-1]), days[at], crash_cost[at])
    review[..., items.annual_demand == 0] = DAYS_PER_YEAR
    if not items.order_cost.all():  # free orders would be placed without pause
        review = np.where(items.order_cost == 0, np.maximum(review, 1.0), review)
    if given(items.periodic_variance):  # a forecast says little about the year after next
        review = np.where(np.isnan(items.periodic_variance), review, np.minimum(review, DAYS_PER_YEAR))
    if given(items.fixed_review_days):
        review = np.where(np.isnan(items.fixed_review_days), review, items.fixed_review_days)
    review[..., (items.mean == 0) & (items.annual_demand > 0)] = np.nan
    policy = _with_review(items, review, days, crash_cost)
    unanswered = np.isnan(review)
    return policy.map(lambda value: np.where(unanswered, np.nan, value)) if unanswered.any() else policy


def _needed_safety_stock(items: Items, review: Floats, days: Floats) -> Floats:
    span = review + days
    served = np.where(items.cycle_basis, items.mean * review, items.annual_demand / DAYS_PER_YEAR * span)
    return safety_stock_for(items.variance_over(span), items.shortfall * served)


def target_level(items: Items, review: Floats, days: Floats) -> Floats:
    """The R that meets the service constraint with a given review interval and lead time."""
    return rounding.stock_level(items, items.mean * (review + days), _needed_safety_stock(items, review, days))


def _with_review(items: Items, review: Floats, days: Floats, crash_cost: Floats) -> PeriodicPolicy:
    return evaluate(items, review, target_level(items, review, days), days, crash_cost)


def _allowed_review(items: Items, review: Floats) -> Floats:
    return filled(items.fixed_review_days, np.maximum(review, 1.0))


def _shortfall(items: Items, policy: PeriodicPolicy) -> Floats:
    return divide(worst_shortage(policy.span_sd**2, policy.safety_stock), items.mean * policy.review_days)


MODEL = Model[PeriodicPolicy](
    optimum=optimum,
    candidates=candidates,
    size=lambda policy: policy.review_days,
    level=lambda policy: policy.target_level,
    above_level=lambda review: 0 * review,
    allowed=_allowed_review,
    meeting=_with_review,
    evaluate=evaluate,
    shortfall=_shortfall,
)


def _closed_form_review(items: Items, days: Floats, crash_cost: Floats) -> Floats:
    """T in days: eq. 25 on the published basis, and its counterpart on the cycle basis.

    On the cycle basis B = αμT, so the safety stock is σ²(T + L) / (4αμT) − αμT. Its part that falls with T acts like a
    cost per order. Either way the cost is per_cycle / T + slope × T + constant.
    """
    holding = items.holding_cost / DAYS_PER_YEAR
    served = np.where(items.cycle_basis, items.mean, items.annual_demand / DAYS_PER_YEAR)
    slope = holding * (items.mean / 2 - items.shortfall * items.backorder_rate * served)
    per_cycle = items.order_cost + crash_cost + _cost_of_variance(items) * items.variance_over(days)
    slope = np.where(slope > 0, slope, np.nan)
    review: Floats = np.sqrt(per_cycle / slope)
    late = divide(holding * items.lead_time_variance * ~items.cycle_basis, 4 * items.shortfall * served)
    return np.where(late > 0, _late_review(per_cycle, late, slope, days), review) if np.any(late > 0) else review


def _late_review(per_cycle: Floats, late: Floats, slope: Floats, days: Floats) -> Floats:
    """On the published basis an uncertain lead time adds late / (T + L) to the cost, so that the best T has

    per_cycle / T² + late / (T + L)² = slope.

    The left side to the power −½ is concave and nearly straight, so Newton's method climbs to it from a lower bound.
    """
    review: Floats = np.maximum(np.sqrt(per_cycle / slope), np.sqrt((per_cycle + late) / slope) - days)
    review = np.maximum(review, 1e-9)
    for _ in range(NEWTON_STEPS):
        one, other = per_cycle / review**2, late / (review + days) ** 2
        step = divide((one + other) * (np.sqrt((one + other) / slope) - 1), one / review + other / (review + days))
        review = review + np.maximum(step, 0)
    return review


def _searched_review(items: Items, days: Floats, crash_cost: Floats) -> Floats:
    """T where a safety-stock floor binds. The cost is the larger of two one-valley curves, so it has one valley too."""
    loose = replace(items, pack_size=np.full(len(items), np.nan))
    scale = np.sqrt(2 * DAYS_PER_YEAR * (items.order_cost + crash_cost) / (items.holding_cost * items.mean))
    scale = np.where(scale > 0, scale, 1.0)
    return minimise(lambda review: _with_review(loose, review, days, crash_cost).annual_cost, scale / 1e6, scale * 1e6)


def _lead_times(items: Items) -> tuple[Floats, Floats]:
    """The breakpoints and, under a safety-stock floor, the points between them where crashing stops paying."""
    schedule = items.components.schedule()
    if not given(items.min_safety_stock):
        return schedule.days, schedule.cost
    with np.errstate(all="ignore"):  # a segment with no such point gives NaN or inf, and so one of its ends
        demand = rounding.cycle_demand_at_floor(items, schedule, items.mean * DAYS_PER_YEAR, np.zeros(1))
        review = np.where(np.isnan(items.fixed_review_days), demand / items.mean, items.fixed_review_days)
        cycle = rounding.lead_time_at_floor(items, items.mean * review) - review
        return schedule.with_points(np.where(items.cycle_basis, cycle, _published_at_floor(items, schedule)))


def _published_at_floor(items: Items, schedule: Schedule) -> Floats:
    """On the published basis the floor takes over at one value of T + L; split that span at least cost.

    With S = T + L and B = αDS, V = 4B(F + B) is a quadratic in S. With S fixed, each day more of T is a day more of
    crashing, which leaves an EOQ problem in T.
    """
    allowed = items.shortfall * items.annual_demand / DAYS_PER_YEAR
    linear = items.variance - 4 * allowed * items.min_safety_stock
    span = (linear + np.sqrt(linear**2 + 16 * allowed**2 * items.lead_time_variance)) / (8 * allowed**2)
    per_cycle = items.order_cost + schedule.cost[:-1] + schedule.price * (schedule.days[:-1] - span)
    review = np.sqrt(2 * DAYS_PER_YEAR * per_cycle / (items.holding_cost * items.mean))
    return np.asarray(span - np.where(np.isnan(items.fixed_review_days), review, items.fixed_review_days))
