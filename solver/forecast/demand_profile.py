"""Expected demand by date. But for events, demand is even within a period. Time is in days from today."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..base import Floats, divide
from ..calendar import Calendar
from .arrays import before

_DAILY = Calendar.undated(0, 1.0)


class DemandChanges(NamedTuple):
    """What events and the user's forecast change: running totals up to each of the ``edges``, a column an item.

    The edges count days from the start of the calendar, and include those of its periods.
    """

    edges: Floats
    added: Floats
    #: The SD of errors that last, as that of a lift does.
    sd: Floats
    #: The units of the user's forecast whose own errors are known, and the variance and persistence of those.
    theirs: Floats | None
    variance: Floats | None
    persistence: Floats

    def take(self, items: Any) -> "DemandChanges":
        return DemandChanges(self.edges, *(each if each is None else each[..., items] for each in self[1:]))  # type: ignore[arg-type]

    def by(self, totals: Floats, day: Any, items: Any) -> Floats:
        """One of the running totals, on any day."""
        place = np.interp(day, self.edges, np.arange(len(self.edges)))
        row = np.minimum(place.astype(np.intp), len(self.edges) - 2)
        return np.asarray(totals[row, items] + (place - row) * (totals[row + 1, items] - totals[row, items]))


@dataclass(frozen=True)
class DemandProfile:
    """``expected`` has each item's demand in today's period and those after it, which then repeat.

    Any ``changes`` come on top of that, and do not repeat. ``today`` is in days from the start of the ``calendar``.

    >>> weeks = DemandProfile(np.array([[70.0], [140.0]]), Calendar.undated(0, 7.0), today=5)
    >>> weeks.cumulative(4), weeks.days_of_supply(np.array([60.0]))
    (array([60.]), array([4.]))
    """

    expected: Floats
    calendar: Calendar = _DAILY
    today: float = 0.0
    changes: DemandChanges | None = None

    def take(self, items: Any) -> "DemandProfile":
        return replace(self, expected=self.expected[:, items], changes=self.changes and self.changes.take(items))

    def later(self, days: float) -> "DemandProfile":
        """The same forecast, seen from a later day."""
        passed = replace(self, today=self.today + days)._first - self._first
        return replace(self, expected=np.roll(self.expected, -passed, axis=0), today=self.today + days)

    @property
    def edges(self) -> Floats:
        """The first day of each period, and of the next, counted from the start of the calendar."""
        return np.asarray(self.calendar.day_at(self._first + np.arange(len(self.expected) + 1.0)))

    @property
    def by_period(self) -> Floats:
        """The demand of each whole period, with the changes."""
        if self.changes is None:
            return self.expected
        added = self.changes.by(self.changes.added, self.edges[:, None], self._everyone)
        return np.maximum(self.expected + np.diff(added, axis=0), 0.0)

    def change_between(self, totals: Floats, start: Any, end: Any) -> Floats:
        """One of the changes' totals, between two days."""
        if self.changes is None:
            return np.zeros(len(self._everyone))
        first, last = (self.changes.by(totals, self.today + day, self._everyone) for day in (start, end))
        return last - first

    @cached_property
    def _totals(self) -> Floats:
        return before(self.expected)

    @cached_property
    def _size(self) -> Floats:
        return np.asarray(self._totals[-1] + (self.changes.added.max(axis=0) if self.changes else 0.0))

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
        usual = self._usual_from_the_first(day, items)
        return usual + self.changes.by(self.changes.added, self.today + day, items) if self.changes else usual

    def _usual_from_the_first(self, day: Any, items: Any) -> Floats:
        periods = np.maximum(self.calendar.periods_at(self.today + day) - self._first, 0.0)
        rounds = np.floor(periods / len(self.expected))
        rest = np.clip(periods - rounds * len(self.expected), 0, len(self.expected))
        whole = np.minimum(rest.astype(np.intp), len(self.expected) - 1)
        return np.asarray(
            rounds * self._totals[-1, items] + self._totals[whole, items] + (rest - whole) * self.expected[whole, items]
        )

    def cumulative(self, day: Any, items: Any = None) -> Floats:
        """Demand from today to a day, for all items or for some."""
        items = self._everyone if items is None else items
        units = np.asarray(self._from_the_first(day, items) - self._passed[items])
        # Taking a closed shop's days off again must leave nothing.
        return units * (np.abs(units) > 1e-11 * self._size[items]) if self.changes else units

    def days_of_supply(self, units: Floats) -> Floats:
        """The days until so many units have been demanded; infinite for an item with no demand."""
        wanted, items = units + self._passed, self._everyone
        if self.changes is None:
            return self._usually_lasts(wanted)
        days, totals = self.changes.edges - self.today, self._at_the_changes
        row = np.minimum(np.count_nonzero(totals[1:] <= wanted * (1 + 1e-12), axis=0), len(days) - 2)
        part = np.clip(divide(wanted - totals[row, items], totals[row + 1, items] - totals[row, items]), 0, 1)
        later = self._usually_lasts(np.maximum(wanted - self.changes.added[-1], 0.0))
        return np.where(wanted < totals[-1], np.maximum(days[row] + part * np.diff(days)[row], 0.0), later)

    @cached_property
    def _at_the_changes(self) -> Floats:
        edges = self.changes.edges if self.changes else self.edges
        return self._from_the_first(edges[:, None] - self.today, self._everyone)

    def _usually_lasts(self, from_the_first: Floats) -> Floats:
        totals, items = self._totals, self._everyone
        rounds, rest = np.divmod(from_the_first, np.where(totals[-1] > 0, totals[-1], 1.0))
        whole = np.minimum(np.count_nonzero(totals[1:] <= rest, axis=0), len(self.expected) - 1)
        part = divide(rest - totals[whole, items], self.expected[whole, items])
        days = self.calendar.day_at(self._first + rounds * len(self.expected) + whole + part) - self.today
        return np.where(totals[-1] > 0, np.maximum(days, 0.0), np.inf)
