"""Forecast a catalogue's demand from its history. docs/history.md explains the method.

Arrays have shape (periods, items), oldest first. Seasons are learned from the whole history. Given those, the forecast
made after a period uses no later sales.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base import Floats, Indices, Mask, divide
from ..calendar import Calendar
from .adjustments import BaselineHistory, ForecastAdjustments
from .arrays import chunks
from .demand_profile import DemandProfile
from .events import Events
from .life_cycle import LifeCycle
from .outlook import Outlook
from .seasons import Seasons
from .tracking import ForecastStates, LatestShifts, Shift, track
from .user_forecast import UserForecast

FEWEST_PERIODS = 2


def _joined(parts: Any) -> list[Any]:
    return [np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)]


@dataclass(frozen=True)
class Forecast:
    """The forecasts that were made after ``first`` periods of demand, and after each later one.

    >>> sales = np.array([[8.0], [12.0]] * 20)
    >>> Forecast.of(sales, Calendar.undated(40, 7.0)).outlook().profile.cumulative(14).round()
    array([20.])
    """

    adjustments: ForecastAdjustments
    baseline_history: BaselineHistory
    seasons: Seasons
    origin: int
    states: ForecastStates
    shifts: LatestShifts
    #: The seasonal index, from a year before period ``first`` to a year after the last.
    index: Floats
    #: One entry an item: 1 if it sells in whole units, whether it is new, and how many periods it has.
    granularity: Floats
    is_new: Mask
    history_periods: Indices

    @classmethod
    def of(
        cls,
        demand: Floats,
        calendar: Calendar,
        first: int | None = None,
        events: Events | None = None,
        given: UserForecast | None = None,
    ) -> "Forecast":
        """NaN in ``demand`` is a period that was not recorded. Only the ``first`` periods teach seasons and lifts."""
        known = ForecastAdjustments(demand, calendar, first := len(demand[:first]), events, given).with_lifts()
        past = known.baseline_history()
        return cls._made(known, past, Seasons.of(past.take(slice(None), first).usual, calendar.year), first)

    @property
    def demand(self) -> Floats:
        return self.adjustments.demand

    @property
    def calendar(self) -> Calendar:
        return self.adjustments.calendar

    def hindcast(self, items: Indices, first: int) -> "Forecast":
        """The forecasts of some items from an earlier period on, with the same seasons.

        The user's past forecasts stand in for ours only where their coming ones will.
        """
        known = self.adjustments.take(items)
        known = replace(
            known,
            user_forecast=known.user_forecast and known.user_forecast.going_on_after(self.calendar.day_at(self.origin)),
        )
        return self._made(
            replace(known, demand=known.demand[: self.origin]),
            self.baseline_history.take(items, self.origin),
            self.seasons,
            first,
        )

    @classmethod
    def _made(cls, known: ForecastAdjustments, past: BaselineHistory, seasons: Seasons, first: int) -> "Forecast":
        year, learned, length = known.calendar.year, len(seasons.seen), len(past.demand)
        periods = np.arange(length + year)
        periods = np.where(periods < learned, periods, learned + (periods - learned) % year)

        def of_chunk(items: slice) -> tuple[Any, ...]:
            own, sold = past.take(items), np.nan_to_num(known.demand[:learned, items])
            life = LifeCycle.of(own.demand)
            usual = life if learned == length and own.factor is None else LifeCycle.of(past.take(items, learned).usual)
            index, unit = seasons.index(usual.sold, usual.counted)[periods], (sold == sold.round()).all(axis=0) * 1.0
            exposure = index[:length] if own.factor is None else index[:length] * own.factor
            kept = index[np.maximum(np.arange(first - year, len(index)), 0)]
            whole = usual if own.factor is None else LifeCycle.of(known.demand[:learned, items])
            return *track(life, exposure, year, unit, first - 1), (kept, unit, whole.is_new, whole.counted.sum(axis=0))

        tracks, runs, rest = zip(*map(of_chunk, chunks(past.demand)), strict=True)
        latest = LatestShifts(*(Shift(*_joined(kind)) for kind in zip(*runs, strict=True)))
        return cls(known, past, seasons, first, ForecastStates(*_joined(tracks)), latest, *_joined(rest))

    def index_ahead(self, steps: Any, seen: int | None = None) -> Floats:
        """The seasonal index so many periods after those ``seen``; negative steps go back, by up to a year."""
        year = self.calendar.year
        return np.asarray(
            self.index[year + (seen or self.origin) - self.origin + np.where(steps < 0, steps, steps % year)]
        )

    def baseline_ahead(self, periods: int, skip: int = 0, seen: int | None = None) -> Floats:
        """The usual demand in each coming period after the first ``skip``. A trend adds half a year's at most."""
        steps, row, reach = np.arange(skip, skip + periods), (seen or self.origin) - self.origin, self.calendar.year / 2
        level, growth = self.states.level[row], -reach * np.expm1(-(steps[:, None] + 1) / reach)
        trended: Floats = np.clip(level + self.states.slope[row] * growth, level / 2, level * 2)
        return trended * self.index_ahead(steps, seen)

    def outlook(self, today: float | None = None, seen: int | None = None, periods: int | None = None) -> Outlook:
        """As of a day, counted from the start of the history; by default, the day after the periods ``seen``."""
        return self.adjusted(self.baseline_outlook(today, seen, periods), seen)

    def baseline_outlook(
        self, today: float | None = None, seen: int | None = None, periods: int | None = None
    ) -> Outlook:
        """The same, without what the buyer knows. It repeats after so many ``periods``, or a year."""
        seen, calendar, found = seen or self.origin, self.calendar, self.states
        today = float(calendar.day_at(seen)) if today is None else today
        ahead = self.baseline_ahead(periods or calendar.year, int(calendar.periods_at(today) + 1e-9) - seen, seen)
        level, dispersion, persistence, record = (each[seen - self.origin] for each in (found.level, *found[2:5]))
        profile, ones = DemandProfile(ahead, calendar, today), np.ones(len(level))
        usual = Outlook(
            profile,
            level,
            dispersion,
            persistence,
            record,
            self.granularity,
            ones,
            found.is_dormant[seen - self.origin],
        )
        if (
            given := self.adjustments.user_forecast
        ):  # an item that has never sold goes on at the mean of the user's forecast
            return usual.with_mean(np.where(np.nansum(self.demand[:seen], axis=0) > 0, np.nan, given.daily_mean))
        return usual

    def adjusted(self, usual: Outlook, seen: int | None = None) -> Outlook:
        """An item is not taken for quiet where the buyer says, in units, that it will sell."""
        if (changes := self.adjustments.changes(usual.profile, seen or self.origin)) is None:
            return usual
        quiet = usual.is_dormant & ~self.adjustments.will_sell(usual.profile.today, seen or self.origin)
        return replace(usual, profile=replace(usual.profile, changes=changes), is_dormant=quiet)


def sample_moments(demand: Floats) -> tuple[Floats, Floats]:
    """The plain mean and variance of the recorded periods."""
    known = ~np.isnan(demand)
    count = known.sum(axis=0)
    mean = divide(np.where(known, demand, 0.0).sum(axis=0), count)
    return mean, divide((np.where(known, demand - mean, 0.0) ** 2).sum(axis=0), np.maximum(count - 1, 0))
