"""The variance of demand about a forecast, from the errors that earlier forecasts really made.

It is held as a *dispersion*, the variance of one period per unit of forecast; and a *persistence*, the share by which
errors that last raise that over a block of about a month.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..base import Floats, Mask
from .arrays import TINY, Sums

#: In years: the half-life of an error's weight, in a weekly history.
MEMORY = 1.5
#: In season, the dispersion grows as this power of the seasonal index.
SEASONAL_POWER = 0.35
#: Until its errors show otherwise, an item sells up to this many units at a time, with this SD over its mean besides.
USUAL_LUMP, USUAL_VARIATION = 2.0, 0.5
#: That counts as this many errors. One huge error among small ones is itself only one, so it is not taken at its word.
USUAL_WEIGHT = 3.0
#: The persistence for each period of a block after the first, as assumed and at most; and the assumption's weight.
USUAL_PERSISTENCE, MOST_PERSISTENCE, PERSISTENCE_WEIGHT = 0.08, 0.6, 8.0
#: Errors made at more than this many times today's level are scaled down to it.
OTHER_LEVEL = 3.0
#: Beyond a block, a year more adds this to the variance, as a share, for what is not known of the level.
DRIFT = 1.5


def block_of(year: int) -> int:
    return max(round(year / 13), 2)


def usual_dispersion(level: Floats, lump: Any) -> Floats:
    return np.asarray(lump + USUAL_VARIATION**2 * level)


def span_factor(persistence: Floats, periods: Floats, year: int) -> Floats:
    """The share that lasting errors add to the variance over a span."""
    block = block_of(year)
    blocks = np.maximum(periods - 1, 0) / (block - 1)
    return np.asarray(persistence * np.minimum(blocks, np.sqrt(blocks)) + DRIFT * np.maximum(periods - block, 0) / year)


def _squared(sold: Floats, expected: Floats, index: Floats, unit: Floats) -> tuple[Floats, Floats]:
    """A squared error as it would be out of season, and the demand that it is measured against."""
    size = (sold + expected) / 2
    return ((sold - expected) ** 2 - unit * size) * index**-SEASONAL_POWER + unit * size, size


@dataclass
class Errors(Sums):
    """Fading sums over single periods, and over blocks."""

    squared: Floats
    fourth: Floats
    size: Floats
    #: Size times the level at the time, and the number of periods.
    level: Floats
    count: Floats
    block_squared: Floats
    block_size: Floats

    @classmethod
    def empty(cls, count: int) -> "Errors":
        return cls(*np.zeros((7, count)))

    @staticmethod
    def kept(frequency: Floats, year: int) -> Floats:
        """What is left of an error's weight a period later. Long periods and rare sales need a longer memory."""
        return np.asarray(np.maximum(0.5 ** (1 / (MEMORY * max(year, np.sqrt(52 * year)))), 1 - 0.1 * frequency))

    def learn(self, sold: Floats, level: Floats, index: Floats, unit: Floats, frequency: Floats, keep: Floats) -> None:
        """``frequency`` is the share of periods with a sale, and 0 if this period does not count."""
        counts = frequency > 0
        squared, size = _squared(sold, level * index * counts, index, unit)
        # Nothing could have foreseen a first sale. It shows how large a rare item's sales are, and nothing else.
        weight = np.where(self.count == 0, (1 - frequency) / 2, 1.0)
        squared, size = squared * weight / (1 + (self.count == 0)), size * weight
        self.squared, self.fourth = keep * self.squared + squared, keep**2 * self.fourth + squared**2
        self.size, self.level = keep * self.size + size, keep * self.level + size * level
        self.count = keep * self.count + counts

    def learn_block(
        self, sold: Floats, expected: Floats, index: Floats, unit: Floats, counts: Mask, keep: Floats
    ) -> None:
        squared, size = _squared(sold, expected, index, unit)
        self.block_squared = keep * self.block_squared + squared * counts
        self.block_size = keep * self.block_size + size * counts

    def step_by(self, ratio: Floats, items: Mask) -> None:
        """A fall keeps the errors in proportion. After a rise they grow a little less, as independent customers do."""
        ratio = ratio[items]
        squared = ratio * np.minimum(ratio, np.sqrt(ratio))
        for name, times in {"squared": squared, "block_squared": squared, "fourth": squared**2}.items():
            getattr(self, name)[items] *= times
        for name, times in {"size": ratio, "block_size": ratio, "level": ratio**2}.items():
            getattr(self, name)[items] *= times

    @property
    def measured(self) -> Floats:
        return np.maximum(self.squared, 0) / (self.size + TINY)

    def dispersion(self, level: Floats, unit: Floats, lump: Floats) -> Floats:
        """Never below the ``unit``, which is what single customers arriving at random would give."""
        in_proportion = np.minimum((OTHER_LEVEL * level * self.size + TINY) / (self.level + TINY), 1.0)
        own = np.maximum(self.measured * in_proportion, unit) + 1e-6 * level + TINY
        # How many errors that rests on. Periods that were just as forecast count too.
        least = (unit + 1e-6 * level) * self.size
        fourth = self.fourth + least * (least + 2 * np.abs(self.squared)) / (self.count + TINY)
        errors = (np.abs(self.squared) + least) ** 2 / (fourth + TINY)
        shrunk = own * (usual_dispersion(level, lump) / own) ** (USUAL_WEIGHT / (USUAL_WEIGHT + errors))
        return np.asarray(np.maximum(shrunk, unit))

    def persistence(self, year: int) -> Floats:
        block = block_of(year)
        later, blocks = min(block - 1, 3), self.count / block * (self.block_size > 0)
        seen = self.block_squared / (self.measured * self.block_size + 1e-100) - 1
        seen = np.minimum(np.maximum(seen, -0.1 * later), MOST_PERSISTENCE * later)
        usual = USUAL_PERSISTENCE * later * PERSISTENCE_WEIGHT
        return np.asarray(np.maximum((seen * blocks + usual) / (blocks + PERSISTENCE_WEIGHT), 0))
