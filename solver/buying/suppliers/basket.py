"""Add to today's orders: up to a price break that pays, a supplier's minimum, or free freight."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import rounding
from ...base import DAYS_PER_YEAR, Floats, Mask, divide
from ...forecast.demand_profile import DemandProfile
from .. import parameters
from ..decision import NOISE, Decision
from ..rule import Rule
from . import groups
from .terms import TOLERANCE, Terms

_HALVINGS = 20


@dataclass(frozen=True)
class Basket:
    """One entry an item. A unit is *needed* on the day when the item would be due without it."""

    rule: Rule
    terms: Terms
    profile: DemandProfile
    #: The demand from today until the first unit of today's order is sold, if the safety stock stays untouched.
    ahead: Floats
    #: What a new line would be for; and the largest order within the item's limits.
    usual: Floats
    most: Floats

    @classmethod
    def of(cls, rule: Rule, terms: Terms, profile: DemandProfile, decision: Decision, may_order: Mask) -> "Basket":
        above = decision.position + decision.lost_before_arrival - decision.levels.level
        ahead = above + profile.cumulative(rule.lead_time_days + rule.review_period_days)
        return cls(
            rule, terms, profile, ahead, decision.levels.size.width, np.where(may_order, decision.largest_order, 0.0)
        )

    def take(self, rows: Any) -> "Basket":
        arrays = self.ahead[rows], self.usual[rows], self.most[rows]
        return Basket(self.rule.take(rows), self.terms.take(rows), self.profile.take(rows), *arrays)

    def needed_within(self, days: Any) -> Floats:
        return self.profile.cumulative(self.rule.lead_time_days + self.rule.review_period_days + days) - self.ahead

    def holding(self, quantity: Floats) -> Floats:
        """The cost of holding an order's units until they are needed."""
        span = self.rule.lead_time_days + self.rule.review_period_days
        sold = (
            self.profile.days_of_supply(np.maximum(self.ahead + share * quantity, 0.0))
            for share in (1 / 6, 1 / 2, 5 / 6)
        )
        days = sum(np.clip(each - span, 0.0, 10 * DAYS_PER_YEAR) for each in sold) / 3
        return np.asarray(self.rule.items.holding_cost * quantity * days / DAYS_PER_YEAR)

    def packed(self, wanted: Floats) -> Floats:
        """Up to whole packs, and down to the limits."""
        return np.minimum(rounding.allowed_orders(self.rule.items, wanted * (1 - NOISE))[1], self.most) * (
            wanted > NOISE
        )


def with_breaks(basket: Basket, quantity: Floats) -> Floats:
    """Each line goes up to the break at which a unit costs least to buy, order and hold."""
    if not len(
        rows := np.flatnonzero(
            (basket.terms.prices.min_quantity > quantity).any(
                axis=0, where=np.isfinite(basket.terms.prices.min_quantity)
            )
            & (quantity > 0)
        )
    ):
        return quantity
    share = divide(basket.terms.prices.value(quantity), basket.terms.order_value(quantity))
    per_order = (basket.rule.cost_per_order + basket.terms.order_cost * share)[rows]
    own, best = basket.take(rows), quantity[rows]
    items, prices = own.rule.items, own.terms.prices

    def unit_cost(units: Floats) -> Floats:
        return prices.at(units) + divide(per_order + own.holding(units), units, np.inf)

    # A line that is small for another reason must not make a break look good.
    economic = np.sqrt(2 * items.annual_demand * per_order / items.holding_cost)
    lowest = np.minimum(unit_cost(best), unit_cost(np.maximum(best, economic)))
    for least in prices.min_quantity:
        tried = own.packed(np.where(np.isfinite(least), least, 0.0))
        cost = unit_cost(tried)
        wins = (tried > best) & (prices.at(tried) < prices.at(best)) & (cost < lowest * (1 + NOISE))
        wins &= tried <= own.needed_within(parameters.SAVING_HORIZON_DAYS)
        best, lowest = np.where(wins, tried, best), np.where(wins, cost, lowest)
    found = quantity.copy()
    found[rows] = best
    return found


def topped_up(basket: Basket, quantity: Floats, value: Floats, furthest_days: float) -> Floats:
    """Each order that is worth less than its ``value``, with the packs that are needed soonest until it is not.

    An order that cannot get there stays as it is. A new line is of its usual size, unless less is enough.
    """
    is_short = (basket.terms.total(quantity) > 0) & (basket.terms.order_value(quantity) < value * (1 - TOLERANCE))
    if not len(rows := np.flatnonzero(is_short & np.isfinite(value))):
        return quantity
    rows = rows[np.argsort(basket.terms.supplier[rows], kind="stable")]
    own, start, value = basket.take(rows), quantity[rows], value[rows]
    terms, ceiling = own.terms, own.needed_within(furthest_days)

    def within(days: Floats) -> Floats:
        needed = own.needed_within(days)
        line = np.where(start > 0, needed, np.minimum(np.maximum(needed, own.usual), ceiling) * (needed > NOISE))
        return np.maximum(own.packed(line) * (terms.prices.base > 0), start)

    def is_enough(units: Floats) -> Mask:
        return np.asarray(terms.order_value(units) >= value * (1 - TOLERANCE))

    days, step = np.full(len(rows), furthest_days), furthest_days
    too_few, enough = start, within(days)
    for _ in range(_HALVINGS):
        step /= 2
        sooner = is_enough(tried := within(days - step))
        days, too_few, enough = days - step * sooner, np.where(sooner, too_few, tried), np.where(sooner, tried, enough)

    # Of the last packs, which are needed at the same moment, take only as many as it takes.
    adds = terms.prices.value(enough) - terms.prices.value(too_few)
    lacking = value - terms.order_value(too_few) - (groups.running(terms.supplier, adds) - adds)
    trimmed = np.clip(own.packed(too_few + divide(lacking, terms.prices.at(enough))), too_few, enough)
    trimmed = np.where(lacking > TOLERANCE * value, np.where(adds > 0, trimmed, enough), too_few)
    found = quantity.copy()
    found[rows] = np.where(is_enough(enough), np.where(is_enough(trimmed), trimmed, enough), start)
    return found


def with_free_freight(basket: Basket, quantity: Floats) -> Floats:
    """Topped up where holding the added units, and any new lines that are small, cost less than the freight."""
    terms = basket.terms
    value = np.where(terms.freight_cost > 0, terms.free_freight, 0.0)
    if (tried := topped_up(basket, quantity, value, parameters.SAVING_HORIZON_DAYS)) is quantity:
        return quantity
    own = basket.take(rows := np.flatnonzero(tried > quantity))
    before, after, dearer = quantity[rows], tried[rows], np.zeros(len(quantity))
    small_lines = own.rule.cost_per_order * (before == 0) * np.maximum(1 - divide(after, own.usual, 1.0), 0.0)
    dearer[rows] = own.holding(after) - own.holding(before) + small_lines
    return np.where(terms.total(dearer) < terms.freight_cost, tried, quantity)
