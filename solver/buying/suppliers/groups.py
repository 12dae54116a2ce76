"""Sums within groups, such as each supplier's items. A group is a number, and results have one entry a member."""

from typing import Any

import numpy as np

from ...base import Floats, Indices


def total(group: Indices, values: Any) -> Floats:
    """Return the sum of each member's group."""
    return np.asarray(np.bincount(group, values)[group], dtype=float)


def least(group: Indices, values: Floats) -> Floats:
    """Return the minimum of each member's group. NaN is ignored, and a group of nothing else gives infinity."""
    minimum = np.full(group.max(initial=0) + 1, np.inf)
    np.fmin.at(minimum, group, values)
    return minimum[group]


def greatest(group: Indices, values: Floats) -> Floats:
    """Return the maximum of each member's group, ignoring NaN."""
    return -least(group, -values)


def running(group: Indices, values: Floats) -> Floats:
    """Return the group's total up to and with each member. The groups must be in rising order."""
    sums = np.cumsum(values)
    first_member = np.searchsorted(group, group)
    return np.asarray(sums - (sums - values)[first_member])


def remaining(group: Indices, values: Floats) -> Floats:
    """Return the group's total from each member on. The groups must be in rising order."""
    return running(-group[::-1], values[::-1])[::-1]
