"""The group seasonal index: a weighted mean of the items' seasonal ratios.

    g = Σ w (y / m − 1) / Σ w

g is the catalogue's observed departure in a period, y an item's sales, m their moving average, and w the item's weight.
The expected departure G is the mean of g in earlier years, shrunk by its reliability (decomposition.py). That is the
correlation of g with itself a year earlier, pulled towards a prior which is all there is until a second year shows.

Our own: the weights, which saturate with an item's size and fall with its misfit; the correction for growth at the
ends of the history; and the prior.
"""

from typing import NamedTuple

import numpy as np

from ...base import Floats, Mask, divide
from .. import parameters
from ..arrays import winsorize_top
from .decomposition import Component, centered_departure, from_earlier_years, smooth_and_rough, window_starts


class GroupSeason(NamedTuple):
    """The catalogue's departure: as observed in each past period, and as expected in those and for a year more."""

    observed: Floats
    expected: Floats

    @classmethod
    def flat(cls, periods: int, year: int) -> "GroupSeason":
        """Return the season of a catalogue that shows none."""
        return cls(observed=np.zeros(periods), expected=np.zeros(periods + year))


def group_season(sold: Floats, on_sale: Mask, average: Floats, year: int) -> GroupSeason:
    """Return the season that some items share. ``average`` is the moving average of their sales."""
    if np.count_nonzero(average.any(axis=0)) < parameters.MIN_GROUP_ITEMS:
        return GroupSeason.flat(len(sold), year)
    ratio = divide(sold, average)
    item_weight = _item_weights(ratio, average)
    weight = item_weight * (average > 0)
    total_weight = weight.sum(axis=1)
    is_valid = total_weight > 0

    terms = weight * (ratio - 1)
    observed = centered_departure(1 + divide(terms.sum(axis=1), total_weight), is_valid, year)
    sampling_variance = divide(terms.var(axis=1) * ratio.shape[1], total_weight**2).mean()
    detrended = (1 + observed) / _growth_at_the_ends(sold, on_sale, item_weight, year) - 1

    expected = np.zeros(len(observed) + year)
    for component in smooth_and_rough(detrended, reach=year // parameters.GROUP_SMOOTHING_REACHES_PER_YEAR):
        reliability = _reliability(component, sampling_variance, year)
        expected += from_earlier_years(component.departure, is_valid, year, reliability)
    return GroupSeason(observed, expected)


def _item_weights(ratio: Floats, average: Floats) -> Floats:
    """Return each item's weight in the group season. No one item has much, whatever its size or sales."""
    periods = np.count_nonzero(average, axis=0)
    mean = divide(average.sum(axis=0), periods)
    size_weight = winsorize_top(mean / (mean + parameters.HALF_WEIGHT_DEMAND), parameters.GROUP_WEIGHT_WINSORIZED_SHARE)

    weight = size_weight * (average > 0)
    first_estimate = divide((weight * (ratio - 1)).sum(axis=1), weight.sum(axis=1))
    misfit = divide((weight * (ratio - 1 - first_estimate[:, None]) ** 2).sum(axis=0), periods)
    tolerated_misfit = parameters.TOLERATED_MISFIT_RATIO * np.median(misfit[mean > 0])
    fit = np.minimum(divide(tolerated_misfit, misfit, 1.0), 1.0)
    return np.asarray(size_weight * fit**parameters.MISFIT_WEIGHT_POWER)


def _reliability(component: Component, sampling_variance: float, year: int) -> float:
    """Return the component's correlation with itself a year earlier, shrunk towards a prior, from 0 to 1."""
    mean_square = np.mean(component.departure**2) + 1e-12
    signal_share = max(1 - sampling_variance * component.noise_share / mean_square, 0.0)
    prior = parameters.GROUP_PRIOR_RELIABILITY * signal_share
    prior_weight = mean_square * year / parameters.GROUP_PRIOR_WEIGHT_DIVISOR
    later = component.departure[year:]
    earlier = component.departure[:-year]
    sum_of_squares = (later @ later + earlier @ earlier) / 2
    return float(np.clip((later @ earlier + prior_weight * prior) / (sum_of_squares + prior_weight), 0, 1))


def _growth_at_the_ends(sold: Floats, on_sale: Mask, item_weight: Floats, year: int) -> Floats:
    """Return the ratio to the moving average that the catalogue's steady growth alone would give each period.

    Near an end of the history the year around a period lies to one side, so growth would pass for a season.
    """
    periods = len(sold)
    lag = year
    if periods < parameters.MIN_YEARS_FOR_YEARLY_GROWTH * year:
        lag = max(int(parameters.SHORT_GROWTH_LAG_YEARS * year), 1)
    if periods <= lag:
        return np.ones(periods)
    mean = divide(sold.sum(axis=0), on_sale.sum(axis=0))
    relative_sales = np.minimum(divide(sold, mean), parameters.MAX_RELATIVE_SALES_FOR_GROWTH)
    total = divide(relative_sales @ item_weight, on_sale @ item_weight)
    growth_per_period = np.median(divide(total[lag:] - total[:-lag], (total[lag:] + total[:-lag]) / 2)) / lag
    periods_off_center = np.arange(periods) - window_starts(periods, year) - (year - 1) / 2
    return np.asarray(np.exp(growth_per_period * periods_off_center))
