"""Sums that run down the periods of a (periods, items) array."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..base import Floats, Mask

#: Added to what is divided by, where that is 0 only if what is divided is 0 too.
TINY = 1e-200
_CELLS_AT_ONCE = 500_000


class Sums:
    """A dataclass of running sums, whose last axis is the items."""

    def copy_from(self, other: "Sums", items: Mask) -> None:
        picked = np.flatnonzero(items)
        for name, values in vars(other).items() if len(picked) else ():
            getattr(self, name)[..., picked] = values[..., picked]


def before(values: Any) -> Floats:
    """Row t is the sum of the first t periods, so there is one row more."""
    return np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0)])


def at(values: Any, rows: Any) -> Any:
    """Each item's value in its own row."""
    return values[rows, np.arange(values.shape[1])]


def capped(values: Floats, share: float) -> Floats:
    """The largest ``share`` of the values cut down to the next, so that none of them can dominate a sum."""
    return np.minimum(values, np.quantile(values, 1 - share, method="lower")) if len(values) else values


def chunks(demand: Floats) -> Iterator[slice]:
    """So many items at a time that their working arrays stay small."""
    step = max(_CELLS_AT_ONCE // len(demand), 50)
    return (slice(start, start + step) for start in range(0, demand.shape[1] or 1, step))
