"""An item's policy as a buyer follows it: with its lead time, its looks at the stock, and its limits."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import curves, rounding
from ..base import Floats, Mask, round_up
from ..items import Items, filled
from ..paper.policy import ContinuousPolicy, PeriodicPolicy


@dataclass(frozen=True)
class Rule:
    """One entry an item. A replay gives ``shortfall`` and ``caution`` leading axes, to try several at once."""

    items: Items
    is_periodic: Mask
    #: The time until the next look at the stock: the review interval, or the review lag.
    review_period_days: Floats
    lead_time_days: Floats
    cost_per_order: Floats
    #: The standing order quantity (0 under periodic review), and the standing reorder point or target level.
    size: Floats
    level: Floats
    #: What a calibrated level was before it was rounded to whole units, where that matters; otherwise NaN.
    unrounded: Floats
    #: These items take their size and level from the forecast of the day, and not the standing ones.
    follows_forecast: Mask
    shortfall: Floats
    #: How far the forecast's variance is widened; see ``levels.widened``.
    variance_inflation: Floats
    #: These items' limit on cover is their last day, after which nothing more will sell.
    is_ending: Mask
    #: These standing rules order up to their size above their level, and not multiples of it.
    fills_up: Mask
    worst_case: bool = False

    @classmethod
    def fixed(cls, items: Items, size: Floats, level: Floats, review_period_days: Any, is_periodic: Any) -> "Rule":
        """Standing levels at the normal lead time."""
        none, lead = np.zeros(len(items)), items.components.normal_lead_time
        reviews = none + is_periodic > 0
        standing = size * ~reviews, level, none + np.nan
        return cls(
            items,
            reviews,
            review_period_days + none,
            lead,
            items.order_cost,
            *standing,
            none > 0,
            items.shortfall,
            none + 1,
            none > 0,
            none > 0,
        )

    @property
    def orders_up_to(self) -> Mask:
        return self.follows_forecast | self.fills_up

    def where(self, rows: Mask, other: "Rule") -> "Rule":
        """This rule in some rows, and another for the same items in the rest."""
        arrays = {name: each for name, each in vars(self).items() if isinstance(each, np.ndarray)}
        return replace(other, **{name: np.where(rows, each, getattr(other, name)) for name, each in arrays.items()})  # type: ignore[arg-type]

    def take(self, rows: Any) -> "Rule":
        arrays = {name: each[..., rows] for name, each in vars(self).items() if isinstance(each, np.ndarray)}
        return replace(self, items=self.items.take(rows), **arrays)  # type: ignore[arg-type]

    def as_static(self) -> "Rule":
        """The standing levels alone. An ERP knows no forecast, and so no limit in days of it.

        Nor does it plan for the worst case, when a supplier's closure makes its levels rise.
        """
        none = np.full(len(self.items), np.nan)
        items = replace(
            self.items, max_cover_days=none, shelf_life_days=none, calibration=filled(self.items.calibration, 0.0)
        )
        return replace(self, items=items, unrounded=none, follows_forecast=none > 0)


def in_packs(items: Items, smallest: Any = 1.0) -> Items:
    """Nobody orders 138.2 units: an item with no pack size gets the ``smallest``, if its limits leave room for that."""
    has_room = ~(np.floor(items.max_order / smallest) * smallest < np.fmax(items.min_order, smallest))
    return replace(items, pack_size=filled(items.pack_size, np.where(has_room, smallest, np.nan)))


def _standing(
    items: Items, policy: ContinuousPolicy | PeriodicPolicy, size: Floats, level: Floats, rounded: Any
) -> Rule:
    level = np.maximum(np.where(rounded & ~(items.pack_size < 1), round_up(level), level), 0.0)
    level = np.fmin(level, np.maximum(items.most_stock(policy.lead_time_days) - size, 0.0))
    if isinstance(policy, PeriodicPolicy):
        rule = Rule.fixed(items, size, level, policy.review_days, is_periodic=True)
    else:
        rule = Rule.fixed(items, size, level, items.review_lag_days, is_periodic=False)
    return replace(
        rule, lead_time_days=policy.lead_time_days, cost_per_order=items.order_cost + policy.crash_cost_per_order
    )


def _with_unrounded(rule: Rule, planned: Items) -> Rule:
    """It matters only where sales are lost: rounding the level and then the order too would misjudge a slow mover."""
    matters = ~np.isnan(planned.calibration) & (planned.backorder_rate < 1) & rounding.whole_units(planned)
    if not matters.any():
        return rule
    loose, lead_time = replace(planned, pack_size=planned.pack_size * np.nan), (rule.lead_time_days, 0 * rule.size)
    if rule.is_periodic.any():
        exact = curves.periodic_meeting(loose, rule.review_period_days, *lead_time).target_level
    else:
        exact = curves.continuous_meeting(loose, rule.size, *lead_time).reorder_point
    return replace(rule, unrounded=np.where(matters & (np.abs(exact - rule.level) <= 0.5), exact, np.nan))


def continuous_rule(items: Items, best: ContinuousPolicy, rounded: Any = True, smallest: Any = 1.0) -> Rule:
    """Q in packs, and r at least 0; where ``rounded``, r goes up to a whole unit."""
    packed = in_packs(items, smallest)
    size = rounding.nearest_order(packed, best.order_quantity) * (items.annual_demand > 0)
    return _with_unrounded(_standing(packed, best, size, best.reorder_point, rounded), items)


def periodic_rule(items: Items, best: PeriodicPolicy, rounded: Any = True, smallest: Any = 1.0) -> Rule:
    size = np.zeros(len(items))
    return _with_unrounded(_standing(in_packs(items, smallest), best, size, best.target_level, rounded), items)
