"""The calendar, the array types and the error that every module shares."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

DAYS_PER_YEAR = 364.0
PERIOD_DAYS = {"day": 1.0, "week": 7.0, "month": DAYS_PER_YEAR / 12}
PERIOD_NAMES = {days: name for name, days in PERIOD_DAYS.items()}
DEFAULT_PERIOD_DAYS = PERIOD_DAYS["week"]

#: Relative noise forgiven when rounding to whole packs or units: 62.23 / 1.27 is 49 packs, not 50.
ROUNDING = 1e-12


class InputError(ValueError):
    """Input that cannot be used. The message names the place, the value and the fix."""


def divide(top: Any, bottom: Any, otherwise: float = 0.0) -> Floats:
    """``top / bottom``, and ``otherwise`` wherever ``bottom`` is zero."""
    zero = bottom == 0
    if not np.count_nonzero(zero):
        return np.asarray(top / bottom)
    return np.where(zero, otherwise, top / np.where(zero, 1.0, bottom))


def round_up(value: Floats) -> Floats:
    """The next whole number, forgiving floating-point noise."""
    return np.ceil(value - ROUNDING * np.maximum(np.abs(value), 1.0)) + 0.0


def round_down(value: Floats) -> Floats:
    """The previous whole number, forgiving floating-point noise."""
    return 0.0 - round_up(-value)


def minimise(cost: Callable[[Floats], Floats], low: Floats, high: Floats) -> Floats:
    """Where each one-valley ``cost`` is lowest between positive bounds, by golden sections of the logarithm."""
    ratio = (np.sqrt(5.0) - 1) / 2
    start, end = np.log(low), np.log(high)
    best = start + ratio * (end - start)
    lowest = cost(np.exp(best))
    for _ in range(64):
        trial = end - ratio * (end - start)
        value = cost(np.exp(trial))
        better = value < lowest
        start, end = np.where(better, start, end), np.where(better, best, trial)
        best, lowest = np.where(better, trial, best), np.where(better, value, lowest)
    return np.asarray(np.exp(best))
