"""Whether to order from each supplier today, and if so what else to add. Nothing is remembered from other days."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ... import curves, rounding
from ...base import DAYS_PER_YEAR, Floats, Mask, divide, round_up
from ...forecast.outlook import Outlook
from ...paper.shortage import worst_shortage
from .. import parameters
from ..decision import Decision, decide
from ..levels import inflate_variance, protection_interval_demand
from ..projection import Stock
from ..rule import Rule
from .order_cycle import OrderCycle, multiples
from .terms import Terms


def with_look(rule: Rule, review_period_days: Floats) -> Rule:
    """The rule for a next look that is further away. A standing level rises so as to keep its fill rate."""
    rows = np.flatnonzero(
        (review_period_days > rule.review_period_days) & ~rule.follows_forecast & (rule.items.annual_demand > 0)
    )
    if not len(rows):
        return replace(rule, review_period_days=review_period_days)
    own, level, unrounded = rule.take(rows), rule.level.copy(), rule.unrounded.copy()
    more = np.maximum(
        _needed(own, review_period_days[rows]) - _needed(own, own.review_period_days),
        own.items.mean * (review_period_days[rows] - own.review_period_days),
    )
    level[rows] += np.where(own.level % 1 == 0, round_up(more), more)
    unrounded[rows] += more
    return replace(rule, review_period_days=review_period_days, level=level, unrounded=unrounded)


def _needed(rule: Rule, review_period_days: Floats) -> Floats:
    items, lead = replace(rule.items, pack_size=rule.size * np.nan), (rule.lead_time_days, 0 * review_period_days)
    size = np.maximum(rule.size, items.mean * review_period_days)
    point = curves.continuous_meeting(replace(items, review_lag_days=review_period_days), size, *lead).reorder_point
    target = curves.periodic_meeting(items, np.maximum(review_period_days, 1.0), *lead).target_level
    return np.where(rule.is_periodic, target, point)


@dataclass(frozen=True)
class IndependentOrders:
    """What each item would order by itself, and what it risks by waiting. ``rule`` knows its next real look."""

    rule: Rule
    outlook: Outlook
    stock: Stock
    terms: Terms
    may_order: Mask
    #: The days between looks, but for order days and closures.
    usual_look: Floats
    #: The days until the soonest next chance to order, for a buyer who looks every day.
    soonest: Floats

    @classmethod
    def of(
        cls, rule: Rule, outlook: Outlook, stock: Stock, terms: Terms, today: float, may_order: Mask
    ) -> "IndependentOrders":
        look = terms.days.next_look(today, rule.review_period_days)
        soonest = np.where(look > rule.review_period_days, look, terms.days.first_open(today + 1) - today)
        return cls(
            with_look(rule, look),
            outlook,
            stock,
            terms,
            may_order & terms.days.is_open(today),
            rule.review_period_days,
            soonest,
        )

    @cached_property
    def decision(self) -> Decision:
        return decide(self.rule, self.outlook, self.stock)

    @cached_property
    def is_due(self) -> Mask:
        return np.asarray((self.decision.quantity > 0) & self.may_order)

    @cached_property
    def is_guaranteed(self) -> Mask:
        """These items answer for their own fill rate, and cannot trade it against the others'."""
        return np.asarray(~self.rule.follows_forecast | self.rule.is_periodic | self.rule.worst_case)

    @cached_property
    def position(self) -> Floats:
        return self.decision.position + self.decision.lost_before_arrival

    @cached_property
    def spare_days(self) -> Floats:
        """Until it is due."""
        profile, span = self.outlook.profile, self.rule.lead_time_days + self.rule.review_period_days
        return np.maximum(
            profile.days_of_supply(np.maximum(self.position - self.decision.levels.level + profile.cumulative(span), 0))
            - span,
            0,
        )

    def _short(self, days: Floats, *positions: Floats) -> tuple[Floats, ...]:
        """The demand of so many days after a delivery could come; and the share of it short, from each position."""
        exposure = inflate_variance(
            protection_interval_demand(self.rule, self.outlook, days),
            self.rule.variance_inflation,
            self.outlook.peak_demand,
        )
        return exposure.review_period_mean, *(
            exposure.shortfall_at(each) * (exposure.review_period_mean > 0) for each in positions
        )

    def risks(self, quantity: Floats, cycle_days: Floats) -> tuple[Mask, Mask]:
        """Of each item's supplier: whether its order must not wait for the next look; and not even for a day.

        ``quantity`` is what the order would be. The items count by the cost of holding their demand, and those with
        stock for more than a cycle do not count. Each is allowed its share of a cycle's demand, or of a larger order.
        """
        rule, terms, counts = self.rule, self.terms, ~self.is_guaranteed & self.may_order
        if not counts.any():
            return counts, counts
        allowed = np.minimum(
            rule.shortfall * self.decision.levels.shortfall_relaxation,
            np.maximum(rule.shortfall, parameters.MAX_RELAXED_SHORTFALL),
        )
        weight = rule.items.holding_cost * counts * ((quantity > 0) | (self.spare_days < cycle_days))

        look = np.maximum(rule.review_period_days, self.soonest)
        demand, by_the_next_look = self._short(look, self.position)
        allowance = parameters.WAITING_SHORTAGE_SHARE * terms.total(
            weight * np.maximum(demand * multiples(cycle_days, look), quantity)
        )

        def is_too_much(short: Floats) -> Mask:
            return np.asarray(terms.total(weight * demand * short / allowed * (quantity > 0)) > allowance)

        _, without, with_it = self._short(self.soonest, self.position, self.position + quantity)
        saved, left = (
            without - with_it,
            self.position - self.outlook.profile.cumulative(rule.lead_time_days + self.soonest),
        )
        costs_dear = saved * np.maximum(rule.review_period_days, 7.0) > allowed * parameters.URGENT_ALLOWANCE_DAYS
        runs_out = (saved > parameters.URGENT_SHORTFALL) & (costs_dear | (self.decision.position <= 0))
        is_urgent = self.is_due & counts & (runs_out | (left < rule.items.min_safety_stock))
        now = is_too_much(saved) | (terms.total(is_urgent) > 0)
        return now | is_too_much(by_the_next_look), now

    def is_safe_to_wait(self, quantity: Floats) -> Mask:
        """Of each item's supplier, whose order would be the ``quantity``.

        A guarantee holds if the worst shortage by the next look is within what is allowed of so large an order.
        """
        rule, items = self.rule, self.rule.items
        exposure = protection_interval_demand(rule, self.outlook, np.maximum(rule.review_period_days, self.soonest))
        left = self.position - exposure.mean
        worst = worst_shortage(exposure.variance + exposure.lateness_variance, left)
        is_safe = (worst <= rule.shortfall * quantity) & ~(left < np.nan_to_num(items.min_safety_stock))
        breaks = self.terms.total(self.is_due & self.is_guaranteed & ~is_safe) > 0
        return np.asarray(~breaks & ~self.risks(quantity, 0 * quantity)[0])


def joint_order(alone: IndependentOrders, order_cycle: OrderCycle, today: float) -> tuple[Rule, Decision, Mask]:
    """The rule and decision for today; and the items whose supplier's order waits, although some may be due."""
    rule, terms, joins = alone.rule, alone.terms, (order_cycle.cost > 0) & (order_cycle.days > 0)
    if not (joins & alone.is_due).any():
        return rule, alone.decision, joins
    cycle = order_cycle.today(terms, alone.spare_days)
    covering = _covering(alone, cycle, today).where(joins & alone.may_order & ~rule.is_periodic, rule)
    shared = _decided(alone, covering)
    quantity = shared.quantity * alone.may_order
    by_the_next_look, now = alone.risks(quantity, cycle)
    goes = (terms.total(alone.is_due & alone.is_guaranteed) > 0) | now
    goes |= by_the_next_look & _is_worth_placing(alone, quantity, shared.largest_order, cycle)
    if not (waits := joins & ~(goes & (terms.total(alone.is_due) > 0))).any():
        return covering, shared, waits
    chosen = rule.where(waits, covering)
    return chosen, _decided(alone, chosen), waits


def _decided(alone: IndependentOrders, rule: Rule) -> Decision:
    """A surge brings the supplier's next order forward, so the days after the next look need no safety stock."""
    looked_at, covered = (each.lead_time_days + each.review_period_days for each in (alone.rule, rule))
    lean = np.where(alone.is_guaranteed, 1.0, divide(looked_at, covered, 1.0))
    return decide(rule, replace(alone.outlook, variance_scale=alone.outlook.variance_scale * lean), alone.stock)


def _is_worth_placing(alone: IndependentOrders, quantity: Floats, most: Floats, cycle_days: Floats) -> Mask:
    """This keeps a buyer who looks more often than the rule expects from ordering more often."""
    lead, profile, total = alone.rule.lead_time_days, alone.outlook.profile, alone.terms.total
    counts = alone.may_order & ((quantity > 0) | (alone.spare_days < cycle_days))
    usual = np.minimum(profile.cumulative(lead + cycle_days) - profile.cumulative(lead), most) * counts
    item, day, _ = alone.stock.arrivals
    age = lead[item] - day
    is_recent = (
        total(
            np.bincount(
                item, (age > -1) & (age < parameters.MIN_REPEAT_ORDER_CYCLE_SHARE * cycle_days[item]), len(lead)
            )
        )
        > 0
    )
    share, holding = (
        np.where(is_recent, parameters.MIN_REPEAT_ORDER_CYCLE_SHARE, parameters.MIN_ORDER_CYCLE_SHARE),
        alone.rule.items.holding_cost,
    )
    return np.asarray(total(holding * quantity) >= share * total(holding * usual))


def _covering(alone: IndependentOrders, cycle_days: Floats, today: float) -> Rule:
    """The rule for an order after which the supplier's next is a cycle away."""
    rule, items = alone.rule, alone.rule.items
    step = np.clip(alone.usual_look, 1.0, 7.0)
    cover = np.maximum(alone.terms.days.next_look(today, multiples(cycle_days, step) * step), rule.review_period_days)

    # A standing rule is on average half a look past its reorder point when that is seen.
    daily, passed = items.annual_demand / DAYS_PER_YEAR, np.minimum(alone.usual_look, cycle_days) / 2
    early = parameters.CAN_ORDER_CYCLE_SHARE * cycle_days - passed
    level = (
        rule.level
        + daily * early
        + parameters.CAN_ORDER_SAFETY_FACTOR * np.sqrt(items.variance * 2 * np.maximum(cycle_days / 2 - passed, 0))
    )
    width = np.maximum(rule.size, daily * cycle_days) - daily * parameters.CAN_ORDER_CYCLE_SHARE * cycle_days
    whole = rounding.whole_units(items)
    top = np.where(whole, np.round(level + width), level + width)
    level = np.where(whole, np.minimum(np.round(level), top - 1), level)
    standing = replace(
        rule,
        review_period_days=rule.review_period_days + early,
        level=level,
        size=top - level,
        unrounded=level * np.nan,
        fills_up=top > 0,
    )
    return replace(rule, review_period_days=cover).where(rule.follows_forecast, standing.where(daily > 0, rule))
