"""Independent ordering: what each item would order by itself, once order days and closures set its next review."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ... import curves
from ...base import Floats, Mask, round_up
from ...forecast.outlook import Outlook
from ..decision import Decision, decide
from ..projection import Stock
from ..rule import Rule
from .terms import Terms


@dataclass(frozen=True)
class IndependentOrders:
    """Today's decision for each item, before any is joined with another."""

    #: The rule, with the days until the next real chance to order as its review period.
    rule: Rule
    outlook: Outlook
    stock: Stock
    terms: Terms
    #: Whether the item is reviewed today, and its supplier takes orders.
    may_order: Mask
    #: The review period, but for order days and closures.
    usual_review_days: Floats
    #: The days until the next chance to order, for a buyer who reviews every day.
    next_chance_days: Floats

    @classmethod
    def of(
        cls, rule: Rule, outlook: Outlook, stock: Stock, terms: Terms, today: float, may_order: Mask
    ) -> "IndependentOrders":
        """Return the independent orders on the date whose ordinal is ``today``."""
        review_days = terms.days.days_to_next_review(today, rule.review_period_days)
        is_postponed = review_days > rule.review_period_days
        return cls(
            rule=with_review_period(rule, review_days),
            outlook=outlook,
            stock=stock,
            terms=terms,
            may_order=may_order & terms.days.is_open(today),
            usual_review_days=rule.review_period_days,
            next_chance_days=np.where(is_postponed, review_days, terms.days.first_open(today + 1) - today),
        )

    @cached_property
    def decision(self) -> Decision:
        """What each item would order."""
        return decide(self.rule, self.outlook, self.stock)

    @cached_property
    def is_due(self) -> Mask:
        """Whether the item needs an order today, and may have one."""
        return np.asarray((self.decision.quantity > 0) & self.may_order)

    @cached_property
    def is_guaranteed(self) -> Mask:
        """Whether the item answers for its own fill rate or a promise, and cannot trade that against the others'."""
        is_promised = self.decision.levels.promised > 0
        return np.asarray(~self.rule.follows_forecast | self.rule.is_periodic | self.rule.worst_case | is_promised)

    @cached_property
    def position(self) -> Floats:
        """The inventory position, plus the demand that will be lost and so takes nothing from it."""
        return self.decision.position + self.decision.lost_before_arrival

    @cached_property
    def days_until_due(self) -> Floats:
        """The days until the position falls to the reorder point."""
        profile = self.outlook.profile
        interval_days = self.rule.protection_days
        above_safety_stock = self.position - self.decision.levels.level + profile.cumulative(interval_days)
        return np.maximum(profile.days_of_supply(np.maximum(above_safety_stock, 0)) - interval_days, 0)

    def takes_part(self, quantity: Floats, cycle_days: Floats) -> Mask:
        """Return the items that bear on their supplier's order: those on it, and those due within a cycle."""
        return np.asarray((quantity > 0) | (self.days_until_due < cycle_days))


def with_review_period(rule: Rule, review_period_days: Floats) -> Rule:
    """Return the rule for a next review that is further away. A static level rises so as to keep its fill rate."""
    is_longer = review_period_days > rule.review_period_days
    rows = np.flatnonzero(is_longer & ~rule.follows_forecast & (rule.items.annual_demand > 0))
    if not len(rows):
        return replace(rule, review_period_days=review_period_days)
    static = rule.take(rows)
    longer_days = review_period_days[rows]
    rise_for_fill_rate = _static_level(static, longer_days) - _static_level(static, static.review_period_days)
    added_demand = static.items.mean * (longer_days - static.review_period_days)
    rise = np.maximum(rise_for_fill_rate, added_demand)
    level = rule.level.copy()
    level[rows] += np.where(static.level % 1 == 0, round_up(rise), rise)
    unrounded = rule.unrounded.copy()
    unrounded[rows] += rise
    return replace(rule, review_period_days=review_period_days, level=level, unrounded=unrounded)


def _static_level(rule: Rule, review_period_days: Floats) -> Floats:
    """Return the unrounded level at which a plan with this review period meets its fill rate."""
    items = replace(rule.items, pack_size=np.full(len(rule.items), np.nan))
    crash_cost = np.zeros(len(items))
    quantity = np.maximum(rule.size, items.mean * review_period_days)
    lagged_items = replace(items, review_lag_days=review_period_days)
    continuous = curves.continuous_meeting(lagged_items, quantity, rule.lead_time_days, crash_cost)
    periodic = curves.periodic_meeting(items, np.maximum(review_period_days, 1.0), rule.lead_time_days, crash_cost)
    return np.where(rule.is_periodic, periodic.target_level, continuous.reorder_point)
