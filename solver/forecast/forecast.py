"""The forecast of a catalogue: a damped trend times a multiplicative season.

    baseline(h) = (ℓ + b T (1 − exp(−h / T))) × s(h)

h is the number of periods ahead, ℓ the level, b the slope, s the seasonal index, and T the damping time in periods. The
trend therefore adds at most T periods' growth. Our own: the trended level stays within a fixed factor of ℓ.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..base import Floats, Indices, Mask
from ..calendar import Calendar
from . import parameters
from .adjustments import ForecastAdjustments
from .arrays import item_chunks
from .baseline import BaselineHistory, remove_events
from .changes import demand_changes
from .demand_profile import DemandProfile, period_of
from .events import Events
from .life_cycle import LifeCycle
from .outlook import Outlook
from .seasons import Seasons
from .tracking import ForecastStates, LatestShifts, track
from .user_forecast import UserForecast

#: The shortest history that can be forecast, since a variance needs two periods.
FEWEST_PERIODS = 2


@dataclass(frozen=True)
class Forecast:
    """The forecasts that were made after ``origin`` periods of demand, and after each later one.

    Where a method takes ``seen``, that is the number of periods after which the forecast is made. It is ``origin`` by
    default.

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
    #: The seasonal index, from a year before the origin to a year after the last period.
    index: Floats
    #: One entry an item: 1 if it sells in whole units, whether it is new, and how many periods it has been on sale.
    granularity: Floats
    is_new: Mask
    history_periods: Indices

    @classmethod
    def of(
        cls,
        demand: Floats,
        calendar: Calendar,
        origin: int | None = None,
        events: Events | None = None,
        user_forecast: UserForecast | None = None,
    ) -> "Forecast":
        """Return the forecast of some ``demand``, in which NaN is a period that was not recorded.

        Seasons and lifts are estimated from the periods before the forecast ``origin``, or from all.
        """
        origin = len(demand[:origin])
        adjustments = ForecastAdjustments(demand, calendar, origin, events, user_forecast).with_event_effects()
        history = remove_events(adjustments)
        seasons = Seasons.of(history.take(slice(None), origin).without_events(), calendar.year)
        return cls._fit(adjustments, history, seasons, origin)

    @classmethod
    def _fit(
        cls, adjustments: ForecastAdjustments, history: BaselineHistory, seasons: Seasons, origin: int
    ) -> "Forecast":
        """Return the forecast with these seasons, fitted to a chunk of items at a time."""
        fits = [_fit_items(adjustments, history, seasons, origin, items) for items in item_chunks(history.demand)]
        fit: _Fit = _join_items(fits)
        return cls(
            adjustments=adjustments,
            baseline_history=history,
            seasons=seasons,
            origin=origin,
            states=fit.states,
            shifts=fit.shifts,
            index=fit.seasonal_index,
            granularity=fit.granularity,
            is_new=fit.is_new,
            history_periods=fit.history_periods,
        )

    @property
    def demand(self) -> Floats:
        """The history, with its events still in it."""
        return self.adjustments.demand

    @property
    def calendar(self) -> Calendar:
        """The periods of the history."""
        return self.adjustments.calendar

    def hindcast(self, items: Indices, origin: int) -> "Forecast":
        """Return the forecasts of some items from an earlier ``origin`` up to this one, with the same seasons.

        The user's past forecasts stand in for ours only where their coming ones will.
        """
        adjustments = self.adjustments.take(items)
        user_forecast = adjustments.user_forecast
        if user_forecast is not None:
            user_forecast = user_forecast.going_on_after(self.calendar.day_at(self.origin))
        adjustments = replace(adjustments, demand=adjustments.demand[: self.origin], user_forecast=user_forecast)
        return self._fit(adjustments, self.baseline_history.take(items, self.origin), self.seasons, origin)

    def _row(self, seen: int | None) -> int:
        """Return the row of ``states`` after so many periods."""
        return (seen or self.origin) - self.origin

    def index_ahead(self, steps: Any, seen: int | None = None) -> Floats:
        """Return the seasonal index of some coming periods. Step 0 is the next; negative ones go back up to a year."""
        year = self.calendar.year
        return np.asarray(self.index[year + self._row(seen) + np.where(steps < 0, steps, steps % year)])

    def baseline_ahead(self, periods: int, skip: int = 0, seen: int | None = None) -> Floats:
        """Return the baseline demand in so many coming periods, after the first ``skip`` of them."""
        steps = np.arange(skip, skip + periods)
        level = self.states.level[self._row(seen)]
        slope = self.states.slope[self._row(seen)]
        damping_time = self.calendar.year * parameters.TREND_DAMPING_YEARS
        damped_steps = -damping_time * np.expm1(-(steps[:, None] + 1) / damping_time)
        limit = parameters.MAX_TREND_FACTOR
        trended: Floats = np.clip(level + slope * damped_steps, level / limit, level * limit)
        return trended * self.index_ahead(steps, seen)

    def outlook(self, today: float | None = None, seen: int | None = None, periods: int | None = None) -> Outlook:
        """Return the outlook, with the coming events and the user's forecast.

        ``today`` counts days from the start of the history; by default it is the day after the periods ``seen``. The
        baseline repeats after so many ``periods``, or after a year.
        """
        return self.adjusted(self.baseline_outlook(today, seen, periods), seen)

    def baseline_outlook(
        self, today: float | None = None, seen: int | None = None, periods: int | None = None
    ) -> Outlook:
        """Return the outlook without the coming events and the user's forecast. See ``outlook`` for the arguments."""
        seen = seen or self.origin
        calendar = self.calendar
        if today is None:
            today = float(calendar.day_at(seen))
        expected = self.baseline_ahead(periods or calendar.year, skip=period_of(today, calendar) - seen, seen=seen)
        row = self._row(seen)
        baseline = Outlook(
            profile=DemandProfile(expected, calendar, today),
            level=self.states.level[row],
            dispersion=self.states.dispersion[row],
            persistence=self.states.persistence[row],
            peak_demand=self.states.peak_demand[row],
            granularity=self.granularity,
            variance_scale=np.ones(len(self.granularity)),
            is_dormant=self.states.is_dormant[row],
        )
        user_forecast = self.adjustments.user_forecast
        if user_forecast is None:
            return baseline
        # An item that has never sold goes on at the mean of the user's forecast.
        has_sold = np.nansum(self.demand[:seen], axis=0) > 0
        return baseline.with_mean(np.where(has_sold, np.nan, user_forecast.daily_mean))

    def adjusted(self, baseline: Outlook, seen: int | None = None) -> Outlook:
        """Return a baseline outlook with the coming events and the user's forecast added.

        An item is not dormant if either of them says, in units, that it will sell.
        """
        seen = seen or self.origin
        changes = demand_changes(self.adjustments, baseline.profile, seen)
        if changes is None:
            return baseline
        is_dormant = baseline.is_dormant & ~self.adjustments.will_sell(baseline.profile.today, seen)
        return replace(baseline, profile=replace(baseline.profile, changes=changes), is_dormant=is_dormant)


class _Fit(NamedTuple):
    """The fields of a ``Forecast`` that have an entry for each item."""

    states: ForecastStates
    shifts: LatestShifts
    seasonal_index: Floats
    granularity: Floats
    is_new: Mask
    history_periods: Indices


def _fit_items(
    adjustments: ForecastAdjustments, history: BaselineHistory, seasons: Seasons, origin: int, items: slice
) -> _Fit:
    """Return the seasonal index and the tracked states of some items."""
    year = seasons.year
    period_count = len(history.demand)
    training_periods = seasons.training_periods
    baseline = history.take(items)
    training_demand = adjustments.demand[:training_periods, items]

    life = LifeCycle.of(baseline.demand)
    if training_periods == period_count and baseline.factor is None:
        training_life = life
    else:
        training_life = LifeCycle.of(history.take(items, training_periods).without_events())
    # Whether an item is new goes by all its sales, also those during events.
    life_with_events = training_life if baseline.factor is None else LifeCycle.of(training_demand)

    # After the training periods, the index of the year that follows them repeats.
    periods = np.arange(period_count + year)
    rows = np.where(periods < training_periods, periods, training_periods + (periods - training_periods) % year)
    index = seasons.index(training_life.sold, training_life.on_sale)[rows]
    index_with_events = index[:period_count] if baseline.factor is None else index[:period_count] * baseline.factor

    sold = np.nan_to_num(training_demand)
    granularity = (sold == sold.round()).all(axis=0).astype(float)
    states, shifts = track(life, index_with_events, year, granularity, first_period=origin - 1)
    return _Fit(
        states=states,
        shifts=shifts,
        seasonal_index=index[np.maximum(np.arange(origin - year, len(index)), 0)],
        granularity=granularity,
        is_new=life_with_events.is_new,
        history_periods=life_with_events.on_sale.sum(axis=0),
    )


def _join_items(chunks: Sequence[Any]) -> Any:
    """Return the chunks of items side by side. Each is an array, or a named tuple of arrays or of such tuples."""
    if isinstance(chunks[0], np.ndarray):
        return np.concatenate(chunks, axis=-1)
    return type(chunks[0])._make(_join_items(field) for field in zip(*chunks, strict=True))
