"""What a limit on cover or shelf life does to a static policy."""

from typing import NamedTuple

import numpy as np

from solver import curves
from solver.base import Floats, Indices, Mask
from solver.items import Items, filled, given
from solver.plan import Plan

#: A fill rate this close to the one asked shows as the same to a tenth of a percent, and is not remarked on.
FILL_RATE_TOLERANCE = 5e-4


class LimitEffect(NamedTuple):
    """The effect of the limits under one review model. Each array has one entry an item."""

    is_periodic: bool
    #: Whether the shelf life is the tighter of the item's two limits.
    is_shelf_life: Mask
    #: Whether the limit holds the level below what the fill rate ``asked`` needs, and the rate that is ``left``.
    lowers_fill_rate: Mask
    asked: Floats
    left: Floats
    #: Whether even the smallest order is more than the limit allows.
    order_is_too_large: Mask

    def take(self, items: Indices) -> "LimitEffect":
        """Return the entries of some items."""
        return LimitEffect._make([self.is_periodic, *(values[items] for values in self[1:])])


def spoils_first(items: Items, lead_time_days: Floats) -> Mask:
    """Return whether each item's shelf life, which starts on delivery, is a tighter limit than its max_cover_days."""
    return items.shelf_life_days + lead_time_days < np.nan_to_num(items.max_cover_days, nan=np.inf)


def limit_effect(plan: Plan, expected: Floats | None, *, is_periodic: bool) -> LimitEffect | None:
    """Return what the limits cost, or None if no item has one. A calibrated item's rate is the ``expected`` one."""
    if not given(plan.items.max_position) and not given(plan.items.shelf_life_days):
        return None
    items = plan.reviewed if is_periodic else plan.items
    policy = plan.periodic if is_periodic else plan.continuous
    lead_time = policy.lead_time_days, policy.crash_cost_per_order
    if is_periodic:
        order_quantity = np.zeros(len(items))
        needed = curves.periodic_meeting(items, plan.periodic.review_days, *lead_time).target_level
        lacking = needed - plan.periodic.target_level
    else:
        order_quantity = plan.continuous.order_quantity
        needed = curves.continuous_meeting(items, order_quantity, *lead_time).reorder_point
        lacking = needed - plan.continuous.reorder_point

    asked = 1 - items.shortfall
    left = policy.guaranteed_fill_rate
    if expected is not None:
        left = np.where(np.isnan(items.calibration), left, filled(expected, left))
    most_stock = items.most_stock(policy.lead_time_days)
    return LimitEffect(
        is_periodic=is_periodic,
        is_shelf_life=spoils_first(items, policy.lead_time_days),
        lowers_fill_rate=(lacking > 1e-9 * most_stock) & (left < asked - FILL_RATE_TOLERANCE),
        asked=asked,
        left=left,
        order_is_too_large=order_quantity > most_stock * (1 + 1e-9),
    )
