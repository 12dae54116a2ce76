"""How cautious to be about a catalogue's forecasts, found by following the order list through its last year."""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ..base import Floats, Indices, divide
from ..forecast import Forecast
from ..forecast.arrays import at
from ..forecast.sampling import Sample, sample_of
from . import parameters
from .replay import Replay
from .rule import Rule

_THIRDS = 3


class VarianceInflation(NamedTuple):
    """The caution at which the typical item of its size delivered its rate; and that to hold, so the total does too.

    They differ because the shortage of a catalogue falls on the few items whose demand surges.
    """

    typical: Floats
    applied: Floats
    #: Where even that left more short than was allowed: how many times more.
    excess_shortfall: Floats


def _trust(items: float, half: float) -> float:
    return items**parameters.CREDIBILITY_EXPONENT / (
        items**parameters.CREDIBILITY_EXPONENT + half**parameters.CREDIBILITY_EXPONENT
    )


@dataclass(frozen=True)
class Calibration:
    """``rule`` is for the forecast's items in ``rows``, which follow the forecast."""

    forecast: Forecast
    rows: Indices
    rule: Rule
    _found: dict[int, Floats] = field(default_factory=dict)

    def variance_inflation(self, shortfall: Floats, level: Floats) -> VarianceInflation:
        """For items with these shares short allowed, and levels of demand. ``shortfall`` may have leading axes."""
        if not self.credibility:
            return VarianceInflation(*np.ones((3, *shortfall.shape)))
        place = np.interp(
            np.log(np.maximum(shortfall, 1e-9)),
            np.log(parameters.TRIAL_SHORTFALLS),
            np.arange(len(parameters.TRIAL_SHORTFALLS)),
        ).round(9)
        needed = [each for each in range(len(parameters.TRIAL_SHORTFALLS)) if (np.abs(place - each) < 1).any()]
        if untried := [each for each in needed if each not in self._found]:
            self._found.update(zip(untried, self._replayed(parameters.TRIAL_SHORTFALLS[untried]), strict=True))
        thirds, shares = self._thirds(level), {each: np.maximum(1 - np.abs(place - each), 0) for each in needed}
        logs = (sum(share * (self._found[each][kind] @ thirds) for each, share in shares.items()) for kind in range(3))
        return VarianceInflation(*(np.exp(each + np.zeros(shortfall.shape)) for each in logs))

    @cached_property
    def credibility(self) -> float:
        """From 0 to 1, by how many items have how long a past. A replay that would hardly count is not run."""
        trust = _trust(self._items_replayed, parameters.HALF_CREDIBILITY_ITEMS)
        return trust if trust > parameters.MIN_CREDIBILITY else 0.0

    @cached_property
    def _items_replayed(self) -> float:
        half_years = (
            (self.forecast.origin - self._start) / parameters.FULL_CREDIBILITY_YEARS / self.forecast.calendar.year
        )
        return float(self._sample.weight.sum() * min(half_years, 1.0))

    @cached_property
    def _sample(self) -> Sample:
        last_year = self.forecast.demand[: self.forecast.origin][-self.forecast.calendar.year :, self.rows]
        return sample_of(last_year, np.sqrt(np.nansum(last_year, axis=0)), parameters.CALIBRATION_SAMPLE_SIZE)

    @cached_property
    def _start(self) -> int:
        periods, year = self.forecast.origin, self.forecast.calendar.year
        return min(
            max(
                periods - int((parameters.CALIBRATION_YEARS + parameters.CALIBRATION_WARM_UP_YEARS) * year),
                min(year // parameters.TRAINING_YEAR_DIVISOR, periods // parameters.TRAINING_HISTORY_DIVISOR),
                parameters.MIN_TRAINING_PERIODS,
            ),
            periods,
        )

    @cached_property
    def _typical_levels(self) -> Floats:
        """The logarithm of the middle level in each third of the items that sell."""
        level = self.forecast.states.level[0, self.rows]
        logs = np.log(level[level > 0]) if level.any() else np.zeros(1)
        return np.asarray(
            np.quantile(logs, (np.arange(_THIRDS) + 0.5) / _THIRDS)
            + parameters.THIRD_CENTRE_SPREAD * (np.arange(_THIRDS) - 1)
        )

    def _thirds(self, level: Floats) -> Floats:
        """How far each item belongs to the slow, the middle and the fast third."""
        place = np.interp(np.log(level + 1e-300), self._typical_levels, np.arange(_THIRDS))
        return np.asarray(np.maximum(1 - np.abs(place - np.arange(_THIRDS)[:, None]), 0))

    def _replayed(self, shortfalls: Floats) -> list[Floats]:
        """For each share short, the logarithms of the ``VarianceInflation`` for each third."""
        sample, calendar = self._sample.items, self.forecast.calendar
        past, periods = self.forecast.hindcast(self.rows[sample], self._start), self.forecast.origin
        rule = self.rule.take(sample)
        looks = np.maximum(np.round(rule.review_period_days / calendar.period_days), 1) * calendar.period_days
        zero = np.zeros(len(sample))
        rule = replace(
            rule,
            review_period_days=looks,
            shortfall=shortfalls[:, None, None] + zero,
            variance_inflation=parameters.TRIAL_INFLATIONS[:, None] + zero,
        )
        replay = Replay(calendar, Replay.opening(rule, past.outlook(), parameters.CALIBRATION_OPENING_SHARE))

        # A period counts once an order placed after the replay began, and after the item's first sale, could have come.
        demand, lead = (
            np.nan_to_num(past.adjustments.recorded()),
            np.ceil(rule.lead_time_days / calendar.period_days).astype(np.intp),
        )
        counts_from = np.maximum(self._start, (demand > 0).argmax(axis=0) + 1) + lead
        demanded, short = np.zeros((_THIRDS, len(sample))), np.zeros((_THIRDS, *replay.net.shape))
        limited = np.zeros(replay.net.shape, dtype=bool)
        for period in range(self._start, periods):
            found = replay.run(period, demand[period], rule, partial(past.outlook, seen=period))
            thirds = self._thirds(at(past.states.level, np.maximum(period - lead - self._start, 0)))
            weight = (
                thirds
                * (period >= counts_from)
                * 0.5 ** ((periods - period) / (parameters.CALIBRATION_HALF_LIFE_YEARS * calendar.year))
            )
            demanded += weight * demand[period]
            short += weight[:, None, None] * (demand[period] - found.served_at_once)
            limited |= found.was_limited
        return [
            self._log_cautions(shortfall, demanded, short[:, place], ~limited[place])
            for place, shortfall in enumerate(shortfalls.tolist())
        ]

    def _log_cautions(self, allowed: float, demanded: Floats, short: Floats, free: Floats) -> Floats:
        """Each third's departure from all of them counts as far as it is trusted, and so does the whole.

        An item says nothing of a caution at which its own limits held it down: it is not ``free`` there.
        """
        stands_for, tried = self._sample.weight * free, np.log(parameters.TRIAL_INFLATIONS)
        items = self._items_replayed * float(np.average(free[len(free) // 2], weights=self._sample.weight))
        total = demanded.sum(axis=0)
        as_items = divide(1.0, total) * stands_for
        whole = _meeting(allowed, tried, self._shortfall(allowed, as_items, total, short.sum(axis=0)))
        own = [self._shortfall(allowed, as_items, *third) for third in zip(demanded, short, strict=True)]
        departure = np.array([_meeting(allowed, tried, each) - whole for each in own])
        typical = whole + departure * _trust(items / _THIRDS, parameters.HALF_CREDIBILITY_ITEMS_PER_THIRD)

        as_units = (
            np.minimum(divide(np.sort(total)[-min(parameters.WEIGHT_CAP_RANK, len(total))], total), 1.0) * stands_for
        )
        lifts = np.linspace(0, tried[-1] - tried[0], parameters.UPLIFT_STEPS)
        cautions = typical[:, None] + parameters.UPLIFT_SHARES[:, None] * lifts
        curves = (self._shortfall(allowed, as_units, total, each) for each in short)
        lifted = sum(np.exp(np.interp(at, tried, np.log(curve))) for at, curve in zip(cautions, curves, strict=True))
        to_hold = np.minimum(
            typical
            + parameters.UPLIFT_SHARES
            * _meeting(parameters.TARGET_SHORTAGE_SHARE * allowed, lifts, lifted + np.zeros(1)),
            tried[-1],
        )

        left = [np.interp(at, tried, np.log(curve / allowed)) for at, curve in zip(typical, own, strict=True)]
        unmet = np.maximum(left, 0) * _trust(items / _THIRDS, parameters.HALF_CREDIBILITY_ITEMS_PER_THIRD)

        # A first year's seasons are learned from itself. So it can show that more caution is needed, but not less.
        years = self.forecast.origin / self.forecast.calendar.year
        found = np.array([typical, to_hold, unmet]) * _trust(items, parameters.HALF_CREDIBILITY_ITEMS)
        return np.asarray(
            np.where(
                found < 0, found * (min(years - 1, 1) ** parameters.DEFLATION_RAMP_EXPONENT if years >= 1 else 1), found
            )
        )

    def _shortfall(self, allowed: float, weight: Floats, demanded: Floats, short: Floats) -> Floats:
        """The weighted share short at each caution. Where no item is free, it is that of the caution before."""
        total = weight @ demanded
        loudest = parameters.MAX_ITEM_SHORTAGE_SHARE * allowed * total[:, None] * self._sample.weight
        found = divide(np.minimum(weight * short, loudest).sum(axis=1), total, np.inf)
        return (
            np.asarray(np.minimum(np.minimum.accumulate(found), 1.0) + allowed / 1000)
            if total.any()
            else np.full(len(total), allowed)
        )


def _meeting(aim: float, tried: Floats, shortfall: Floats) -> float:
    """Where a falling shortfall meets its aim. What even the most stock could not prevent is not chased with more."""
    aim = max(aim, shortfall[-1] + aim * parameters.UNAVOIDABLE_SHORTFALL_MARGIN)
    if shortfall[0] < parameters.MIN_SHORTFALL_RESPONSE * shortfall[-1]:
        return 0.0
    return float(np.interp(-np.log(aim), -np.log(shortfall) + 1e-9 * np.arange(len(tried)), tried))
