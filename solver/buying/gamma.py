"""The shifted gamma (Pearson type III) distribution, fitted by the method of moments.

A skew γ gives the shape k = 4 / γ². The distribution is then shifted and scaled to the mean μ and the SD σ, so that
its tail P(X > y) and its loss function E[max(X − y, 0)] / σ depend only on γ and the score z = (y − μ) / σ.

NumPy has no gamma integral, so the tables are our own: both functions and their inverses are integrated once, by the
trapezoid rule. A look-up takes the nearest skew, and interpolates along that row.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..base import Floats, divide


class _Grid(NamedTuple):
    """Evenly spaced values along one axis of a table."""

    low: float
    high: float
    size: int

    def values(self) -> Floats:
        return np.linspace(self.low, self.high, self.size)

    def position(self, value: Any) -> Floats:
        """Return the fractional index of a value, kept just inside the grid."""
        index = (value - self.low) * ((self.size - 1) / (self.high - self.low))
        return np.asarray(np.minimum(np.maximum(index, 0), self.size - 1.000001))


#: The rows of every table.
_LOG_SKEWS = _Grid(low=math.log(0.05), high=math.log(100), size=128)
#: The columns of the tail and the loss: asinh of the score.
_ASINH_SCORES = _Grid(low=-2.7, high=8.0, size=700)
_SCORE_BOUNDS = math.sinh(_ASINH_SCORES.low - 1), math.sinh(_ASINH_SCORES.high + 1)
#: The columns of their inverses: the logit of the tail, or the logarithm of the loss.
_LOGITS = _Grid(low=-25.0, high=12.0, size=371)
#: The density is integrated at this many points: within so many SDs of the mean, and further for a long tail.
_INTEGRATION_POINTS = 2000
_INTEGRATION_SDS = 9
_INTEGRATION_TAIL = 45
_INTEGRATION_START = 1e-7
#: A loss of more SDs than this means that the level is nearly always exceeded.
_CERTAIN_LOSS_SDS = 7
#: These keep logarithms and quotients finite.
_TINY = 1e-300
_MIN_CHANCE = 1e-12
_MIN_CV = 1e-9
_MIN_SD = 1e-100
_MIN_SKEW = 1e-9


class _Tables(NamedTuple):
    """The standardised functions: for one skew, or with a row for each."""

    log_tail: Floats
    log_loss: Floats
    score_of_tail: Floats
    score_of_loss: Floats


@cache
def _tables() -> _Tables:
    shapes = 4 / np.exp(_LOG_SKEWS.values()) ** 2
    scores = np.sinh(_ASINH_SCORES.values())
    logits = _LOGITS.values()
    rows = [_table_row(shape, scores, logits) for shape in shapes.tolist()]
    return _Tables(*map(np.array, zip(*rows, strict=True)))


def _table_row(shape: float, scores: Floats, logits: Floats) -> _Tables:
    """Return the four functions of the gamma with this shape and a scale of 1."""
    sd = math.sqrt(shape)
    lowest = max(shape - _INTEGRATION_SDS * sd, _INTEGRATION_START)
    highest = shape + _INTEGRATION_SDS * sd + _INTEGRATION_TAIL
    x = np.geomspace(lowest, highest, _INTEGRATION_POINTS)
    density_of_log_x = np.exp(shape * np.log(x) - x - math.lgamma(shape))
    tail = _upper_integral(density_of_log_x, np.log(x))
    loss = _upper_integral(tail, x)

    score_of_x = (x - shape) / sd
    chance = np.clip(tail / max(tail[0], 1.0), _TINY, 1 - _MIN_CHANCE)
    log_loss = np.interp(scores, score_of_x, np.log(loss / sd + _TINY))
    # Below all demand, the loss is the distance to the mean.
    log_loss = np.maximum(log_loss, np.log(np.maximum(-scores, _TINY)))
    return _Tables(
        log_tail=np.interp(scores, score_of_x, np.log(chance), left=0.0),
        log_loss=log_loss,
        score_of_tail=np.interp(-logits, np.log((1 - chance) / chance), score_of_x),
        score_of_loss=np.where(logits < log_loss[0], np.interp(-logits, -log_loss, scores), -np.exp(logits)),
    )


def _upper_integral(values: Floats, x: Floats) -> Floats:
    """Return the integral from each x to the last."""
    trapezoids = (values[1:] + values[:-1]) / 2 * np.diff(x)
    return np.append(np.cumsum(trapezoids[::-1])[::-1], 0.0)


@dataclass(frozen=True)
class Gamma:
    """One shifted gamma distribution an item.

    >>> exponential = Gamma.of(np.ones(1), np.ones(1), np.full(1, 2.0))
    >>> exponential.tail(2.0).round(2), exponential.level_with_tail(0.5).round(1)
    (array([0.13]), array([0.7]))
    """

    mean: Floats
    sd: Floats
    #: The row of the tables with the nearest skew.
    row: Any

    @classmethod
    def of(cls, mean: Floats, variance: Floats, third_moment: Floats) -> "Gamma":
        """Return the distribution with this mean, variance and third central moment."""
        sd = np.sqrt(variance) + _MIN_CV * mean + _MIN_SD
        skew = np.fmax(divide(third_moment, sd * sd * sd), _MIN_SKEW)
        nearest_row = (_LOG_SKEWS.position(np.log(skew)) + 0.5).astype(np.intp)
        return cls(mean=mean, sd=sd, row=nearest_row)

    @classmethod
    def unshifted(cls, mean: Floats, variance: Floats) -> "Gamma":
        """Return the ordinary gamma distribution, which starts at zero, with this mean and variance."""
        return cls.of(mean, variance, 2 * variance * divide(variance, mean))

    def tail(self, level: Any) -> Floats:
        """Return the chance of exceeding a level."""
        return np.exp(self._interpolate(_tables().log_tail, self._column_of(level)))

    def loss(self, level: Any) -> Floats:
        """Return the loss function: by how much a level is exceeded, on average."""
        loss = self.sd * np.exp(self._interpolate(_tables().log_loss, self._column_of(level)))
        return np.asarray(np.maximum(loss, self.mean - level))

    def level_with_tail(self, chance: Any) -> Floats:
        """Return the level that is exceeded with this chance."""
        chance = np.clip(chance, _MIN_CHANCE, 1 - _MIN_CHANCE)
        column = _LOGITS.position(np.log(chance / (1 - chance)))
        return self.mean + self.sd * self._interpolate(_tables().score_of_tail, column)

    def level_with_loss(self, loss: Floats) -> Floats:
        """Return the level that is exceeded by this much on average."""
        column = _LOGITS.position(np.log(loss / self.sd + _TINY))
        level = self.mean + self.sd * self._interpolate(_tables().score_of_loss, column)
        return np.where(loss > _CERTAIN_LOSS_SDS * self.sd, self.mean - loss, level)

    def _column_of(self, level: Any) -> Floats:
        # This is asinh, at twice NumPy's speed. Within the grid it loses no digit that matters.
        score = ((level - self.mean) / self.sd).clip(*_SCORE_BOUNDS)
        return _ASINH_SCORES.position(np.log(score + np.sqrt(score * score + 1)))

    def _interpolate(self, table: Floats, column: Floats) -> Floats:
        """Return a table's value in each item's row, at a fractional column."""
        left_column = np.fmax(column, 0).astype(np.intp)
        cell = self.row * table.shape[1] + left_column
        left = table.take(cell)
        return np.asarray(left + (column - left_column) * (table.take(cell + 1) - left))
