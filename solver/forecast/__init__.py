"""Forecast a catalogue's demand from its history. docs/history.md explains the method.

Arrays have shape (periods, items), oldest first. Seasons are learned from the whole history. Given those, the forecast
made after a period uses no later sales.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base import Floats, Indices, Mask, divide
from ..calendar import Calendar
from .life import Life
from .outlook import Outlook
from .pace import Pace
from .sampling import sample_of
from .seasons import Seasons
from .tracking import LatestRuns, Run, Track, track

FEWEST_PERIODS = 2
#: The seasons that items share are learned from about this many of them.
SAMPLE = 3000
_CELLS_AT_ONCE = 500_000


def _chunks(demand: Floats) -> Iterator[slice]:
    step = max(_CELLS_AT_ONCE // len(demand), 50)
    return (slice(start, start + step) for start in range(0, demand.shape[1] or 1, step))


def _joined(parts: Any) -> list[Any]:
    return [np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)]


@dataclass(frozen=True)
class Forecast:
    """The forecasts that were made after ``first`` periods of ``demand``, and after each later one.

    >>> sales = np.array([[8.0], [12.0]] * 20)
    >>> Forecast.of(sales, Calendar.undated(40, 7.0)).outlook().pace.until(14).round()
    array([20.])
    """

    demand: Floats
    calendar: Calendar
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
    def of(cls, demand: Floats, calendar: Calendar, first: int | None = None) -> "Forecast":
        """NaN in ``demand`` is a period that was not recorded. Only the ``first`` periods teach the seasons."""
        past = demand[:first]
        some = Life.of(past[:, sample_of(past, np.sqrt(np.nansum(past, axis=0)), SAMPLE).items])
        return cls._made(demand, calendar, Seasons.learn(some.sold, some.counted, calendar.year), len(past))

    def of_the_past(self, items: Indices, first: int) -> "Forecast":
        """The forecasts of some items from an earlier period on, with the same seasons."""
        return self._made(self.demand[: self.first, items], self.calendar, self.seasons, first)

    @classmethod
    def _made(cls, demand: Floats, calendar: Calendar, seasons: Seasons, first: int) -> "Forecast":
        year, learned = calendar.year, len(seasons.seen)
        periods = np.arange(len(demand) + year)
        periods = np.where(periods < learned, periods, learned + (periods - learned) % year)

        def of_chunk(demand: Floats) -> tuple[Any, ...]:
            life = Life.of(demand)
            past = life if learned == len(demand) else Life.of(demand[:learned])
            index, unit = seasons.index(past.sold, past.counted)[periods], (past.sold == past.sold.round()).all(axis=0)
            tracked = track(life, index[: len(demand)], year, unit * 1.0, first - 1)
            kept = index[np.maximum(np.arange(first - year, len(index)), 0)]
            return *tracked, (kept, unit * 1.0, past.is_new, past.counted.sum(axis=0))

        tracks, runs, rest = zip(*(of_chunk(demand[:, items]) for items in _chunks(demand)), strict=True)
        latest = LatestRuns(*(Run(*_joined(kind)) for kind in zip(*runs, strict=True)))
        return cls(demand, calendar, seasons, first, Track(*_joined(tracks)), latest, *_joined(rest))

    def index_ahead(self, steps: Any, seen: int | None = None) -> Floats:
        """The seasonal index so many periods after those ``seen``; negative steps go back, by up to a year."""
        year = self.calendar.year
        return np.asarray(
            self.index[year + (seen or self.first) - self.first + np.where(steps < 0, steps, steps % year)]
        )

    def ahead(self, periods: int, skip: int = 0, seen: int | None = None) -> Floats:
        """Demand in each coming period after the first ``skip``. A trend fades: it adds half a year's at most."""
        steps, row, reach = np.arange(skip, skip + periods), (seen or self.first) - self.first, self.calendar.year / 2
        level, growth = self.track.level[row], -reach * np.expm1(-(steps[:, None] + 1) / reach)
        trended: Floats = np.clip(level + self.track.slope[row] * growth, level / 2, level * 2)
        return trended * self.index_ahead(steps, seen)

    def outlook(self, today: float | None = None, seen: int | None = None) -> Outlook:
        """As of a day, counted from the start of the history; by default, the day after the periods ``seen``."""
        seen, calendar, found = seen or self.first, self.calendar, self.track
        today = float(calendar.day_at(seen)) if today is None else today
        ahead = self.ahead(calendar.year, int(calendar.periods_at(today) + 1e-9) - seen, seen)
        level, dispersion, persistence, record = (each[seen - self.first] for each in (found.level, *found[2:5]))
        pace, ones = Pace(ahead, calendar, today), np.ones(len(level))
        return Outlook(pace, level, dispersion, persistence, record, self.unit, ones, found.quiet[seen - self.first])


def plain_outlook(demand: Floats) -> tuple[Floats, Floats]:
    """The plain mean and variance of the recorded periods."""
    known = ~np.isnan(demand)
    count = known.sum(axis=0)
    mean = divide(np.where(known, demand, 0.0).sum(axis=0), count)
    return mean, divide((np.where(known, demand - mean, 0.0) ** 2).sum(axis=0), np.maximum(count - 1, 0))
