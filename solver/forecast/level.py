"""The level and trend of demand without its seasons, as they stood after each period."""

from typing import NamedTuple

import numpy as np

from ..base import Floats, Mask, divide
from .running import at, before, fading

#: The level is the mean of four weighted means, whose weights halve in these shares of a year.
HALF_LIVES = (1 / 18, 1 / 6, 1 / 2, 1.0)
#: No half-life is shorter than this many gaps between an item's sales.
GAPS = 2.0
#: A trend counts only once its t statistic, squared, is above this.
TREND_DOUBT = 12.0
#: A run of zeros is taken seriously when, going by the item's own sales, it is less likely than this.
UNLIKELY = 0.01


class Level(NamedTuple):
    level: Floats
    slope: Floats
    #: Periods since the last sale, whether so many are unlikely, and what they are then taken for.
    silence: Floats
    unusually_silent: Mask
    out_of_stock: Mask
    stopped: Mask


def levels(sold: Floats, known: Mask, index: Floats, year: int) -> Level:
    """Each mean is one of demand over one of the index, so that a period out of season says little."""
    time, exposure = np.arange(len(sold))[:, None] * 1.0, index * known
    gap = divide(known.cumsum(axis=0), (sold > 0).cumsum(axis=0), 1.0)
    level, age = np.zeros((2, *sold.shape))
    for half_life in HALF_LIVES:
        keep = np.where(known, 0.5 ** (1 / np.maximum(half_life * year, GAPS * gap)), 1.0)
        weight = fading(exposure, keep)
        mean, centre = divide(fading(sold, keep), weight), divide(fading(exposure * time, keep), weight)
        level += mean / len(HALF_LIVES)
        age += (time - centre) / len(HALF_LIVES)

    # A weighted regression on time, with the slowest weights. The means lag behind a trend by their age.
    time_variance = divide(fading(exposure * time**2, keep), weight) - centre**2
    slope = divide(divide(fading(sold * time, keep), weight) - centre * mean, np.maximum(time_variance, 0.25))
    variance = np.maximum(divide(fading(sold**2 / index, keep), weight) - mean**2, 1e-9 * mean**2)
    explained = np.clip(divide(slope**2 * time_variance, variance), 0, 1 - 1e-9)
    # Periods shorter than a month are not independent, so they count for less.
    independent = divide(weight**2, fading(exposure**2, keep**2)) / np.sqrt(max(year / 12, 1))
    t_squared = explained / (1 - explained) * np.maximum(independent - 2, 0)
    slope = slope * np.maximum(1 - divide(TREND_DOUBT, t_squared, 1.0), 0)
    return _after_silence(np.clip(level + slope * age, level / 2, level * 2), slope, sold, known, exposure, year)


def _after_silence(level: Floats, slope: Floats, sold: Floats, known: Mask, exposure: Floats, year: int) -> Level:
    """An unlikely run of zeros is a stock-out for up to a quarter, and the end of the item once it is long.

    If n sales fell at random, all would be before the run with the chance (time before it / all the time)ⁿ.
    """
    last_sale = np.maximum.accumulate(np.where(sold > 0, np.arange(len(sold))[:, None], 0), axis=0)
    periods, in_season = before(known)[1:], before(exposure)[1:]
    silence, selling_time = periods - at(periods, last_sale), at(in_season, last_sale)
    unlikely = divide(selling_time, in_season, 1.0) ** (sold > 0).cumsum(axis=0) < UNLIKELY
    # Half a year is enough where an earlier year shows that it was not out of season.
    stopped = unlikely & ((silence >= year) | ((in_season - selling_time >= year / 2) & (periods - silence >= year)))
    out_of_stock = unlikely & (silence <= year / 4)
    level = np.where(out_of_stock, np.maximum(level, at(level, last_sale)), level) * ~stopped
    return Level(level, np.where(out_of_stock, at(slope, last_sale), slope), silence, unlikely, out_of_stock, stopped)
