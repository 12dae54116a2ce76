"""What a planner would notice in an item's history, as notes.

Its thresholds decide only what is mentioned, and are set by judgement.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats, Mask
from solver.forecast import Forecast
from solver.forecast.tracking import Shift

from ...model.cells import counted, units
from ...model.diagnostics import Log, Notes, note, rows_where
from ..demand.estimate import Estimate

#: A season is worth a note when it multiplies or divides demand by this much.
MARKED_SEASON = 1.5
#: A season counts as just over only if its index was that much above this, so that leaving a mild time is not noted.
USUAL_INDEX_AFTER = 0.8
#: A new item with a life of no more weeks than this needs a check.
FEW_WEEKS = 4
#: What would be said alike of more rows of a plan than this is said once. An order list always says it once.
FEW_ROWS = 10
#: For how many years an outlier, and a level shift, are still mentioned.
OUTLIER_YEARS = 2
LEVEL_SHIFT_YEARS = 0.5


def history_notes(estimate: Estimate, log: Log, *, is_order_list: bool) -> Notes:
    """Yield the notes on each row's history. Those on its level are only for a row that takes its mean from it."""
    uses_history = estimate.mean_estimated & ~estimate.has_user_forecast
    yield from _short_histories(estimate, uses_history, log, few_rows=0 if is_order_list else FEW_ROWS)
    forecast = estimate.forecast
    if forecast is None:
        return
    for row in rows_where(estimate.sd_estimated & ~estimate.mean_estimated & (forecast.states.level[0] == 0)):
        text = "It has no recent sales to measure, so its SD is assumed; type demand_sd if you know it."
        yield row, note("assumed-sd", text)
    yield from _silences(forecast, uses_history, estimate.is_dead_stock)
    yield from _shifts(forecast, uses_history)
    yield from _seasons(
        forecast, uses_history & ~estimate.is_dead_stock, estimate.periods_per_plan, estimate.periods_until_plan
    )


def _short_histories(estimate: Estimate, uses_history: Mask, log: Log, few_rows: int) -> Notes:
    calendar = estimate.sales.calendar
    days = estimate.periods * calendar.period_days
    is_new = estimate.forecast.is_new if estimate.forecast else np.zeros(len(days), dtype=bool)
    is_short = uses_history & (days < DAYS_PER_YEAR - 1)
    for row in rows_where(is_new & is_short):
        text = f"New item: planned from the {counted(int(estimate.periods[row]), calendar.noun)} since its first sale."
        yield row, note("new-item", text, needs_check=days[row] <= 7 * FEW_WEEKS)
    if len(calendar) < calendar.year and np.count_nonzero(is_short) > few_rows:
        log.info("short-history", "The history is less than a year long, so a season may be missing.")
        return
    for row in rows_where(~is_new & is_short):
        yield row, note("short-history", "Less than a year of history, so a season may be missing.")


def _silences(forecast: Forecast, rows: Mask, is_dead_stock: Mask) -> Notes:
    """Yield a check for each of the ``rows`` that has not sold for a suspiciously long time."""
    states, ongoing = forecast.states, forecast.shifts.ongoing
    periods = states.periods_since_sale[0]
    is_dormant = states.is_dormant[0]
    has_stopped = states.has_stopped[0]
    is_sudden = (ongoing.periods > 0) & (ongoing.level == 0)
    is_long = (states.level[0] > 0) & (periods >= forecast.calendar.year)
    for row in rows_where(rows & (is_dormant | has_stopped | is_sudden | is_long)):
        silence = f"no sale for {counted(int(periods[row]), forecast.calendar.noun)}"
        if is_dead_stock[row]:
            text = f"Sales have stopped: {silence} with stock on the shelf, so no more is planned. Is the count right?"
        elif has_stopped[row]:
            text = f"Sales have stopped: {silence}, so no stock is planned. If it was out of stock, type its demand."
        elif is_sudden[row] and is_dormant[row]:
            text = f"Looks like a stock-out: {silence}, so the forecast is that from before. Check that it still sells."
        elif is_sudden[row]:
            text = f"It usually sells, but has had {silence}. The forecast is that from before."
        else:
            text = f"Sales may have stopped: {silence}. Check before you order."
        yield row, note("no-recent-sales", text, needs_check=True)


class _Stretch(NamedTuple):
    """The periods of one row's shift: how many, the label of the first, and what they sold."""

    row: int
    periods: int
    first: str
    sold: float


def _stretches(forecast: Forecast, shift: Shift, rows: Mask) -> Iterator[_Stretch]:
    for row in rows_where(rows & (shift.periods > 0)):
        end = int(shift.last_period[row]) + 1
        start = end - int(shift.periods[row])
        sold = float(np.nansum(forecast.demand[start:end, row]))
        yield _Stretch(row, end - start, forecast.calendar.label(start), sold)


def _shifts(forecast: Forecast, rows: Mask) -> Notes:
    """Yield a note for each recent outlier, each recent level shift, and each shift that may yet be either."""
    calendar = forecast.calendar
    outlier, level_shift, ongoing = forecast.shifts.outlier, forecast.shifts.level_shift, forecast.shifts.ongoing

    is_recent = outlier.last_period > len(calendar) - OUTLIER_YEARS * calendar.year
    for row, periods, first, sold in _stretches(forecast, outlier, rows & is_recent):
        what = f"One-off order: {units(sold)} in {first}"
        if periods > 1:
            what = f"One-off peak: {units(sold)} in the {counted(periods, calendar.noun)} from {first}"
        is_in_last_quarter = outlier.last_period[row] >= len(calendar) - calendar.year / 4
        code = "recent-outlier" if is_in_last_quarter else "outlier"
        yield row, note(code, f"{what} is left out, and no stock is held for another.")

    is_recent = level_shift.last_period > len(calendar) - LEVEL_SHIFT_YEARS * calendar.year
    for row, _, first, _ in _stretches(forecast, level_shift, rows & is_recent & (forecast.states.level[0] > 0)):
        change = f"from about {units(level_shift.baseline[row])} to {units(level_shift.level[row])} a {calendar.noun}"
        yield row, note("level-shift", f"Sales stepped {change} in {first}, and the forecast follows.")

    for row, periods, _, sold in _stretches(forecast, ongoing, rows & (ongoing.level > 0)):
        direction = "above" if ongoing.level[row] > ongoing.baseline[row] else "below"
        recent = f"{units(sold)} in the last {counted(periods, calendar.noun) if periods > 1 else calendar.noun}"
        text = f"Sales of {recent} are far {direction} the usual. The forecast follows part of the way; will it last?"
        yield row, note("ongoing-shift", text, needs_check=True)


def _seasons(forecast: Forecast, rows: Mask, periods_per_plan: int, skip: int) -> Notes:
    """Yield a note where a month of the coming quarter is far above the last, or one of the last two far above it."""
    calendar = forecast.calendar
    month = max(calendar.year // 12, 1)

    def indices_of_month(start: int) -> Floats:
        return forecast.index_ahead(np.maximum(skip + start + np.arange(month), -calendar.year))

    starts = range(0, max(calendar.year // 4, periods_per_plan), month)
    coming = np.array([indices_of_month(start).mean(axis=0) for start in starts])
    last_month = indices_of_month(-month).mean(axis=0)
    recent_peak = np.maximum(last_month, indices_of_month(-2 * month).mean(axis=0))
    is_selling = rows & (forecast.states.level[0] > 0)

    is_coming = is_selling & (coming.max(axis=0) > MARKED_SEASON * np.maximum(last_month, 1.0))
    busiest_period = [skip + start + indices_of_month(start).argmax(axis=0) for start in starts]
    for row in rows_where(is_coming):
        when = calendar.label(len(calendar) + int(busiest_period[coming[:, row].argmax()][row]))
        text = f"A season is coming: demand peaks around {when}, at {coming[:, row].max():.1f} times its yearly mean."
        yield row, note("season-coming", text)

    is_over = is_selling & ~is_coming & (recent_peak > MARKED_SEASON * np.maximum(coming[0], USUAL_INDEX_AFTER))
    for row in rows_where(is_over):
        yield row, note("season-over", "A season is just over, so the forecast is well below recent sales.")
