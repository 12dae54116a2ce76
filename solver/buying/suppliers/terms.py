"""The terms on which each item is bought."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...base import Floats, Indices
from . import groups
from .order_days import OrderDays
from .prices import Prices

#: A total within this share of a limit meets it.
TOLERANCE = 1e-9


@dataclass(frozen=True)
class Terms:
    """The suppliers' terms, repeated for each of their items. An absent term is 0, but for the free freight."""

    #: Items with the same number go on one purchase order.
    supplier: Indices
    #: The cost of a purchase order, and the least that one may be worth.
    order_cost: Floats
    min_value: Floats
    #: Freight is paid on an order worth less than ``free_freight``, which may be infinite.
    freight_cost: Floats
    free_freight: Floats
    days: OrderDays
    prices: Prices
    #: The most that all of today's orders may cost.
    budget: float | None = None

    def take(self, rows: Any) -> "Terms":
        """Return the terms of some of the items."""
        arrays = {name: each[rows] for name, each in vars(self).items() if isinstance(each, np.ndarray)}
        return replace(self, **arrays, days=self.days.take(rows), prices=self.prices.take(rows))

    def total(self, values: Any) -> Floats:
        """Return, for each item, the sum over its supplier's items."""
        return groups.total(self.supplier, values)

    def least(self, values: Floats) -> Floats:
        """Return, for each item, the minimum over its supplier's items, ignoring NaN."""
        return groups.least(self.supplier, values)

    def order_value(self, quantity: Floats) -> Floats:
        """Return, for each item, what its supplier's whole order is worth."""
        return self.total(self.prices.value(quantity))

    def freight(self, quantity: Floats) -> Floats:
        """Return what each item's supplier charges for today's order."""
        is_charged = (self.total(quantity) > 0) & (self.order_value(quantity) < self.free_freight * (1 - TOLERANCE))
        return np.asarray(self.freight_cost * is_charged)
