"""The variance of forecast errors: a quasi-Poisson dispersion, and a variance ratio for their autocorrelation.

    dispersion  φ = Σ δᵃ (y − f)² / Σ δᵃ m        so that the variance of one period is φ f
    persistence ρ = (the dispersion of blocks of about a month) / φ − 1

y is a period's sales, f the forecast that was made for it, m = (y + f) / 2 their size, a its age in periods, and δ the
discount factor. Both are shrunk towards a prior, as far as they rest on few errors. ``span_factor`` extends ρ from a
block to any span.

An item's *granularity* is 1 if it sells in whole units, and otherwise 0. It is also the least dispersion, since single
customers who arrive at random give a Poisson variance.

Our own: m in place of f as the divisor; the priors, and shrinking φ on a log scale; a dispersion that grows as a power
of the seasonal index; the low weight of a first sale; the rescaling when the level has moved; and ``span_factor``.
"""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from ..base import Floats, Mask
from . import parameters
from .arrays import SMALL, TINY, RunningSums

#: Times the level, this stands for a dispersion of 0, which could not be divided by.
NEGLIGIBLE_DISPERSION = 1e-6


def block_periods(year: int) -> int:
    """Return the number of periods in a block: about a month, and at least two."""
    return max(round(year / parameters.BLOCKS_PER_YEAR), 2)


def prior_dispersion(level: Floats, batch_size: Any) -> Floats:
    """Return the dispersion of an item whose errors are not known, and whose customers each take ``batch_size``."""
    return np.asarray(batch_size + parameters.PRIOR_COEFFICIENT_OF_VARIATION**2 * level)


def span_factor(persistence: Floats, periods: Floats, year: int) -> Floats:
    """Return the share that autocorrelated errors add to the variance over a span of so many periods.

    It grows in line with the span up to a block, and then as its square root. The level's drift comes on top.
    """
    block = block_periods(year)
    blocks = np.maximum(periods - 1, 0) / (block - 1)
    drift = parameters.LEVEL_DRIFT_PER_YEAR * np.maximum(periods - block, 0) / year
    return np.asarray(persistence * np.minimum(blocks, np.sqrt(blocks)) + drift)


def part_period_factor(persistence: Floats, periods: Floats, year: int) -> Floats:
    """Return the share, 0 or below, that a span of less than a period takes off the variance.

    An error that persists grows as the square of the span, so it is a smaller part of a week's variance than of a
    month's. This is the straight line of ``span_factor``, carried on below one period.
    """
    return np.asarray(persistence * np.minimum(periods - 1, 0) / (block_periods(year) - 1))


def error_half_life(year: int) -> float:
    """Return the half-life of an error's weight, in periods. Long periods give fewer errors, so they get more years."""
    return float(parameters.ERROR_HALF_LIFE_YEARS * max(year, np.sqrt(parameters.ERROR_REFERENCE_YEAR * year)))


def error_discount(frequency: Floats, year: int) -> Floats:
    """Return δ. It is nearer 1 for an item with a low ``frequency``, which is the share of periods with a sale."""
    discount = 0.5 ** (1 / error_half_life(year))
    return np.asarray(np.maximum(discount, 1 - parameters.MAX_ERROR_DECAY_PER_SALE * frequency))


@dataclass
class ForecastErrors(RunningSums):
    """The discounted sums of each item's forecast errors."""

    #: Over single periods: the squared errors, their squares, the sizes m, m times the level then, and the periods.
    squares: Floats
    fourth_powers: Floats
    size: Floats
    size_by_level: Floats
    count: Floats
    #: Over blocks, which overlap: the squared errors and the sizes.
    block_squares: Floats
    block_size: Floats

    @classmethod
    def empty(cls, item_count: int) -> "ForecastErrors":
        """Return the sums before any period."""
        return cls(**{field.name: np.zeros(item_count) for field in fields(cls)})

    def update(
        self, sold: Floats, level: Floats, index: Floats, granularity: Floats, frequency: Floats, discount: Floats
    ) -> None:
        """Take in one period. ``frequency`` is the share of periods with a sale, and 0 if this one is not observed."""
        is_observed = frequency > 0
        squared, size = _squared_error_and_size(sold, level * index * is_observed, index, granularity)
        squared, size = _downweight_first_sale(squared, size, self.count == 0, frequency)
        self.squares = discount * self.squares + squared
        self.fourth_powers = discount**2 * self.fourth_powers + squared**2
        self.size = discount * self.size + size
        self.size_by_level = discount * self.size_by_level + size * level
        self.count = discount * self.count + is_observed

    def update_block(
        self, sold: Floats, expected: Floats, index: Floats, granularity: Floats, is_complete: Mask, discount: Floats
    ) -> None:
        """Take in the block that has just ended: its sales, the forecast made before it, and its mean index."""
        squared, size = _squared_error_and_size(sold, expected, index, granularity)
        self.block_squares = discount * self.block_squares + squared * is_complete
        self.block_size = discount * self.block_size + size * is_complete

    def rescale(self, level_ratio: Floats, items: Mask) -> None:
        """Rewrite some items' errors as if they had been made at a level ``level_ratio`` times as high."""
        level_ratio = level_ratio[items]
        variance_ratio = _variance_ratio_of_shift(level_ratio)
        self.squares[items] *= variance_ratio
        self.block_squares[items] *= variance_ratio
        self.fourth_powers[items] *= variance_ratio**2
        self.size[items] *= level_ratio
        self.block_size[items] *= level_ratio
        self.size_by_level[items] *= level_ratio**2

    @property
    def raw_dispersion(self) -> Floats:
        """The dispersion as measured, with no prior and no floor."""
        return np.maximum(self.squares, 0) / (self.size + TINY)

    def dispersion(self, level: Floats, granularity: Floats, batch_size: Floats) -> Floats:
        """Return φ at this level: a weighted geometric mean of the measured dispersion and the prior."""
        # Errors that were made at a far higher level are scaled down.
        level_limit = parameters.MAX_ERROR_LEVEL_RATIO * level
        scale = np.minimum((level_limit * self.size + TINY) / (self.size_by_level + TINY), 1.0)
        measured = np.maximum(self.raw_dispersion * scale, granularity) + NEGLIGIBLE_DISPERSION * level + TINY
        prior_weight = parameters.PRIOR_DISPERSION_WEIGHT
        prior_share = prior_weight / (prior_weight + self._effective_count(level, granularity))
        shrunk = measured * (prior_dispersion(level, batch_size) / measured) ** prior_share
        return np.asarray(np.maximum(shrunk, granularity))

    def _effective_count(self, level: Floats, granularity: Floats) -> Floats:
        """Return Kish's effective sample size, (Σ e²)² / Σ e⁴. One huge error e among small ones counts as about one.

        The least variance is added to each squared error, so that periods that were just as forecast count too.
        """
        floor = (granularity + NEGLIGIBLE_DISPERSION * level) * self.size
        fourth_powers = self.fourth_powers + floor * (floor + 2 * np.abs(self.squares)) / (self.count + TINY)
        return np.asarray((np.abs(self.squares) + floor) ** 2 / (fourth_powers + TINY))

    def persistence(self, year: int) -> Floats:
        """Return ρ: a weighted mean of the measured persistence and the prior, and at least 0."""
        block = block_periods(year)
        lags = min(block - 1, parameters.MAX_PERSISTENCE_LAGS)
        blocks = self.count / block * (self.block_size > 0)
        measured = self.block_squares / (self.raw_dispersion * self.block_size + SMALL) - 1
        measured = np.maximum(measured, parameters.MIN_PERSISTENCE_PER_LAG * lags)
        measured = np.minimum(measured, parameters.MAX_PERSISTENCE_PER_LAG * lags)
        prior = parameters.PRIOR_PERSISTENCE_PER_LAG * lags
        prior_weight = parameters.PRIOR_PERSISTENCE_WEIGHT
        return np.asarray(np.maximum((measured * blocks + prior * prior_weight) / (blocks + prior_weight), 0))


def _squared_error_and_size(
    sold: Floats, expected: Floats, index: Floats, granularity: Floats
) -> tuple[Floats, Floats]:
    """Return the squared error as it would be at a seasonal index of 1, and the size m that it is measured against."""
    size = (sold + expected) / 2
    poisson_part = granularity * size
    excess = (sold - expected) ** 2 - poisson_part
    return excess * index**-parameters.DISPERSION_POWER + poisson_part, size


def _downweight_first_sale(squared: Floats, size: Floats, is_first: Mask, frequency: Floats) -> tuple[Floats, Floats]:
    """Return the squared error and the size, with little weight on an item's first sale.

    Nothing could have foreseen that sale. It shows how large an intermittent item's sales are, and nothing else.
    """
    weight = np.where(is_first, (1 - frequency) * parameters.FIRST_SALE_WEIGHT, 1.0)
    # With a forecast of 0 the size is half of the sale, so halving the square gives a dispersion of the sale itself.
    return squared * weight / np.where(is_first, 2, 1), size * weight


def _variance_ratio_of_shift(level_ratio: Floats) -> Floats:
    """Return what a level shift multiplies the variance by: the ratio squared for a fall, and to the 1.5 for a rise.

    A rise is partly new customers, whose errors are independent of the others'.
    """
    return np.asarray(level_ratio * np.minimum(level_ratio, np.sqrt(level_ratio)))
