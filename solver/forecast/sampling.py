"""Poisson sampling with probability proportional to size, and Horvitz-Thompson weights.

    π = min(c × size, 1)        weight = 1 / π

π is an item's inclusion probability, and the constant c makes the probabilities add up to the sample size wanted.

Our own: the very largest sizes are winsorized, and an item's random number is a hash of its own sales. Adding an item,
or sorting them, therefore leaves the others' random numbers as they were.
"""

from typing import NamedTuple

import numpy as np

from ..base import Floats, Indices
from . import parameters
from .arrays import winsorize_top

#: Capping probabilities at 1 lowers their sum, so they are scaled and capped again this many times.
_RESCALING_ROUNDS = 20


class Sample(NamedTuple):
    """Some items, and how many items each stands for."""

    items: Indices
    weight: Floats


def sample_of(demand: Floats, size: Floats, wanted: int) -> Sample:
    """Return a sample of about ``wanted`` items. An item whose ``size`` is 0 is never in it."""
    items = np.flatnonzero(size > 0)
    if len(items) <= wanted:
        return Sample(items, np.ones(len(items)))
    probability = winsorize_top(size[items], parameters.SAMPLING_WINSORIZED_SHARE)
    for _ in range(_RESCALING_ROUNDS):
        probability = np.minimum(probability * wanted / probability.sum(), 1.0)
    is_drawn = _uniform_hash(demand, items) < probability
    if not is_drawn.any():
        return Sample(items[:wanted], np.ones(wanted))
    return Sample(items[is_drawn], 1 / probability[is_drawn])


def _uniform_hash(demand: Floats, items: Indices) -> Floats:
    """Return a number from 0 to 1 for each of the items, which looks random but depends only on its sales."""
    fingerprint = np.zeros(len(items))
    for period, sold in enumerate(demand):
        fingerprint += np.nan_to_num(sold[items]) * np.sin(period + 1.0)
    return np.asarray(np.abs(1e4 * np.sin(fingerprint)) % 1)
