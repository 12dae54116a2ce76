"""How late orders come, by their supplier's record."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base import Floats, Indices, divide


@dataclass(frozen=True)
class Lateness:
    """``days`` has a column for each supplier: equally likely days after the due date.

    An item's are its ``supplier``'s times its ``scale``, which is NaN where there is no record.
    """

    days: Floats
    supplier: Indices
    scale: Floats

    def take(self, rows: Any) -> "Lateness":
        return Lateness(self.days, self.supplier[rows], self.scale[rows])

    def drawn(self, seed: int) -> Floats:
        """For orders placed on one day. A supplier's all come equally late."""
        rows: Any = np.random.default_rng(seed).choice(len(self.days), self.days.shape[1])
        return np.asarray(self.days[rows[self.supplier], self.supplier] * self.scale)

    def expected(self, item: Indices, due: Floats, lead_time_days: Floats) -> Floats:
        """In how many days open orders will come. One that is later than any before takes as long again.

        That is a lead time at most. With no record, an overdue order is expected today. A due date may already allow
        for lateness, so an order that is not yet due is not expected after a new one would be.

        >>> late = Lateness(np.array([[0.0], [0.0], [6.0], [14.0]]), np.zeros(1, int), np.ones(1))
        >>> late.expected(np.zeros(3, int), np.array([3.0, -2.0, -20.0]), np.array([15.0]))
        array([ 8.,  8., 15.])
        """
        left = self.days[:, self.supplier[item]] * self.scale[item] + due
        found = divide(np.sum(left, axis=0, where=left >= 0), np.count_nonzero(left >= 0, axis=0), np.nan)
        found = np.where(np.isnan(found), np.clip(-due, 0.0, lead_time_days[item]), found)
        found = np.where(due >= 0, np.minimum(found, np.maximum(due, lead_time_days[item])), found)
        return np.where(np.isnan(self.scale[item]), np.maximum(due, 0.0), found)
