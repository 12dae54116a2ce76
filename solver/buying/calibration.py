"""Calibration of safety stock by simulation: how far to inflate the forecast's variance to deliver a fill rate.

A forecast's own errors understate the future's. So the order list is followed through the catalogue's last year, on
the forecasts that would have been made then, at several variance inflations side by side. ``inflation_search.py`` then
finds the inflation at which the shortfall delivered meets the one allowed.

That is done at a few trial shortfalls, and for the slow, the middle and the fast third of the items. An item's own
inflation is interpolated between those, in logarithms:

    ln inflation = Σ over trial shortfalls a and thirds t of  nearness to a × membership of t × ln inflation(a, t)

Tuning a safety parameter by simulation is standard. The thirds, and all the weights, are our own.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..base import Floats, Indices
from ..forecast import Forecast
from ..forecast.arrays import in_rows
from ..forecast.sampling import Sample, sample_of
from . import parameters
from .inflation_search import THIRDS, ReplayedShortage, VarianceInflation, credibility_of, log_inflations
from .replay import Replay
from .rule import Rule

_LEAST_SHORTFALL = 1e-9
_LEAST_LEVEL = 1e-300


class _Thirds(NamedTuple):
    """The slow, the middle and the fast third of the items that sell. An item may lie between two."""

    #: The logarithm of the level of demand at the centre of each.
    centres: Floats

    @classmethod
    def of(cls, level: Floats) -> "_Thirds":
        log_levels = np.log(level[level > 0]) if level.any() else np.zeros(1)
        medians = np.quantile(log_levels, (np.arange(THIRDS) + 0.5) / THIRDS)
        return cls(medians + parameters.THIRD_CENTRE_SPREAD * (np.arange(THIRDS) - 1))

    def membership(self, level: Floats) -> Floats:
        """Return how far each item (across) belongs to each third (down). An item's shares add up to 1."""
        position = np.interp(np.log(level + _LEAST_LEVEL), self.centres, np.arange(THIRDS))
        return np.asarray(np.maximum(1 - np.abs(position - np.arange(THIRDS)[:, None]), 0))


@dataclass(frozen=True)
class Calibration:
    """What replaying a catalogue's last year has shown so far.

    ``of`` chooses the items and periods, ``replayed_for`` runs the replay, and ``variance_inflation`` looks up results.
    """

    forecast: Forecast
    #: The forecast's items that follow the order list, and their rule.
    rows: Indices
    rule: Rule
    #: Those of them that are replayed, and the first period of the replay.
    sample: Sample
    start: int
    #: How many items the replay stands for. Those of a short one count for less.
    item_count: float
    thirds: _Thirds
    #: For each trial shortfall that has been replayed, by its position: the log inflations of the thirds.
    results: Mapping[int, VarianceInflation] = field(default_factory=dict)

    @classmethod
    def of(cls, forecast: Forecast, rows: Indices, rule: Rule) -> "Calibration":
        """Return the calibration of some of a forecast's items, with nothing replayed yet."""
        year = forecast.calendar.year
        last_year = forecast.demand[: forecast.origin][-year:, rows]
        sample = sample_of(last_year, np.sqrt(np.nansum(last_year, axis=0)), parameters.CALIBRATION_SAMPLE_SIZE)
        start = _first_replayed_period(forecast.origin, year)
        length_share = (forecast.origin - start) / parameters.FULL_CREDIBILITY_YEARS / year
        item_count = float(sample.weight.sum() * min(length_share, 1.0))
        return cls(forecast, rows, rule, sample, start, item_count, _Thirds.of(forecast.states.level[0, rows]))

    @property
    def credibility(self) -> float:
        """From 0 to 1: how far the replay counts. It is 0 for one that would count too little to be worth running."""
        credibility = credibility_of(self.item_count, parameters.HALF_CREDIBILITY_ITEMS)
        return credibility if credibility > parameters.MIN_CREDIBILITY else 0.0

    def replayed_for(self, shortfall: Floats) -> "Calibration":
        """Return the calibration after replaying the trial shortfalls around these, but for any that it has already."""
        trials = self.missing_trials(shortfall)
        return self.replayed_at(trials) if trials else self

    def missing_trials(self, shortfall: Floats) -> list[int]:
        """Return the positions of the trial shortfalls that must still be replayed for these shortfalls."""
        if not self.credibility:
            return []
        return [trial for trial in _nearness_to_trials(shortfall) if trial not in self.results]

    def replayed_at(self, trials: list[int]) -> "Calibration":
        """Return the calibration after replaying the trial shortfalls at these positions."""
        allowed = parameters.TRIAL_SHORTFALLS[trials]
        years_of_history = self.forecast.origin / self.forecast.calendar.year
        results = [log_inflations(shortage, self.item_count, years_of_history) for shortage in self._replay(allowed)]
        return replace(self, results={**self.results, **dict(zip(trials, results, strict=True))})

    def variance_inflation(self, shortfall: Floats, level: Floats) -> VarianceInflation:
        """Return the inflations of items with these shortfalls and levels of demand.

        ``shortfall`` may have leading axes, and must have been ``replayed_for``.
        """
        ones = np.ones(shortfall.shape)
        if not self.credibility:
            return VarianceInflation(typical=ones, applied=ones, excess_shortfall=ones)
        membership = self.thirds.membership(level)
        nearness = _nearness_to_trials(shortfall)

        def interpolated(name: str) -> Floats:
            logs = (share * (getattr(self.results[trial], name) @ membership) for trial, share in nearness.items())
            return np.asarray(np.exp(sum(logs, np.zeros(shortfall.shape))))

        return VarianceInflation._make(map(interpolated, VarianceInflation._fields))

    def _replay(self, allowed: Floats) -> list[ReplayedShortage]:
        """Follow the order list through the last year, at each allowed shortfall and each trial inflation at once."""
        calendar, end = self.forecast.calendar, self.forecast.origin
        hindcast = self.forecast.hindcast(self.rows[self.sample.items], self.start)
        rule = self._trial_rule(allowed)
        replay = Replay(calendar, Replay.opening(rule, hindcast.outlook(), parameters.CALIBRATION_OPENING_SHARE))
        demand = np.nan_to_num(hindcast.adjustments.recorded())

        # A period counts once an order placed after the replay began, and after the item's first sale, could have come.
        lead_periods = np.ceil(rule.lead_time_days / calendar.period_days).astype(np.intp)
        first_counted = np.maximum(self.start, (demand > 0).argmax(axis=0) + 1) + lead_periods

        demanded = np.zeros((THIRDS, len(self.sample.items)))
        short = np.zeros((THIRDS, *replay.net.shape))
        was_limited = np.zeros(replay.net.shape, dtype=bool)
        for period in range(self.start, end):
            outcome = replay.run(period, demand[period], rule, partial(hindcast.outlook, seen=period))
            level_when_ordered = in_rows(hindcast.states.level, np.maximum(period - lead_periods - self.start, 0))
            recency = 0.5 ** ((end - period) / (parameters.CALIBRATION_HALF_LIFE_YEARS * calendar.year))
            weight = self.thirds.membership(level_when_ordered) * (period >= first_counted) * recency
            demanded += weight * demand[period]
            short += weight[:, None, None] * (demand[period] - outcome.served_at_once)
            was_limited |= outcome.was_limited
        return [
            ReplayedShortage(shortfall, demanded, short[:, trial], was_limited[trial], self.sample.weight)
            for trial, shortfall in enumerate(allowed.tolist())
        ]

    def _trial_rule(self, allowed: Floats) -> Rule:
        """Return the sample's rule in whole periods, with the axes (allowed shortfall, trial inflation, item)."""
        rule = self.rule.take(self.sample.items)
        period_days = self.forecast.calendar.period_days
        for_each_item = np.zeros(len(rule.items))
        return replace(
            rule,
            review_period_days=np.maximum(np.round(rule.review_period_days / period_days), 1) * period_days,
            shortfall=allowed[:, None, None] + for_each_item,
            variance_inflation=parameters.TRIAL_INFLATIONS[:, None] + for_each_item,
        )


def _first_replayed_period(periods: int, year: int) -> int:
    """Return where the replay starts: a year and a warm-up before the end, if that leaves the forecast some past."""
    replayed = int((parameters.CALIBRATION_YEARS + parameters.CALIBRATION_WARM_UP_YEARS) * year)
    training = min(year // parameters.TRAINING_YEAR_DIVISOR, periods // parameters.TRAINING_HISTORY_DIVISOR)
    return min(max(periods - replayed, training, parameters.MIN_TRAINING_PERIODS), periods)


def _nearness_to_trials(shortfall: Floats) -> dict[int, Floats]:
    """Return each shortfall's interpolation weight on each trial shortfall that any of them needs, by its position."""
    trials = np.arange(len(parameters.TRIAL_SHORTFALLS))
    log_shortfall = np.log(np.maximum(shortfall, _LEAST_SHORTFALL))
    position = np.interp(log_shortfall, np.log(parameters.TRIAL_SHORTFALLS), trials).round(9)
    weights = {trial: np.maximum(1 - np.abs(position - trial), 0) for trial in trials.tolist()}
    return {trial: weight for trial, weight in weights.items() if (weight > 0).any()}
