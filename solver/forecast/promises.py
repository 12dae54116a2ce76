"""Forecast consumption: customers' orders take the place of forecast demand around their dates.

An order consumes the forecast of a window that ends on its due date, and only the rest of it is added to demand. The
window holds one usual order, which is the size-biased mean of a period's sales:

    E[d²] / E[d] = mean + dispersion,   so   window = period + dispersion / demand a day

A window that would begin before today begins today instead. What it then consumes after the due date is brought
forward to that date. Consumption is standard in MRP; the window's length is our own.
"""

from typing import Any, NamedTuple

import numpy as np

from ..base import Floats, Indices, divide
from .arrays import running_totals


class PromisedDemand(NamedTuple):
    """Running totals by day, from day ``start`` of the calendar. Only the items with customers' orders have a column.

    >>> one_order = PromisedDemand.consuming(np.full((14, 1), 10.0), np.eye(14)[:, [9]] * 100, np.array([7]))
    >>> one_order[[9, 10, 14], 0].round()
    array([ 0., 30., 30.])
    """

    start: float
    #: Each item's column. The last column is all zero, and is that of the items with no orders.
    column: Indices
    #: What the orders add to the forecast, and their own units.
    added: Floats
    committed: Floats

    @classmethod
    def of(cls, start: float, item_count: int, items: Indices, added: Floats, committed: Floats) -> "PromisedDemand":
        """Return the record of some ``items``, from their running totals."""
        column = np.full(item_count, len(items))
        column[items] = np.arange(len(items))
        nothing = np.zeros((len(added), 1))
        return cls(start, column, np.hstack([added, nothing]), np.hstack([committed, nothing]))

    @staticmethod
    def consuming(forecast: Floats, ordered: Floats, window_days: Indices) -> Floats:
        """Return the running totals of what orders add to a forecast. Both have a row a day and a column an item."""
        left = forecast.copy()
        added = ordered.copy()
        days = np.arange(len(forecast))[:, None]
        for due in np.flatnonzero(ordered.any(axis=1)).tolist():
            items = np.flatnonzero(ordered[due])
            first = np.maximum(due + 1 - window_days[items], 0)
            in_window = (days >= first) & (days < first + window_days[items])
            unmet = ordered[due, items]
            for is_after_due in (False, True):
                available = left[:, items] * (in_window & ((days > due) == is_after_due))
                taken = available * np.minimum(divide(unmet, available.sum(axis=0)), 1.0)
                left[:, items] -= taken
                unmet = np.maximum(unmet - taken.sum(axis=0), 0.0)
                if is_after_due:
                    added[:, items] -= taken
                else:
                    added[due, items] = unmet
        return np.maximum(running_totals(added).round(9), 0.0)

    @property
    def has_orders(self) -> Any:
        """Whether each item has any."""
        return self.column < self.added.shape[1] - 1

    def take(self, items: Any) -> "PromisedDemand":
        """Return the orders of some items."""
        return self._replace(column=self.column[items])

    def joined(self, other: "PromisedDemand") -> "PromisedDemand":
        """Return the sum of two records with the same start and the same days."""
        items = np.flatnonzero(self.has_orders | other.has_orders)
        mine, theirs = self.column[items], other.column[items]
        added = self.added[:, mine] + other.added[:, theirs]
        committed = self.committed[:, mine] + other.committed[:, theirs]
        return PromisedDemand.of(self.start, len(self.column), items, added, committed)

    def between(self, totals: Floats, start: Any, end: Any, items: Any = slice(None)) -> Floats:
        """Return how much one of the running totals grows between two days of the calendar."""
        return self._total_on(totals, end, items) - self._total_on(totals, start, items)

    def _total_on(self, totals: Floats, day: Any, items: Any) -> Floats:
        position = np.clip(np.nan_to_num(day - self.start), 0, len(totals) - 1)
        row = np.minimum(position.astype(np.intp), len(totals) - 2)
        column = self.column[items]
        return np.asarray(totals[row, column] + (position - row) * (totals[row + 1, column] - totals[row, column]))
