"""What is said of the user's own forecast: how it has done beside ours, and how far the two differ now.

Its thresholds decide only what is mentioned, and are set by judgement.
"""

import numpy as np

from solver.base import divide

from ...model.cells import counted, units
from ...model.diagnostics import Diagnostic, Log, Notes, note, rows_where
from ..demand.accuracy import ForecastAccuracy
from ..demand.estimate import Estimate

#: Over all items, one forecast is better once the other has this many times its errors.
BETTER = 1.05
#: One item's forecast needs a check with this many times our errors, over this many periods or more.
CLEARLY_WORSE = 1.25
FEWEST_COMPARED = 4
#: With no past to judge it by, a forecast needs a check once it is this many times ours, or ours this many times it.
FAR_APART = 3


def report_accuracy(accuracy: ForecastAccuracy, log: Log) -> None:
    """Say in the log which forecast has been better, over all items."""
    if not accuracy.sold.any():
        text = "Your forecast does not reach into the past, so our own errors set its safety stock."
        log.info("forecast-has-no-past", text)
        return
    user_error, our_error = accuracy.user_error.sum(), accuracy.our_error.sum()
    record = _missed_by(user_error, our_error, accuracy.sold.sum())
    record += f" ({counted(len(accuracy.rows), 'item')}, up to a year)"
    if user_error > BETTER * our_error:
        text = f"yours {record}: ours has been better. Yours is used all the same; leave it out to use ours."
        log.warn("forecast-worse-than-ours", "Forecast", text)
    else:
        verdict = "yours has been better" if our_error > BETTER * user_error else "they have been about as good"
        log.info("forecast-accuracy", f"Your forecast {record}: {verdict}.")


def user_forecast_notes(estimate: Estimate, accuracy: ForecastAccuracy, log: Log) -> Notes:
    """Yield a note for each row whose coming demand is the user's forecast. What concerns all goes in the log."""
    user_forecast, forecast, outlook = estimate.sales.user_forecast, estimate.forecast, estimate.outlook
    if not (user_forecast and forecast and outlook):
        return
    report_accuracy(accuracy, log)
    baseline = outlook.baseline().profile
    is_coming = (user_forecast.edges[1:] > baseline.today)[:, None] & ~np.isnan(user_forecast.units)
    if not is_coming.any():
        text = "it has no coming period for any item, so ours is used; check its dates."
        log.warn("forecast-has-no-future", "Forecast", text)

    days = np.maximum(user_forecast.edges - baseline.today, 0.0)
    share_to_come = np.diff(days) / np.diff(user_forecast.edges)
    theirs = (np.nan_to_num(user_forecast.units) * share_to_come[:, None]).sum(axis=0)
    ours = (np.diff(baseline.cumulative(days[:, None]), axis=0) * is_coming).sum(axis=0)
    ratio = divide(theirs, ours, np.inf)
    has_sold = np.nansum(forecast.demand, axis=0) > 0
    records = _records(accuracy)
    for row in rows_where(np.asarray(is_coming.any(axis=0))):
        if row in records:
            yield row, records[row]
        elif has_sold[row] or not estimate.mean_estimated[row]:
            text = f"Your forecast is used: {units(theirs[row])} units, where ours is {units(ours[row])}."
            yield row, note("user-forecast", text, needs_check=not 1 / FAR_APART < ratio[row] < FAR_APART)
        else:
            text = "Your forecast is used, and its mean after it ends. With no sales to measure, its SD is assumed."
            yield row, note("user-forecast", text)


def _records(accuracy: ForecastAccuracy) -> dict[int, Diagnostic]:
    """Return a note on how the forecast has done, for each row that sold while it was forecast."""
    records = {}
    for row, periods, sold, user_error, our_error in zip(*(values.tolist() for values in accuracy), strict=True):
        if sold > 0:
            is_worse = user_error > CLEARLY_WORSE * our_error and periods >= FEWEST_COMPARED
            text = f"Your forecast is used; it {_missed_by(user_error, our_error, sold)}."
            records[row] = note("user-forecast", text, needs_check=is_worse)
    return records


def _missed_by(user_error: float, our_error: float, sold: float) -> str:
    return f"has missed by {user_error / sold:.0%} of sales, and ours by {our_error / sold:.0%}"
