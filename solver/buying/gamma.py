"""A shifted gamma distribution with a given mean, variance and skew, from tables, since NumPy has no gamma integral."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..base import Floats, divide

#: Rows go by the logarithm of the skew. Columns go by asinh of the SDs above the mean; or, for the inverses, by the
#: logit of the tail or the logarithm of the loss.
_SKEWS, _SCORES, _LOGITS = (math.log(0.05), math.log(100), 128), (-2.7, 8.0, 700), (-25.0, 12.0, 371)
_TINY = 1e-300


class _Tables(NamedTuple):
    log_tail: Floats
    log_loss: Floats
    score_of_tail: Floats
    score_of_loss: Floats


@cache
def _tables() -> _Tables:
    scores, logits, rows = np.sinh(np.linspace(*_SCORES)), np.linspace(*_LOGITS), []
    for shape in (4 / np.exp(np.linspace(*_SKEWS)) ** 2).tolist():
        sd = math.sqrt(shape)
        x = np.geomspace(max(shape - 9 * sd, 1e-7), shape + 9 * sd + 45, 2000)
        per_log_x = np.exp(shape * np.log(x) - x - math.lgamma(shape))
        tail = _from_the_top(per_log_x, np.log(x))
        loss = _from_the_top(tail, x)
        score, chance = (x - shape) / sd, np.clip(tail / max(tail[0], 1.0), _TINY, 1 - 1e-12)
        log_loss = np.interp(scores, score, np.log(loss / sd + _TINY))
        log_loss = np.maximum(log_loss, np.log(np.maximum(-scores, _TINY)))
        rows.append(
            (
                np.interp(scores, score, np.log(chance), left=0.0),
                log_loss,
                np.interp(-logits, np.log((1 - chance) / chance), score),
                np.where(logits < log_loss[0], np.interp(-logits, -log_loss, scores), -np.exp(logits)),
            )
        )
    return _Tables(*map(np.array, zip(*rows, strict=True)))


def _from_the_top(values: Floats, x: Floats) -> Floats:
    """The integral from each x to the last."""
    return np.append(np.cumsum(((values[1:] + values[:-1]) / 2 * np.diff(x))[::-1])[::-1], 0.0)


def _place(value: Any, grid: tuple[float, float, int]) -> Floats:
    low, high, count = grid
    return np.asarray(np.minimum(np.maximum((value - low) * ((count - 1) / (high - low)), 0), count - 1.000001))


@dataclass(frozen=True)
class Gamma:
    """One distribution an item.

    >>> exponential = Gamma.of(np.ones(1), np.ones(1), np.full(1, 2.0))
    >>> exponential.tail(2.0).round(2), exponential.level_with_tail(0.5).round(1)
    (array([0.13]), array([0.7]))
    """

    mean: Floats
    sd: Floats
    row: Any

    @classmethod
    def of(cls, mean: Floats, variance: Floats, third_moment: Floats) -> "Gamma":
        sd = np.sqrt(variance) + 1e-9 * mean + 1e-100
        skew = np.fmax(divide(third_moment, sd * sd * sd), 1e-9)
        return cls(mean, sd, (_place(np.log(skew), _SKEWS) + 0.5).astype(np.intp))

    def _read(self, table: Floats, place: Floats) -> Floats:
        whole = np.fmax(place, 0).astype(np.intp)
        cell = self.row * table.shape[1] + whole
        low = table.take(cell)
        return np.asarray(low + (place - whole) * (table.take(cell + 1) - low))

    def tail(self, level: Any) -> Floats:
        """The chance of exceeding a level."""
        return np.exp(self._read(_tables().log_tail, _place(np.arcsinh((level - self.mean) / self.sd), _SCORES)))

    def loss(self, level: Any) -> Floats:
        """By how much a level is exceeded, on average."""
        place = _place(np.arcsinh((level - self.mean) / self.sd), _SCORES)
        return np.asarray(np.maximum(self.sd * np.exp(self._read(_tables().log_loss, place)), self.mean - level))

    def level_with_tail(self, chance: Any) -> Floats:
        chance = np.clip(chance, 1e-12, 1 - 1e-12)
        return self.mean + self.sd * self._read(_tables().score_of_tail, _place(np.log(chance / (1 - chance)), _LOGITS))

    def level_with_loss(self, loss: Floats) -> Floats:
        place = _place(np.log(loss / self.sd + _TINY), _LOGITS)
        return np.where(
            loss > 7 * self.sd, self.mean - loss, self.mean + self.sd * self._read(_tables().score_of_loss, place)
        )
