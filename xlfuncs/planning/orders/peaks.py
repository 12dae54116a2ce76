"""Orders that are mostly for a seasonal peak which neither a second year nor the other items confirm.

Its thresholds change no order, and are set by judgement.
"""

from typing import NamedTuple

import numpy as np

from solver.base import Floats, divide

from ..demand.estimate import Estimate
from .order_list import Orders

#: A period is a peak once its forecast is this many times the item's median, and this many Poisson SDs more.
PEAK = 2.0
PEAK_SDS = 2
#: An order is for the peak if at least this share of it is.
PEAK_SHARE = 0.5
#: An earlier year shows the peak if it sold this share of its forecast in one period, within so many days of the date.
CONFIRMING_SHARE = 0.5
DRIFT_DAYS = 14
#: The catalogue confirms a peak if it has this many items that sell, and the middle one has that share of the rise.
FEWEST_WITNESSES = 10


class LonePeak(NamedTuple):
    """One line's peak. Periods count from the start of the history."""

    line: int
    #: The part of the order that is for the peak.
    units: float
    #: The one period that showed it and what that sold, and the forecast of a usual period.
    seen_in: int
    sold: float
    usual: float


def lone_peaks(orders: Orders, estimate: Estimate | None, covers_until: Floats) -> list[LonePeak]:
    """Return the lines whose order, which lasts so many days, is for a peak that has been seen only once."""
    if estimate is None or estimate.forecast is None:
        return []
    forecast, profile = estimate.forecast, orders.projection.profile
    calendar = forecast.calendar
    lines = np.flatnonzero((orders.quantity > 0) & ~estimate.has_user_forecast[orders.rows])
    if len(calendar) < calendar.year or not len(lines):
        return []

    expected = profile.expected[:, lines]
    usual = np.median(expected, axis=0)
    is_peak = expected > PEAK * usual + PEAK_SDS * np.sqrt(expected * orders.outlook.granularity[lines])
    days = (profile.edges - profile.today)[:, None]
    days_served = np.diff(np.clip(days, 0.0, covers_until[lines]), axis=0)
    above_usual = (expected - usual) * is_peak * days_served / np.diff(days, axis=0)
    for_the_peak = np.minimum(above_usual.sum(axis=0), orders.quantity[lines])

    peaks = []
    candidates = np.flatnonzero(for_the_peak >= PEAK_SHARE * orders.quantity[lines])
    shared_rise = _rise_of_the_middle_item(profile.expected) if len(candidates) else np.ones(len(expected))
    drift = int(DRIFT_DAYS / calendar.period_days)
    for at in candidates.tolist():
        step = int(above_usual[:, at].argmax())
        if (shared_rise[step] - 1) * usual[at] >= CONFIRMING_SHARE * (expected[step, at] - usual[at]):
            continue
        sold = np.nan_to_num(forecast.demand[:, orders.rows[lines[at]]])
        period = len(calendar) + estimate.periods_until_plan + step
        busiest = _busiest_in_each_year(sold, period % calendar.year, calendar.year, drift)
        showed_it = [each for each in busiest if sold[each] >= CONFIRMING_SHARE * expected[step, at]]
        if len(showed_it) == 1:
            peaks.append(LonePeak(int(lines[at]), for_the_peak[at], showed_it[0], sold[showed_it[0]], usual[at]))
    return peaks


def _rise_of_the_middle_item(expected: Floats) -> Floats:
    """Return, for each period, the median over the items of their forecast over their usual one; 1 with few items."""
    usual = np.median(expected, axis=0)
    if np.count_nonzero(usual) < FEWEST_WITNESSES:
        return np.ones(len(expected))
    return np.asarray(np.median(divide(expected, usual)[:, usual > 0], axis=1))


def _busiest_in_each_year(sold: Floats, period_of_year: int, year: int, drift: int) -> list[int]:
    """Return the period that sold most within ``drift`` periods of the same time, in each year of the history."""
    starts = [max(period - drift, 0) for period in range(period_of_year, len(sold), year)]
    return [start + int(sold[start : start + 2 * drift + 1].argmax()) for start in starts]
