"""All-units quantity discounts: an order of at least a break's quantity pays the break's price for every unit.

The usual procedure solves the policy at each break, with the break as the smallest order, and takes the least

    C(Q) + p(Q) D

where C is the annual cost of ordering and holding, p the price at the order quantity Q, and D annual demand. Our own:
C comes from the plan's fill-rate model and not from the plain EOQ, and a break must fit the item's limits.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ... import curves, rounding
from ...base import ROUNDING, Floats, Indices, Mask, divide
from ...items import Items
from ...plan import in_chunks

#: Stock within this share of its limit fits.
_LIMIT_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Prices:
    """Each item's price, by the quantity ordered.

    >>> prices = Prices.of(np.array([0.75]), np.zeros(2, int), np.array([800.0, 400.0]), np.array([0.68, 0.72]))
    >>> prices.at(np.array([[399.0], [400.0], [900.0]])).ravel()
    array([0.75, 0.72, 0.68])
    """

    #: The price below the first break; NaN where it is not known.
    base: Floats
    #: These have a row a break, in rising order, and a column an item. Spare breaks are infinite.
    min_quantity: Floats
    price: Floats

    @classmethod
    def of(cls, base: Floats, item: Indices, min_quantity: Floats, price: Floats) -> "Prices":
        """Return the prices, from each item's base price and a list of breaks in any order."""
        order = np.lexsort((min_quantity, item))
        item = item[order]
        rank = np.arange(len(item)) - np.searchsorted(item, item)
        shape = (rank.max(initial=-1) + 1, len(base))
        prices = cls(base=base, min_quantity=np.full(shape, np.inf), price=np.full(shape, np.inf))
        prices.min_quantity[rank, item] = min_quantity[order]
        prices.price[rank, item] = price[order]
        return prices

    def take(self, rows: Any) -> "Prices":
        """Return the prices of some of the items."""
        return Prices(base=self.base[rows], min_quantity=self.min_quantity[:, rows], price=self.price[:, rows])

    def at(self, quantity: Floats) -> Floats:
        """Return the unit price of an order; NaN where the quantity is not finite and reaches no break."""
        unit_price = np.where(np.isfinite(quantity), self.base, np.nan)
        for min_quantity, price in zip(self.min_quantity, self.price, strict=True):
            unit_price = np.where(quantity >= min_quantity * (1 - ROUNDING), price, unit_price)
        return unit_price

    def value(self, quantity: Floats) -> Floats:
        """Return what an order costs; 0 where the price is not known."""
        return np.asarray(np.nan_to_num(self.at(quantity)) * quantity)


def at_the_best_break(items: Items, prices: Prices, holds_at_a_rate: Mask) -> Items:
    """Return the items with the break at which a year costs least, purchases included, as their smallest order.

    Where an item ``holds_at_a_rate``, its holding cost is a share of its price, and falls with it.
    """
    if not np.isfinite(prices.min_quantity).any():
        return items
    policy = in_chunks(curves.continuous_optimum, items)
    lowest_cost = policy.annual_cost + prices.at(policy.order_quantity) * items.annual_demand
    min_order = items.min_order.copy()
    holding_cost = items.holding_cost.copy()
    for min_quantity, price in zip(prices.min_quantity, prices.price, strict=True):
        rows = np.flatnonzero(np.isfinite(min_quantity) & (items.annual_demand > 0))
        price_ratio = np.where(holds_at_a_rate[rows], divide(price[rows], prices.base[rows], 1.0), 1.0)
        at_break = replace(
            items.take(rows),
            min_order=np.fmax(items.min_order[rows], min_quantity[rows]),
            holding_cost=items.holding_cost[rows] * price_ratio,
        )
        cost = _annual_cost_at_break(at_break, prices.take(rows), min_quantity[rows])
        wins = cost < lowest_cost[rows]
        lowest_cost[rows[wins]] = cost[wins]
        min_order[rows[wins]] = at_break.min_order[wins]
        holding_cost[rows[wins]] = at_break.holding_cost[wins]
    return replace(items, min_order=min_order, holding_cost=holding_cost)


def _annual_cost_at_break(items: Items, prices: Prices, min_quantity: Floats) -> Floats:
    """Return C + pD; infinite where the break is beyond the item's limits, or would cost it fill rate."""
    blank = np.full(len(items), np.nan)
    policy = in_chunks(curves.continuous_optimum, replace(items, max_position=blank, shelf_life_days=blank))
    is_reached = rounding.allowed_orders(items, policy.order_quantity)[0] >= min_quantity * (1 - ROUNDING)
    overflows = policy.reorder_point + policy.order_quantity > items.most_stock(policy.lead_time_days)
    if overflows.any():  # a smaller order may still reach the break, and fit
        policy = in_chunks(curves.continuous_optimum, items)
        needed = curves.continuous_meeting(items, policy.order_quantity, policy.lead_time_days, blank).reorder_point
        overflows = needed + policy.order_quantity > items.most_stock(policy.lead_time_days) * (1 + _LIMIT_TOLERANCE)
    cost = policy.annual_cost + prices.at(policy.order_quantity) * items.annual_demand
    return np.where(is_reached & ~overflows, cost, np.inf)
