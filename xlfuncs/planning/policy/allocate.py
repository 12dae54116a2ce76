"""Share one fill rate for the whole catalogue among its items."""

from dataclasses import replace

import numpy as np

from solver.allocation import allocate
from solver.base import Floats
from solver.items import Items


def allocated_fill_rates(items: Items, overall: float, floors: Floats) -> Floats:
    """Return the fill rate of each item, at or above its floor, that reaches the ``overall`` rate at least cost.

    Limits on stock are left out. So is a calibrated item's rounding to single units, which would only blur what a rate
    costs.
    """
    blank = np.full(len(items), np.nan)
    in_single_units = (items.pack_size == 1) & ~np.isnan(items.calibration)
    pack_size = np.where(in_single_units, blank, items.pack_size)
    return allocate(replace(items, pack_size=pack_size, max_position=blank, shelf_life_days=blank), overall, floors)


def at_shortfall(items: Items, shortfall: Floats) -> Items:
    """Return the items with this shortfall under both review models, in place of their fill rates or shortage costs."""
    blank = np.full(len(items), np.nan)
    return replace(items, shortfall=shortfall, periodic_shortfall=blank, shortage_cost=blank)
