"""What became of what the buyer told us: the events that are allowed for, and how good their forecast has been."""

from dataclasses import replace

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats, Indices, divide
from solver.forecast import FEWEST_PERIODS, Forecast
from solver.forecast.errors import block_of
from solver.forecast.events import Events

from ...model.catalogue import Catalogue
from ...model.cells import counted, shown, units
from ...model.diagnostics import Doubt, Log, Notes, rows_where
from ...model.side_tables import EventLines, SideTables
from ..demand.estimate import Estimate

#: In days beyond the lead time: how far ahead an event is worth a note. And the most that one item's note names.
NOTICE, MOST_NAMED = 91, 2
#: A learned lift is worth a note once it is this far above what chance would bring.
SLIGHT = 0.15
#: A forecast has been clearly worse with this many times the other's errors, over this many periods or more.
WORSE, FEWEST_COMPARED = 1.25, 4


def known_notes(catalogue: Catalogue, found: Estimate, side_tables: SideTables, log: Log) -> Notes:
    """Each note, with its row. What concerns the whole run goes into the ``log``."""
    yield from _kin(catalogue, found)
    if side_tables.events:
        _warn_of_gaps(side_tables.events, found, log)
        yield from _events(side_tables.events, catalogue, found)
    if found.forecast:
        yield from _forecast(found, found.forecast, log)


def _kin(catalogue: Catalogue, found: Estimate) -> Notes:
    supersession, calendar = catalogue.supersession, found.sales.calendar
    for successor, olds in supersession.predecessors().items():
        yield (
            successor,
            f"It takes over from {', '.join(supersession.keys.skus[at] for at in olds[:3])}"
            f"{' and others' * (len(olds) > 3)}.",
        )
    for loan in found.sales.like_items:
        lender, own = supersession.keys.skus[supersession.like[loan.row]], found.sales.periods_since_launch(loan.row)
        if not (loan.demand > 0).any() and loan.donor_row not in supersession.like and not loan.daily_mean > 0:
            yield loan.row, Doubt(f"It is like {lender}, which has no sales to borrow; type a demand_mean.")
        elif not own:
            yield loan.row, Doubt(f"It has not sold yet, and borrows the demand of {lender}.")
        elif own < calendar.year:
            yield (
                loan.row,
                f"It borrows the past of {lender}, scaled by its own {counted(own, calendar.noun)} of sales.",
            )


def _events(lines: EventLines, catalogue: Catalogue, found: Estimate) -> Notes:
    if not (found.forecast and found.outlook and (events := found.forecast.adjustments.events)):
        return
    usual, lifts = found.outlook.baseline().profile, found.forecast.adjustments.lifts(found.forecast.origin)
    start, end = np.maximum(events.start - usual.today, 0.0), events.end - usual.today
    soon = (end > 0) & (start < np.nan_to_num(catalogue.normal_lead_time())[events.item] + NOTICE) & ~events.ignored
    without = usual.cumulative(np.maximum(end, 0.0), events.item) - usual.cumulative(start, events.item)
    added, unknown = without * lifts.share + lifts.daily * (end - start), events.is_learned & (lifts.all_events == 0)
    matters = (added != 0) & (~events.is_learned | (np.abs(added) > SLIGHT * without + np.sqrt(without)))
    given, named = _is_given(found, events), np.zeros(len(catalogue), dtype=int)
    picked = np.flatnonzero(soon & (matters | unknown))
    for at in picked[np.argsort(start[picked], kind="stable")].tolist():
        row, line = int(events.item[at]), int(events.line[at])
        if named[row] == MOST_NAMED:
            continue
        named[row], what = named[row] + 1, f"{shown(lines.names[line])} {lines.when(line)}"
        if given[at]:
            yield row, f"{what} adds nothing to your own forecast, which is taken to include it."
        elif unknown[at]:
            yield row, Doubt(f"{what} adds nothing, since no earlier one shows its lift; type one.")
        else:
            how = f"{'adds' if added[at] > 0 else 'takes away'} about {units(abs(added[at]))} units"
            own = f"its {counted(int(lifts.own_events[at]), 'earlier one')}" if lifts.own_events[at] else "other items"
            yield row, f"{what} {how}" + (f", going by {own}." if events.is_learned[at] else ".")


def _is_given(found: Estimate, events: Events) -> np.ndarray:
    """Whether the user's forecast covers the middle of each event."""
    if (given := found.sales.user_forecast) is None:
        return np.zeros(len(events), dtype=bool)
    period = np.searchsorted(given.edges, (events.start + events.end) / 2, side="right") - 1
    inside = (period >= 0) & (period < len(given.units))
    return np.asarray(inside & ~np.isnan(given.units[period * inside, events.item]))


def _warn_of_gaps(lines: EventLines, found: Estimate, log: Log) -> None:
    """Past events are taken out of the sales, so one that comes again must be listed again."""
    if not (found.forecast and found.outlook and (events := found.forecast.adjustments.events)):
        return
    today, lifts = found.outlook.profile.today, found.forecast.adjustments.lifts(found.forecast.origin)
    unknown = np.flatnonzero(events.is_learned & (lifts.all_events == 0) & (events.end > today))
    for line in events.line[unknown[np.unique(events.name[unknown], return_index=True)[1]]].tolist()[:5]:
        log.add(
            lines.problem("name", line, "has no earlier event with sales to learn from; type its lift").as_warning(
                "no-lift-to-learn"
            )
        )
    real = events.take(np.unique(events.line, return_index=True)[1])
    real = real.take(~real.ignored & ~real.is_closed)
    for name in np.setdiff1d(real.name, real.name[real.end > today]).tolist()[:1000]:
        own = real.take(real.name == name)
        gaps, line = np.diff(np.unique(own.start)), int(own.line[own.start.argmax()])
        is_yearly = gaps.max(initial=0) > 300 and 0 < own.start.max() + DAYS_PER_YEAR + 35 - today < DAYS_PER_YEAR * 0.6
        if is_yearly or (len(gaps) > 3 and today - own.end.max() < gaps.max()):
            reason = "has come round before, but has no coming date; if it will, add it, or nothing is bought for it"
            log.add(lines.problem("name", line, reason).as_warning("event-not-repeated"))


def missed(forecast: Forecast) -> tuple[Indices, Floats, Floats, Floats, Floats]:
    """The rows that the user forecast in the last year; with those periods, their sales, their errors and ours.

    Ours is the forecast that we would have made a month before each period.
    """
    calendar, end, given = forecast.calendar, forecast.origin, forecast.adjustments.user_forecast
    ahead = block_of(calendar.year) - 1 if calendar.year > 12 else 0
    start = min(max(end - calendar.year, FEWEST_PERIODS + ahead), end)
    sold, edges = forecast.adjustments.recorded()[start:end], calendar.day_at(np.arange(start, end + 1.0))
    theirs = np.abs(given.between(edges) - sold) if given else sold * np.nan
    rows = np.flatnonzero((counts := ~np.isnan(theirs)).any(axis=0))
    if not len(rows):
        return rows, *np.zeros((4, 0))  # type: ignore[return-value]
    past = replace(forecast, adjustments=replace(forecast.adjustments, user_forecast=None)).hindcast(
        rows, start - ahead
    )
    made = [
        past.outlook(day, seen - ahead, 1).profile.by_period[0] for seen, day in enumerate(edges[:-1].tolist(), start)
    ]
    parts = counts[:, rows] * 1.0, sold[:, rows], theirs[:, rows], np.abs(made - sold[:, rows])
    return rows, *(np.where(counts[:, rows], each, 0.0).sum(axis=0) for each in parts)  # type: ignore[return-value]


def _missed_by(theirs: float, ours: float, sold: float) -> str:
    return f"has missed by {theirs / sold:.0%} of sales, and ours by {ours / sold:.0%}"


def say_which_was_better(forecast: Forecast, log: Log) -> dict[int, str]:
    """Of all items, in the log. Returns what is to be said of each row's past."""
    rows, periods, sold, theirs, ours = missed(forecast)
    if not sold.any():
        log.info(
            "forecast-has-no-past",
            "Your forecast does not reach into the past, so our own errors set its safety stock.",
        )
        return {}
    said = f"{_missed_by(theirs.sum(), ours.sum(), sold.sum())} ({counted(len(rows), 'item')}, up to a year)"
    if theirs.sum() > 1.05 * ours.sum():
        log.warn(
            "forecast-worse-than-ours",
            "Forecast",
            f"yours {said}: ours has been better. Yours is used all the same; leave it out to use ours.",
        )
    else:
        verdict = "yours has been better" if ours.sum() > 1.05 * theirs.sum() else "they have been about as good"
        log.info("forecast-accuracy", f"Your forecast {said}: {verdict}.")
    found = {}
    for at in rows_where(sold > 0):
        text = f"Your forecast is used; it {_missed_by(theirs[at], ours[at], sold[at])}."
        found[int(rows[at])] = Doubt(text) if theirs[at] > WORSE * ours[at] and periods[at] >= FEWEST_COMPARED else text
    return found


def _forecast(found: Estimate, forecast: Forecast, log: Log) -> Notes:
    if not ((given := found.sales.user_forecast) and found.outlook):
        return
    past, usual = say_which_was_better(forecast, log), found.outlook.baseline().profile
    coming = (given.edges[1:] > usual.today)[:, None] & ~np.isnan(given.units)
    if not coming.any():
        log.warn(
            "forecast-has-no-future",
            "Forecast",
            "it has no coming period for any item, so ours is used; check its dates.",
        )
    days = np.maximum(given.edges - usual.today, 0.0)
    theirs = (np.nan_to_num(given.units) * (np.diff(days) / np.diff(given.edges))[:, None]).sum(axis=0)
    ours = (np.diff(usual.cumulative(days[:, None]), axis=0) * coming).sum(axis=0)
    has_sold, ratio = np.nansum(forecast.demand, axis=0) > 0, divide(theirs, ours, np.inf)
    for row in rows_where(np.asarray(coming.any(axis=0))):
        if row in past:
            yield row, past[row]
        elif has_sold[row] or not found.mean_estimated[row]:
            text = f"Your forecast is used: {units(theirs[row])} units, where ours is {units(ours[row])}."
            yield row, text if 1 / 3 < ratio[row] < 3 else Doubt(text)
        else:
            yield row, "Your forecast is used, and its mean after it ends. With no sales to measure, its SD is assumed."
