"""Classical decomposition by ratio to moving average, and the shrunk mean of a period's earlier years.

    departure = y / (the mean of y over the year around it) − 1
    expected departure = d × n r / (1 + (n − 1) r)

y is a period's sales, d the discounted mean of its departures in earlier years, n the discounted number of those years,
and r the *reliability* of one year: its correlation with another. The factor is the Spearman-Brown formula.

Our own: near an end of the history the window of the moving average stops moving, so that no period is lost. A
departure is split into a smooth and a rough component, each with its own reliability. Short gaps are interpolated.
"""

from typing import Any, NamedTuple

import numpy as np

from ...base import Floats, Indices, Mask, divide
from .. import parameters
from ..arrays import in_rows, running_totals


class Component(NamedTuple):
    """A part of some departures, and the share of the variance of white noise that such a part would hold."""

    departure: Floats
    noise_share: float


def window_starts(periods: int, year: int) -> Indices:
    """Return the first period of the year around each period."""
    return np.clip(np.arange(periods) - year // 2, 0, periods - year)


def moving_average(values: Floats, is_valid: Mask, year: int) -> Floats:
    """Return the mean of the year around each period; 0 where the period, or much of that year, is not valid."""
    start = window_starts(len(values), year)
    totals = running_totals(values * is_valid)
    counts = running_totals(is_valid)
    count = counts[start + year] - counts[start]
    has_enough = is_valid & (count >= parameters.MIN_WINDOW_COVERAGE * year)
    return np.asarray(divide(totals[start + year] - totals[start], count) * has_enough)


def centered_departure(ratio: Floats, is_valid: Mask, year: int) -> Floats:
    """Return the departures of some seasonal ratios, once those are scaled to a mean of 1 over each year."""
    return np.asarray((divide(ratio, moving_average(ratio, is_valid, year), 1.0) - 1) * is_valid)


def shifted_copies(values: Floats, reach: int) -> list[Floats]:
    """Return the values moved by each number of periods up to ``reach``, either way. The first and last repeat."""
    padded = values[np.clip(np.arange(-reach, len(values) + reach), 0, len(values) - 1)]
    return [padded[start : start + len(values)] for start in range(2 * reach + 1)]


def smooth_and_rough(departure: Floats, reach: int) -> list[Component]:
    """Return a triangular moving average over ``reach`` periods either way, and the rest; with no reach, the whole."""
    if not reach:
        return [Component(departure, noise_share=1.0)]
    weights = (reach + 1 - np.abs(np.arange(-reach, reach + 1))) / (reach + 1) ** 2
    terms = (weight * values for weight, values in zip(weights, shifted_copies(departure, reach), strict=True))
    smooth = np.asarray(sum(terms))
    smooth_share = float(weights @ weights)
    return [
        Component(smooth, noise_share=smooth_share),
        Component(departure - smooth, noise_share=1 - 2 * weights[reach] + smooth_share),
    ]


def from_earlier_years(departure: Floats, is_valid: Mask, year: int, reliability: Any) -> Floats:
    """Return the expected departure of each period, and of the year after the last. The first year uses its own."""
    periods = len(departure)
    shape = (periods + year, *departure.shape[1:])
    total = np.zeros(shape)
    years = np.zeros(shape)
    discount = parameters.SEASON_DISCOUNT_PER_YEAR
    for start in range(0, periods, year):
        end = min(start + year, periods)
        this_year = slice(start, end)
        next_year = slice(start + year, end + year)
        total[next_year] = discount * total[this_year] + departure[this_year] * is_valid[this_year]
        years[next_year] = discount * years[this_year] + is_valid[this_year]
    total[:year] = departure[:year] * is_valid[:year]
    years[:year] = is_valid[:year]
    return divide(total * reliability, 1 + (years - 1) * reliability)


def interpolate_gaps(sold: Floats, gaps: Mask) -> Floats:
    """Return the sales with a straight line across each short gap, where they are NaN.

    A season then keeps its shape where an event hides it every year.
    """
    is_recorded = ~np.isnan(sold)
    periods = np.arange(len(sold))[:, None]
    previous = np.maximum.accumulate(periods * is_recorded, axis=0)
    following = np.minimum.accumulate(np.where(is_recorded, periods, len(sold) - 1)[::-1], axis=0)[::-1]
    progress = divide(periods - previous, following - previous)
    line = in_rows(sold, previous) + (in_rows(sold, following) - in_rows(sold, previous)) * progress
    is_short = following - previous <= parameters.MAX_INTERPOLATED_PERIODS + 1
    return np.where(gaps & is_short, line, sold)
