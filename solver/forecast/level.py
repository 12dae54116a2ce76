"""Level and trend: exponential smoothing at several rates, combined by their discounted errors, and a shrunk trend.

Each smoother is a discounted mean of the demand without its seasons, and the level is their weighted mean:

    mean = Σ δᵃ y / Σ δᵃ x        weight ∝ exp(−k E / min E)

y is a period's sales, x its exposure (the seasonal index times any event factor), a its age in periods, and δ the
smoother's discount factor. E is the smoother's discounted sum of squared one-step errors, each relative to the size
of the demand, and k is ``COMBINATION_SHARPNESS``.

The trend is the slope b of a discounted least-squares line through y / x, with the slowest smoother's weights δᵃ x:

    slope = b × max(1 − c / t², 0)

t is the t statistic of b, and c is ``TREND_THRESHOLD``. ``Forecast.baseline_ahead`` damps the slope as it projects it.

Our own: the form of the combination's weights; slower discounting for an item that seldom sells; the threshold on t²;
moving the level along the trend by the smoothers' mean age, within bounds; and the restart after a level shift.
"""

from dataclasses import dataclass

import numpy as np

from ..base import Floats, Mask
from . import parameters
from .arrays import SMALL, TINY, RunningSums

#: The row of the smoother with the longest half-life.
SLOWEST = -1
#: Keeps the exponential of a hopeless smoother's weight from underflowing.
_MAX_ERROR_RATIO = 20


@dataclass
class SmoothingEnsemble(RunningSums):
    """The discounted sums of all the smoothers. A period out of season has little exposure, so it counts for little."""

    #: A row for each smoother, and a column for each item: Σ δᵃ y, Σ δᵃ x, Σ δᵃ x a, and E.
    sales: Floats
    exposure: Floats
    exposure_by_age: Floats
    squared_errors: Floats
    #: For the trend, of the slowest smoother alone: Σ δᵃ y a, and Σ δᵃ x a².
    sales_by_age: Floats
    exposure_by_age_squared: Floats

    @classmethod
    def empty(cls, item_count: int) -> "SmoothingEnsemble":
        """Return the sums before any period."""
        shape = (len(parameters.LEVEL_HALF_LIVES_YEARS), item_count)
        return cls(
            sales=np.zeros(shape),
            exposure=np.zeros(shape),
            exposure_by_age=np.zeros(shape),
            squared_errors=np.zeros(shape),
            sales_by_age=np.zeros(item_count),
            exposure_by_age_squared=np.zeros(item_count),
        )

    def update(
        self, sold: Floats, exposure: Floats, is_observed: Mask, frequency: Floats, error_discount: Floats, year: int
    ) -> None:
        """Take in one period. ``frequency`` is the share of periods with a sale.

        An item's sums do not age in a period that is not observed, where ``sold`` and ``exposure`` are 0.
        """
        expected = self.sales / (self.exposure + TINY) * exposure
        relative_error = (sold - expected) ** 2 / (sold + expected.mean(axis=0) + TINY)
        self.squared_errors = error_discount * self.squared_errors + relative_error

        # Every earlier period grows one older, and (a + 1)² = a² + 2a + 1. The new period has age 0.
        discount = _discount_factors(frequency, is_observed, year)
        growth_of_squares = 2 * self.exposure_by_age[SLOWEST] + self.exposure[SLOWEST]
        self.exposure_by_age_squared = discount[SLOWEST] * (
            self.exposure_by_age_squared + is_observed * growth_of_squares
        )
        self.sales_by_age = discount[SLOWEST] * (self.sales_by_age + is_observed * self.sales[SLOWEST])
        self.exposure_by_age = discount * (self.exposure_by_age + is_observed * self.exposure)
        self.sales = discount * self.sales + sold
        self.exposure = discount * self.exposure + exposure

    def restart_at(self, level: Floats, items: Mask) -> None:
        """Rewrite some items' past as if it had all been at a new level, and give it less weight."""
        for sums in (self.exposure, self.exposure_by_age, self.exposure_by_age_squared):
            sums[..., items] *= parameters.WEIGHT_BEFORE_LEVEL_SHIFT
        self.sales[:, items] = self.exposure[:, items] * level[items]
        self.sales_by_age[items] = self.exposure_by_age[SLOWEST, items] * level[items]

    def level_and_slope(self, dispersion: Floats, year: int) -> tuple[Floats, Floats]:
        """Return the level in the latest period, and the trend's slope per period."""
        exposure = self.exposure + TINY
        means = self.sales / exposure
        mean_ages = self.exposure_by_age / exposure
        weights = self._combination_weights()
        level = (means * weights).sum(axis=0)
        slope = self._shrunk_slope(means[SLOWEST], mean_ages[SLOWEST], dispersion, year)
        return _corrected_for_lag(level, slope, lag=(mean_ages * weights).sum(axis=0)), slope

    def _combination_weights(self) -> Floats:
        """Return each smoother's weight. An item's weights add up to 1."""
        error_ratio = (self.squared_errors + TINY) / (self.squared_errors.min(axis=0) + SMALL)
        weights = np.exp(-parameters.COMBINATION_SHARPNESS * np.minimum(error_ratio, _MAX_ERROR_RATIO))
        return np.asarray(weights / weights.sum(axis=0))

    def _shrunk_slope(self, mean: Floats, mean_age: Floats, dispersion: Floats, year: int) -> Floats:
        """Return the least-squares slope, shrunk towards 0. The two means are those of the slowest smoother."""
        exposure = self.exposure[SLOWEST] + TINY
        age_variance = np.maximum(self.exposure_by_age_squared / exposure - mean_age**2, parameters.MIN_AGE_VARIANCE)
        slope = (mean_age * mean - self.sales_by_age / exposure) / age_variance
        # t² is the regression's sum of squares over the variance of a period.
        sum_of_squares = slope**2 * age_variance * self.exposure[SLOWEST]
        threshold = dispersion * mean * _autocorrelation_allowance(year) * parameters.TREND_THRESHOLD
        return np.asarray(slope * (np.maximum(sum_of_squares - threshold, 0) / (sum_of_squares + TINY)))


def _discount_factors(frequency: Floats, is_observed: Mask, year: int) -> Floats:
    """Return δ for each smoother and item. It is nearer 1 for an item that seldom sells, to remember its sales."""
    half_lives = np.array(parameters.LEVEL_HALF_LIVES_YEARS)[:, None] * year
    discount = 0.5 ** (1 / np.maximum(half_lives, parameters.MIN_LEVEL_HALF_LIFE_PERIODS))
    return np.asarray(np.maximum(discount, 1 - parameters.MAX_LEVEL_DECAY_PER_SALE * frequency * is_observed))


def _autocorrelation_allowance(year: int) -> float:
    """Return what the variance is multiplied by in the trend's test, since short periods are not independent."""
    return float(np.sqrt(max(year / parameters.INDEPENDENT_PERIODS_PER_YEAR, 1)))


def _corrected_for_lag(level: Floats, slope: Floats, lag: Floats) -> Floats:
    """Return the level moved along the trend by ``lag`` periods, since a mean lags behind a trend by its mean age."""
    limit = parameters.MAX_TREND_FACTOR
    return np.minimum(np.maximum(level + slope * lag, level / limit), level * limit)
