"""Marginal analysis of a slow part: what the last unit of its order costs, and what fill rate it buys."""

from typing import NamedTuple

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats, Mask
from solver.buying.decision import NOISE

from .order_list import Orders

#: A part is slow if it sells no more than this many units a year, so that one unit is weeks of stock. Set by judgement.
SLOW_UNITS_A_YEAR = 24


class LastUnit(NamedTuple):
    """The last unit of each line's order."""

    #: Whether the part is slow, and its order could be one unit less.
    can_be_left: Mask
    #: Whether a unit costs more than placing an order does; and whether even holding it for a year does. These need no
    #: amount in any currency: below them, looking at the line costs about as much as it could save.
    is_dear: Mask
    is_dear_to_hold: Mask
    #: What the order costs less without it, or NaN with no price.
    saving: Floats

    @classmethod
    def of(cls, orders: Orders) -> "LastUnit":
        """Return the last units of an order list."""
        items, terms, quantity = orders.rule.items, orders.terms, orders.quantity
        fewer = np.maximum(quantity - 1, 0.0)
        saving = quantity * orders.unit_price - fewer * (terms.prices.at(fewer) if terms else orders.unit_price)
        is_slow = orders.projection.profile.cumulative(DAYS_PER_YEAR) <= SLOW_UNITS_A_YEAR
        is_allowed = (items.pack_size == 1) & ((fewer == 0) | ~(fewer < items.min_order))
        is_as_decided = (quantity > 0) & (np.abs(quantity - orders.decision.quantity) < NOISE)
        has_rate = ~np.isnan(orders.fill_rate_with_one_fewer)
        order_cost = items.order_cost + (terms.order_cost if terms else 0.0)
        is_dear_to_hold = items.holding_cost >= order_cost
        return cls(
            can_be_left=is_slow & is_allowed & is_as_decided & has_rate & ~(saving <= 0),
            is_dear=(saving >= order_cost) | is_dear_to_hold,
            is_dear_to_hold=is_dear_to_hold,
            saving=saving,
        )
