"""The fill rate that a cost per unit short implies, by marginal analysis as in the newsvendor problem.

A unit more of safety stock costs the holding cost h a year. It saves P units short a cycle, where P is the slope of the
shortage curve. With a shortage cost p, annual demand D and a cycle's demand q, each is worth p × D / q a year; and
h(1 − M) for the stock that a lost sale leaves, where M is the backorder rate. So at the optimum

    P = hq / (pD + hq(1 − M))

With variance V, the worst-case shortage with that slope is √(VP / (1 − P)) / 2. On the logistic curve of scale s it is
−s ln(1 − P). The cycle's demand and the lead time depend on the fill rate in turn, so it is iterated to a fixed point.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from . import curves
from .base import DAYS_PER_YEAR, Floats, divide
from .items import Items, given
from .plan import in_chunks

#: A fill rate of 100% has no finite answer, and neither has a slope of 1.
_LEAST_SHORTFALL = 1e-9
_STEEPEST_SLOPE = 0.99
_FIRST_GUESS = 0.02
_MOST_ITERATIONS = 40


def with_implied_shortfall(items: Items) -> Items:
    """Return the items with a shortfall for continuous review, wherever a shortage cost stands in for the fill rate."""
    if not given(items.shortage_cost):
        return items
    rows = ~np.isnan(items.shortage_cost)
    shortfall = items.shortfall.copy()
    shortfall[rows] = _fixed_point(items.take(rows), _continuous_step)
    return replace(items, shortfall=shortfall)


def with_implied_periodic_shortfall(items: Items) -> Items:
    """Return the items with the same for periodic review."""
    if not given(items.shortage_cost):
        return items
    rows = ~np.isnan(items.shortage_cost)
    shortfall = items.periodic_shortfall.copy()
    shortfall[rows] = _fixed_point(items.take(rows).for_periodic_review(), _periodic_step)
    return replace(items, periodic_shortfall=shortfall)


def _fixed_point(items: Items, step: Callable[[Items], Floats]) -> Floats:
    """Return the shortfall that a ``step`` leaves as it is, before any limit on stock."""
    blank = np.full(len(items), np.nan)
    items = replace(items, max_position=blank, shelf_life_days=blank, min_safety_stock=blank)
    shortfall = np.full(len(items), _FIRST_GUESS)
    unsettled = np.arange(len(items))
    for _ in range(_MOST_ITERATIONS):
        improved = step(replace(items.take(unsettled), shortfall=shortfall[unsettled]))
        has_moved = np.abs(improved - shortfall[unsettled]) > 1e-10 * improved
        shortfall[unsettled] = improved
        unsettled = unsettled[has_moved]
        if not len(unsettled):
            break
    return shortfall


def _continuous_step(items: Items) -> Floats:
    policy = in_chunks(curves.continuous_optimum, items)
    review_lag_demand = items.mean * items.review_lag_days
    return _best_shortfall(items, items.annual_demand, policy.order_quantity, policy.span_sd, review_lag_demand)


def _periodic_step(items: Items) -> Floats:
    policy = in_chunks(curves.periodic_optimum, items)
    cycle_demand = items.mean * policy.review_days
    return _best_shortfall(items, items.mean * DAYS_PER_YEAR, cycle_demand, policy.span_sd, np.zeros(len(items)))


def _best_shortfall(
    items: Items, annual_demand: Floats, cycle_demand: Floats, sd: Floats, review_lag_demand: Floats
) -> Floats:
    """Return the shortfall at which the shortage curve has the slope P of this module's equation."""
    holding = items.holding_cost * cycle_demand
    slope = divide(holding, items.shortage_cost * annual_demand + holding * (1 - items.backorder_rate))
    slope = np.minimum(slope, _STEEPEST_SLOPE)
    shortfall = np.empty(len(items))
    for curve, rows, _ in curves.groups(items):
        shortfall[rows] = curve.shortfall_at(slope[rows], sd[rows], cycle_demand[rows], review_lag_demand[rows])
    return np.fmax(shortfall, _LEAST_SHORTFALL)
