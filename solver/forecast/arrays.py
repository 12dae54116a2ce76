"""Tools for arrays of shape (periods, items)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..base import Floats, Mask, divide

#: Added to a divisor that is 0 only where the dividend is 0 too, so that 0 / 0 gives 0.
TINY = 1e-200
#: Added to a divisor that may be 0 where the dividend is not. The quotient can still be squared without overflow.
SMALL = 1e-100
_CELLS_AT_ONCE = 500_000
_FEWEST_ITEMS_AT_ONCE = 50


class RunningSums:
    """The base of a dataclass whose fields are all arrays, with the items on their last axis."""

    def copy_from(self, other: "RunningSums", items: Mask) -> None:
        """Overwrite every field with the other's, for some items."""
        columns = np.flatnonzero(items)
        if not len(columns):
            return
        for name, values in vars(other).items():
            getattr(self, name)[..., columns] = values[..., columns]


def running_totals(values: Any) -> Floats:
    """Return the cumulative sums, after a row of zeros: row t is the sum of the first t periods."""
    return np.concatenate([np.zeros((1, *values.shape[1:])), np.cumsum(values, axis=0)])


def in_rows(values: Any, rows: Any) -> Any:
    """Return ``values[rows[i], i]`` for each item i."""
    return values[rows, np.arange(values.shape[1])]


def winsorize_top(values: Floats, share: float) -> Floats:
    """Return the values with the largest ``share`` of them cut down to the next, so that none dominates a sum."""
    if not len(values):
        return values
    return np.minimum(values, np.quantile(values, 1 - share, method="lower"))


def item_chunks(demand: Floats) -> Iterator[slice]:
    """Return slices of the items, each short enough for its working arrays to stay small."""
    width = max(_CELLS_AT_ONCE // len(demand), _FEWEST_ITEMS_AT_ONCE)
    return (slice(start, start + width) for start in range(0, max(demand.shape[1], 1), width))


def sample_moments(demand: Floats) -> tuple[Floats, Floats]:
    """Return each item's sample mean and sample variance, over the periods that are not NaN."""
    recorded = ~np.isnan(demand)
    count = recorded.sum(axis=0)
    mean = divide(np.where(recorded, demand, 0.0).sum(axis=0), count)
    sum_of_squares = (np.where(recorded, demand - mean, 0.0) ** 2).sum(axis=0)
    return mean, divide(sum_of_squares, np.maximum(count - 1, 0))
