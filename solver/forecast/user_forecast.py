"""A forecast that the user gives in place of ours, and its errors: a bias, and a power-law variance function.

    sales = (1 + b) f + error        variance of the error = a (f + f₀)ᵖ

f is the user's forecast for a period, b its relative bias, a the item's scale, and f₀ a small offset. The power p is
shared by all items, and is chosen from a short list by Gaussian likelihood. The persistence of the errors is a variance
ratio, as in errors.py, shrunk towards the catalogue's.

Our own: the bias is shrunk towards 0, and a forecast that runs low is not corrected but gets more variance. The errors
count by a credibility that grows with the number of past periods, and our own forecast's errors make up the rest.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..base import Floats, Indices, divide
from . import parameters
from .arrays import TINY, running_totals
from .errors import block_periods, error_half_life


@dataclass(frozen=True)
class UserForecast:
    """The user's forecast. ``units`` has a row for each period between two ``edges``, and NaN where there is none.

    The edges count days from the start of the history. The periods need not be those of the history.

    >>> months = UserForecast(np.array([0.0, 28.0, 56.0]), np.array([[56.0], [np.nan]]))
    >>> months.between(np.array([14.0, 21.0, 35.0])).ravel()
    array([14., nan])
    """

    edges: Floats
    units: Floats

    def take(self, items: Any) -> "UserForecast":
        """Return the forecast of some items."""
        return replace(self, units=self.units[:, items])

    @property
    def daily_mean(self) -> Floats:
        """Each item's mean forecast a day; NaN for an item with no forecast."""
        return divide(np.nansum(self.units, axis=0), np.diff(self.edges) @ ~np.isnan(self.units), np.nan)

    def going_on_after(self, day: float) -> "UserForecast":
        """Return the forecast with NaN throughout for the items whose forecast has ended by a day."""
        has_ended = np.isnan(self.units[self.edges[1:] > day]).all(axis=0)
        return replace(self, units=np.where(has_ended, np.nan, self.units))

    def between(self, edges: Floats) -> Floats:
        """Return the forecast for the intervals between other edges; NaN for one that it does not wholly cover."""
        position = np.interp(edges, self.edges, np.arange(len(self.edges)))
        row = np.minimum(position.astype(np.intp), len(self.units) - 1)

        def interval_sums(values: Floats) -> Floats:
            return np.diff(running_totals(values)[row] + (position - row)[:, None] * values[row], axis=0)

        covered_days = interval_sums(~np.isnan(self.units) * np.diff(self.edges)[:, None])
        is_covered = covered_days > np.diff(edges)[:, None] - 1e-6
        return np.where(is_covered, np.maximum(interval_sums(np.nan_to_num(self.units)), 0.0), np.nan)


class UserForecastErrors(NamedTuple):
    """The errors that the user's forecast has made, with one entry an item."""

    #: The terms a, f₀ and p of the variance function.
    scale: Floats
    offset: Floats
    power: float
    #: The share by which sales have run above the forecast; 0 if they have not.
    under_forecast: Floats
    persistence: Floats
    #: From 0 to 1: how far these errors count, in place of those of our own forecast.
    credibility: Floats

    @classmethod
    def of(cls, forecast: Floats, demand: Floats, year: int) -> "UserForecastErrors":
        """Return the errors of a forecast. Both arrays have a row a period, and NaN where they have no figure."""
        is_compared = ~np.isnan(forecast + demand)
        forecast = np.where(is_compared, forecast, 0.0)
        sold = np.where(is_compared, demand, 0.0)
        periods = is_compared.sum(axis=0)
        age = np.arange(len(sold))[::-1, None]
        weight = is_compared * 0.5 ** (age / error_half_life(year))
        mean_forecast = _weighted_mean(forecast, weight)
        mean_sold = _weighted_mean(sold, weight)

        bias = _relative_bias(forecast, sold, weight, periods)
        error = sold - (1 + bias) * forecast
        offset = parameters.USER_FORECAST_OFFSET_SHARE * np.maximum(mean_forecast, mean_sold) + 1e-9
        relative_size = (forecast + offset) / offset
        power = _best_power(error, relative_size, offset, weight, periods)
        scaled_error = error / relative_size ** (power / 2)

        credibility = periods**2 / (periods**2 + parameters.USER_HALF_CREDIBILITY_PERIODS**2)
        return cls(
            scale=_weighted_mean(scaled_error**2, weight) / offset**power,
            offset=offset,
            power=power,
            under_forecast=np.clip(bias, 0.0, parameters.MAX_UNDER_FORECAST),
            persistence=_persistence(scaled_error, periods, year),
            credibility=credibility * (mean_forecast + mean_sold > TINY),
        )

    def variance(self, forecast: Floats) -> Floats:
        """Return the variance of the error of one period with this forecast."""
        return np.asarray(self.scale * (forecast + self.offset) ** self.power)


def _weighted_mean(values: Floats, weight: Floats) -> Floats:
    return divide((values * weight).sum(axis=0), weight.sum(axis=0))


def _relative_bias(forecast: Floats, sold: Floats, weight: Floats, periods: Indices) -> Floats:
    """Return b: the mean error over the mean forecast, shrunk towards 0 as far as it may be chance."""
    mean_forecast = _weighted_mean(forecast, weight)
    mean_error = _weighted_mean(sold, weight) - mean_forecast
    error_variance = _weighted_mean((sold - forecast - mean_error) ** 2, weight)
    variance_of_mean = divide(error_variance, np.maximum(periods - 1, 0), np.inf)
    shrinkage = np.maximum(1 - divide(parameters.USER_BIAS_THRESHOLD * variance_of_mean, mean_error**2, 1.0), 0)
    return divide(mean_error, mean_forecast) * shrinkage


def _best_power(error: Floats, relative_size: Floats, offset: Floats, weight: Floats, periods: Indices) -> float:
    """Return the power p that fits all the items' errors best, or the default if there are few errors."""
    if periods.sum() <= parameters.MAX_ERRORS_FOR_DEFAULT_POWER:
        return parameters.DEFAULT_VARIANCE_POWER

    def deviance(power: float) -> float:
        """Return −2 times the log-likelihood but for a constant, with each item's scale at its best."""
        scale = _weighted_mean(error**2 / relative_size**power, weight) + 1e-6 * offset**2
        return float((np.log(scale) + power * _weighted_mean(np.log(relative_size), weight)) @ periods)

    return min(parameters.VARIANCE_POWERS, key=deviance)


def _persistence(error: Floats, periods: Indices, year: int) -> Floats:
    """Return the variance ratio of blocks of errors, less 1, shrunk towards the mean of all items."""
    block = block_periods(year)
    totals = running_totals(error)
    squares = running_totals(error**2)
    squares_of_sums = (totals[block:] - totals[:-block]) ** 2
    sums_of_squares = squares[block:] - squares[:-block]
    measured = divide(squares_of_sums.sum(axis=0), sums_of_squares.sum(axis=0), 1.0) - 1
    blocks = periods / block
    prior = divide(measured @ blocks, blocks.sum())
    prior_weight = parameters.PRIOR_PERSISTENCE_WEIGHT
    return np.asarray(np.maximum((measured * blocks + prior * prior_weight) / (blocks + prior_weight), 0))
