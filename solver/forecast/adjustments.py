"""The events and the user's own forecast for some items, with what the history shows of them.

baseline.py takes the events out of the past, and changes.py puts both into the days to come.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..base import Floats, Indices, Mask
from ..calendar import Calendar
from . import parameters
from .arrays import item_chunks
from .event_effects import EventEffects, measure_effects
from .events import Events
from .life_cycle import LifeCycle
from .lifts import Lifts, estimate_lifts
from .seasons import Seasons
from .seasons.decomposition import interpolate_gaps
from .user_forecast import UserForecast, UserForecastErrors


class EventChunk(NamedTuple):
    """Some items and their number, the positions of their entries, and those entries with the items renumbered."""

    items: slice
    item_count: int
    entries: Indices
    events: Events


@dataclass(frozen=True)
class ForecastAdjustments:
    """The events and the user's forecast, with the ``demand`` of all periods.

    Lifts are estimated from the first ``training_periods`` alone. Where a method takes ``seen``, that is the number of
    periods after which the forecast is made.
    """

    demand: Floats
    calendar: Calendar
    training_periods: int
    events: Events | None = None
    user_forecast: UserForecast | None = None
    #: Set by ``with_event_effects``.
    effects: EventEffects | None = None
    _lifts_cache: dict[int, Lifts] = field(default_factory=dict, init=False)
    _errors_cache: dict[int, UserForecastErrors] = field(default_factory=dict, init=False)

    @property
    def item_count(self) -> int:
        """The number of items."""
        return int(self.demand.shape[1])

    def period_edges(self, periods: int) -> Floats:
        """Return the first day of each of so many periods, and the day after the last."""
        return np.asarray(self.calendar.day_at(np.arange(periods + 1.0)))

    def take(self, items: Indices) -> "ForecastAdjustments":
        """Return the adjustments of some items."""
        user_forecast = None if self.user_forecast is None else self.user_forecast.take(items)
        taken = replace(self, demand=self.demand[:, items], user_forecast=user_forecast)
        if self.events is None:
            return taken
        entries, events = self.events.among(items, self.item_count)
        return replace(taken, events=events, effects=None if self.effects is None else self.effects.take(entries))

    def event_chunks(self) -> Iterator[EventChunk]:
        """Yield the events of a few items at a time."""
        if not self.events:
            return
        for items in item_chunks(self.demand):
            numbers = np.arange(self.item_count)[items]
            entries, events = self.events.among(numbers, self.item_count)
            yield EventChunk(items, len(numbers), entries, events)

    def periods_touched(self, entries: Mask) -> Mask:
        """Return which periods of each item some of the entries touch."""
        if self.events is None or not entries.any():
            return np.zeros(self.demand.shape, dtype=bool)
        edges = self.period_edges(len(self.demand))
        return self.events.take(entries).spread(1.0, edges, self.item_count, whole=True) > 0

    def recorded(self) -> Floats:
        """Return the demand, with NaN where an event says to ignore it."""
        if not self.events:
            return self.demand
        return np.where(self.periods_touched(self.events.ignored), np.nan, self.demand)

    def with_event_effects(self) -> "ForecastAdjustments":
        """Return these adjustments with each past event measured, in the seasons that the other periods show."""
        if not self.events:
            return self
        effects = EventEffects.zeros(len(self.events))
        if not self.events.is_learned.any():
            return replace(self, effects=effects)

        periods = self.training_periods
        year = self.calendar.year
        edges = self.period_edges(periods)
        recorded = self.recorded()[:periods]
        in_event = self.periods_touched(~self.events.ignored)[:periods]
        event_free = interpolate_gaps(np.where(in_event, np.nan, recorded), in_event)
        seasons = Seasons.of(event_free, year)
        # Each period takes the index of its place in the coming year, since that index draws on all the years.
        index_rows = periods + (np.arange(periods) - periods) % year
        for chunk in self.event_chunks():
            life = LifeCycle.of(recorded[:, chunk.items])
            event_free_life = LifeCycle.of(event_free[:, chunk.items])
            index = seasons.index(event_free_life.sold, event_free_life.on_sale)[index_rows]
            is_measured = ~chunk.events.ignored
            measured = measure_effects(chunk.events.take(is_measured), life.sold, life.on_sale, index, edges, year)
            effects.put(chunk.entries[is_measured], measured)
        return replace(self, effects=effects)

    def lifts(self, seen: int) -> Lifts:
        """Return the lifts that the periods ``seen`` show. There must be events, with their effects measured."""
        seen = min(seen, self.training_periods)
        if seen not in self._lifts_cache and self.events is not None and self.effects is not None:
            today = self.calendar.day_at(seen)
            # An event that outlasts the training periods is past once they are.
            end = np.minimum(self.events.end, self.calendar.day_at(self.training_periods))
            self._lifts_cache[seen] = estimate_lifts(self.events, self.effects, end <= today, today)
        return self._lifts_cache[seen]

    def user_forecast_errors(self, seen: int) -> UserForecastErrors:
        """Return the errors of the user's forecast in the periods ``seen``. There must be such a forecast."""
        if seen not in self._errors_cache and self.user_forecast is not None:
            forecast = self.user_forecast.between(self.period_edges(seen))
            self._errors_cache[seen] = UserForecastErrors.of(forecast, self.recorded()[:seen], self.calendar.year)
        return self._errors_cache[seen]

    def will_sell(self, today: float, seen: int) -> Mask:
        """Return the items to which an event or the user's forecast gives units in the near future."""
        will_sell = np.zeros(self.item_count, dtype=bool)
        horizon = today + parameters.WILL_SELL_DAYS
        if self.events:
            is_soon = (self.events.end > today) & (self.events.start < horizon)
            will_sell[self.events.item[is_soon & (self.lifts(seen).daily > 0)]] = True
        if self.user_forecast is not None:
            is_soon = (self.user_forecast.edges[1:] > today) & (self.user_forecast.edges[:-1] < horizon)
            will_sell |= (self.user_forecast.units[is_soon] > 0).any(axis=0)
        return will_sell
