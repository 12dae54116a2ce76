"""Promotional lifts, by hierarchical shrinkage: empirical Bayes, in the form of Bühlmann-Straub credibility.

    expected lift = μ + Z (m − μ)        Z = τ² / (τ² + v)
    its variance  = c² × (expected lift)² + (1 − Z) τ²

An event's observed lift is the sales that it added, over its baseline sales (event_effects.py). A *series* is the
events of one item and name. m is a series' weighted mean lift, v the variance of m, and Z its credibility. μ is the
pooled lift of all the items under that name, and τ² the variance of their true lifts about μ. c is the coefficient of
variation of the lift from one event to the next.

Our own: the weights; the effect of an event's length; the cap on a series' largest lift; a larger τ² for an item far
from the rest; learning in units a day where an item hardly sells otherwise; and leaving the
variance of frequent, erratic events to the item's ordinary forecast errors.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..base import DAYS_PER_YEAR, Floats, Indices, Mask, divide
from . import parameters
from .event_effects import EventEffects
from .events import Events

#: More than the weeks of any history, so that a name and a week fit in one integer.
_WEEK_CODES = 2**20


class Lifts(NamedTuple):
    """The expected effect of each entry of the events."""

    #: The share of the baseline that it adds, and the standard deviation of that.
    share: Floats
    share_sd: Floats
    #: The units a day that it adds, and the standard deviation of those.
    daily: Floats
    daily_sd: Floats
    #: The number of past events of its name: those of its item, and those of any item that began in different weeks.
    item_event_count: Floats
    name_event_count: Floats

    def take(self, entries: Any) -> "Lifts":
        """Return the lifts of some entries."""
        return Lifts._make(values[entries] for values in self)


@dataclass(frozen=True)
class _Series:
    """The entries grouped into series, and the series grouped by name."""

    events: Events

    @cached_property
    def of_entry(self) -> Indices:
        """The series of each entry."""
        return self.events.series_numbers()

    @cached_property
    def name(self) -> Indices:
        """The name of each series."""
        name = np.zeros(self.of_entry.max(initial=-1) + 1, dtype=np.intp)
        name[self.of_entry] = self.events.name
        return name

    def total(self, entry_values: Any) -> Floats:
        """Return the sum over each series' entries."""
        return np.bincount(self.of_entry, entry_values, len(self.name)).astype(float)

    def normalized(self, entry_weights: Floats) -> Floats:
        """Return the weights, scaled to add up to 1 in each series."""
        return divide(entry_weights, self.total(entry_weights)[self.of_entry])

    def total_of_name(self, series_values: Floats) -> Floats:
        """Return, for each series, the sum over all the series of its name."""
        return np.asarray(np.bincount(self.name, series_values)[self.name])

    def mean_of_name(self, series_values: Floats, weight: Floats) -> Floats:
        """Return, for each series, the weighted mean over all the series of its name."""
        return divide(self.total_of_name(weight * series_values), self.total_of_name(weight))


class _Observations(NamedTuple):
    """Each entry's observed lift, the variance of that by chance alone, and its weight in its series."""

    lift: Floats
    noise_variance: Floats
    weight: Floats


class _SeriesMeans(NamedTuple):
    """Each series' mean lift m, its variance v, the part of v that baseline noise explains, and c²."""

    mean: Floats
    variance: Floats
    noise_variance: Floats
    squared_variation: Floats


def estimate_lifts(events: Events, effects: EventEffects, is_past: Mask, today: float) -> Lifts:
    """Return each entry's lift, learned from the past entries. One that states its lift or its units keeps them."""
    series = _Series(events)
    is_observed = is_past & (effects.recorded_days > 0)
    in_units = _is_learned_in_units(series, effects, is_observed)
    observations = _observe(series, effects, is_observed, in_units, today)
    length_factor = _length_factor(series, observations)
    means = _series_means(series, _at_mean_length(series, observations, length_factor), in_units)

    occasions = _occasions(series, is_observed)
    is_pooled = (series.total(observations.weight) > 0) & ~in_units
    pooled_lift = _pooled_lift(series, means, is_pooled)
    prior_variance = _variance_between_items(series, means, is_pooled, pooled_lift)
    credibility = np.where(in_units, 1.0, is_pooled * prior_variance / (prior_variance + means.variance))
    expected = np.where(in_units, np.maximum(means.mean, 0), pooled_lift + credibility * (means.mean - pooled_lift))
    posterior_variance = np.where(in_units, means.variance, (1 - credibility) * prior_variance)
    sd = np.sqrt(means.squared_variation * expected**2 + posterior_variance)
    is_routine = is_pooled & _is_routine(means, series.total(effects.recorded_days * is_observed), today)

    of_entry = series.of_entry
    share_factor = length_factor * (events.is_learned & ~in_units[of_entry])
    units_factor = length_factor * (events.is_learned & in_units[of_entry])
    return Lifts(
        share=np.maximum(np.nan_to_num(events.lift) + expected[of_entry] * share_factor, -1.0),
        share_sd=(sd * ~is_routine)[of_entry] * share_factor,
        daily=np.nan_to_num(events.extra_units) / events.days + expected[of_entry] * units_factor,
        daily_sd=sd[of_entry] * units_factor,
        item_event_count=series.total(is_observed)[of_entry],
        name_event_count=occasions[of_entry],
    )


def _is_learned_in_units(series: _Series, effects: EventEffects, is_observed: Mask) -> Mask:
    """Return which series hardly sell but for their events. Their "lift" is in units a day, and is not pooled."""
    added = series.total(effects.added * is_observed)
    baseline = series.total(effects.baseline * is_observed)
    return added > parameters.MAX_RELATIVE_LIFT * baseline + 1e-6


def _observe(series: _Series, effects: EventEffects, is_observed: Mask, in_units: Mask, today: float) -> _Observations:
    """Return the observed lifts, weighted by their recency and their precision."""
    entry_in_units = in_units[series.of_entry]
    base = np.where(entry_in_units, effects.recorded_days, effects.baseline)
    noise_variance = divide(effects.noise_variance, base**2)
    years_ago = np.maximum(today - series.events.end, 0) / DAYS_PER_YEAR
    recency = 0.5 ** (years_ago / parameters.LIFT_HALF_LIFE_YEARS)
    variance = noise_variance * ~entry_in_units + parameters.MIN_LIFT_VARIANCE
    weight = series.normalized(recency * is_observed * (base > 1e-9) / variance)
    return _Observations(lift=divide(effects.added, base), noise_variance=noise_variance, weight=weight)


def _noise_padded_square(mean: Floats, noise_variance: Floats) -> Floats:
    """Return a mean lift squared, plus an allowance for noise, so that an unclear lift is safe to divide by."""
    return mean**2 + parameters.CLEAR_LIFT_Z_SQUARED * noise_variance + parameters.SMALL_LIFT_SQUARED


def _length_factor(series: _Series, observations: _Observations) -> Floats:
    """Return each entry's lift over its series' mean, as far as the longer events of its name have been shallower.

    The elasticity is the slope of a ridge regression of relative lift on log length, within the series of a name.
    """
    of_entry = series.of_entry
    name = series.events.name
    weight = observations.weight
    log_length = np.log(np.maximum(series.events.days, parameters.MIN_EVENT_LENGTH_DAYS))
    log_length = log_length - series.total(weight * log_length)[of_entry]
    mean = series.total(weight * observations.lift)
    relative_lift = np.clip(divide(observations.lift, mean[of_entry]) - 1, *parameters.RELATIVE_LIFT_BOUNDS)

    clarity = (mean > 0) * mean**2 / _noise_padded_square(mean, series.total(weight * observations.noise_variance))
    regression_weight = weight * (series.total(weight > 0) * clarity)[of_entry]
    products = np.bincount(name, regression_weight * log_length * relative_lift)
    squares = np.bincount(name, regression_weight * log_length**2)
    elasticity = np.clip(products / (squares + parameters.LENGTH_RIDGE_PENALTY), parameters.MIN_LENGTH_ELASTICITY, 0)
    factor = np.exp(elasticity[name] * log_length * (mean > 0)[of_entry])
    return np.asarray(np.clip(factor, *parameters.LENGTH_FACTOR_BOUNDS))


def _at_mean_length(series: _Series, observations: _Observations, length_factor: Floats) -> _Observations:
    """Return the observations as they would be for events of their series' mean length, with the largest capped."""
    return _Observations(
        lift=_cap_largest_lift(series, observations.lift / length_factor, observations.weight > 0),
        noise_variance=observations.noise_variance / length_factor**2,
        weight=series.normalized(observations.weight * length_factor),
    )


def _cap_largest_lift(series: _Series, lift: Floats, is_observed: Mask) -> Floats:
    """Return the lifts, with the largest of each long series cut to a little above the second largest."""
    order = np.lexsort((np.where(is_observed, lift, -np.inf), series.of_entry))
    series_ends = np.cumsum(np.bincount(series.of_entry))
    second_largest = lift[order[series_ends - 2]]
    cap = np.maximum(second_largest, 0) + parameters.LARGEST_LIFT_MARGIN
    cap = np.where(series.total(is_observed) >= parameters.MIN_EVENTS_TO_CAP, cap, np.inf)
    return np.asarray(np.minimum(lift, cap[series.of_entry]))


def _series_means(series: _Series, observations: _Observations, in_units: Mask) -> _SeriesMeans:
    """Return each series' weighted mean lift, and its variance."""
    weight = observations.weight
    mean = series.total(weight * observations.lift)
    effective_count = divide(1.0, series.total(weight**2))
    noise_of_mean = series.total(weight**2 * observations.noise_variance)
    # The noise was measured on the baseline, and is larger at the lifted sales.
    noise_growth = np.where(in_units, 1.0, np.maximum(1 + mean, 1.0) ** (1 + parameters.DISPERSION_POWER))

    mean_square = series.total(weight * (observations.lift - mean[series.of_entry]) ** 2)
    sample_variance = divide(mean_square * effective_count, effective_count - 1 + 1e-9)
    excess_variance = sample_variance - series.total(weight * observations.noise_variance) * noise_growth
    evidence = np.maximum(effective_count - 1, 0) / _noise_padded_square(mean, noise_of_mean)
    squared_variation = _squared_variation(series, evidence * excess_variance, evidence * mean**2)

    variance = noise_of_mean * noise_growth + divide(squared_variation * mean**2, effective_count)
    return _SeriesMeans(
        mean=mean,
        variance=variance + parameters.MIN_MEAN_LIFT_VARIANCE,
        noise_variance=noise_of_mean,
        squared_variation=squared_variation,
    )


def _squared_variation(series: _Series, excess_variance: Floats, squared_mean: Floats) -> Floats:
    """Return c²: the ratio of these weighted terms, shrunk towards that of the name, itself shrunk towards a prior."""
    prior_weight = parameters.PRIOR_LIFT_VARIATION_WEIGHT
    name_variance = series.total_of_name(excess_variance) + parameters.PRIOR_LIFT_VARIATION**2 * prior_weight
    of_name = name_variance / (series.total_of_name(squared_mean) + prior_weight)
    of_name = np.maximum(of_name, parameters.MIN_SQUARED_LIFT_VARIATION)
    name_weight = parameters.NAME_VARIATION_WEIGHT
    of_series = (excess_variance + name_weight * of_name) / (squared_mean + name_weight)
    return np.asarray(np.maximum(of_series, of_name * parameters.MIN_SHARE_OF_NAME_VARIATION))


def _occasions(series: _Series, is_observed: Mask) -> Floats:
    """Return, for each series, the number of different weeks in which an observed event of its name began."""
    events = series.events
    week = np.maximum(events.start[is_observed] // 7, 0).astype(np.intp)
    names = np.unique(events.name[is_observed] * _WEEK_CODES + week) // _WEEK_CODES
    return np.bincount(names, minlength=events.name.max(initial=0) + 1)[series.name].astype(float)


def _pooled_lift(series: _Series, means: _SeriesMeans, is_pooled: Mask) -> Floats:
    """Return μ for each series: the precision-weighted mean lift of its name."""
    size_penalty = parameters.POOLING_RELATIVE_VARIANCE * np.minimum(means.mean, parameters.MAX_RELATIVE_LIFT) ** 2
    weight = is_pooled / (means.noise_variance + parameters.MIN_LIFT_VARIANCE + size_penalty)
    return series.mean_of_name(means.mean, weight)


def _variance_between_items(series: _Series, means: _SeriesMeans, is_pooled: Mask, pooled_lift: Floats) -> Floats:
    """Return τ² for each series, by the method of moments on winsorized distances from the pooled lift."""
    squared_distance = (means.mean - pooled_lift) ** 2
    limit = parameters.OUTLYING_LIFT_Z_SQUARED * (means.variance + parameters.MIN_LIFT_VARIANCE)
    variance = series.mean_of_name(np.minimum(squared_distance, limit) - means.variance, is_pooled / limit**2)
    return _widen_for_outlying_items(np.maximum(variance, 0), squared_distance, means.variance, is_pooled)


def _widen_for_outlying_items(
    prior_variance: Floats, squared_distance: Floats, variance: Floats, is_pooled: Mask
) -> Floats:
    """Return τ², raised for an item whose lift is too far from the pooled one for chance, so that it keeps its own."""
    return np.maximum(prior_variance, (squared_distance - parameters.OUTLYING_LIFT_Z_SQUARED * variance) * is_pooled)


def _is_routine(means: _SeriesMeans, event_days: Floats, history_days: float) -> Mask:
    """Return which series are erratic and frequent.

    Their lifts get no variance. Such events therefore stay in the history, scaled by their mean lift, and their errors
    count among the item's ordinary ones.
    """
    is_erratic = means.squared_variation > parameters.ROUTINE_LIFT_VARIATION**2
    return is_erratic & (event_days > parameters.ROUTINE_SHARE_OF_DAYS * history_days)
