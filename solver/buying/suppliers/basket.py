"""Add to today's orders: up to a price break that pays, a supplier's minimum, or free freight.

Price breaks are all-units discounts. A line goes up to the break quantity Q with the least unit cost:

    p(Q) + (A + H(Q)) / Q

where p is the price, A the cost of ordering the line, and H the cost of holding its units until they are needed. A unit
is *needed* on the day when the item would be due without it.

An order is topped up by equal run-out times: all of the supplier's items are covered to the same day, which is the
first at which the order is worth enough. Our own: H from the forecast, the horizons, and the size of a new line.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import rounding
from ...base import DAYS_PER_YEAR, Floats, Mask, divide
from ...forecast.demand_profile import DemandProfile
from ...items import Items
from .. import parameters
from ..decision import NOISE, Decision
from ..rule import Rule
from . import groups
from .terms import TOLERANCE, Terms

#: The common run-out day is found by this many bisections.
_BISECTIONS = 20
#: The midpoint rule: an order's mean time in stock is that of the units at these shares of it.
_MIDPOINTS = (1 / 6, 1 / 2, 5 / 6)


@dataclass(frozen=True)
class Basket:
    """What could be added to today's orders, with one entry an item."""

    rule: Rule
    terms: Terms
    profile: DemandProfile
    #: The demand that the position covers before today's order is touched, if the safety stock stays whole.
    covered_demand: Floats
    #: What a new line would be for.
    usual_order: Floats
    #: The largest order within the item's limits; 0 if it cannot be ordered today.
    largest_order: Floats

    @classmethod
    def of(cls, rule: Rule, terms: Terms, profile: DemandProfile, decision: Decision, may_order: Mask) -> "Basket":
        """Return the basket that goes with a decision."""
        above_level = decision.position + decision.lost_before_arrival - decision.levels.level
        return cls(
            rule=rule,
            terms=terms,
            profile=profile,
            covered_demand=above_level + profile.cumulative(rule.protection_days),
            usual_order=decision.levels.size.width,
            largest_order=np.where(may_order, decision.largest_order, 0.0),
        )

    def take(self, rows: Any) -> "Basket":
        """Return the basket of some of the items."""
        return Basket(
            rule=self.rule.take(rows),
            terms=self.terms.take(rows),
            profile=self.profile.take(rows),
            covered_demand=self.covered_demand[rows],
            usual_order=self.usual_order[rows],
            largest_order=self.largest_order[rows],
        )

    def needed_within(self, days: Any) -> Floats:
        """Return the units that are needed within so many days."""
        demand = self.profile.cumulative(self.rule.protection_days + days)
        return demand - self.covered_demand

    def holding_cost(self, quantity: Floats) -> Floats:
        """Return H: the cost of holding an order's units until they are needed."""
        mean_days = sum(self._days_until_needed(share * quantity) for share in _MIDPOINTS) / len(_MIDPOINTS)
        return np.asarray(self.rule.items.holding_cost * quantity * mean_days / DAYS_PER_YEAR)

    def packed(self, wanted: Floats) -> Floats:
        """Return a quantity, up to whole packs and down to the item's limits."""
        in_packs = rounding.allowed_orders(self.rule.items, wanted * (1 - NOISE))[1]
        return np.minimum(in_packs, self.largest_order) * (wanted > NOISE)

    def _days_until_needed(self, nth_unit: Floats) -> Floats:
        sold_on = self.profile.days_of_supply(np.maximum(self.covered_demand + nth_unit, 0.0))
        interval_days = self.rule.protection_days
        return np.clip(sold_on - interval_days, 0.0, parameters.MAX_HOLDING_DAYS)


def with_price_breaks(basket: Basket, quantity: Floats) -> Floats:
    """Return the order, with each line raised to the break at which a unit costs least to buy, order and hold."""
    terms = basket.terms
    has_higher_break = (terms.prices.min_quantity > quantity).any(axis=0, where=np.isfinite(terms.prices.min_quantity))
    rows = np.flatnonzero(has_higher_break & (quantity > 0))
    if not len(rows):
        return quantity
    share_of_order = divide(terms.prices.value(quantity), terms.order_value(quantity))
    line_cost = basket.rule.cost_per_order + terms.order_cost * share_of_order
    raised = quantity.copy()
    raised[rows] = _cheapest_quantity(basket.take(rows), quantity[rows], line_cost[rows])
    return raised


def _cheapest_quantity(basket: Basket, quantity: Floats, line_cost: Floats) -> Floats:
    """Return the quantity itself, or the higher break with the least unit cost."""
    prices = basket.terms.prices

    def unit_cost(units: Floats) -> Floats:
        return prices.at(units) + divide(line_cost + basket.holding_cost(units), units, np.inf)

    best = quantity
    lowest_cost = np.minimum(unit_cost(best), unit_cost(_at_least_eoq(best, basket.rule.items, line_cost)))
    most_needed = basket.needed_within(parameters.SAVING_HORIZON_DAYS)
    for min_quantity in prices.min_quantity:
        candidate = basket.packed(np.where(np.isfinite(min_quantity), min_quantity, 0.0))
        cost = unit_cost(candidate)
        is_a_discount = (candidate > best) & (prices.at(candidate) < prices.at(best))
        wins = is_a_discount & (cost < lowest_cost * (1 + NOISE)) & (candidate <= most_needed)
        best = np.where(wins, candidate, best)
        lowest_cost = np.where(wins, cost, lowest_cost)
    return best


def _at_least_eoq(quantity: Floats, items: Items, line_cost: Floats) -> Floats:
    """Return the quantity that a break must beat too, lest a line that is small for another reason flatter it."""
    return np.maximum(quantity, np.sqrt(2 * items.annual_demand * line_cost / items.holding_cost))


def topped_up(basket: Basket, quantity: Floats, value: Floats, horizon_days: float) -> Floats:
    """Return the orders, each raised to its ``value`` with the packs that are needed soonest.

    An order that cannot get there with the demand of the horizon stays as it is.
    """
    terms = basket.terms
    is_too_small = (terms.total(quantity) > 0) & (terms.order_value(quantity) < value * (1 - TOLERANCE))
    rows = np.flatnonzero(is_too_small & np.isfinite(value))
    if not len(rows):
        return quantity
    rows = rows[np.argsort(terms.supplier[rows], kind="stable")]
    raised = quantity.copy()
    raised[rows] = _equal_run_out(basket.take(rows), quantity[rows], value[rows], horizon_days)
    return raised


def _equal_run_out(basket: Basket, quantity: Floats, value: Floats, horizon_days: float) -> Floats:
    """Return the orders that cover each supplier's items, which are sorted by supplier, to one day."""
    most_needed = basket.needed_within(horizon_days)
    has_price = basket.terms.prices.base > 0

    def order_covering(days: Floats) -> Floats:
        needed = basket.needed_within(days)
        new_line = np.minimum(_new_line(basket, needed), most_needed) * (needed > NOISE)
        return np.maximum(basket.packed(np.where(quantity > 0, needed, new_line)) * has_price, quantity)

    days = np.full(len(quantity), horizon_days)
    step = horizon_days
    too_few = quantity
    enough = order_covering(days)
    for _ in range(_BISECTIONS):
        step /= 2
        candidate = order_covering(days - step)
        suffices = _reaches(basket, candidate, value)
        days = days - step * suffices
        too_few = np.where(suffices, too_few, candidate)
        enough = np.where(suffices, candidate, enough)
    return np.where(_reaches(basket, enough, value), _trimmed(basket, too_few, enough, value), quantity)


def _new_line(basket: Basket, needed: Floats) -> Floats:
    """Return the size of a line for an item that was not on the order: at least its usual order."""
    return np.maximum(needed, basket.usual_order)


def _reaches(basket: Basket, quantity: Floats, value: Floats) -> Mask:
    return np.asarray(basket.terms.order_value(quantity) >= value * (1 - TOLERANCE))


def _trimmed(basket: Basket, too_few: Floats, enough: Floats, value: Floats) -> Floats:
    """Return an order between the two. Of the last packs, all needed at one moment, it has only as many as it takes."""
    terms = basket.terms
    added_value = terms.prices.value(enough) - terms.prices.value(too_few)
    added_by_earlier_lines = groups.running(terms.supplier, added_value) - added_value
    lacking = value - terms.order_value(too_few) - added_by_earlier_lines
    trimmed = np.clip(basket.packed(too_few + divide(lacking, terms.prices.at(enough))), too_few, enough)
    trimmed = np.where(added_value > 0, trimmed, enough)
    trimmed = np.where(lacking > TOLERANCE * value, trimmed, too_few)
    return np.where(_reaches(basket, trimmed, value), trimmed, enough)


def with_free_freight(basket: Basket, quantity: Floats) -> Floats:
    """Return the orders, each topped up to free freight where that costs less than the freight."""
    terms = basket.terms
    threshold = np.where(terms.freight_cost > 0, terms.free_freight, 0.0)
    raised = topped_up(basket, quantity, threshold, parameters.SAVING_HORIZON_DAYS)
    if raised is quantity:
        return quantity
    rows = np.flatnonzero(raised > quantity)
    lines = basket.take(rows)
    extra_holding = lines.holding_cost(raised[rows]) - lines.holding_cost(quantity[rows])
    extra_cost = np.zeros(len(quantity))
    extra_cost[rows] = extra_holding + _small_line_cost(lines, quantity[rows], raised[rows])
    return np.where(terms.total(extra_cost) < terms.freight_cost, raised, quantity)


def _small_line_cost(basket: Basket, before: Floats, after: Floats) -> Floats:
    """Return the part of its ordering cost that a new line wastes by being smaller than usual."""
    wasted_share = np.maximum(1 - divide(after, basket.usual_order, 1.0), 0.0)
    return np.asarray(basket.rule.cost_per_order * (before == 0) * wasted_share)
