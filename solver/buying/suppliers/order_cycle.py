"""The joint replenishment problem: how often to order from each supplier, and on every how many orders each item goes.

A purchase order costs A, whatever is on it. By itself an item would be ordered every τ days, and holding a day's
demand of it costs w a day. Holding its stock for a cycle of T days in place of τ then costs w(T² − τ²) / 2 more.

1. The supplier's cycle starts as the T at which that extra holding, summed over the items with τ < T, equals A.
2. Each item goes on every k-th order, where k is the whole multiple of T that is nearest in cost to its τ.
3. T moves to the best for those multiples: T² = (2A + Σ wτ² / k) / Σ wk. Steps 2 and 3 are repeated.

With certain demand that is the classic iteration. Our own are the start, and a term for safety stock: a longer cycle
needs more of it, which adds to Σ wk and so shortens the cycle. So are the treatment of freight and minimums, and the
sharing of A among the items.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ... import curves, logistic, rounding
from ...base import DAYS_PER_YEAR, Floats, Mask, divide, round_up
from ...items import Items, filled
from ...plan import in_chunks
from .. import parameters
from .terms import Terms


@dataclass(frozen=True)
class OrderCycle:
    """Each supplier's order cycle. Every array has one entry an item, which repeats its supplier's value."""

    #: The supplier's cycle T, or 0 where nothing is gained by ordering together.
    days: Floats
    #: What a purchase order costs, with any freight that is not worth avoiding.
    cost: Floats
    #: The item's own cycle τ, and its holding weight w.
    own_days: Floats
    weight: Floats
    #: The longest cycle that the limits of the supplier's items leave room for.
    longest: Floats
    #: How many days an order lasts that is worth the supplier's minimum, or free freight that pays.
    shortest: Floats
    #: The item's smallest order, which may be a price break that pays.
    smallest: Floats

    def take(self, rows: Any) -> "OrderCycle":
        """Return the entries of some items."""
        return OrderCycle(**{name: values[rows] for name, values in vars(self).items()})

    def today(self, terms: Terms, spare_days: Floats) -> Floats:
        """Return today's cycle, given the days until each item is due.

        It is longer than usual while some items have so much stock that they will not share the next orders.
        """
        is_overstocked = spare_days > self.own_days + parameters.OVERSTOCK_CYCLES * self.days
        if not (is_overstocked & (self.days > 0) & (self.weight > 0)).any():
            return self.days
        days_until_due = np.where(is_overstocked, np.minimum(spare_days, parameters.MAX_OVERSTOCK_DAYS), self.own_days)
        now = _balanced_days(terms, self.cost, self.weight, days_until_due)
        usually = _balanced_days(terms, self.cost, self.weight, self.own_days)
        return np.maximum(np.minimum(self.days * divide(now, usually, 1.0), self.longest), self.days)


def multiples(days: Floats, step: Floats) -> Floats:
    """Return the whole number of steps k ≥ 1 that costs least in place of so many days: k(k − 1) ≤ (days / step)²."""
    return np.asarray(np.floor(0.5 + np.sqrt(0.25 + divide(days, step) ** 2)))


def _balanced_days(terms: Terms, cost: Floats, weight: Floats, own_days: Floats) -> Floats:
    """Return the cycle at which the extra holding equals the ``cost``, by dropping the items with a longer own one."""
    is_held_longer = weight > 0
    own_squared = own_days**2
    while True:
        ordering = 2 * cost + terms.total(weight * own_squared * is_held_longer)
        squared = divide(ordering, terms.total(weight * is_held_longer))
        drops_out = is_held_longer & (own_squared > squared * (1 + 1e-9))
        if not drops_out.any():
            return np.sqrt(squared)
        is_held_longer = is_held_longer & ~drops_out


@dataclass(frozen=True)
class _Problem:
    """The joint replenishment problem of every supplier, from each item's optimum when it is ordered by itself."""

    items: Items
    terms: Terms
    lead_time_days: Floats
    daily_demand: Floats
    #: τ and w. Both are 0 for an item with no demand.
    own_days: Floats
    weight: Floats
    #: The longest cycle that the item's own limits allow; and the longest that suits all of its supplier's items.
    item_limit_days: Floats
    longest_days: Floats
    #: What the supplier's items cost to buy, a day.
    daily_spend: Floats

    @classmethod
    def of(cls, items: Items, terms: Terms) -> "_Problem":
        alone = in_chunks(curves.continuous_optimum, items)
        daily_demand = items.annual_demand / DAYS_PER_YEAR
        weight = np.where(np.isfinite(alone.annual_cost), items.holding_cost * daily_demand / DAYS_PER_YEAR, 0.0)
        own_days = np.where(weight > 0, divide(alone.order_quantity, daily_demand), 0.0)
        largest_order = np.fmin(items.most_stock(alone.lead_time_days) - alone.reorder_point, items.max_order)
        item_limit_days = np.where(weight > 0, np.maximum(divide(largest_order, daily_demand), own_days), np.nan)
        supplier_limit_days = terms.least(np.fmin(item_limit_days, items.fixed_review_days))
        return cls(
            items=items,
            terms=terms,
            lead_time_days=alone.lead_time_days,
            daily_demand=daily_demand,
            own_days=own_days,
            weight=weight,
            item_limit_days=item_limit_days,
            longest_days=np.minimum(supplier_limit_days, parameters.MAX_ORDER_CYCLE_DAYS),
            daily_spend=terms.total(np.nan_to_num(terms.prices.at(alone.order_quantity) * daily_demand)),
        )

    def best_days(self, cost: Floats) -> Floats:
        """Return each supplier's best cycle when a purchase order has this cost."""
        terms = self.terms
        days = _balanced_days(terms, cost, self.weight, self.own_days)
        for _ in range(parameters.ORDER_CYCLE_ITERATIONS):
            every = multiples(self.own_days, days)
            ordering = 2 * cost + terms.total(self.weight * self.own_days**2 / every)
            holding = terms.total(self.weight * every + self.safety_stock_weight(days))
            days = np.sqrt(divide(ordering, holding))
        return days

    def safety_stock_weight(self, days: Floats) -> Floats:
        """Return what safety stock adds to an item's w: twice the slope of its daily cost against the cycle."""
        items = self.items
        safety_factor = logistic.SCALE * np.log(np.maximum(divide(1 - items.shortfall, items.shortfall), 1.0))
        cost = np.where(self.weight > 0, items.holding_cost / DAYS_PER_YEAR * safety_factor * items.variance, 0.0)
        return divide(cost, np.sqrt(items.variance_over(self.lead_time_days + days)))

    def daily_cost(self, cost: Floats, days: Floats) -> Floats:
        """Return a supplier's daily cost of purchase orders and of extra holding, at a cycle."""
        extra_holding = self.terms.total(self.weight * np.maximum(days**2 - self.own_days**2, 0.0)) / 2
        return divide(cost + extra_holding, days)

    def free_freight_pays(self, days_to_free_freight: Floats) -> Mask:
        """Return whether orders large enough for free freight cost less than smaller ones that pay it."""
        cost_with_freight = self.terms.order_cost + self.terms.freight_cost
        days_with_freight = self.best_days(cost_with_freight)
        paying = self.daily_cost(cost_with_freight, days_with_freight)
        avoiding = self.daily_cost(self.terms.order_cost, np.minimum(days_to_free_freight, self.longest_days))
        is_within_limits = days_to_free_freight <= self.longest_days
        return is_within_limits & ((days_to_free_freight <= days_with_freight) | (avoiding < paying))

    def feasible_days(self, best_days: Floats, floor_days: Floats) -> Floats:
        """Return the cycle within its floor and its limit, and in whole review periods where there are any."""
        items, terms = self.items, self.terms
        review_days = filled(items.fixed_review_days, items.review_lag_days)
        review_days = terms.least(np.maximum(review_days, terms.days.longest_gap))
        reviews = np.maximum(
            multiples(best_days, review_days) * (best_days > 0), round_up(divide(floor_days, review_days))
        )
        most_reviews = np.maximum(np.floor(divide(self.longest_days, review_days) + 1e-9), 1.0)
        in_reviews = np.minimum(reviews, most_reviews) * review_days
        in_days = np.minimum(np.maximum(best_days, floor_days), self.longest_days)
        return np.asarray(np.where(review_days > 0, in_reviews, in_days) * (terms.total(self.weight) > 0))

    def items_on_cycle(self, days: Floats, cost: Floats) -> Items:
        """Return the items, each with its multiple of the cycle and its share of the purchase order's cost."""
        items, daily_demand = self.items, self.daily_demand
        smallest_order = np.nan_to_num(rounding.allowed_orders(items, np.zeros(len(items)))[1])
        fewest_cycles = round_up(divide(divide(smallest_order, daily_demand), days))
        item_days = np.maximum(multiples(self.own_days, days), fewest_cycles) * days
        is_at_its_limit = np.maximum(item_days, self.own_days) >= self.item_limit_days * (1 - 1e-6)
        keeps_cycle = (item_days > 0) & (self.weight > 0) & ~is_at_its_limit
        order = rounding.nearest_order(items, item_days * daily_demand)
        order_days = np.where(keeps_cycle, divide(order, daily_demand), self.own_days)

        # The items that go on every order bear most of its cost.
        burden = self.weight * divide(days, np.maximum(order_days, days)) ** 2
        share = cost * divide(burden, self.terms.total(burden)) * divide(order_days, days)
        return replace(items, order_cost=items.order_cost + share, cycle_days=np.where(keeps_cycle, item_days, np.nan))


def with_order_cycles(items: Items, terms: Terms, *, meets_values: bool) -> tuple[Items, OrderCycle]:
    """Return the items, each with its cycle and its share of its supplier's order cost; and the suppliers' cycles.

    A static plan ``meets_values``: its cycle is long enough for the minimum, and for free freight that pays. An order
    list tops each order up instead.
    """
    problem = _Problem.of(items, terms)
    days_to_free_freight = divide(terms.free_freight, problem.daily_spend, np.inf)
    avoids_freight = problem.free_freight_pays(days_to_free_freight)
    cost = np.where(avoids_freight, terms.order_cost, terms.order_cost + terms.freight_cost)

    days_to_minimum = divide(terms.min_value, problem.daily_spend)
    shortest_days = np.maximum(days_to_minimum, np.where(avoids_freight, days_to_free_freight, 0.0))
    shortest_own_days = terms.least(np.where(problem.weight > 0, problem.own_days, np.nan))
    floor_days = shortest_days * meets_values * ((cost > 0) | (shortest_days > shortest_own_days))

    days = problem.feasible_days(problem.best_days(cost) * (cost > 0), floor_days)
    cycle = OrderCycle(
        days=days,
        cost=cost,
        own_days=problem.own_days,
        weight=problem.weight,
        longest=problem.longest_days,
        shortest=shortest_days,
        smallest=items.min_order,
    )
    return problem.items_on_cycle(days, cost), cycle
