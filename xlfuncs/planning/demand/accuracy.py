"""How the user's own forecast has done over the last year, beside the one that we would have made."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices
from solver.forecast import FEWEST_PERIODS
from solver.forecast.errors import block_periods

from .estimate import Estimate


class ForecastAccuracy(NamedTuple):
    """Sums over the past periods that the user forecast, with one entry for each of the ``rows`` that have any."""

    rows: Indices
    periods: Floats
    sold: Floats
    #: The absolute errors of the user's forecast, and of ours.
    user_error: Floats
    our_error: Floats


def user_forecast_accuracy(estimate: Estimate | None) -> ForecastAccuracy | None:
    """Return the accuracy of the user's forecast, or None if there is none.

    Ours is the forecast that we would have made a month before each period, since theirs was made ahead too.
    """
    forecast = estimate.forecast if estimate else None
    if forecast is None or not forecast.adjustments.user_forecast:
        return None
    calendar, end = forecast.calendar, forecast.origin
    horizon = block_periods(calendar.year) - 1 if calendar.year > 12 else 0
    start = min(max(end - calendar.year, FEWEST_PERIODS + horizon), end)
    sold = forecast.adjustments.recorded()[start:end]
    edges = calendar.day_at(np.arange(start, end + 1.0))
    user_error = np.abs(forecast.adjustments.user_forecast.between(edges) - sold)
    rows = np.flatnonzero(~np.isnan(user_error).all(axis=0))
    if not len(rows):
        return ForecastAccuracy(rows, *np.zeros((4, 0)))

    without_theirs = replace(forecast, adjustments=replace(forecast.adjustments, user_forecast=None))
    hindcast = without_theirs.hindcast(rows, start - horizon)
    ours = [
        hindcast.outlook(day, period - horizon, 1).profile.by_period[0]
        for period, day in enumerate(edges[:-1].tolist(), start)
    ]
    is_compared = ~np.isnan(user_error[:, rows])

    def total(values: Floats | float) -> Floats:
        return np.asarray(np.where(is_compared, values, 0.0).sum(axis=0))

    return ForecastAccuracy(
        rows=rows,
        periods=total(1.0),
        sold=total(sold[:, rows]),
        user_error=total(user_error[:, rows]),
        our_error=total(np.abs(ours - sold[:, rows])),
    )
