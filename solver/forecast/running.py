"""Sums that run down the periods of a (periods, items) array."""

from typing import Any

import numpy as np

from ..base import Floats


def before(values: Any) -> Floats:
    """Row t is the sum of the first t periods, so there is one row more."""
    return np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0)])


def fading(values: Any, keep: Any) -> Floats:
    """The sum up to each period, in which each earlier one is multiplied by ``keep`` again."""
    sums, keeps = np.array(values, dtype=float), np.broadcast_to(keep, values.shape)
    for period in range(1, len(sums)):
        sums[period] += sums[period - 1] * keeps[period]
    return sums


def at(values: Any, rows: Any) -> Any:
    """Each item's value in its own row."""
    return values[rows, np.arange(values.shape[1])]
