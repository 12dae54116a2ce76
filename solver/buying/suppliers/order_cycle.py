"""How often to order from each supplier, and on every how many of those orders each item goes.

Holding an item's stock for T days in place of its own τ costs w(T² − τ²) / 2 more, where w is the daily cost of holding
a day's demand. The supplier's cycle starts as the T at which that, summed over the items with τ < T, equals the cost of
a purchase order. Each item then takes the multiple k of T that is nearest to its τ, and T moves to the best for those
multiples: T² = (2A + Σwτ² / k) / Σwk. With certain demand, that is the classic joint replenishment problem. Otherwise
the safety stock that a longer cycle needs adds to Σwk, and shortens it.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ... import curves, rounding
from ...base import DAYS_PER_YEAR, Floats, divide, round_up
from ...items import Items, filled
from ...logistic import SCALE
from ...plan import in_chunks
from .. import parameters
from .terms import Terms


@dataclass(frozen=True)
class OrderCycle:
    """One entry an item. ``days`` is its supplier's cycle, or 0 where nothing is gained by ordering together."""

    days: Floats
    #: What a purchase order costs, with any freight that is not worth avoiding.
    cost: Floats
    #: The item's τ and w; and the longest cycle that the limits of its supplier's items leave room for.
    own_days: Floats
    weight: Floats
    longest: Floats
    #: How long an order lasts that is worth the minimum, or free freight that pays.
    shortest: Floats
    #: The item's smallest order, which may be a price break that pays.
    smallest: Floats

    def take(self, rows: Any) -> "OrderCycle":
        return OrderCycle(*(each[rows] for each in vars(self).values()))

    def today(self, terms: Terms, spare_days: Floats) -> Floats:
        """The cycle is longer while some items have so much stock that they will not share the next orders."""
        is_idle = spare_days > self.own_days + parameters.OVERSTOCK_CYCLES * self.days
        if not (is_idle & (self.days > 0) & (self.weight > 0)).any():
            return self.days
        waits = np.where(is_idle, np.minimum(spare_days, parameters.MAX_OVERSTOCK_DAYS), self.own_days)
        now, usually = (_balanced(terms, self.cost, self.weight, each) for each in (waits, self.own_days))
        return np.maximum(np.minimum(self.days * divide(now, usually, 1.0), self.longest), self.days)


def multiples(days: Floats, step: Floats) -> Floats:
    """The whole number of steps, from 1 up, that costs least in place of so many days."""
    return np.asarray(np.floor(0.5 + np.sqrt(0.25 + divide(days, step) ** 2)))


def _balanced(terms: Terms, cost: Floats, weight: Floats, own_days: Floats) -> Floats:
    """The T at which the added holding equals the ``cost``, by Newton's method from above."""
    inside, own = weight > 0, own_days**2
    while True:
        squared = divide(2 * cost + terms.total(weight * own * inside), terms.total(weight * inside))
        if not (leaves := inside & (own > squared * (1 + 1e-9))).any():
            return np.sqrt(squared)
        inside = inside & ~leaves


def with_order_cycles(items: Items, terms: Terms, *, meets_values: bool) -> tuple[Items, OrderCycle]:
    """The items, each with its cycle and its share of the supplier's cost; and the rhythm behind those.

    A standing plan ``meets_values``: its cycle is long enough for the minimum, and for free freight that pays. An
    order list tops each order up instead.
    """
    own, daily = in_chunks(curves.continuous_optimum, items), items.annual_demand / DAYS_PER_YEAR
    weight = np.where(np.isfinite(own.annual_cost), items.holding_cost * daily / DAYS_PER_YEAR, 0.0)
    own_days = np.where(weight > 0, divide(own.order_quantity, daily), 0.0)
    room = np.fmin(items.most_stock(own.lead_time_days) - own.reorder_point, items.max_order)
    limit = np.where(weight > 0, np.maximum(divide(room, daily), own_days), np.nan)
    longest = np.minimum(terms.least(np.fmin(limit, items.fixed_review_days)), parameters.MAX_ORDER_CYCLE_DAYS)

    score = SCALE * np.log(np.maximum(divide(1 - items.shortfall, items.shortfall), 1.0))
    safety = np.where(weight > 0, items.holding_cost / DAYS_PER_YEAR * score * items.variance, 0.0)

    def best_days(cost: Floats) -> Floats:
        days = _balanced(terms, cost, weight, own_days)
        for _ in range(parameters.ORDER_CYCLE_ITERATIONS):
            every, sd = multiples(own_days, days), np.sqrt(items.variance_over(own.lead_time_days + days))
            ordering = 2 * cost + terms.total(weight * own_days**2 / every)
            days = np.sqrt(divide(ordering, terms.total(weight * every + divide(safety, sd))))
        return days

    def daily_cost(cost: Floats, days: Floats) -> Floats:
        return divide(cost + terms.total(weight * np.maximum(days**2 - own_days**2, 0.0)) / 2, days)

    spent = terms.total(np.nan_to_num(terms.prices.at(own.order_quantity) * daily))
    until_free, with_freight = divide(terms.free_freight, spent, np.inf), terms.order_cost + terms.freight_cost
    paying = best_days(with_freight)
    topped_up = daily_cost(terms.order_cost, np.minimum(until_free, longest))
    is_free = (until_free <= longest) & ((until_free <= paying) | (topped_up < daily_cost(with_freight, paying)))
    cost = np.where(is_free, terms.order_cost, with_freight)
    days = best_days(cost) * (cost > 0)

    look = terms.least(np.maximum(filled(items.fixed_review_days, items.review_lag_days), terms.days.longest_gap))
    shortest = np.maximum(divide(terms.min_value, spent), np.where(is_free, until_free, 0.0))
    floor = shortest * meets_values * ((cost > 0) | (shortest > terms.least(np.where(weight > 0, own_days, np.nan))))
    in_looks = np.maximum(multiples(days, look) * (days > 0), round_up(divide(floor, look)))
    in_looks = np.minimum(in_looks, np.maximum(np.floor(divide(longest, look) + 1e-9), 1.0)) * look
    days = np.where(look > 0, in_looks, np.minimum(np.maximum(days, floor), longest)) * (terms.total(weight) > 0)

    smallest = divide(np.nan_to_num(rounding.allowed_orders(items, 0 * days)[1]), daily)
    cycle = np.maximum(multiples(own_days, days), round_up(divide(smallest, days))) * days
    keeps_it = (cycle > 0) & (weight > 0) & ~(np.maximum(cycle, own_days) >= limit * (1 - 1e-6))
    lasts = np.where(keeps_it, divide(rounding.nearest_order(items, cycle * daily), daily), own_days)
    # The items that go on every order bear most of its cost.
    bears = weight * divide(days, np.maximum(lasts, days)) ** 2
    share = cost * divide(bears, terms.total(bears)) * divide(lasts, days)
    shared = replace(items, order_cost=items.order_cost + share, cycle_days=np.where(keeps_it, cycle, np.nan))
    return shared, OrderCycle(days, cost, own_days, weight, longest, shortest, items.min_order)
