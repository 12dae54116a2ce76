"""The lines of a user's own forecast, by item and period. A period with no number has no forecast."""

import datetime as dt

import numpy as np

from solver.base import InputError
from solver.calendar import Calendar

from ....model.cells import counted
from ....model.diagnostics import Log, error
from ....model.keys import Keys
from ....model.sales import Sales
from ...parse.periods import DAY, MONTH, Spacing
from .aggregate import MOST_CELLS, MOST_PERIODS, Periods
from .lines import SaleLines

#: Fewer dates than this do not show how long their periods are.
_FEWEST_DATES = 4


def by_period(lines: SaleLines, history: Calendar | None, log: Log) -> Sales:
    """Return a forecast's lines summed by item and period, with NaN where it has no number."""
    if not len(lines.item):
        raise InputError(f"{lines.name} has no forecast left to read; check its dates.")
    periods = Periods(_spacing(lines, history), int(lines.time.min()), lines.times.dated)
    period = periods.of(lines.time)
    count = len(lines.keys)
    numbers = np.arange(period.min(), period.max() + 1)
    if len(numbers) > MOST_PERIODS or len(numbers) * count > MOST_CELLS:
        raise InputError(f"{lines.name} spans {len(numbers):,} periods, which is not plausible; check its dates.")
    calendar = periods.calendar(numbers)
    cell = (period - numbers[0]) * count + lines.item
    sums, filled = (
        np.bincount(cell, each, len(numbers) * count).reshape(-1, count)
        for each in (np.nan_to_num(lines.quantity), ~np.isnan(lines.quantity))
    )
    is_given = filled > 0
    if periods.spacing == DAY and len(numbers) > 7:  # a weekday that it never has is one on which nothing sells
        is_closed = ~np.isin(numbers % 7, period % 7)[:, None]
        is_given |= is_closed & (np.cumsum(is_given, axis=0) * np.cumsum(is_given[::-1], axis=0)[::-1] > 0)
    errors = {column: lines.errors[key] for column, key in enumerate(lines.keys) if key in lines.errors}
    for row, item in np.argwhere(sums < 0).tolist():
        text = f"the forecast for {calendar.label(row)} is {sums[row, item]:g}; it must be 0 or more."
        errors.setdefault(item, error("invalid-value", lines.name, text))
    size = f"{counted(count, 'item')}, {counted(len(calendar), str(periods.spacing))}"
    log.info("forecast-read", f"Forecast: {size} from {calendar.label(0)} to {calendar.label(-1)}. Ours fills any gap.")
    return Sales(Keys.of(lines.keys), calendar, np.where(is_given, np.maximum(sums, 0.0), np.nan), errors)


def _spacing(lines: SaleLines, history: Calendar | None) -> Spacing:
    """Return the forecast's own period. But a few dates on which the history's periods start stand for those."""
    of_forecast, days = lines.times.spacing, np.unique(lines.time)
    if (
        not (lines.times.dated and history and history.starts)
        or lines.times.by_week_number
        or of_forecast.unit == "month"
    ):
        return of_forecast
    of_history = Spacing(history.unit, history.length)
    if of_history.unit == "month":
        fits = all(dt.date.fromordinal(day).day == 1 for day in days.tolist())
    else:
        fits = not ((days - history.starts[-1].toordinal()) % round(of_history.days)).any()
    if not fits and len(days) == 1 and dt.date.fromordinal(days[0]).day == 1:
        return MONTH
    return of_history if fits and len(days) < _FEWEST_DATES else of_forecast
