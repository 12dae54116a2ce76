"""Forecast a catalogue's demand from its history. docs/history.md explains the method.

Arrays have shape (periods, items), oldest first. Seasons are learned from the whole history. Given those, the forecast
made after a period uses no later sales.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base import Floats, Indices, Mask, divide
from ..calendar import Calendar
from .adjustments import Known, Past
from .arrays import chunks
from .demand_profile import Pace
from .events import Events
from .life_cycle import Life
from .outlook import Outlook
from .seasons import Seasons
from .tracking import LatestRuns, Run, Track, track
from .user_forecast import Given

FEWEST_PERIODS = 2


def _joined(parts: Any) -> list[Any]:
    return [np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)]


@dataclass(frozen=True)
class Forecast:
    """The forecasts that were made after ``first`` periods of demand, and after each later one.

    >>> sales = np.array([[8.0], [12.0]] * 20)
    >>> Forecast.of(sales, Calendar.undated(40, 7.0)).outlook().pace.until(14).round()
    array([20.])
    """

    known: Known
    past: Past
    seasons: Seasons
    first: int
    track: Track
    runs: LatestRuns
    #: The seasonal index, from a year before period ``first`` to a year after the last.
    index: Floats
    #: One entry an item: 1 if it sells in whole units, whether it is new, and how many periods it has.
    unit: Floats
    new: Mask
    periods: Indices

    @classmethod
    def of(
        cls,
        demand: Floats,
        calendar: Calendar,
        first: int | None = None,
        events: Events | None = None,
        given: Given | None = None,
    ) -> "Forecast":
        """NaN in ``demand`` is a period that was not recorded. Only the ``first`` periods teach seasons and lifts."""
        known = Known(demand, calendar, first := len(demand[:first]), events, given).with_lifts()
        past = known.past()
        return cls._made(known, past, Seasons.of(past.take(slice(None), first).usual, calendar.year), first)

    @property
    def demand(self) -> Floats:
        return self.known.demand

    @property
    def calendar(self) -> Calendar:
        return self.known.calendar

    def of_the_past(self, items: Indices, first: int) -> "Forecast":
        """The forecasts of some items from an earlier period on, with the same seasons.

        The user's past forecasts stand in for ours only where their coming ones will.
        """
        known = self.known.take(items)
        known = replace(known, given=known.given and known.given.going_on_after(self.calendar.day_at(self.first)))
        return self._made(
            replace(known, demand=known.demand[: self.first]), self.past.take(items, self.first), self.seasons, first
        )

    @classmethod
    def _made(cls, known: Known, past: Past, seasons: Seasons, first: int) -> "Forecast":
        year, learned, length = known.calendar.year, len(seasons.seen), len(past.demand)
        periods = np.arange(length + year)
        periods = np.where(periods < learned, periods, learned + (periods - learned) % year)

        def of_chunk(items: slice) -> tuple[Any, ...]:
            own, sold = past.take(items), np.nan_to_num(known.demand[:learned, items])
            life = Life.of(own.demand)
            usual = life if learned == length and own.factor is None else Life.of(past.take(items, learned).usual)
            index, unit = seasons.index(usual.sold, usual.counted)[periods], (sold == sold.round()).all(axis=0) * 1.0
            exposure = index[:length] if own.factor is None else index[:length] * own.factor
            kept = index[np.maximum(np.arange(first - year, len(index)), 0)]
            whole = usual if own.factor is None else Life.of(known.demand[:learned, items])
            return *track(life, exposure, year, unit, first - 1), (kept, unit, whole.is_new, whole.counted.sum(axis=0))

        tracks, runs, rest = zip(*map(of_chunk, chunks(past.demand)), strict=True)
        latest = LatestRuns(*(Run(*_joined(kind)) for kind in zip(*runs, strict=True)))
        return cls(known, past, seasons, first, Track(*_joined(tracks)), latest, *_joined(rest))

    def index_ahead(self, steps: Any, seen: int | None = None) -> Floats:
        """The seasonal index so many periods after those ``seen``; negative steps go back, by up to a year."""
        year = self.calendar.year
        return np.asarray(
            self.index[year + (seen or self.first) - self.first + np.where(steps < 0, steps, steps % year)]
        )

    def ahead(self, periods: int, skip: int = 0, seen: int | None = None) -> Floats:
        """The usual demand in each coming period after the first ``skip``. A trend adds half a year's at most."""
        steps, row, reach = np.arange(skip, skip + periods), (seen or self.first) - self.first, self.calendar.year / 2
        level, growth = self.track.level[row], -reach * np.expm1(-(steps[:, None] + 1) / reach)
        trended: Floats = np.clip(level + self.track.slope[row] * growth, level / 2, level * 2)
        return trended * self.index_ahead(steps, seen)

    def outlook(self, today: float | None = None, seen: int | None = None, periods: int | None = None) -> Outlook:
        """As of a day, counted from the start of the history; by default, the day after the periods ``seen``."""
        return self.with_known(self.usual_outlook(today, seen, periods), seen)

    def usual_outlook(self, today: float | None = None, seen: int | None = None, periods: int | None = None) -> Outlook:
        """The same, without what the buyer knows. It repeats after so many ``periods``, or a year."""
        seen, calendar, found = seen or self.first, self.calendar, self.track
        today = float(calendar.day_at(seen)) if today is None else today
        ahead = self.ahead(periods or calendar.year, int(calendar.periods_at(today) + 1e-9) - seen, seen)
        level, dispersion, persistence, record = (each[seen - self.first] for each in (found.level, *found[2:5]))
        pace, ones = Pace(ahead, calendar, today), np.ones(len(level))
        usual = Outlook(pace, level, dispersion, persistence, record, self.unit, ones, found.quiet[seen - self.first])
        if given := self.known.given:  # an item that has never sold goes on at the mean of the user's forecast
            return usual.with_mean(np.where(np.nansum(self.demand[:seen], axis=0) > 0, np.nan, given.daily_mean))
        return usual

    def with_known(self, usual: Outlook, seen: int | None = None) -> Outlook:
        """An item is not taken for quiet where the buyer says, in units, that it will sell."""
        if (changes := self.known.changes(usual.pace, seen or self.first)) is None:
            return usual
        quiet = usual.quiet & ~self.known.will_sell(usual.pace.today, seen or self.first)
        return replace(usual, pace=replace(usual.pace, changes=changes), quiet=quiet)


def plain_outlook(demand: Floats) -> tuple[Floats, Floats]:
    """The plain mean and variance of the recorded periods."""
    known = ~np.isnan(demand)
    count = known.sum(axis=0)
    mean = divide(np.where(known, demand, 0.0).sum(axis=0), count)
    return mean, divide((np.where(known, demand - mean, 0.0) ** 2).sum(axis=0), np.maximum(count - 1, 0))
