"""An item's own season: a ridge regression on the group season, and empirical-Bayes shrinkage of what is left.

    β = 1 + Σ g (d − g) / (Σ g² + σ² / τ²)        own departure = d − β g
    r = r₀ + (c − r₀) v / (v + u)

d is the item's departure in a period, g the catalogue's, β the item's loading, σ² the variance of d − g, and τ² the
prior variance of a loading. r is the reliability of the own departure, c its correlation with itself a year earlier,
and u the sampling variance of c. The prior mean r₀ and the prior variance v are estimated from all the items.

Our own: the form of r₀; the cap on a peak that other years do not confirm; no own season for an item with few
sales; and raising r to a power.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...base import Floats, Mask, divide
from .. import parameters
from ..arrays import winsorize_top
from .decomposition import centered_departure, shifted_copies, smooth_and_rough


class ItemSeason(NamedTuple):
    """Each item's own departure in each period, and its loading β on the group season."""

    departure: Floats
    loading: Floats


class ItemComponent(NamedTuple):
    """The smooth or the rough component of the items' own departures, with each item's statistics."""

    departure: Floats
    mean_square: Floats
    #: Its correlation c with itself a year earlier, and the effective number of pairs of periods behind that.
    correlation: Floats
    pairs: Floats


class ReliabilityPrior(NamedTuple):
    """The prior for a component's reliability. Its mean r₀ is ``signal_variance`` over the item's mean square."""

    #: The variance of the component that repeats each year, in a typical item.
    signal_variance: float
    max_mean: float
    #: The variance v of the true reliability between items.
    variance: float

    @classmethod
    def of(cls, component: ItemComponent) -> "ReliabilityPrior":
        """Return the prior that the items show, by the method of moments."""
        has_pairs = component.pairs > 0
        correlation = component.correlation[has_pairs]
        pairs = component.pairs[has_pairs]
        precision = winsorize_top(divide(1.0, component.mean_square[has_pairs]), parameters.PRECISION_WINSORIZED_SHARE)
        measured = divide(correlation @ pairs, precision @ pairs)
        signal_variance = max(float(measured * pairs.sum() / (pairs.sum() + parameters.NO_SEASON_PRIOR_PAIRS)), 0.0)
        means = signal_variance * precision
        # Chance alone gives a correlation a variance of about 1 / pairs.
        excess_variance = divide((correlation - means) ** 2 @ pairs - len(pairs), pairs.sum())
        return cls(
            signal_variance=signal_variance,
            max_mean=min(float(means.max(initial=0)), parameters.MAX_PRIOR_RELIABILITY),
            variance=max(float(excess_variance), parameters.MIN_RELIABILITY_VARIANCE),
        )


def item_season(sold: Floats, average: Floats, group_departure: Floats, year: int) -> ItemSeason:
    """Return the items' loadings and own departures. ``average`` is the moving average of their sales."""
    is_valid = average > 0
    group = group_departure[:, None]
    ratio = _cap_unconfirmed_peaks(divide(sold, average), is_valid, np.maximum(1 + group, 1.0), year)
    departure = centered_departure(ratio, is_valid, year)

    residual = (departure - group) * is_valid
    residual_variance = divide((residual**2).sum(axis=0), is_valid.sum(axis=0))
    # Short periods are not independent, so they count for less.
    penalty = residual_variance * np.sqrt(year / parameters.INDEPENDENT_PERIODS_PER_YEAR) / parameters.LOADING_VARIANCE
    loading = 1 + divide(group_departure @ residual, group_departure**2 @ is_valid + penalty)
    loading = np.clip(loading, parameters.MIN_LOADING, parameters.MAX_LOADING)
    return ItemSeason(departure=(departure - group * loading) * is_valid, loading=loading)


def item_components(departure: Floats, is_valid: Mask, year: int) -> Iterator[ItemComponent]:
    """Yield the smooth and the rough component of the own departures; for long periods, only the whole."""
    is_paired = is_valid[year:] & is_valid[:-year]
    for component in smooth_and_rough(departure, reach=year // parameters.ITEM_SMOOTHING_REACHES_PER_YEAR):
        values = component.departure * is_valid
        later = values[year:]
        earlier = values[:-year]
        sum_of_squares = ((later**2 + earlier**2) * is_paired).sum(axis=0) / 2
        # Neighbouring periods of the smooth component share their noise, so they are fewer independent pairs.
        is_smooth = component.noise_share <= 0.5
        pair_weight = parameters.SMOOTH_PAIR_WEIGHT * component.noise_share if is_smooth else 1.0
        yield ItemComponent(
            departure=values,
            mean_square=divide((values**2).sum(axis=0), is_valid.sum(axis=0)),
            correlation=divide((later * earlier).sum(axis=0), sum_of_squares),
            pairs=is_paired.sum(axis=0) * pair_weight,
        )


def reliability(component: ItemComponent, prior: ReliabilityPrior, sold: Floats) -> Floats:
    """Return each item's reliability r for a component."""
    prior_mean = np.minimum(divide(prior.signal_variance, component.mean_square), prior.max_mean)
    variance_of_a_pair = (1 - component.correlation**2) ** 2 + parameters.MIN_CORRELATION_VARIANCE
    sampling_variance = divide(variance_of_a_pair, component.pairs, np.inf)
    surprise = component.correlation - prior_mean
    posterior = prior_mean + surprise * prior.variance / (prior.variance + sampling_variance)
    posterior *= _sales_credibility(sold)
    return np.asarray(np.clip(posterior, 0, parameters.MAX_RELIABILITY) ** parameters.RELIABILITY_POWER)


def _cap_unconfirmed_peaks(ratio: Floats, is_valid: Mask, group_ratio: Floats, year: int) -> Floats:
    """Return the ratios, each at most a multiple of the group's and of other years' at about that time.

    A period that has no other year to compare with is left as it is.
    """
    nearby_peak = np.max(shifted_copies(ratio, year // parameters.PEAK_CONFIRMATION_REACHES_PER_YEAR), axis=0)
    other_years_peak = np.zeros(ratio.shape)
    has_other_year = np.zeros(ratio.shape, dtype=bool)
    for lag in range(year, len(ratio), year):
        later = slice(lag, None)
        earlier = slice(-lag)
        for periods, other_periods in ((later, earlier), (earlier, later)):
            other_years_peak[periods] = np.maximum(other_years_peak[periods], nearby_peak[other_periods])
            has_other_year[periods] |= is_valid[other_periods]
    cap = parameters.UNCONFIRMED_PEAK_CAP * np.maximum(other_years_peak, group_ratio)
    return np.where(has_other_year, np.minimum(ratio, cap), ratio)


def _sales_credibility(sold: Floats) -> Floats:
    """Return from 0 to 1 how far each item has sold enough to show a season.

    The zeros between a few sales repeat perfectly from year to year, and are no season.
    """
    sale_count = np.count_nonzero(sold, axis=0)
    by_count = np.clip((sale_count - 1) / (parameters.FULL_SEASON_SALES - 1), 0, 1)
    by_units = np.minimum(sold.sum(axis=0) / parameters.FULL_SEASON_UNITS, 1)
    sells_fractions = (sold % 1 > 0).any(axis=0)
    return np.asarray(by_count * np.where(sells_fractions, 1.0, by_units))
