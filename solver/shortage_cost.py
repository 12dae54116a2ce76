"""The fill rate that a cost per unit short implies.

A unit more of safety stock costs h a year. It saves P units short a cycle, where P is the slope of the shortage curve,
each worth p × D / q a year, and h(1 − M) for the stock that a lost sale leaves. So at the optimum
P = hq / (pD + hq(1 − M)). The worst-case shortage with that slope is √(VP / (1 − P)) / 2; a calibrated plan's is
−s ln(1 − P). The cycle's demand q and the lead time depend on the fill rate in turn, so the two are found by turns.
"""

from dataclasses import replace

import numpy as np

from . import curves
from .base import DAYS_PER_YEAR, Floats, divide
from .items import Items, given
from .plan import in_chunks

#: A fill rate of 100% has no finite answer.
_LEAST = 1e-9
_MOST_TURNS = 40


def priced(items: Items) -> Items:
    """The items with a shortfall, under each model, wherever a shortage cost stands in for the fill rate."""
    if not given(items.shortage_cost):
        return items
    rows = ~np.isnan(items.shortage_cost)
    own, shortfall, reviewed = items.take(rows), items.shortfall.copy(), items.periodic_shortfall.copy()
    shortfall[rows] = implied_shortfall(own, is_periodic=False)
    reviewed[rows] = implied_shortfall(own.for_periodic_review(), is_periodic=True)
    return replace(items, shortfall=shortfall, periodic_shortfall=reviewed)


def implied_shortfall(items: Items, *, is_periodic: bool) -> Floats:
    none = np.full(len(items), np.nan)
    items = replace(items, max_position=none, shelf_life_days=none, min_safety_stock=none)
    shortfall, moving = np.full(len(items), 0.02), np.arange(len(items))
    for _ in range(_MOST_TURNS):
        found = _one_turn(replace(items.take(moving), shortfall=shortfall[moving]), is_periodic=is_periodic)
        changed = np.abs(found - shortfall[moving]) > 1e-10 * found
        shortfall[moving] = found
        if not len(moving := moving[changed]):
            break
    return shortfall


def _one_turn(items: Items, *, is_periodic: bool) -> Floats:
    if is_periodic:
        reviews = in_chunks(curves.periodic_optimum, items)
        cycle, sd, demand, look = (
            items.mean * reviews.review_days,
            reviews.span_sd,
            items.mean * DAYS_PER_YEAR,
            0 * items.mean,
        )
    else:
        orders = in_chunks(curves.continuous_optimum, items)
        cycle, sd, demand, look = (
            orders.order_quantity,
            orders.span_sd,
            items.annual_demand,
            items.mean * items.review_lag_days,
        )
    holding = items.holding_cost * cycle
    slope = np.minimum(divide(holding, items.shortage_cost * demand + holding * (1 - items.backorder_rate)), 0.99)
    shortfall = np.empty(len(items))
    for curve, rows, _ in curves.groups(items):
        shortfall[rows] = curve.shortfall_at(slope[rows], sd[rows], cycle[rows], look[rows])
    return np.fmax(shortfall, _LEAST)
