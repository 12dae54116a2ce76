"""Sums within groups, such as each supplier's items. A group is a number, and results have one entry a member."""

from typing import Any

import numpy as np

from ...base import Floats, Indices


def total(group: Indices, values: Any) -> Floats:
    return np.asarray(np.bincount(group, values)[group], dtype=float)


def least(group: Indices, values: Floats) -> Floats:
    """NaN is no value."""
    found = np.full(group.max(initial=0) + 1, np.inf)
    np.fmin.at(found, group, values)
    return found[group]


def running(group: Indices, values: Floats) -> Floats:
    """The total up to and with each member. The groups must be in rising order."""
    sums = np.cumsum(values)
    return np.asarray(sums - (sums - values)[np.searchsorted(group, group)])


def remaining(group: Indices, values: Floats) -> Floats:
    """The total from each member on."""
    return running(-group[::-1], values[::-1])[::-1]
