"""What takes the place of the worst-case bound in a calibrated plan. Costs, crashing and rules stay the paper's.

The bound's shortage falls only as 1 / z with the safety stock z, far more slowly than real forecast errors do. A
calibrated plan takes errors to be logistic, so that the shortage is B = s ln(1 + e^(−z/s)), with s = 0.55 SD. What that
gets wrong is left to one number, the item's ``calibration`` x, which a replay finds: plan for a shortfall of αe^(−x).
"""

from dataclasses import replace
from typing import Any

import numpy as np

from . import rounding
from .base import DAYS_PER_YEAR, Floats, divide
from .items import Items, filled
from .paper import continuous, periodic
from .paper.policy import ContinuousPolicy, PeriodicPolicy

#: The scale of a logistic distribution whose SD is 1.
SCALE = 3**0.5 / np.pi
_TINY = 1e-300


def safety_stock_for(variance: Floats, shortage: Floats) -> Floats:
    """z = −B − s ln(1 − e^(−B/s)), which is −B when demand is certain."""
    scale = SCALE * np.sqrt(variance)
    return np.asarray(-shortage - scale * np.log(_stockout_chance(scale, shortage)))


def _stockout_chance(scale: Floats, shortage: Floats) -> Floats:
    return np.asarray(np.maximum(-np.expm1(-divide(shortage, scale, np.inf)), _TINY))


def expected_shortage(variance: Floats, safety_stock: Floats) -> Floats:
    scale = SCALE * np.sqrt(variance)
    tail = np.log1p(np.exp(-divide(np.abs(safety_stock), scale)))
    return np.asarray(np.maximum(-safety_stock, 0.0) + scale * tail)


def allowed_shortage(shortfall: Floats, cycle_demand: Floats, look_demand: Floats) -> Floats:
    """How far below demand over the span the reorder point may lie. With no time between looks, it is αQ.

    The span includes a whole look, whose demand is m, but the position after a look is spread evenly over Q. With
    steady demand, a reorder point d too low then loses d² / (2Qm) of it, while d is below both; beyond, it loses
    (d − the smaller / 2) / the larger.
    """
    larger, smaller = np.maximum(cycle_demand, look_demand), np.minimum(cycle_demand, look_demand)
    beyond = 2 * shortfall * larger >= smaller
    return np.where(beyond, shortfall * larger + smaller / 2, np.sqrt(2 * shortfall * larger * smaller))


def shortfall_of(shortage: Floats, cycle_demand: Floats, look_demand: Any) -> Floats:
    """The inverse of ``allowed_shortage``."""
    larger, smaller = np.maximum(cycle_demand, look_demand), np.minimum(cycle_demand, look_demand)
    return divide(np.where(shortage >= smaller, shortage - smaller / 2, divide(shortage**2, 2 * smaller)), larger)


def planned_shortfall(items: Items) -> Floats:
    return np.asarray(items.shortfall * np.exp(-items.calibration))


def ideal_quantity(items: Items, variance: Floats, crash_cost: Any) -> Floats:
    """Doubling Q saves about s ln 2 of safety stock, so the cost's slope is zero where Q² − 2sQ = EOQ²."""
    scale = SCALE * np.sqrt(variance)
    economic = 2 * items.annual_demand * (items.order_cost + crash_cost) / items.holding_cost
    return np.asarray(scale + np.sqrt(scale**2 + economic))


def order_quantity(items: Items, variance: Floats, crash_cost: Any) -> Floats:
    return rounding.nearest_order(items, ideal_quantity(items, variance, crash_cost)) * (items.annual_demand > 0)


def review_days(items: Items, crash_cost: Any) -> Floats:
    """The fixed interval; or the time that an EOQ lasts, in whole looks at the stock, and a year at most."""
    look = np.where(items.review_lag_days > 0, items.review_lag_days, 1.0)
    economic = DAYS_PER_YEAR * np.sqrt(
        divide(2 * (items.order_cost + crash_cost), items.holding_cost * items.annual_demand, np.inf)
    )
    looks = np.maximum(np.minimum(np.floor(economic / look + 0.5), np.floor(DAYS_PER_YEAR / look + 1e-9)), 1.0)
    return np.where(np.isnan(items.fixed_review_days), looks * look, items.fixed_review_days)


def level(items: Items, span_days: Floats, shortage: Floats) -> Floats:
    """r or R, never below 0. In whole units it goes to the nearest, since the replay allows for that."""
    safety_stock = safety_stock_for(items.variance_over(span_days), shortage) - 0.5 * rounding.whole_units(items)
    return np.maximum(rounding.stock_level(items, items.mean * span_days, safety_stock), 0.0) * (
        items.annual_demand > 0
    )


def _worth_of_a_day(items: Items, span_days: Floats, cycle_demand: Floats, shortage: Floats, demand: Floats) -> Floats:
    """What a day less saves per order, at a yearly ``demand``: h × dz/dL × q / D. Nothing, where a floor sets z.

    dz/ds = (z + B / P) / s, with P the chance of a stock-out, and ds/dL = sσ² / (2V). A day is worth more the shorter
    the span, so callers ask at the middle of the lead times that can be had.
    """
    variance = items.variance_over(span_days)
    safety_stock = safety_stock_for(variance, shortage)
    stock = safety_stock + shortage / _stockout_chance(SCALE * np.sqrt(variance), shortage)
    saving = items.holding_cost * stock * divide(items.variance, 2 * variance) * divide(cycle_demand, demand)
    return np.where(safety_stock < items.min_safety_stock, 0.0, saving)


def _shortage_per_order(items: Items, quantity: Floats) -> Floats:
    return allowed_shortage(planned_shortfall(items), quantity, items.mean * items.review_lag_days)


def _breakeven_per_day(items: Items) -> Floats:
    span = items.components.middle_lead_time + items.review_lag_days
    ideal = ideal_quantity(items, items.variance_over(span), 0.0)
    quantity = np.fmin(np.fmax(ideal, np.fmax(items.min_order, items.pack_size)), items.max_order)
    return _worth_of_a_day(items, span, quantity, _shortage_per_order(items, quantity), items.annual_demand)


def _evaluate(items: Items, quantity: Floats, point: Floats, days: Floats, crash_cost: Floats) -> ContinuousPolicy:
    policy = continuous.evaluate(items, quantity, point, days, crash_cost)
    return replace(policy, breakeven_per_day=_breakeven_per_day(items) + np.zeros(days.shape))


def _with_quantity(items: Items, quantity: Floats, days: Floats, crash_cost: Floats) -> ContinuousPolicy:
    point = level(items, days + items.review_lag_days, _shortage_per_order(items, quantity))
    return _evaluate(items, quantity, point, days, crash_cost)


def _continuous_at(items: Items, days: Floats, crash_cost: Floats) -> ContinuousPolicy:
    quantity = order_quantity(items, items.variance_over(days + items.review_lag_days), crash_cost)
    return _with_quantity(items, quantity, days, crash_cost)


def _continuous_shortfall(items: Items, policy: ContinuousPolicy) -> Floats:
    shortage = expected_shortage(policy.span_sd**2, policy.safety_stock)
    return shortfall_of(shortage, policy.order_quantity, items.mean * items.review_lag_days)


CONTINUOUS = replace(
    continuous.MODEL,
    optimum=lambda items: _continuous_at(items, *items.components.crashed_below(_breakeven_per_day(items))),
    candidates=lambda items: _continuous_at(items, *continuous.lead_times(items)),
    meeting=_with_quantity,
    evaluate=_evaluate,
    shortfall=_continuous_shortfall,
)


def _with_review(items: Items, review: Floats, days: Floats, crash_cost: Floats) -> PeriodicPolicy:
    target = level(items, review + days, planned_shortfall(items) * items.mean * review)
    return periodic.evaluate(items, review, target, days, crash_cost)


def _periodic_optimum(items: Items) -> PeriodicPolicy:
    review = review_days(items, 0.0)
    cycle, span = items.mean * review, review + items.components.middle_lead_time
    price = _worth_of_a_day(items, span, cycle, planned_shortfall(items) * cycle, items.mean * DAYS_PER_YEAR)
    days, crash_cost = items.components.crashed_below(price)
    return _with_review(items, review_days(items, crash_cost), days, crash_cost)


def _periodic_candidates(items: Items) -> PeriodicPolicy:
    worst = periodic.candidates(items)
    return _with_review(items, worst.review_days, worst.lead_time_days, worst.crash_cost_per_order)


def _in_whole_looks(items: Items, review: Floats) -> Floats:
    look = np.maximum(items.review_lag_days, 1.0)
    return filled(items.fixed_review_days, np.maximum(np.floor(review / look + 1e-9), 1) * look)


def _periodic_shortfall(items: Items, policy: PeriodicPolicy) -> Floats:
    return divide(expected_shortage(policy.span_sd**2, policy.safety_stock), items.mean * policy.review_days)


PERIODIC = replace(
    periodic.MODEL,
    optimum=_periodic_optimum,
    candidates=_periodic_candidates,
    allowed=_in_whole_looks,
    meeting=_with_review,
    shortfall=_periodic_shortfall,
)
