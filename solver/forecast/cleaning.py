"""What a planner would set aside before forecasting: the time before a launch, and a one-off order."""

import numpy as np

from ..base import Floats, Mask, divide

#: An item is new if sales as frequent as its own would start so late by chance less often than this.
NEW_ITEM_CHANCE = 0.05
#: A one-off is at least this many times the next largest sale, and this many SDs of the sizes' logarithm above it.
ONE_OFF_TIMES, ONE_OFF_SDS = 4.0, 3.0
#: With fewer sales than this, nothing says what a usual one is.
FEWEST_SALES = 8


def since_launch(demand: Floats) -> tuple[Mask, Mask]:
    """The periods since each item's first sale; and whether, after each period, the item looked new."""
    known, sold = ~np.isnan(demand), demand > 0
    selling = known & np.logical_or.accumulate(sold, axis=0)
    return selling, divide(selling.cumsum(axis=0), known.cumsum(axis=0)) ** sold.cumsum(axis=0) < NEW_ITEM_CHANCE


def counted_periods(demand: Floats) -> Mask:
    """The recorded periods, without those before a new item's launch."""
    selling, new = since_launch(demand)
    return np.where(new[-1], selling, ~np.isnan(demand))


def busyness(demand: Floats) -> Floats:
    """How many times its usual sales the typical item made in each period; at least 1."""
    sold = np.nan_to_num(demand[:, np.nansum(demand, axis=0) > 0])
    if sold.shape[1] < 3:
        return np.ones(len(demand))
    return np.asarray(np.maximum(np.median(sold / sold.mean(axis=0), axis=1), 1.0))


def without_one_offs(sold: Floats, busy: Floats) -> Floats:
    """Each item's largest period, cut to its next largest if it stands far above sales that vary as the item's do.

    Lumpy demand has several large sales, or sizes that vary widely, so it stays as it is. So does a shared peak.
    """
    sizes = np.sort(sold / busy[:, None], axis=0)
    if len(sizes) < FEWEST_SALES:
        return sold
    largest, others = sizes[-1], sizes[:-1]
    count, logs = np.count_nonzero(others, axis=0), np.log(np.where(others > 0, others, 1.0))
    spread = np.sqrt(np.maximum(divide((logs**2).sum(axis=0), count) - divide(logs.sum(axis=0), count) ** 2, 0.0))
    times = np.maximum(ONE_OFF_TIMES, np.exp(ONE_OFF_SDS * spread))
    has_one_off = (count >= FEWEST_SALES - 1) & (largest > times * others[-1])
    return np.where(has_one_off & (sold / busy[:, None] > others[-1]), others[-1] * busy[:, None], sold)
