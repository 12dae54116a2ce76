"""Price breaks: the price of every unit in an order of at least some size."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ... import curves, rounding
from ...base import Floats, Indices, Mask, divide
from ...items import Items
from ...plan import in_chunks


@dataclass(frozen=True)
class Prices:
    """``least`` and ``price`` have a row a break, in rising order, and a column an item. Spare breaks are infinite.

    >>> prices = Prices.of(np.array([0.75]), np.zeros(2, int), np.array([800.0, 400.0]), np.array([0.68, 0.72]))
    >>> prices.at(np.array([[399.0], [400.0], [900.0]])).ravel()
    array([0.75, 0.72, 0.68])
    """

    #: Below the first break; NaN where it is not known.
    base: Floats
    min_quantity: Floats
    price: Floats

    @classmethod
    def of(cls, base: Floats, item: Indices, least: Floats, price: Floats) -> "Prices":
        order = np.lexsort((least, item))
        item = item[order]
        place = np.arange(len(item)) - np.searchsorted(item, item)
        table = np.full((2, place.max(initial=-1) + 1, len(base)), np.inf)
        table[:, place, item] = least[order], price[order]
        return cls(base, *table)

    def take(self, rows: Any) -> "Prices":
        return Prices(self.base[rows], self.min_quantity[:, rows], self.price[:, rows])

    def at(self, quantity: Floats) -> Floats:
        found = self.base + 0 * quantity
        for least, price in zip(self.min_quantity, self.price, strict=True):
            found = np.where(quantity >= least * (1 - 1e-12), price, found)
        return found

    def value(self, quantity: Floats) -> Floats:
        """Nothing, where the price is not known."""
        return np.asarray(np.nan_to_num(self.at(quantity)) * quantity)


def at_the_best_break(items: Items, prices: Prices, holds_at_a_rate: Mask) -> Items:
    """The items with the break at which a year costs least, purchases included, as their smallest order.

    A break must be within the item's limits, and must not cost it fill rate.
    """
    if not np.isfinite(prices.min_quantity).any():
        return items
    policy = in_chunks(curves.continuous_optimum, items)
    lowest = policy.annual_cost + prices.at(policy.order_quantity) * items.annual_demand
    smallest, holding = items.min_order.copy(), items.holding_cost.copy()
    for least, price in zip(prices.min_quantity, prices.price, strict=True):
        rows = np.flatnonzero(np.isfinite(least) & (items.annual_demand > 0))
        own, none = items.take(rows), np.full(len(rows), np.nan)
        cheaper = np.where(holds_at_a_rate[rows], divide(price[rows], prices.base[rows], 1.0), 1.0)
        own = replace(own, min_order=np.fmax(own.min_order, least[rows]), holding_cost=own.holding_cost * cheaper)
        tried = in_chunks(curves.continuous_optimum, replace(own, max_position=none, shelf_life_days=none))
        is_reached = rounding.allowed_orders(own, tried.order_quantity)[0] >= least[rows] * (1 - 1e-12)
        overflows = tried.reorder_point + tried.order_quantity > own.most_stock(tried.lead_time_days)
        if overflows.any():  # a smaller order may still reach the break, and fit
            held = in_chunks(curves.continuous_optimum, own)
            needed = curves.continuous_meeting(own, held.order_quantity, held.lead_time_days, none).reorder_point
            tried, overflows = held, needed + held.order_quantity > own.most_stock(held.lead_time_days) * (1 + 1e-9)
        cost = tried.annual_cost + prices.take(rows).at(tried.order_quantity) * own.annual_demand
        wins = is_reached & ~overflows & (cost < lowest[rows])
        for best, found in ((lowest, cost), (smallest, own.min_order), (holding, own.holding_cost)):
            best[rows[wins]] = found[wins]
    return replace(items, min_order=smallest, holding_cost=holding)
