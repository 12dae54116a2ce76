"""The one decision of how much to order, for a replay and for real use."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import rules
from ..base import Floats, Mask, divide, round_down
from ..items import Items, filled

_NOISE = 1e-9


@dataclass(frozen=True)
class Rule:
    """What to do, one entry an item: (Q, r) under continuous review, or (T in days, R) under periodic review."""

    size: Floats
    level: Floats
    lead_time_days: Floats
    cost_per_order: Floats
    #: What a calibrated level was before it was rounded to whole units, where that is known; otherwise NaN.
    unrounded: Floats


def unrounded_level(items: Items, level: Floats, level_of: Callable[[Items], Floats]) -> Floats:
    """It matters only where sales are lost: rounding the level and then the order too would misjudge a slow mover."""
    matters = ~np.isnan(items.calibration) & (items.backorder_rate < 1) & rules.whole_units(items)
    if not matters.any():
        return level * np.nan
    exact = level_of(replace(items, pack_size=items.pack_size * np.nan))
    return np.where(matters & (np.abs(exact - level) <= 0.5), exact, np.nan)


def in_whole_units(items: Items) -> Items:
    """Nobody orders 138.2 units: an item with no pack size has one of 1, if its limits leave room for that."""
    has_room = ~(np.floor(items.max_order) < np.fmax(items.min_order, 1.0))
    return replace(items, pack_size=filled(items.pack_size, np.where(has_room, 1.0, np.nan)))


def whole_order(items: Items, quantity: Floats) -> Floats:
    """The nearest order quantity in whole units or packs."""
    return rules.nearest_order(in_whole_units(items), quantity)


def serve(net: Floats, wanted: Floats, backorder_rate: Floats) -> tuple[Floats, Floats, Floats]:
    """Meet demand from stock less backorders. Returns that ``net`` stock afterwards, the units sold, and those lost."""
    sold = np.minimum(np.maximum(net, 0.0), wanted)
    lost = (wanted - sold) * (1 - backorder_rate)
    return net - wanted + lost, sold, lost


def order_now(items: Items, rule: Rule, position: Floats, lost_first: Any, is_periodic: Mask | bool) -> Floats:
    """How much to order at a review. ``items`` are in whole units.

    ``position`` is stock on hand plus on order, less backorders. The level covers all demand until the order arrives,
    so the part of it that will be lost by then, ``lost_first``, is not ordered. At or below r, order the fewest
    multiples of Q that lift the position above it; under periodic review, order up to R. Then round up to whole packs
    within the item's limits, but not past its greatest position.
    """
    gap = filled(np.ceil(rule.unrounded - lost_first - 0.5), rule.level - lost_first) - position
    multiples = (np.floor(divide(gap, rule.size) + _NOISE) + 1) * rule.size
    wanted = np.where(is_periodic | (rule.size == 0), gap * (gap > _NOISE), multiples * (gap > -_NOISE))
    order = np.zeros(len(wanted))
    due = np.flatnonzero(wanted > 0)
    limits = items.take(due)
    room = limits.max_position - (position + lost_first)[due]
    order[due] = np.fmin(
        rules.allowed_orders(limits, wanted[due] * (1 - _NOISE))[1],
        np.where(np.isnan(room), np.nan, rules.allowed_orders(limits, room)[0]),
    )
    # The smallest order may not fit. It is placed all the same once there is nothing left.
    order[due] *= ~((order[due] > round_down(room + _NOISE) + 1) & (position[due] > 0))
    return order
