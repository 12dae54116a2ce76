"""Bring the history, the events and the user's forecast to the catalogue's rows."""

import datetime as dt
from dataclasses import replace

import numpy as np

from solver.base import DAYS_PER_YEAR, DEFAULT_PERIOD_DAYS, Floats, InputError
from solver.calendar import Calendar
from solver.forecast import FEWEST_PERIODS
from solver.forecast.events import Events
from solver.forecast.user_forecast import UserForecast
from solver.items import filled

from ...model.catalogue import Catalogue
from ...model.cells import counted
from ...model.diagnostics import Diagnostic, Log
from ...model.keys import Keys
from ...model.matching import join
from ...model.options import DEMAND, Options
from ...model.sales import LikeItem, Sales
from ...model.side_tables import EventLines, SideTables
from ...model.supersession import LIKE, Supersession
from .events import counted_once, events_of
from .like_items import launch_of


def align_history(
    catalogue: Catalogue, sales: Sales | None, side_tables: SideTables, options: Options
) -> tuple[Catalogue, Sales | None]:
    """The sales with one column a row; and the catalogue, whose log has what is to be said about that."""
    log, supersession = catalogue.log.copy(), catalogue.supersession
    for row, field, reason in supersession.faults:
        log.fail(row, catalogue.origin.problem(field, row, reason))
    if side_tables.adjusts_demand and options.estimate == "sample":
        raise InputError("--estimate sample makes no forecast for events or your forecast to change; leave it out.")
    sales = sales or (_no_sales(side_tables, options.today or dt.date.today()) if side_tables.adjusts_demand else None)
    if sales is None:
        return replace(_with_typed_demand_of_kin(catalogue, set(), log), log=log), None

    places, strays = join(supersession.keys, sales.keys, "the history", log)
    sold = {int(supersession.successor[at]) for at, own in enumerate(places) if own} | {
        at for at, own in enumerate(places) if own
    }
    catalogue = _with_typed_demand_of_kin(catalogue, sold, log)
    given, bad = _given(side_tables.forecast, supersession, sales.calendar, log) if side_tables.forecast else (None, {})
    for row, problem in bad.items():
        log.fail(row, problem)
    needed = catalogue.blank("demand_sd") | catalogue.blank("annual_demand", "demand_mean")
    has_forecast = ~np.isnan(given.units).all(axis=0) if given else np.zeros(len(catalogue), dtype=bool)
    unsold = np.flatnonzero(needed & ~has_forecast & ~supersession.is_replaced).tolist()
    unsold = [row for row in unsold if row not in sold and row not in supersession.like]
    if not sales.is_blank and unsold and not any(places):
        raise InputError(
            f"No item is in the history: the items have codes such as {catalogue.keys[unsold[0]]}, and the history "
            f'such as {sales.keys[0]}. Name the right columns with --map "HEADER=sku".'
        )
    demand, errors = _columns(sales, places)
    demand[:, [row for row in np.flatnonzero(~needed).tolist() if not places[row]]] = np.nan
    former = {at: demand[:, at].copy() for at in np.flatnonzero(supersession.is_replaced).tolist()}
    for successor, olds in supersession.predecessors().items():
        demand[:, successor] = _summed(demand[:, [at for at in (successor, *olds) if places[at]] or [successor]])
        demand[:, olds] = 0.0
        errors.update((successor, errors[old]) for old in olds if old in errors)
    errors |= {row: errors[lender] for row, lender in supersession.like.items() if lender in errors}
    if not sales.is_blank:
        _say_what_is_missing(catalogue, sales, unsold, strays, errors, log)
        _warn_of_doubts(catalogue, places[: len(catalogue)], log)

    events = _events(side_tables.events, catalogue, sales.calendar, demand, log) if side_tables.events else None
    catalogue, loans = _loans(catalogue, demand, sold)
    errors = {row: each for row, each in errors.items() if row < len(catalogue)}
    lined = Sales(
        catalogue.keys,
        sales.calendar,
        demand[:, : len(catalogue)],
        errors,
        events,
        given,
        loans,
        former,
        sales.is_blank,
    )
    return replace(catalogue, log=log), lined


def _no_sales(side_tables: SideTables, today: dt.date) -> Sales:
    """With no history, events and a forecast still need a calendar."""
    if side_tables.forecast and not side_tables.forecast.calendar.starts:
        raise InputError("The forecast's periods are only numbered; with no history, give them dates.")
    starts = [today - dt.timedelta(weeks=FEWEST_PERIODS - at) for at in range(FEWEST_PERIODS)]
    calendar = Calendar("week", 1, starts, list(range(len(starts))))
    return Sales(Keys([]), calendar, np.full((len(starts), 0), np.nan), is_blank=True)


def _summed(parts: Floats) -> Floats:
    """Not recorded only where no part was."""
    return np.where(np.isnan(parts).all(axis=1), np.nan, np.nansum(parts, axis=1))


def _columns(sales: Sales, places: list[list[int]]) -> tuple[Floats, dict[int, Diagnostic]]:
    """The sum of each key's own columns, and its first bad cell. A key with none sold nothing."""
    recorded = np.where(np.isnan(sales.demand).all(axis=1), np.nan, 0.0)
    demand = np.column_stack([sales.demand, recorded])[:, [own[0] if own else -1 for own in places]]
    for at, own in enumerate(places):
        if len(own) > 1:
            demand[:, at] = _summed(sales.demand[:, own])
    owners = enumerate(places) if sales.errors else ()
    return demand, {at: sales.errors[place] for at, own in owners for place in own if place in sales.errors}


def _given(
    forecast: Sales, supersession: Supersession, calendar: Calendar, log: Log
) -> tuple[UserForecast, dict[int, Diagnostic]]:
    theirs, (places, strays) = forecast.calendar, join(supersession.keys, forecast.keys, "the forecast", log)
    if strays:
        text = f"it has {counted(len(strays), 'code')} not among the items, such as {forecast.keys[strays[0]]}."
        log.warn("unknown-codes", "Forecast", text)
    if theirs.starts and calendar.starts:
        ordinals = [*theirs.starts, theirs.start(len(theirs)) or dt.date.max]
        edges = calendar.days_at_dates(np.array([each.toordinal() for each in ordinals], dtype=float))
    elif theirs.starts or calendar.starts or theirs.period_days != calendar.period_days:
        raise InputError("The forecast and the history must both have dates, or both number the same periods.")
    else:
        edges = calendar.day_at(theirs.numbers[0] - calendar.numbers[0] + np.arange(len(theirs) + 1.0))
    own = [list(each) for each in places[: supersession.count]]
    for successor, olds in supersession.predecessors().items():
        own[successor] += [place for old in olds for place in places[old]]
    own = [[] if is_old else each for each, is_old in zip(own, supersession.is_replaced.tolist(), strict=True)]
    units, errors = _columns(forecast, own)
    units[:, [not each for each in own]] = np.nan
    lasts = np.append(np.diff(edges) > 0, True)
    return UserForecast(edges[lasts], units[lasts[:-1]]), errors


def _events(lines: EventLines, catalogue: Catalogue, calendar: Calendar, demand: Floats, log: Log) -> Events:
    """An heir takes the events of the codes that it replaces, and a borrower those in the past that it borrows."""
    supersession = catalogue.supersession
    events = events_of(lines, supersession, catalogue.suppliers, calendar, log)
    events = replace(events, item=supersession.successor[events.item])
    is_linked = np.isin(events.item, [*supersession.like, *supersession.like.values()])
    linked = events.take(is_linked)
    for row, lender in supersession.like.items():
        lent = linked.take((linked.item == lender) & (linked.end <= calendar.day_at(launch_of(demand[:, row]))))
        linked = linked.joined(replace(lent, item=np.full(len(lent), row)))
    events = events.take(~is_linked).joined(linked)
    return counted_once(events.take(events.item < supersession.count), lines)


def _with_typed_demand_of_kin(catalogue: Catalogue, sold: set[int], log: Log) -> Catalogue:
    """Where neither has any sales, an item with no typed demand takes that of the one it replaces, or is like."""
    supersession = catalogue.supersession
    for at, (row, field) in supersession.named_by.items():
        if at not in sold and (sold or field == LIKE):
            text = f"names {supersession.keys[at]}, which is neither among the items nor in the history; correct it"
            problem = catalogue.origin.problem(field, row, text)
            if row in sold or not catalogue.blank("demand_sd")[row]:
                log.add(problem.as_warning("unknown-linked-item"))
            else:
                log.fail(row, problem, *DEMAND)
    pairs = [
        (successor, olds[0]) for successor, olds in supersession.predecessors().items() if successor not in sold
    ] + list(supersession.like.items())
    if not pairs:
        return catalogue
    values = {name: catalogue.column(name).copy() for name in (*DEMAND, "period")}
    for row, other in pairs:
        if row in sold or other in sold or other >= supersession.count or not np.isnan(values["demand_sd"][row]):
            continue
        if np.isnan(values["demand_sd"][other]):
            continue
        size = _daily_mean(values, row) / _daily_mean(values, other)
        for name, column in values.items():
            column[row] = column[other] * (size if np.isfinite(size) and name != "period" else 1.0)
    return replace(catalogue, values={**catalogue.values, **values})


def _daily_mean(values: dict[str, Floats], row: int) -> np.float64:
    own = values["demand_mean"][row] / filled(values["period"][[row]], DEFAULT_PERIOD_DAYS)[0]
    return np.float64(values["annual_demand"][row] / DAYS_PER_YEAR if np.isnan(own) else own)


def _loans(catalogue: Catalogue, demand: Floats, sold: set[int]) -> tuple[Catalogue, list[LikeItem]]:
    """A borrower's typed mean only scales what it borrows, so it leaves the catalogue."""
    supersession, loans, lends = catalogue.supersession, list[LikeItem](), set(sold)
    if not supersession.like:
        return catalogue, loans
    values = {name: catalogue.column(name).copy() for name in (*DEMAND, "period")}
    for row, lender in supersession.like.items():
        if lender in lends:
            mean = float(_daily_mean(values, row))
            loans.append(LikeItem(row, lender if lender < supersession.count else None, demand[:, lender], mean))
            lends.add(row)
            if mean > 0:
                values["demand_mean"][row] = values["annual_demand"][row] = np.nan
    return replace(catalogue, values={**catalogue.values, **values}), loans


def _say_what_is_missing(
    catalogue: Catalogue, sales: Sales, unsold: list[int], strays: list[int], errors: dict[int, Diagnostic], log: Log
) -> None:
    keys = catalogue.keys
    for row in unsold:
        if row in keys.numbered:
            errors[row] = catalogue.origin.problem("sku", row, "is required to find the item's sales; fill it in")
        else:
            log.note(row, "never-sold", "It is not in the history, so it has never sold; if it has, check its code.")
    if strays:
        text = f"it has {counted(len(strays), 'code')} not among the items, such as {sales.keys[strays[0]]}."
        log.warn(
            "unknown-codes",
            "History",
            text + (f" Items that it lacks, such as {keys[unsold[0]]}, get no stock." if unsold else ""),
        )
    elif 2 * len(unsold) > len(keys):
        log.warn(
            "items-not-in-history",
            "History",
            f"it lacks {len(unsold):,} of the items, such as {keys[unsold[0]]}, so they get no stock.",
        )


def _warn_of_doubts(catalogue: Catalogue, places: list[list[int]], log: Log) -> None:
    sold = np.array([bool(own) and row not in catalogue.supersession.like for row, own in enumerate(places)])
    if len(typed := np.flatnonzero(sold & ~catalogue.supersession.is_replaced & ~catalogue.blank(*DEMAND)).tolist()):
        name = next(name for name in DEMAND if not catalogue.blank(name)[typed[0]])
        reason = (
            f"overrides the history ({counted(len(typed), 'such item')}); to use it, clear the cell or add --map "
            f'"HEADER=ignore"'
        )
        log.add(
            catalogue.origin.problem(name, typed[0], reason, catalogue.column(name)[typed[0]]).as_warning(
                "typed-demand-overrides-history"
            )
        )
    owners = [own[0] for own in places if own]
    if len(set(owners)) < len(owners):
        text = 'rows with the same code each get all its sales. If they are locations, add --map "HEADER=location".'
        log.warn("shared-sales", catalogue.origin.name, text)
