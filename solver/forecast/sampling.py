"""Choose items to stand for a large catalogue."""

from typing import NamedTuple

import numpy as np

from ..base import Floats, Indices
from .arrays import capped


class Sample(NamedTuple):
    """Some items, and how many items each stands for."""

    items: Indices
    weight: Floats


def sample_of(demand: Floats, size: Floats, wanted: int) -> Sample:
    """About so many items, with chances in proportion to ``size``.

    Each item's lot is drawn from its own sales, so that adding an item, or sorting them, leaves the others' alone.
    """
    items = np.flatnonzero(size > 0)
    if len(items) <= wanted:
        return Sample(items, np.ones(len(items)))
    chance = capped(size[items], 0.001)
    for _ in range(20):
        chance = np.minimum(chance * wanted / chance.sum(), 1.0)
    fingerprint = sum(np.nan_to_num(sold[items]) * np.sin(at + 1.0) for at, sold in enumerate(demand))
    picked = np.abs(1e4 * np.sin(fingerprint + np.zeros(1))) % 1 < chance
    return Sample(items[picked], 1 / chance[picked]) if picked.any() else Sample(items[:wanted], np.ones(wanted))
