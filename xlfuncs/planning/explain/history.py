"""What a planner would notice in an item's history, as notes."""

from collections.abc import Iterator

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats, Mask
from solver.forecast import Forecast
from solver.forecast.tracking import Shift

from ...model.cells import counted, units
from ...model.diagnostics import Doubt, Log, Notes, rows_where
from ..demand.estimate import Estimate

#: A season is worth a note when it multiplies or divides demand by this much.
MARKED_SEASON = 1.5
#: With a life of no more weeks than this, an order rests on very little.
FEW_WEEKS = 4
FEW_ROWS = 10


def history_notes(found: Estimate, log: Log) -> Notes:
    """Each note, with its row. Those on the level are for the rows whose mean is estimated.

    What would be said of many rows alike goes into the ``log``, once.
    """
    calendar, forecast, periods = found.sales.calendar, found.forecast, found.periods
    new = forecast.is_new if forecast else np.zeros(len(periods), dtype=bool)
    own = found.mean_estimated & ~found.has_user_forecast
    short = own & (periods * calendar.period_days < DAYS_PER_YEAR - 1)
    for row in rows_where(new & short):
        text = f"New item: planned from the {counted(int(periods[row]), calendar.noun)} since its first sale."
        yield row, Doubt(text) if periods[row] * calendar.period_days <= 7 * FEW_WEEKS else text
    if len(calendar) >= calendar.year or np.count_nonzero(short) <= FEW_ROWS:
        yield from (
            (row, "Less than a year of history, so a season may be missing.") for row in rows_where(~new & short)
        )
    else:
        log.info("short-history", "The history is less than a year long, so a season may be missing.")
    if forecast is None or found.dead_on_the_shelf is None:
        return
    for row in rows_where(found.sd_estimated & ~found.mean_estimated & (forecast.states.level[0] == 0)):
        yield row, "It has no recent sales to measure, so its SD is assumed; type demand_sd if you know it."
    dead = found.dead_on_the_shelf
    for row, note in (
        *_silences(forecast, dead),
        *_runs(forecast),
        *_seasons(forecast, found.periods_per_plan, found.skip),
    ):
        if own[row] and not (dead[row] and note.startswith("A season")):
            yield row, note


def _silences(forecast: Forecast, dead_on_the_shelf: Mask) -> Notes:
    silence, quiet, stopped = (
        each[0]
        for each in (forecast.states.periods_since_sale, forecast.states.is_dormant, forecast.states.has_stopped)
    )
    sudden = (forecast.shifts.ongoing.periods > 0) & (forecast.shifts.ongoing.level == 0)
    long = (forecast.states.level[0] > 0) & (silence >= forecast.calendar.year)
    for row in rows_where(quiet | stopped | sudden | long):
        none = f"no sale for {counted(int(silence[row]), forecast.calendar.noun)}"
        if dead_on_the_shelf[row]:
            text = f"Sales have stopped: {none} with stock on the shelf, so no more is planned. Is the count right?"
        elif stopped[row]:
            text = f"Sales have stopped: {none}, so no stock is planned. If it was out of stock, type its demand."
        elif sudden[row] and quiet[row]:
            text = f"Looks like a stock-out: {none}, so the forecast is that from before. Check that it still sells."
        elif sudden[row]:
            text = f"It usually sells, but has had {none}. The forecast is that from before."
        else:
            text = f"Sales may have stopped: {none}. Check before you order."
        yield row, Doubt(text)


def _runs(forecast: Forecast) -> Notes:
    calendar, (episode, step, unsettled) = forecast.calendar, forecast.shifts

    def described(run: Shift, rows: Mask) -> Iterator[tuple[int, int, str, float]]:
        """Each row's number of periods, the first of them, and their sales."""
        for row in rows_where(rows & (run.periods > 0)):
            end, count = int(run.last[row]) + 1, int(run.periods[row])
            yield row, count, calendar.label(end - count), float(np.nansum(forecast.demand[end - count : end, row]))

    for row, count, first, sold in described(episode, episode.last > len(calendar) - 2 * calendar.year):
        what = f"One-off order: {units(sold)} in {first}"
        if count > 1:
            what = f"One-off peak: {units(sold)} in the {counted(count, calendar.noun)} from {first}"
        yield row, f"{what} is left out, and no stock is held for another."
    for row, _, first, _ in described(
        step, (step.last > len(calendar) - calendar.year / 2) & (forecast.states.level[0] > 0)
    ):
        change = f"from about {units(step.baseline[row])} to {units(step.level[row])} a {calendar.noun}"
        yield row, f"Sales stepped {change} in {first}, and the forecast follows."
    for row, count, _, sold in described(unsettled, unsettled.level > 0):
        way = "above" if unsettled.level[row] > unsettled.baseline[row] else "below"
        recent = f"{units(sold)} in the last {counted(count, calendar.noun) if count > 1 else calendar.noun}"
        yield (
            row,
            Doubt(f"Sales of {recent} are far {way} the usual. The forecast follows part of the way; will it last?"),
        )


def _seasons(forecast: Forecast, standing: int, skip: int) -> Notes:
    """Compare the last month with the months of the coming quarter, and with the one just before it."""
    calendar = forecast.calendar
    month = max(calendar.year // 12, 1)

    def index(start: int) -> Floats:
        return forecast.index_ahead(np.maximum(skip + start + np.arange(month), -calendar.year))

    starts = list(range(0, max(calendar.year // 4, standing), month))
    coming = np.array([index(start).mean(axis=0) for start in starts])
    recent = index(-month).mean(axis=0)
    peak, selling = np.maximum(recent, index(-2 * month).mean(axis=0)), forecast.states.level[0] > 0
    rising = selling & (coming.max(axis=0) > MARKED_SEASON * np.maximum(recent, 1.0))
    busiest = [skip + start + index(start).argmax(axis=0) for start in starts]
    for row in rows_where(rising):
        when = calendar.label(len(calendar) + int(busiest[coming[:, row].argmax()][row]))
        yield (
            row,
            f"A season is coming: demand peaks around {when}, at {coming[:, row].max():.1f} times its yearly mean.",
        )
    for row in rows_where(selling & ~rising & (peak > MARKED_SEASON * np.maximum(coming[0], 0.8))):
        yield row, "A season is just over, so the forecast is well below recent sales."
