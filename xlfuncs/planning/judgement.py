"""What a planner would notice in an item's history, as notes."""

from collections.abc import Iterator

import numpy as np

from solver.base import DAYS_PER_YEAR, Indices, Mask
from solver.calendar import Calendar
from solver.forecast import Forecast

from .cells import counted

#: A season is worth a note when it multiplies or divides demand by this much.
MARKED_SEASON = 1.4


def _rows(mask: Mask) -> list[int]:
    return list(np.flatnonzero(mask).tolist())


def judged(
    calendar: Calendar, forecast: Forecast | None, periods: Indices, standing: int, skip: int
) -> Iterator[tuple[int, str]]:
    """Each note, with its row. ``periods`` is how many each item has."""
    new = forecast.new if forecast else np.zeros(len(periods), dtype=bool)
    for row in _rows(new):
        yield row, f"New item: planned from the {counted(int(periods[row]), calendar.noun)} since its first sale."
    for row in _rows(~new & (periods * calendar.period_days < DAYS_PER_YEAR - 1)):
        yield row, "Less than a year of history, so a season may be missing."
    if forecast:
        yield from _silences(calendar, forecast)
        yield from _one_offs(calendar, forecast)
        yield from _seasons(calendar, forecast, standing, skip)


def _silences(calendar: Calendar, forecast: Forecast) -> Iterator[tuple[int, str]]:
    long = forecast.sold.any(axis=0) & (forecast.silence >= forecast.year)
    for row in _rows(forecast.unusually_silent | long):
        none = f"no sale for {counted(int(forecast.silence[row]), calendar.noun)}"
        if forecast.stopped[row]:
            yield row, f"Sales have stopped: {none}, so no stock is planned. If it was out of stock, type its demand."
        elif forecast.out_of_stock[row]:
            yield (
                row,
                f"Looks like a stock-out: {none}, so the forecast is that from before. Check that it still sells.",
            )
        else:
            yield row, f"Sales may have stopped: {none}. Check before you order."


def _one_offs(calendar: Calendar, forecast: Forecast) -> Iterator[tuple[int, str]]:
    for period, row in zip(*np.nonzero(forecast.recorded != forecast.sold), strict=True):
        size, usual = forecast.recorded[period, row], forecast.sold[period, row]
        when = calendar.label(int(period))
        yield (
            int(row),
            f"One-off order: {size:,.0f} in {when} is counted as {usual:,.0f}, and no stock is held for another.",
        )


def _seasons(calendar: Calendar, forecast: Forecast, standing: int, skip: int) -> Iterator[tuple[int, str]]:
    """Compare the last month with the months of the coming quarter, and with the one just before it."""
    month, year, end = max(forecast.year // 12, 1), forecast.year, len(calendar)

    def mean_index(start: int) -> np.ndarray:
        return np.asarray(forecast.index[end + (skip + start + np.arange(month)) % year].mean(axis=0))

    starts = list(range(0, max(year // 4, standing), month))
    coming = np.array([mean_index(start) for start in starts])
    recent, peak = mean_index(-month), np.maximum(mean_index(-month), mean_index(-2 * month))
    selling = forecast.level[-1] > 0
    rising = selling & (coming.max(axis=0) > MARKED_SEASON * np.maximum(recent, 0.8))
    for row in _rows(rising):
        busiest = skip + starts[coming[:, row].argmax()] + np.arange(month)
        when = calendar.label(end + int(busiest[forecast.index[end + busiest % year, row].argmax()]))
        yield (
            row,
            f"A season is coming: demand peaks around {when}, at {coming[:, row].max():.1f} times its yearly mean.",
        )
    for row in _rows(selling & ~rising & (peak > MARKED_SEASON * np.maximum(coming[0], 0.8))):
        yield row, "A season is just over, so the forecast is well below recent sales."
