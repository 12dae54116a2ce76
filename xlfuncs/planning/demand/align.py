"""Bring the history, the events and the user's forecast to the catalogue's rows.

While this is done, a *key* is an item's row, or a code that an item replaces or is like but that is no item itself.
Those come after the items, as in ``Supersession.keys``.
"""

import datetime as dt
from dataclasses import replace

import numpy as np

from solver.base import Floats, InputError, Mask
from solver.calendar import Calendar
from solver.forecast import FEWEST_PERIODS
from solver.forecast.user_forecast import UserForecast

from ...model.catalogue import Catalogue
from ...model.cells import counted
from ...model.diagnostics import Diagnostic, Log, rows_where
from ...model.keys import Keys
from ...model.matching import Join, join
from ...model.options import DEMAND, Options
from ...model.sales import Sales
from ...model.side_tables import SideTables
from ...model.supersession import Supersession
from .events import aligned_events
from .like_items import like_items_of, with_linked_typed_demand
from .link_units import successor_factors, without_noise


def align_history(
    catalogue: Catalogue, sales: Sales | None, side_tables: SideTables, options: Options
) -> tuple[Catalogue, Sales | None]:
    """Return the catalogue, with what there is to say in its log; and the sales with a column for each row."""
    log = catalogue.log.copy()
    links = catalogue.supersession
    for row, field, reason in links.faults:
        log.fail(row, catalogue.origin.problem(field, row, reason))
    has_ending_kits = (catalogue.is_kit & (catalogue.column("discontinued") > 1)).any() and options.estimate != "sample"
    if side_tables.adjusts_demand or has_ending_kits:
        if options.estimate == "sample":
            raise InputError("--estimate sample makes no forecast for events or your forecast to change; leave it out.")
        sales = sales or _blank_history(side_tables, options.today or dt.date.today())
    if sales is None:
        return replace(with_linked_typed_demand(catalogue, set(), log), log=log), None

    matched = join(links.keys, sales.keys, "the history", log)
    in_history = {key for key, columns in enumerate(matched.places) if columns}
    in_history |= {int(links.successor[key]) for key in in_history}
    catalogue = with_linked_typed_demand(catalogue, in_history, log)
    user_forecast = (
        _aligned_forecast(side_tables.forecast, catalogue, sales.calendar, log) if side_tables.forecast else None
    )

    needs_history = catalogue.blank("demand_sd") | catalogue.blank("annual_demand", "demand_mean")
    demand, errors = _demand_by_key(sales, matched.places)
    # An item that the history lacks has sold nothing, unless its demand is typed.
    demand[:, [row for row in rows_where(~needs_history) if not matched.places[row]]] = np.nan
    of_replaced = {row: demand[:, row].copy() for row in rows_where(links.is_replaced)}
    _move_to_successors(demand, errors, catalogue, matched.places)
    if not sales.is_blank:
        is_dependent = catalogue.structure.has_dependents if catalogue.structure else np.False_
        never_sold = _never_sold(links, needs_history & ~is_dependent, in_history, user_forecast)
        errors |= _report_unmatched(catalogue, sales, matched, never_sold, log)
        _warn_of_overrides(catalogue, matched.places[: len(catalogue)], log)

    events = aligned_events(side_tables.events, catalogue, sales.calendar, demand, log) if side_tables.events else None
    catalogue, like_items = like_items_of(catalogue, demand, in_history)
    aligned = Sales(
        keys=catalogue.keys,
        calendar=sales.calendar,
        demand=demand[:, : len(catalogue)],
        errors={key: error for key, error in errors.items() if key < len(catalogue)},
        events=events,
        user_forecast=user_forecast,
        like_items=like_items,
        of_replaced=of_replaced,
        is_blank=sales.is_blank,
        unfinished=_unfinished_by_row(sales, matched.places[: len(catalogue)]),
    )
    return replace(catalogue, log=log), aligned


def _unfinished_by_row(sales: Sales, columns_by_row: list[list[int]]) -> Floats | None:
    if sales.unfinished is None or not sales.unfinished.any():
        return None
    units = sales.unfinished.tolist()
    return np.array([sum(units[column] for column in columns) for columns in columns_by_row], dtype=float)


def _blank_history(side_tables: SideTables, today: dt.date) -> Sales:
    """Return a history of no items that ends today, since events and a forecast need a calendar."""
    if side_tables.forecast and not side_tables.forecast.calendar.starts:
        raise InputError("The forecast's periods are only numbered; with no history, give them dates.")
    starts = [today - dt.timedelta(weeks=weeks) for weeks in range(FEWEST_PERIODS, 0, -1)]
    calendar = Calendar("week", 1, starts, list(range(len(starts))))
    return Sales(Keys([]), calendar, np.full((len(starts), 0), np.nan), is_blank=True)


def _summed(columns: Floats) -> Floats:
    """Return the sum of some columns, which is not recorded only in the periods in which none of them is."""
    return np.where(np.isnan(columns).all(axis=1), np.nan, np.nansum(columns, axis=1))


def _summed_in_one_unit(columns: Floats, factors: Floats) -> Floats:
    """Return the sum of some columns, each times its factor. It is rounded only once, so that thirds add up to 1."""
    return _summed(columns) if (factors == 1).all() else without_noise(_summed(columns * factors), factors.sum())


def _demand_by_key(sales: Sales, columns_by_key: list[list[int]]) -> tuple[Floats, dict[int, Diagnostic]]:
    """Return the sum of each key's columns, and a bad cell of each key that has one. A key with none sold nothing."""
    nothing_sold = np.where(np.isnan(sales.demand).all(axis=1), np.nan, 0.0)
    first_columns = [columns[0] if columns else -1 for columns in columns_by_key]
    demand = np.column_stack([sales.demand, nothing_sold])[:, first_columns]
    errors = {}
    for key, columns in enumerate(columns_by_key):
        if len(columns) > 1:
            demand[:, key] = _summed(sales.demand[:, columns])
        for column in columns:
            if column in sales.errors:
                errors[key] = sales.errors[column]
    return demand, errors


def _move_to_successors(
    demand: Floats, errors: dict[int, Diagnostic], catalogue: Catalogue, columns_by_key: list[list[int]]
) -> None:
    """Move each replaced key's demand to its successor. A bad cell also fails those that inherit or borrow from it."""
    links, factors = catalogue.supersession, successor_factors(catalogue)
    for successor, predecessors in links.predecessors().items():
        in_history = [key for key in (successor, *predecessors) if columns_by_key[key]] or [successor]
        demand[:, successor] = _summed_in_one_unit(demand[:, in_history], factors[in_history])
        demand[:, predecessors] = 0.0
        errors.update((successor, errors[key]) for key in predecessors if key in errors)
    errors |= {row: errors[donor] for row, donor in links.like.items() if donor in errors}


def _aligned_forecast(forecast: Sales, catalogue: Catalogue, calendar: Calendar, log: Log) -> UserForecast:
    """Return the user's forecast by item, in days of the history's calendar. A bad cell fails its item."""
    links = catalogue.supersession
    columns_by_key, strays = join(links.keys, forecast.keys, "the forecast", log)
    if strays:
        log.warn("unknown-codes", "Forecast", _unknown_codes(forecast, strays))
    edges = _forecast_edges(forecast.calendar, calendar)

    columns_by_row = [list(columns) for columns in columns_by_key[: links.count]]
    for successor, predecessors in links.predecessors().items():
        columns_by_row[successor] += [column for key in predecessors for column in columns_by_key[key]]
    for row in rows_where(links.is_replaced):
        columns_by_row[row] = []
    units, errors = _demand_by_key(forecast, columns_by_row)
    factors = successor_factors(catalogue)
    for successor, predecessors in links.predecessors().items():
        factor_by_column = [factors[key] for key in (successor, *predecessors) for _ in columns_by_key[key]]
        if any(factor != 1 for factor in factor_by_column):
            columns = forecast.demand[:, columns_by_row[successor]]
            units[:, successor] = _summed_in_one_unit(columns, np.array(factor_by_column))
    units[:, [not columns for columns in columns_by_row]] = np.nan
    for row, error in errors.items():
        log.fail(row, error)

    # A week that the history's calendar leaves out takes no time.
    has_length = np.diff(edges) > 0
    return UserForecast(edges[np.append(has_length, True)], units[has_length])


def _forecast_edges(forecast: Calendar, history: Calendar) -> Floats:
    """Return the first day of each forecast period, and of the next, in days from the start of the history."""
    if forecast.starts and history.starts:
        dates = [*forecast.starts, forecast.start(len(forecast)) or dt.date.max]
        return history.days_at_dates(np.array([date.toordinal() for date in dates], dtype=float))
    if forecast.starts or history.starts or forecast.period_days != history.period_days:
        raise InputError("The forecast and the history must both have dates, or both number the same periods.")
    return np.asarray(history.day_at(forecast.numbers[0] - history.numbers[0] + np.arange(len(forecast) + 1.0)))


def _never_sold(
    links: Supersession, needs_history: Mask, in_history: set[int], user_forecast: UserForecast | None
) -> list[int]:
    """Return the rows that have no source of demand at all."""
    candidates = needs_history & ~links.is_replaced
    if user_forecast:
        candidates &= np.isnan(user_forecast.units).all(axis=0)
    return [row for row in rows_where(candidates) if row not in in_history and row not in links.like]


def _unknown_codes(table: Sales, strays: list[int]) -> str:
    return f"it has {counted(len(strays), 'code')} not among the items, such as {table.keys[strays[0]]}."


def _report_unmatched(
    catalogue: Catalogue, sales: Sales, matched: Join, never_sold: list[int], log: Log
) -> dict[int, Diagnostic]:
    """Log the codes that are on one side only, and return an error for each row that has no code to match."""
    keys = catalogue.keys
    if never_sold and not any(matched.places):
        raise InputError(
            f"No item is in the history: the items have codes such as {keys[never_sold[0]]}, and the history "
            f'such as {sales.keys[0]}. Name the right columns with --map "HEADER=sku".'
        )
    errors = {}
    for row in never_sold:
        if row in keys.numbered:
            errors[row] = catalogue.origin.problem("sku", row, "is required to find the item's sales; fill it in")
        else:
            log.note(row, "never-sold", "It is not in the history, so it has never sold; if it has, check its code.")
    if matched.strays:
        lacking = f" Items that it lacks, such as {keys[never_sold[0]]}, get no stock." if never_sold else ""
        log.warn("unknown-codes", "History", _unknown_codes(sales, matched.strays) + lacking)
    elif 2 * len(never_sold) > len(keys):
        text = f"it lacks {len(never_sold):,} of the items, such as {keys[never_sold[0]]}, so they get no stock."
        log.warn("items-not-in-history", "History", text)
    return errors


def _warn_of_overrides(catalogue: Catalogue, columns_by_row: list[list[int]], log: Log) -> None:
    """Warn where typed demand overrides an item's history, and where several rows share one history."""
    links = catalogue.supersession
    has_own_history = np.array([bool(columns) and row not in links.like for row, columns in enumerate(columns_by_row)])
    overridden = rows_where(has_own_history & ~links.is_replaced & ~catalogue.blank(*DEMAND))
    if overridden:
        row = overridden[0]
        field = next(field for field in DEMAND if not catalogue.blank(field)[row])
        reason = (
            f"overrides the history ({counted(len(overridden), 'such item')}); to use it, clear the cell or add --map "
            '"HEADER=ignore"'
        )
        problem = catalogue.origin.problem(field, row, reason, catalogue.column(field)[row])
        log.add(problem.as_warning("typed-demand-overrides-history"))
    first_columns = [columns[0] for columns in columns_by_row if columns]
    if len(set(first_columns)) < len(first_columns):
        text = 'rows with the same code each get all its sales. If they are locations, add --map "HEADER=location".'
        log.warn("shared-sales", catalogue.origin.name, text)
