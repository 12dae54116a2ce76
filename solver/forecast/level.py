"""The level and trend of demand without its seasons, from weighted means that learn one period at a time."""

from dataclasses import dataclass

import numpy as np

from ..base import Floats, Mask
from .arrays import TINY, Sums

#: The weights of the means halve in these shares of a year.
HALF_LIVES = np.array([1 / 26, 1 / 13, 1 / 6, 1 / 2, 1.0])[:, None]
#: No mean forgets more than this between two sales, so that rare sales are remembered.
FORGOTTEN_A_SALE = 0.3
#: A mean whose squared errors are twice the best one's has e to the minus this of its say.
CHOOSINESS = 2.0
#: A trend counts only once its t statistic, squared, is above this.
TREND_DOUBT = 6.0
#: What the time before a step still counts for, once it is rescaled.
BEFORE_A_STEP = 0.3


@dataclass
class SmoothingEnsemble(Sums):
    """Fading sums, a row a half-life. A period's exposure is its seasonal index, so one out of season says little."""

    sales: Floats
    exposure: Floats
    #: Exposure times age in periods, and each mean's own squared errors.
    aged: Floats
    missed: Floats
    #: For the trend, with the slowest weights: sales times age, and exposure times age squared.
    aged_sales: Floats
    aged_twice: Floats

    @classmethod
    def empty(cls, count: int) -> "SmoothingEnsemble":
        return cls(*np.zeros((4, len(HALF_LIVES), count)), *np.zeros((2, count)))

    def learn(
        self, sold: Floats, exposure: Floats, counts: Mask, frequency: Floats, keep_errors: Floats, year: int
    ) -> None:
        """``frequency`` is the share of periods with a sale."""
        usual = 0.5 ** (1 / np.maximum(HALF_LIVES * year, 0.7))
        keep = np.maximum(usual, 1 - FORGOTTEN_A_SALE * frequency * counts)
        expected = self.sales / (self.exposure + TINY) * exposure
        self.missed = keep_errors * self.missed + (sold - expected) ** 2 / (sold + expected.mean(axis=0) + TINY)
        self.aged_twice = keep[-1] * (self.aged_twice + counts * (2 * self.aged[-1] + self.exposure[-1]))
        self.aged_sales = keep[-1] * (self.aged_sales + counts * self.sales[-1])
        self.aged = keep * (self.aged + counts * self.exposure)
        self.sales, self.exposure = keep * self.sales + sold, keep * self.exposure + exposure

    def step_to(self, level: Floats, items: Mask) -> None:
        for weights in (self.exposure, self.aged, self.aged_twice):
            weights[..., items] *= BEFORE_A_STEP
        self.sales[:, items] = self.exposure[:, items] * level[items]
        self.aged_sales[items] = self.aged[-1, items] * level[items]

    def level_and_slope(self, dispersion: Floats, year: int) -> tuple[Floats, Floats]:
        """The means lag behind a trend by their age. The slope is that of a weighted regression on time."""
        exposure = self.exposure + TINY
        means, ages = self.sales / exposure, self.aged / exposure
        say = np.exp(-CHOOSINESS * np.minimum((self.missed + TINY) / (self.missed.min(axis=0) + 1e-100), 20))
        say /= say.sum(axis=0)
        level = (means * say).sum(axis=0)
        spread = np.maximum(self.aged_twice / exposure[-1] - ages[-1] ** 2, 0.25)
        slope = (ages[-1] * means[-1] - self.aged_sales / exposure[-1]) / spread
        # Periods shorter than a month are not independent, so they count for less.
        noise = dispersion * means[-1] * np.sqrt(max(year / 12, 1)) * TREND_DOUBT
        signal = slope**2 * spread * self.exposure[-1]
        slope *= np.maximum(signal - noise, 0) / (signal + TINY)
        return np.minimum(np.maximum(level + slope * (ages * say).sum(axis=0), level / 2), level * 2), slope
