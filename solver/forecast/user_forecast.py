"""A forecast that the user gives in place of ours, and the errors that it has made."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..base import Floats, divide
from .arrays import TINY, before
from .errors import MEMORY, PERSISTENCE_WEIGHT, block_of

#: The variance of an error grows as one of these powers of the forecast: that which fits the catalogue best.
POWERS = (0.0, 0.7, 1.35, 2.0)
#: No forecast counts as less than this share of the item's usual size, since a forecast of 0 can be wrong too.
SMALLEST = 0.1
#: With this many past periods, a forecast's own errors and ours count alike.
HALF_TRUSTED = 4.0
#: Safety stock makes up for a forecast that has run low by up to this share of itself. A lower one is only remarked on.
MOST_TOO_LOW = 2.0


@dataclass(frozen=True)
class UserForecast:
    """``units`` has a row for each period between two ``edges``, which count days from the start of the history.

    NaN is no forecast. The periods need not be those of the history.

    >>> months = UserForecast(np.array([0.0, 28.0, 56.0]), np.array([[56.0], [np.nan]]))
    >>> months.between(np.array([14.0, 21.0, 35.0])).ravel()
    array([14., nan])
    """

    edges: Floats
    units: Floats

    def take(self, items: Any) -> "UserForecast":
        return replace(self, units=self.units[:, items])

    @property
    def daily_mean(self) -> Floats:
        """NaN for an item with no forecast."""
        return divide(np.nansum(self.units, axis=0), np.diff(self.edges) @ ~np.isnan(self.units), np.nan)

    def going_on_after(self, day: float) -> "UserForecast":
        """Without the items whose forecast has ended by a day."""
        has_ended = np.isnan(self.units[self.edges[1:] > day]).all(axis=0)
        return replace(self, units=np.where(has_ended, np.nan, self.units))

    def between(self, edges: Floats) -> Floats:
        """The forecast for other stretches; NaN unless it covers all of one."""
        place = np.interp(edges, self.edges, np.arange(len(self.edges)))
        row = np.minimum(place.astype(np.intp), len(self.units) - 1)

        def sums(values: Floats) -> Floats:
            return np.diff(before(values)[row] + (place - row)[:, None] * values[row], axis=0)

        covered = sums(~np.isnan(self.units) * np.diff(self.edges)[:, None]) > np.diff(edges)[:, None] - 1e-6
        return np.where(covered, np.maximum(sums(np.nan_to_num(self.units)), 0.0), np.nan)


class UserForecastErrors(NamedTuple):
    """One entry an item. The variance of a period is ``scale`` times its forecast plus ``least``, to the ``power``."""

    scale: Floats
    least: Floats
    power: float
    #: The share by which sales have run above the forecast; and, as in ``errors``, how far errors last.
    too_low: Floats
    persistence: Floats
    #: From 0 to 1: how far these count, and not our own errors.
    trust: Floats

    @classmethod
    def of(cls, forecast: Floats, demand: Floats, year: int) -> "UserForecastErrors":
        """Both have a row a period, with NaN where there is nothing to compare."""
        both = ~np.isnan(forecast + demand)
        forecast, sold = np.where(both, forecast, 0.0), np.where(both, demand, 0.0)
        weight = both * 0.5 ** (np.arange(len(sold))[::-1, None] / (MEMORY * max(year, np.sqrt(52 * year))))

        def mean(values: Floats) -> Floats:
            return divide((values * weight).sum(axis=0), weight.sum(axis=0))

        periods, usual = both.sum(axis=0), mean(forecast)
        gap = mean(sold) - usual
        luck = divide(mean((sold - forecast - gap) ** 2), np.maximum(periods - 1, 0), np.inf)
        bias = divide(gap, usual) * np.maximum(1 - divide(2 * luck, gap**2, 1.0), 0)
        error, least = sold - (1 + bias) * forecast, SMALLEST * np.maximum(usual, mean(sold)) + 1e-9
        size = (forecast + least) / least

        def misfit(power: float) -> float:
            return float(
                (np.log(mean(error**2 / size**power) + 1e-6 * least**2) + power * mean(np.log(size))) @ periods
            )

        power = min(POWERS, key=misfit) if periods.sum() > 20 else POWERS[2]
        error, block = error / size ** (power / 2), block_of(year)
        totals, squares = before(error), before(error**2)
        together, apart = (totals[block:] - totals[:-block]) ** 2, squares[block:] - squares[:-block]
        lasting, blocks = divide(together.sum(axis=0), apart.sum(axis=0), 1.0) - 1, periods / block
        typical = divide(lasting @ blocks, blocks.sum())
        persistence = np.maximum((lasting * blocks + typical * PERSISTENCE_WEIGHT) / (blocks + PERSISTENCE_WEIGHT), 0)
        trust = periods**2 / (periods**2 + HALF_TRUSTED**2) * (usual + mean(sold) > TINY)
        return cls(mean(error**2) / least**power, least, power, np.clip(bias, 0.0, MOST_TOO_LOW), persistence, trust)

    def variance(self, forecast: Floats) -> Floats:
        return np.asarray(self.scale * (forecast + self.least) ** self.power)
