"""How the items are counted and bought: their units, their currencies, their lots and their other suppliers.

Every quantity in these records is in the item's own unit, and every amount in the home currency.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from solver.base import Floats, Indices, Mask


@dataclass(frozen=True)
class Purchasing:
    """The unit and the currency in which each row's supplier gets its orders. A name that is not known is empty."""

    #: The item's own unit; and whether that comes only whole, although its converted sales may have fractions.
    uom: Sequence[str]
    is_indivisible: Mask
    #: What it is bought in, which may be its own unit; and how many of its own units that holds.
    purchase_uom: Sequence[str]
    units_per_purchase_uom: Floats
    currency: Sequence[str]
    home_currency: str = ""
    #: What one unit of each foreign currency is worth at home.
    rates: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def plain(cls, count: int) -> "Purchasing":
        """Return the record of so many rows that name no unit and no currency."""
        unnamed = [""] * count
        return cls(unnamed, np.zeros(count, dtype=bool), unnamed, np.ones(count), unnamed)

    @property
    def exchange_rate(self) -> Floats:
        """What one unit of each row's currency is worth at home."""
        return np.array([self.rates.get(currency, 1.0) for currency in self.currency])


@dataclass(frozen=True)
class Lots:
    """The parts of the stock on hand that have an expiry date and have not yet expired. One entry a lot."""

    row: Indices
    quantity: Floats
    #: The ordinal of the last day on which it can be sold.
    last_day: Floats


@dataclass(frozen=True)
class OtherSuppliers:
    """The rows of the table of items that offer an item from a supplier other than its preferred one.

    There is one entry an offer, and ``row`` gives its item's catalogue row. A blank is NaN.
    """

    row: Indices
    names: Sequence[str]
    lead_time_days: Floats
    unit_cost: Floats
    order_cost: Floats
    pack_size: Floats
    min_order: Floats
