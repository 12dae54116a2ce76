"""What the buyer knows, applied: taken out of the past before it is forecast, and put into the days to come."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..base import Floats, Indices, Mask, divide
from ..calendar import Calendar
from .arrays import at, before, chunks
from .demand_profile import DemandChanges, DemandProfile
from .events import Events
from .life_cycle import LifeCycle
from .lifts import Lifts, Observed, learn, observe
from .seasons import Seasons
from .user_forecast import UserForecast, UserForecastErrors

#: A period says nothing of the usual sales if events cut them to less than this share.
NEARLY_CLOSED = 0.25
#: In years: the sales of a longer event are scaled and kept, since the level would otherwise go stale.
LONG_EVENT = 1 / 6
#: So are those of an item with less than this share of its periods free of events.
FEWEST_FREE = 0.15
#: In periods: seasons are not guessed across a longer gap.
LONGEST_BRIDGE = 4


def _bridged(sold: Floats, gaps: Mask) -> Floats:
    """With a straight line across each gap, so that a season keeps its shape where an event hides it every year."""
    known, periods = ~np.isnan(sold), np.arange(len(sold))[:, None]
    last = np.maximum.accumulate(periods * known, axis=0)
    following = np.minimum.accumulate(np.where(known, periods, len(sold) - 1)[::-1], axis=0)[::-1]
    across = at(sold, last) + (at(sold, following) - at(sold, last)) * divide(periods - last, following - last)
    return np.where(gaps & (following - last <= LONGEST_BRIDGE + 1), across, sold)


class BaselineHistory(NamedTuple):
    """Sales without the events' extra units, and NaN where they are left out; and what events multiplied them by."""

    demand: Floats
    factor: Floats | None = None
    #: The periods that events leave out.
    gaps: Mask | None = None

    def take(self, items: Indices | slice, periods: int | None = None) -> "BaselineHistory":
        return BaselineHistory(*(each if each is None else each[:periods, items] for each in self))  # type: ignore[arg-type]

    @property
    def usual(self) -> Floats:
        """What would have sold with no event, from which seasons are learned."""
        if self.factor is None or self.gaps is None:
            return self.demand
        return _bridged(self.demand / self.factor, self.gaps)


@dataclass(frozen=True)
class ForecastAdjustments:
    """The events and the user's own forecast for some items, with all their ``demand``.

    Only its first ``learned`` periods teach anything.
    """

    demand: Floats
    calendar: Calendar
    learned: int
    events: Events | None = None
    user_forecast: UserForecast | None = None
    observed: Observed | None = None
    _lifts: dict[int, Lifts] = field(default_factory=dict, init=False)
    _misses: dict[int, UserForecastErrors] = field(default_factory=dict, init=False)

    @property
    def _count(self) -> int:
        return int(self.demand.shape[1])

    def _edges(self, periods: int) -> Floats:
        return np.asarray(self.calendar.day_at(np.arange(periods + 1.0)))

    def take(self, items: Indices) -> "ForecastAdjustments":
        taken = replace(
            self, demand=self.demand[:, items], user_forecast=self.user_forecast and self.user_forecast.take(items)
        )
        if self.events is None:
            return taken
        kept, events = self.events.among(items, self._count)
        observed = self.observed and Observed(*(each[kept] for each in self.observed))
        return replace(taken, events=events, observed=observed)

    def _parts(self) -> list[tuple[slice, Indices, Events]]:
        """A few items at a time, with the places of their entries, and those entries."""
        everyone = np.arange(self._count)
        return [(each, *self.events.among(everyone[each], self._count)) for each in chunks(self.demand) if self.events]

    def left_out(self, entries: Mask) -> Mask:
        """The periods that some entries touch."""
        if self.events is None or not entries.any():
            return np.zeros(self.demand.shape, dtype=bool)
        return self.events.take(entries).spread(1.0, self._edges(len(self.demand)), self._count, whole=True) > 0

    def recorded(self) -> Floats:
        """The demand, with NaN where it is to be ignored."""
        return np.where(self.left_out(self.events.ignored), np.nan, self.demand) if self.events else self.demand

    def with_lifts(self) -> "ForecastAdjustments":
        """Set each past event beside the sales around it, in the seasons that the other periods show."""
        if not self.events:
            return self
        observed, year = Observed(*np.zeros((4, len(self.events)))), self.calendar.year
        if self.events.is_learned.any():
            recorded = self.recorded()[: self.learned]
            gaps = self.left_out(~self.events.ignored)[: self.learned]
            free = _bridged(np.where(gaps, np.nan, recorded), gaps)
            seasons, all_years = Seasons.of(free, year), self.learned + (np.arange(self.learned) - self.learned) % year
            for items, entries, events in self._parts():
                life, apart, real = LifeCycle.of(recorded[:, items]), LifeCycle.of(free[:, items]), ~events.ignored
                index = seasons.index(apart.sold, apart.counted)[all_years]
                found = observe(events.take(real), life.sold, life.counted, index, self._edges(self.learned), year)
                for whole, part in zip(observed, found, strict=True):
                    whole[entries[real]] = part
        return replace(self, observed=observed)

    def lifts(self, seen: int) -> Lifts:
        """As the first periods ``seen`` taught them."""
        if (seen := min(seen, self.learned)) not in self._lifts and self.events is not None and self.observed:
            now, end = self.calendar.day_at(seen), np.minimum(self.events.end, self.calendar.day_at(self.learned))
            self._lifts[seen] = learn(self.events, self.observed, end <= now, now)
        return self._lifts[seen]

    def user_forecast_errors(self, seen: int) -> UserForecastErrors:
        """Those of the user's forecast in the first periods ``seen``."""
        if seen not in self._misses and self.user_forecast:
            self._misses[seen] = UserForecastErrors.of(
                self.user_forecast.between(self._edges(seen)), self.recorded()[:seen], self.calendar.year
            )
        return self._misses[seen]

    def baseline_history(self) -> BaselineHistory:
        """An event's periods are left out, unless its lift is known well enough for them to show the usual level."""
        if not self.events or not self.observed:
            return BaselineHistory(self.demand)
        events, lifts, edges = self.events, self.lifts(self.learned), self._edges(len(self.demand))
        doubt = lifts.share_sd * self.observed.usual + lifts.daily_sd * self.observed.days
        is_unsure = np.where(events.is_learned, doubt**2 > self.observed.noise * (1 + lifts.share), ~events.is_closed)
        in_units = events.is_learned & (lifts.daily > 0)
        # A stated lift may have been wrong, so it scales only an event that is still going on.
        is_scaled = (events.days >= LONG_EVENT * 364) & (events.is_learned | (events.end > edges[self.learned]))
        unsure = self.left_out(is_unsure & ~is_scaled & ~events.ignored)
        demand, factor = np.where(self.left_out(in_units), np.nan, self.recorded()), np.ones(self.demand.shape)
        for items, entries, own in self._parts():
            count = len(range(self._count)[items])
            factor[:, items] = own.factor(lifts.share[entries], edges, count)
            if lifts.daily[entries].any():
                extra = own.spread(lifts.daily[entries], edges, count) * np.diff(edges)[:, None]
                demand[:, items] = np.maximum(demand[:, items] - extra, 0.0)
        launched = LifeCycle.of(demand[: self.learned]).launched
        free = (launched & ~unsure[: self.learned]).sum(axis=0)
        has_enough = (free >= np.maximum(FEWEST_FREE * launched.sum(axis=0), 2)) | ~launched.any(axis=0)
        demand[(unsure & has_enough) | (factor < NEARLY_CLOSED)] = np.nan
        return BaselineHistory(demand, np.maximum(factor, NEARLY_CLOSED), np.isnan(demand) & ~np.isnan(self.demand))

    def will_sell(self, today: float, seen: int) -> Mask:
        """The items for which units are given in the coming quarter: by a forecast, or by an event."""
        found = np.zeros(self._count, dtype=bool)
        if self.events:
            soon = (self.events.end > today) & (self.events.start < today + 91)
            found[self.events.item[soon & (self.lifts(seen).daily > 0)]] = True
        if self.user_forecast:
            soon = (self.user_forecast.edges[1:] > today) & (self.user_forecast.edges[:-1] < today + 91)
            found |= (self.user_forecast.units[soon] > 0).any(axis=0)
        return found

    def changes(self, usual: DemandProfile, seen: int) -> DemandChanges | None:
        """What becomes of the ``usual`` demand, for as long as that is forecast; None if nothing does."""
        periods = usual.edges
        start, end, days = periods[0], periods[-1], list[Floats]()
        if self.events:
            coming = (self.events.end > start) & (self.events.start < end) & ~self.events.ignored
            events = self.events.take(coming)
            days += [events.start, events.end]
        if self.user_forecast and self.user_forecast.edges[-1] > start:
            days.append(self.user_forecast.edges)
        if not sum(map(len, days)) or (last := min(np.concatenate(days).max(), end)) <= start:
            return None
        edges = np.unique(np.clip(np.concatenate([periods, *days]), start, last))
        lengths, period = np.diff(edges)[:, None], np.searchsorted(periods, edges[:-1], side="right") - 1
        expected = before_them = usual.expected[period] / np.diff(periods)[period, None] * lengths
        sd, none = 0 * expected, np.zeros(self._count)
        if self.events and len(events):
            share, share_sd, daily, daily_sd = (each[coming] for each in self.lifts(seen)[:4])
            factor = events.factor(share, edges, self._count)
            expected, sd = expected * factor, expected * events.spread(share_sd, edges, self._count) * (factor > 0)
            if daily.any():
                expected = expected + events.spread(daily, edges, self._count) * lengths
                sd += events.spread(daily_sd, edges, self._count) * lengths
        if not self.user_forecast:
            return DemandChanges(edges, before(expected - before_them), before(sd), None, None, none)
        theirs, misses = self.user_forecast.between(edges), self.user_forecast_errors(seen)
        expected, trust = np.where(np.isnan(theirs), expected, theirs), misses.trust * ~np.isnan(theirs)
        share = lengths / self.calendar.period_days
        variance = trust * misses.variance(divide(expected, share)) * share
        sd = np.where(np.isnan(theirs), sd, trust * misses.too_low * expected)
        sums = map(before, (expected - before_them, sd, trust * expected, variance))
        return DemandChanges(edges, *sums, misses.persistence)  # type: ignore[call-arg]
