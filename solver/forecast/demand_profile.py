"""Expected demand by date, as a piecewise linear cumulative curve, and its inverse.

But for events, demand is even within a period. Time is in days from today, unless a docstring says otherwise.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..base import Floats, Indices, divide
from ..calendar import Calendar
from .arrays import running_totals
from .promises import PromisedDemand

_DAILY = Calendar.undated(0, 1.0)
#: This many bisections find a day within two years to a millionth.
_BISECTIONS = 30


def period_of(day: float, calendar: Calendar) -> int:
    """Return the period that holds a day, counted from the start of the calendar, forgiving floating-point noise."""
    return int(calendar.periods_at(day) + 1e-9)


class DemandChanges(NamedTuple):
    """What events and the user's forecast change: running totals up to each of the ``edges``, a column an item.

    The edges count days from the start of the calendar, and include those of its periods.
    """

    edges: Floats
    #: The units added to the baseline.
    added: Floats
    #: The SD of errors that are the same from day to day, as that of a lift is. Such SDs add up, not their squares.
    systematic_sd: Floats
    #: The units of the user's forecast and their variance, both times its credibility; None with no such forecast.
    user_units: Floats | None
    user_variance: Floats | None
    #: The persistence of that forecast's errors. It has one entry an item, and is no running total.
    user_persistence: Floats

    def take(self, items: Any) -> "DemandChanges":
        """Return the changes of some items."""
        return DemandChanges(
            edges=self.edges,
            added=self.added[..., items],
            systematic_sd=self.systematic_sd[..., items],
            user_units=None if self.user_units is None else self.user_units[..., items],
            user_variance=None if self.user_variance is None else self.user_variance[..., items],
            user_persistence=self.user_persistence[..., items],
        )

    def on_edges(self, edges: Floats) -> "DemandChanges":
        """Return the same changes as running totals up to more edges."""

        def resampled(totals: Floats) -> Floats:
            return self.total_on(totals, edges[:, None], np.arange(totals.shape[1]))

        return DemandChanges(
            edges=edges,
            added=resampled(self.added),
            systematic_sd=resampled(self.systematic_sd),
            user_units=None if self.user_units is None else resampled(self.user_units),
            user_variance=None if self.user_variance is None else resampled(self.user_variance),
            user_persistence=self.user_persistence,
        )

    def total_on(self, totals: Floats, day: Any, items: Any) -> Floats:
        """Return one of the running totals on any day, counted from the start of the calendar."""
        position = np.interp(day, self.edges, np.arange(len(self.edges)))
        row = np.minimum(position.astype(np.intp), len(self.edges) - 2)
        return np.asarray(totals[row, items] + (position - row) * (totals[row + 1, items] - totals[row, items]))


@dataclass(frozen=True)
class DemandProfile:
    """Expected demand by date. ``expected`` has the baseline of today's period and those after it, which then repeat.

    Any ``changes`` come on top of that, as does what is ``promised`` to customers, and they do not repeat. ``today`` is
    in days from the start of the ``calendar``.

    >>> weeks = DemandProfile(np.array([[70.0], [140.0]]), Calendar.undated(0, 7.0), today=5)
    >>> weeks.cumulative(4), weeks.days_of_supply(np.array([60.0]))
    (array([60.]), array([4.]))
    """

    expected: Floats
    calendar: Calendar = _DAILY
    today: float = 0.0
    changes: DemandChanges | None = None
    promised: PromisedDemand | None = None

    def take(self, items: Any) -> "DemandProfile":
        """Return the profile of some items."""
        changes = None if self.changes is None else self.changes.take(items)
        promised = None if self.promised is None else self.promised.take(items)
        return replace(self, expected=self.expected[:, items], changes=changes, promised=promised)

    @property
    def forecast_only(self) -> "DemandProfile":
        """The profile without what customers' orders add to it."""
        return self if self.promised is None else self._without_promises

    def with_added(self, edges: Floats, items: Indices, added: Floats) -> "DemandProfile":
        """Return the profile with running totals added for some items. The edges must include the changes' own."""
        shape = (len(edges), len(self._all_items))
        if self.changes is None:
            changes = DemandChanges(edges, np.zeros(shape), np.zeros(shape), None, None, np.zeros(shape[1]))
        else:
            changes = self.changes.on_edges(edges)
        changes.added[:, items] += added
        return replace(self, changes=changes)

    def promised_within(self, days: Any, items: Any = slice(None)) -> Floats:
        """Return what customers' orders add to the forecast from today to a day."""
        if self.promised is None:
            return np.zeros(self._all_items[items].shape)
        return self.promised.between(self.promised.added, self.today, self.today + days, items)

    def committed_within(self, days: Any) -> Floats:
        """Return the units of the customers' orders that are due from today to a day."""
        if self.promised is None:
            return np.zeros(len(self._all_items))
        return self.promised.between(self.promised.committed, self.today, self.today + days)

    def later(self, days: float) -> "DemandProfile":
        """Return the same forecast, seen from a later day."""
        periods_passed = period_of(self.today + days, self.calendar) - self._current_period
        return replace(self, expected=np.roll(self.expected, -periods_passed, axis=0), today=self.today + days)

    @property
    def edges(self) -> Floats:
        """The first day of each period, and the day after the last, counted from the start of the calendar."""
        return np.asarray(self.calendar.day_at(self._current_period + np.arange(len(self.expected) + 1.0)))

    @property
    def by_period(self) -> Floats:
        """The demand of each whole period, with the changes."""
        if self.changes is None:
            return self.expected
        added = self.changes.total_on(self.changes.added, self.edges[:, None], self._all_items)
        return np.maximum(self.expected + np.diff(added, axis=0), 0.0)

    def change_between(self, totals: Floats, start: Any, end: Any) -> Floats:
        """Return how much one of the changes' running totals grows between two days."""
        if self.changes is None:
            return np.zeros(len(self._all_items))
        at_start = self.changes.total_on(totals, self.today + start, self._all_items)
        at_end = self.changes.total_on(totals, self.today + end, self._all_items)
        return at_end - at_start

    def cumulative(self, day: Any, items: Any = None) -> Floats:
        """Return the demand from today to a day, for all items or for some."""
        if items is None:
            items = self._all_items
        if self.promised is not None:
            return self.forecast_only.cumulative(day, items) + self.promised_within(day, items)
        units = np.asarray(self._since_period_start(day, items) - self._before_today[items])
        if self.changes is None:
            return units
        # A closure takes the baseline off again, which must leave 0 and not a rounding error.
        return np.asarray(units * (np.abs(units) > 1e-11 * self._magnitude[items]))

    def days_of_supply(self, units: Floats) -> Floats:
        """Return the days until so many units have been demanded; infinite for an item with no demand."""
        if self.promised is not None:
            return self._days_of_supply_with_promises(units, self.promised)
        target = units + self._before_today
        if self.changes is None:
            return self._baseline_days_until(target)
        items = self._all_items
        days = self.changes.edges - self.today
        totals = self._totals_at_change_edges
        row = np.minimum(np.count_nonzero(totals[1:] <= target * (1 + 1e-12), axis=0), len(days) - 2)
        fraction = np.clip(divide(target - totals[row, items], totals[row + 1, items] - totals[row, items]), 0, 1)
        during_changes = np.maximum(days[row] + fraction * np.diff(days)[row], 0.0)
        after_changes = self._baseline_days_until(np.maximum(target - self.changes.added[-1], 0.0))
        return np.where(target < totals[-1], during_changes, after_changes)

    def _days_of_supply_with_promises(self, units: Floats, promised: PromisedDemand) -> Floats:
        """Return the days of supply: by bisection up to the last promised day, and from the forecast after it."""
        last_day = max(promised.start + len(promised.added) - 1 - self.today, 0.0)
        days = self.forecast_only.days_of_supply(np.maximum(units - self.promised_within(last_day), 0.0))
        items = np.flatnonzero(promised.has_orders & (self.cumulative(last_day) > units))
        too_soon = np.zeros(len(items))
        step = last_day
        for _ in range(_BISECTIONS):
            step /= 2
            too_soon += step * (self.cumulative(too_soon + step, items) <= units[items])
        days[items] = (too_soon + step).round(5)
        return days

    @cached_property
    def _without_promises(self) -> "DemandProfile":
        return replace(self, promised=None)

    @cached_property
    def _current_period(self) -> int:
        return period_of(self.today, self.calendar)

    @cached_property
    def _all_items(self) -> Indices:
        return np.arange(self.expected.shape[1])

    @cached_property
    def _baseline_totals(self) -> Floats:
        return running_totals(self.expected)

    @cached_property
    def _magnitude(self) -> Floats:
        """The size of each item's running totals, against which a rounding error is judged."""
        most_added = 0.0 if self.changes is None else self.changes.added.max(axis=0)
        return np.asarray(self._baseline_totals[-1] + most_added)

    @cached_property
    def _before_today(self) -> Floats:
        """The demand of the part of today's period that is over."""
        return self._since_period_start(0.0, self._all_items)

    @cached_property
    def _totals_at_change_edges(self) -> Floats:
        """The demand from the start of today's period to each edge of the changes."""
        edges = self.edges if self.changes is None else self.changes.edges
        return self._since_period_start(edges[:, None] - self.today, self._all_items)

    def _since_period_start(self, day: Any, items: Any) -> Floats:
        """Return the demand from the start of today's period to a day."""
        baseline = self._baseline_since_period_start(day, items)
        if self.changes is None:
            return baseline
        return baseline + self.changes.total_on(self.changes.added, self.today + day, items)

    def _baseline_since_period_start(self, day: Any, items: Any) -> Floats:
        """Return the baseline demand from the start of today's period to a day."""
        totals = self._baseline_totals
        cycle_length = len(self.expected)
        periods = np.maximum(self.calendar.periods_at(self.today + day) - self._current_period, 0.0)
        cycles = np.floor(periods / cycle_length)
        position = np.clip(periods - cycles * cycle_length, 0, cycle_length)
        row = np.minimum(position.astype(np.intp), cycle_length - 1)
        part_of_period = (position - row) * self.expected[row, items]
        return np.asarray(cycles * totals[-1, items] + totals[row, items] + part_of_period)

    def _baseline_days_until(self, target: Floats) -> Floats:
        """Return the days until the baseline demand since the start of today's period reaches a target."""
        totals = self._baseline_totals
        items = self._all_items
        cycle_length = len(self.expected)
        has_demand = totals[-1] > 0
        cycles, remainder = np.divmod(target, np.where(has_demand, totals[-1], 1.0))
        row = np.minimum(np.count_nonzero(totals[1:] <= remainder, axis=0), cycle_length - 1)
        fraction = divide(remainder - totals[row, items], self.expected[row, items])
        days = self.calendar.day_at(self._current_period + cycles * cycle_length + row + fraction) - self.today
        return np.where(has_demand, np.maximum(days, 0.0), np.inf)
