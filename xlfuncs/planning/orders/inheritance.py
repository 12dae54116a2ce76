"""What an order line inherits from the items that it replaces."""

from dataclasses import dataclass

import numpy as np

from solver.base import Floats, Indices, Mask
from solver.buying.projection import Arrivals

from ...model.catalogue import Catalogue
from ..demand.link_units import converted, successor_factors


@dataclass(frozen=True)
class Inheritance:
    """The way from quantities by catalogue row to quantities by line. A replaced item's line keeps its own as well."""

    #: Each line's row.
    rows: Indices
    #: By row: the row that sells in its place, or its own; and how many of that row's units one of its own is.
    successor: Indices
    factor: Floats

    @classmethod
    def of(cls, catalogue: Catalogue, rows: Indices) -> "Inheritance":
        """Return the inheritance of the lines that have these rows."""
        count = len(catalogue)
        return cls(rows, catalogue.supersession.successor[:count], successor_factors(catalogue)[:count])

    @property
    def is_replaced(self) -> Mask:
        """By row: whether another sells in its place."""
        return np.asarray(self.successor != np.arange(len(self.successor)))

    @property
    def selling_line(self) -> Indices:
        """By row: the line whose demand its stock serves, or −1 if the row or its successor has no line."""
        line = np.full(len(self.successor), -1)
        line[self.rows] = np.arange(len(self.rows))
        return np.where(line >= 0, line[self.successor], -1)

    def converted(self, quantities: Floats, rows: Indices) -> Floats:
        """Return quantities of some rows in the units of their successors."""
        return converted(quantities, self.factor[rows])

    def converted_back(self, quantities: Floats, rows: Indices) -> Floats:
        """Return quantities of some rows' successors in the rows' own units, without the noise of both roundings."""
        factor = self.factor[rows]
        return np.where(factor == 1, quantities, np.round(quantities / factor, 6))

    def inherited(self, by_row: Floats) -> Floats:
        """Return, for each line, the sum over the rows that it replaces."""
        replaced = np.flatnonzero(self.is_replaced)
        passed_on = self.converted(by_row[replaced], replaced)
        return np.bincount(self.successor[replaced], passed_on, len(by_row)).astype(float)[self.rows]

    def pooled_orders(self, by_row: Arrivals) -> Arrivals:
        """Return each line's own orders, and those of the rows that it replaces."""
        of_replaced = by_row.take(self.is_replaced[by_row.item])
        passed_on = Arrivals(
            item=self.successor[of_replaced.item],
            day=of_replaced.day,
            quantity=self.converted(of_replaced.quantity, of_replaced.item),
        )
        return by_row.joined(passed_on).of_items(self.rows, len(self.successor))

    def largest(self, by_row: Floats) -> Floats:
        """Return, for each line, the largest of its own value and those of the rows that it replaces."""
        largest = by_row.copy()
        np.maximum.at(largest, self.successor, by_row)
        return largest[self.rows]

    def pooled(self, by_row: Floats) -> Floats:
        """Return each line's own quantity, plus what it inherits."""
        return by_row[self.rows] + self.inherited(by_row)
