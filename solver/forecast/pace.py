"""Expected demand by date. Demand is even within a period, and time is in days from today."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..base import Floats, divide
from ..calendar import Calendar
from .running import before

_DAILY = Calendar.undated(0, 1.0)


@dataclass(frozen=True)
class Pace:
    """``expected`` has each item's demand in today's period and those after it, which then repeat.

    ``today`` is in days from the start of the ``calendar``.

    >>> weeks = Pace(np.array([[70.0], [140.0]]), Calendar.undated(0, 7.0), today=5)
    >>> weeks.until(4), weeks.lasts(np.array([60.0]))
    (array([60.]), array([4.]))
    """

    expected: Floats
    calendar: Calendar = _DAILY
    today: float = 0.0

    def take(self, items: Any) -> "Pace":
        return replace(self, expected=self.expected[:, items])

    @property
    def lengths(self) -> Floats:
        """The days in each period."""
        return np.asarray(np.diff(self.calendar.day_at(self._first + np.arange(len(self.expected) + 1.0))))

    @cached_property
    def _totals(self) -> Floats:
        return before(self.expected)

    @cached_property
    def _first(self) -> int:
        return int(self.calendar.periods_at(self.today) + 1e-9)

    @cached_property
    def _everyone(self) -> Any:
        return np.arange(self.expected.shape[1])

    @cached_property
    def _passed(self) -> Floats:
        """The part of today's period that is over."""
        return self._from_the_first(0.0, self._everyone)

    def _from_the_first(self, day: Any, items: Any) -> Floats:
        periods = np.maximum(self.calendar.periods_at(self.today + day) - self._first, 0.0)
        rounds = np.floor(periods / len(self.expected))
        rest = np.clip(periods - rounds * len(self.expected), 0, len(self.expected))
        whole = np.minimum(rest.astype(np.intp), len(self.expected) - 1)
        return np.asarray(
            rounds * self._totals[-1, items] + self._totals[whole, items] + (rest - whole) * self.expected[whole, items]
        )

    def until(self, day: Any, items: Any = None) -> Floats:
        """Demand from today to a day, for all items or for some."""
        items = self._everyone if items is None else items
        return np.asarray(self._from_the_first(day, items) - self._passed[items])

    def lasts(self, units: Floats) -> Floats:
        """The days until so many units have been demanded; infinite for an item with no demand."""
        totals, items = self._totals, self._everyone
        rounds, rest = np.divmod(units + self._passed, np.where(totals[-1] > 0, totals[-1], 1.0))
        whole = np.minimum(np.count_nonzero(totals[1:] <= rest, axis=0), len(self.expected) - 1)
        part = divide(rest - totals[whole, items], self.expected[whole, items])
        days = self.calendar.day_at(self._first + rounds * len(self.expected) + whole + part) - self.today
        return np.where(totals[-1] > 0, np.maximum(days, 0.0), np.inf)
