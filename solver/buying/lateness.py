"""When open orders will come: the mean residual life of their supplier's empirical distribution of delays.

An order that is due in d days, with a delay X, is expected in E[d + X | d + X ≥ 0] days: the mean over the past delays
that it has not yet outlasted. Our own: the rules for an order that is later than any before, and for one not yet due.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base import Floats, Indices, divide


@dataclass(frozen=True)
class Lateness:
    """Each item's distribution of days late: its supplier's, times a scale."""

    #: Equally likely days after the due date, with a column for each supplier.
    days: Floats
    #: Each item's column, and its scale. The scale is NaN where the supplier has no past orders.
    supplier: Indices
    scale: Floats

    def take(self, rows: Any) -> "Lateness":
        """Return the lateness of some of the items."""
        return Lateness(days=self.days, supplier=self.supplier[rows], scale=self.scale[rows])

    def drawn(self, seed: int) -> Floats:
        """Return random days late for orders placed on one day. One supplier's orders share a draw."""
        draws: Any = np.random.default_rng(seed).choice(len(self.days), self.days.shape[1])
        return np.asarray(self.days[draws[self.supplier], self.supplier] * self.scale)

    def expected(self, item: Indices, due: Floats, lead_time_days: Floats) -> Floats:
        """Return in how many days open orders will come. With no past orders, an overdue one is expected today.

        >>> late = Lateness(np.array([[0.0], [0.0], [6.0], [14.0]]), np.zeros(1, int), np.ones(1))
        >>> late.expected(np.zeros(3, int), np.array([3.0, -2.0, -20.0]), np.array([15.0]))
        array([ 8.,  8., 15.])
        """
        outcomes = self.days[:, self.supplier[item]] * self.scale[item] + due
        is_possible = outcomes >= 0
        days = divide(np.sum(outcomes, axis=0, where=is_possible), np.count_nonzero(is_possible, axis=0), np.nan)
        days = np.where(np.isnan(days), _wait_beyond_all_delays(due, lead_time_days[item]), days)
        days = _no_later_than_a_new_order(days, due, lead_time_days[item])
        return np.where(np.isnan(self.scale[item]), np.maximum(due, 0.0), days)


def _wait_beyond_all_delays(due: Floats, lead_time_days: Floats) -> Floats:
    """Return the wait for an order that is later than any before: as long again, but a lead time at most."""
    return np.clip(-due, 0.0, lead_time_days)


def _no_later_than_a_new_order(days: Floats, due: Floats, lead_time_days: Floats) -> Floats:
    """Return the wait, capped for an order that is not yet due, since its due date may already allow for lateness."""
    return np.where(due >= 0, np.minimum(days, np.maximum(due, lead_time_days)), days)
