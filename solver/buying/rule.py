"""An item's replenishment rule: its policy as a buyer follows it, with its lead time, review period and limits.

A rule is *static* if it has a fixed reorder point and order quantity, (s, nQ), or a fixed order-up-to level, (R, S).
Otherwise it *follows the forecast*: ``time_phased.py`` works out its levels anew on each day.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import curves, rounding
from ..base import Floats, Mask, round_up
from ..items import Items, filled
from ..paper.policy import ContinuousPolicy, PeriodicPolicy
from . import parameters


@dataclass(frozen=True)
class Rule:
    """How each item is replenished. Every array has one entry an item.

    A replay gives ``shortfall`` and ``variance_inflation`` leading axes, to try several values at once.
    """

    items: Items
    is_periodic: Mask
    #: The time until the stock is next reviewed: the review interval, or under continuous review the review lag.
    review_period_days: Floats
    lead_time_days: Floats
    #: The order cost, plus what is paid to shorten the lead time.
    cost_per_order: Floats
    #: The static order quantity (0 under periodic review), and the static reorder point or order-up-to level.
    size: Floats
    level: Floats
    #: What a calibrated static level was before it was rounded to whole units, where that matters; otherwise NaN.
    unrounded: Floats
    #: These items take their size and level from the forecast of the day, and ignore the static ones.
    follows_forecast: Mask
    #: The share of demand that may go short: one minus the fill rate.
    shortfall: Floats
    #: How far the forecast's variance is widened. ``calibration.py`` finds it, and ``inflate_variance`` applies it.
    variance_inflation: Floats
    #: These items' limit on cover is their last day, after which nothing more will sell.
    is_ending: Mask
    #: These static rules order up to their size above their level, (s, S), and not multiples of their size.
    fills_up: Mask
    #: Whether levels that follow the forecast meet the fill rate under the worst demand with its mean and variance.
    worst_case: bool = False

    @classmethod
    def fixed(cls, items: Items, size: Floats, level: Floats, review_period_days: Any, is_periodic: Any) -> "Rule":
        """Return a static rule at the normal lead time. The last two arguments may be one value for all items."""
        count = len(items)
        is_periodic = np.full(count, is_periodic, dtype=bool)
        no_item = np.zeros(count, dtype=bool)
        return cls(
            items=items,
            is_periodic=is_periodic,
            review_period_days=np.full(count, review_period_days, dtype=float),
            lead_time_days=items.components.normal_lead_time,
            cost_per_order=items.order_cost,
            size=size * ~is_periodic,
            level=level,
            unrounded=np.full(count, np.nan),
            follows_forecast=no_item,
            shortfall=items.shortfall,
            variance_inflation=np.ones(count),
            is_ending=no_item,
            fills_up=no_item,
        )

    @property
    def orders_up_to(self) -> Mask:
        """Whether an order lifts the position to a set height, and is no multiple of a fixed quantity."""
        return self.follows_forecast | self.fills_up

    @property
    def protection_days(self) -> Floats:
        """The protection interval: the lead time and one review period, which today's position must last."""
        return self.lead_time_days + self.review_period_days

    def promise_days(self, review_period_days: Floats) -> Floats:
        """Return how far ahead customers' orders are bought for: past the day when the next review's order comes."""
        until_next_order = np.maximum(review_period_days, parameters.MIN_PROMISE_REVIEW_DAYS)
        margin = parameters.PROMISE_LEAD_TIME_SDS * self.items.lead_time_sd_days
        return np.floor(self.lead_time_days + until_next_order + margin) + 1

    def _arrays(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if isinstance(value, np.ndarray)}

    def where(self, rows: Mask, other: "Rule") -> "Rule":
        """Return this rule in some rows, and another rule for the same items in the rest."""
        arrays: dict[str, Any] = {
            name: np.where(rows, values, getattr(other, name)) for name, values in self._arrays().items()
        }
        return replace(other, **arrays)

    def take(self, rows: Any) -> "Rule":
        """Return the rule of some items."""
        arrays = {name: values[..., rows] for name, values in self._arrays().items()}
        return replace(self, items=self.items.take(rows), **arrays)

    def as_static(self) -> "Rule":
        """Return the static levels alone, as an ERP would follow them.

        An ERP knows no forecast, and so no limit in days of it. Nor does it plan for the worst case when a supplier's
        closure makes its levels rise.
        """
        blank = np.full(len(self.items), np.nan)
        calibration = filled(self.items.calibration, 0.0)
        items = replace(self.items, max_cover_days=blank, shelf_life_days=blank, calibration=calibration)
        return replace(self, items=items, unrounded=blank, follows_forecast=np.zeros(len(items), dtype=bool))


def in_packs(items: Items, smallest: Any = 1.0) -> Items:
    """Return the items with the ``smallest`` amount as their pack size, where they have none and their limits allow.

    Nobody orders 138.2 units.
    """
    has_no_room = np.floor(items.max_order / smallest) * smallest < np.fmax(items.min_order, smallest)
    return replace(items, pack_size=filled(items.pack_size, np.where(has_no_room, np.nan, smallest)))


def static_rule(items: Items, policy: ContinuousPolicy | PeriodicPolicy, is_rounded: Any, smallest: Any) -> Rule:
    """Return the rule that carries out a solved policy in whole packs, with no level below 0 or above its cap.

    Where ``is_rounded``, the level goes up to a whole unit. ``smallest`` is the pack of an item that has none.
    """
    packed = in_packs(items, smallest)
    if isinstance(policy, PeriodicPolicy):
        size = np.zeros(len(items))
        level = policy.target_level
        review_period_days = policy.review_days
    else:
        size = rounding.nearest_order(packed, policy.order_quantity) * (items.annual_demand > 0)
        level = policy.reorder_point
        review_period_days = items.review_lag_days

    level = np.where(is_rounded & ~(packed.pack_size < 1), round_up(level), level)
    highest_level = np.maximum(items.most_stock(policy.lead_time_days) - size, 0.0)
    level = np.fmin(np.maximum(level, 0.0), highest_level)

    rule = replace(
        Rule.fixed(packed, size, level, review_period_days, is_periodic=isinstance(policy, PeriodicPolicy)),
        lead_time_days=policy.lead_time_days,
        cost_per_order=items.order_cost + policy.crash_cost_per_order,
    )
    return replace(rule, unrounded=_unrounded_level(rule, items))


def _unrounded_level(rule: Rule, items: Items) -> Floats:
    """Return a calibrated level before its rounding where sales are lost, and NaN elsewhere.

    The units lost before an order arrives come off the level. Rounding before that and after it would misjudge a slow
    mover.
    """
    matters = ~np.isnan(items.calibration) & (items.backorder_rate < 1) & rounding.whole_units(items)
    if not matters.any():
        return rule.unrounded
    unpacked = replace(items, pack_size=np.full(len(items), np.nan))
    no_crash_cost = np.zeros(len(items))
    if rule.is_periodic.any():
        exact = curves.periodic_meeting(
            unpacked, rule.review_period_days, rule.lead_time_days, no_crash_cost
        ).target_level
    else:
        exact = curves.continuous_meeting(unpacked, rule.size, rule.lead_time_days, no_crash_cost).reorder_point
    return np.where(matters & (np.abs(exact - rule.level) <= 0.5), exact, np.nan)
