"""The mean and SD to plan with, from a history of demand. docs/history.md explains the method."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .base import DAYS_PER_YEAR, Floats, InputError, Mask, divide, round_up

METHODS = ("forecast", "sample")
FEWEST_PERIODS = 2

#: An item is new if sales as frequent as its own would start so late by chance less often than this.
NEW_ITEM_CHANCE = 0.05

_CELLS_AT_ONCE = 100_000


def quarter(period_days: float) -> int:
    """Periods in a quarter: how long a plan is expected to stand."""
    return round(DAYS_PER_YEAR / 4 / period_days)


@dataclass(frozen=True)
class Estimate:
    """Per period, one entry an item; NaN where there are fewer than two periods to go on."""

    mean: Floats
    sd: Floats
    periods: Floats
    new: Mask


@dataclass(frozen=True)
class History:
    """Demand of shape (periods, items), oldest first. NaN is a period that was not recorded."""

    demand: Floats
    period_days: float
    method: str = "forecast"

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise InputError(f'The estimate is "{self.method}"; it must be {" or ".join(METHODS)}.')

    @property
    def lag_days(self) -> float:
        """What the reorder point covers beyond the lead time: one period, except on the plain sample."""
        return self.period_days if self.method == "forecast" else 0.0

    def estimate(self, span_days: Floats) -> Estimate:
        """The mean, and the SD that gives the right variance when scaled up to each item's protected span."""
        span = np.maximum(round_up(span_days / self.period_days), 1)
        step = max(_CELLS_AT_ONCE // max(len(self.demand), 1), 1)
        parts = [
            self._estimate(self.demand[:, at : at + step], span[at : at + step])
            for at in range(0, len(span) or 1, step)
        ]
        return Estimate(*(np.concatenate(part) for part in zip(*parts, strict=True)))

    def _estimate(self, demand: Floats, span: Floats) -> tuple[Floats, Floats, Floats, Mask]:
        known: Mask = ~np.isnan(demand)
        enough = known.sum(axis=0) >= FEWEST_PERIODS
        new = np.zeros(len(span), dtype=bool)
        if self.method == "forecast":
            since_first_sale = known & np.logical_or.accumulate(demand > 0, axis=0)
            new = divide(since_first_sale.sum(axis=0), known.sum(axis=0)) ** (demand > 0).sum(axis=0) < NEW_ITEM_CHANCE
            known = np.where(new, since_first_sale, known)
        count = known.sum(axis=0).astype(float)
        mean = divide(np.where(known, demand, 0.0).sum(axis=0), count)
        centred = np.where(known, demand - mean, 0.0)
        variance = np.where(count > 1, divide((centred**2).sum(axis=0), count - 1), mean**2)
        if self.method == "forecast":
            life = quarter(self.period_days)
            mean_so_far = mean + divide(centred.cumsum(axis=0), known.cumsum(axis=0))
            drift = np.maximum(_smoothed(centred, known, life), mean_so_far / 2 - mean)
            measured = _squared_error(centred, known, drift, span, life)
            variance = np.maximum(measured / span, variance * (1 + divide(span, count)))
            variance *= 1 + 4 * life / np.maximum(count, life)  # a season or a trend is seen only once a year
            mean = mean + drift[-1]
        return np.where(enough, mean, np.nan), np.where(enough, np.sqrt(variance), np.nan), count, new


def _smoothed(centred: Floats, known: Mask, half_life: int) -> Floats:
    """The mean after each period, with weights that halve every ``half_life`` recorded periods."""
    keep = 0.5 ** (1 / half_life)
    level, weight = np.zeros((2, centred.shape[1]))
    levels = np.empty_like(centred)
    for period, (values, present) in enumerate(zip(centred, known, strict=True)):
        weight = np.where(present, weight * keep + 1, weight)
        level = level + present * (values - level) / np.maximum(weight, 1)
        levels[period] = level
    return levels


def _squared_error(centred: Floats, known: Mask, level: Floats, span: Floats, life: int) -> Floats:
    """Mean squared error of each past forecast, over every span that began in the ``life`` periods after it."""
    periods = len(centred)
    start = np.arange(periods)[:, None]

    def sums(values: Any, first: Any, length: Floats | int) -> Floats:
        running = np.concatenate([np.zeros((1, values.shape[1])), values.cumsum(axis=0)])
        ends = (np.minimum(edge, periods).astype(np.intp) for edge in (first + length, first))
        return np.asarray(np.subtract(*(np.take_along_axis(running, end, axis=0) for end in ends)))

    whole = (sums(known * 1.0, start, span) == span) * 1.0
    actual = sums(centred, start, span) * whole
    count, total, squares = (sums(values, start + 1, life) for values in (whole, actual, actual**2))
    forecast = level * span
    fair = known.cumsum(axis=0) >= span  # a forecast from less than one span of history is not worth judging
    errors = (squares - 2 * forecast * total + count * forecast**2) * fair
    return divide(errors.sum(axis=0), (count * fair).sum(axis=0))
