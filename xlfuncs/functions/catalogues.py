"""The functions that work on whole tables: a plan from history, a forecast, and an order list."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from solver import InputError, fields, result_fields
from solver.base import PERIOD_DAYS
from solver.calendar import Calendar
from solver.forecast import FEWEST_PERIODS, Forecast

from ..model.cells import DATE_FORMAT, Cell, Rows, as_text, is_blank, shown
from ..model.diagnostics import Log
from ..model.memory import cell_types
from ..planning.demand.forecast_only import NOT_OF_DEMAND, TOO_FEW, forecast_of
from ..planning.pipeline import list_orders, plan_catalogue
from ..planning.suppliers.scorecard import scorecard
from ..tables.findings import Findings
from ..tables.load import assemble
from ..tables.parse.numbers import is_number
from ..tables.parse.zeros import EMPTY_OR_ZERO
from ..tables.readers.history import has_sales
from ..tables.readers.history.period_row import period_row
from ..tables.reading import Reading
from ..tables.schema import TABLES
from ..tables.settings import Settings, read_settings, settings_in
from ..tables.setup import read_setup
from ..tables.sheet.grid import Grid
from ..tables.sheet.table import Table
from ..tables.sources import Inputs, Sources
from ..views.listing import Listing, fit
from ..views.orders import most_urgent_first, order_listing
from ..views.plan import key_listing, plan_listing
from ..views.scorecard import scorecard_listing
from . import arguments, memory, ranges, warnings
from .basics import bare_history
from .memory import remembered
from .registry import cell_function

MOST_PERIODS = 1000

_HELP = {name: f"{each.help} Include its header row." for name, each in TABLES.items()} | {
    "columns": "A setup's Columns, with its header row: what each column of the other ranges is.",
    "values": "A setup's Values, with its header row: how each kind of line counts.",
    "items": "A table of items with its header row. Leave demand blank for those that are in the history.",
    "history": "Past sales with their header row: code, date and quantity; or a code, then a column a period.",
    "components": "Lead-time components with their header row, by sku.",
    "today": "Periods that have not ended by this day are left out. Give TODAY(), and the result follows the date.",
    "options": 'Two columns: a flag of the minimax command, such as "replan every" or "where", or an item field to '
    "fill blanks with; and its value.",
}


def _settings(options: Cell, today: Cell) -> Settings:
    typed = settings_in(ranges.table_grid(options, "options"))
    if not is_blank(day := arguments.only(today, "today")):
        typed["today"] = day
    settings = read_settings(typed)
    return replace(settings, options=replace(settings.options, memory=memory.STAGES))


def _reading(settings: Settings, columns: Cell, values: Cell, *, has_history: bool) -> Reading:
    setup = read_setup(ranges.table_grid(columns, "columns"), ranges.table_grid(values, "values"))
    unwanted = set(fields.STOCK) & settings.options.ignored
    return Reading(settings.mapping, settings.decimal, unwanted, has_history, setup, findings=Findings(gathers=True))


def _sources(**tables: Cell) -> Sources:
    """A forecast or a stock report that is only its header has yet to be filled in."""
    grids = {name: ranges.table_grid(cells, name) for name, cells in tables.items()}
    least = {"items": 0, "forecast": 2, "stock": 2}
    return Sources({name: [grid] for name, grid in grids.items() if len(grid.filled_rows()) >= least.get(name, 1)})


def _is_emptied(table: Grid) -> bool:
    """A header over empty rows, as an Excel table is when its rows have been deleted."""
    return len(table.rows) > 1 and table.filled_rows() == [0] and not has_sales(table)


def _with_any_items(sources: Sources, items: Cell) -> Sources:
    """For a function to which the items are optional."""
    grid = ranges.table_grid(items, "items")
    return sources if grid.is_empty() else replace(sources, grids=sources.grids | {"items": [grid]})


def _read(settings: Settings, columns: Cell, values: Cell, **tables: Cell) -> Inputs:
    sources = _sources(**tables)
    reading = _reading(settings, columns, values, has_history="history" in sources.grids)
    inputs = assemble(sources, settings, reading, settings.options.ignored, Log())
    if inputs.items.header_row is None:
        raise InputError("items must be a table, with a header row and a row an item.")
    _warn_if_zeros_may_be_blanks(sources, inputs)
    return inputs


def _warn_if_zeros_may_be_blanks(sources: Sources, inputs: Inputs) -> None:
    """Warn that a quantity of 0 may be an empty cell, unless some range shows that this Excel sends empty cells."""
    rows = {name: grid.rows for name, (grid,) in sources.grids.items()}
    kinds = {name: cell_types(each) for name, each in rows.items()}
    if any(type(None) in types for types in kinds.values()):
        return
    counted = ["items"] * bool(inputs.items.unsure_zeros("on_hand")) + [
        name
        for name in ("history", "stock", "open_orders")
        if type(EMPTY_OR_ZERO) in kinds.get(name, ())
        if any(cell is EMPTY_OR_ZERO for row in rows[name] if "" in row and any(row) for cell in row)
    ]
    if counted:
        text = "a quantity of 0 counts as 0, but some versions of Excel also send that for an empty cell. Fill in any"
        inputs.catalogue.log.warn(
            "zero-may-be-blank",
            ", ".join(counted),
            f"{text} empty ones. If yours does not, add an empty row to a range.",
        )


def _fitted(listing: Listing) -> Rows:
    return [listing.labels, *ranges.with_fitted_texts(listing).rows()]


def _beside(answers: Listing, table: Table, log: Log) -> Rows:
    """Return an answer beside each row of the items. A kit that they do not list has no row for its errors."""
    listed = len(table) - table.added_count
    unlisted = dict.fromkeys(each for row, errors in log.errors.items() if row >= listed for each in errors)
    if table.added_count:
        answers, table = answers.take(range(listed)), table.take(range(listed))
    return warnings.in_notes(ranges.aligned(answers, table), [*unlisted, *log.warnings], table.header_row or 0)


@cell_function(**_HELP)
@remembered
def MINIMAX_PLAN(
    items: Cell,
    history: Cell,
    components: Cell = None,
    today: Cell = None,
    options: Cell = None,
    columns: Cell = None,
    values: Cell = None,
    events: Cell = None,
    forecast: Cell = None,
    suppliers: Cell = None,
    prices: Cell = None,
    receipts: Cell = None,
    kits: Cell = None,
) -> Rows:
    """The plan from a sales history: one result row beside each row of the items."""
    settings = _settings(options, today)
    if ranges.table_grid(history, "history").is_empty() and ranges.table_grid(forecast, "forecast").is_empty():
        raise InputError("history is empty; give past sales, or use OPT_POLICY for typed demand.")
    side_tables = {
        "events": events,
        "forecast": forecast,
        "suppliers": suppliers,
        "prices": prices,
        "receipts": receipts,
        "kits": kits,
    }
    inputs = _read(settings, columns, values, items=items, history=history, components=components, **side_tables)
    results = plan_catalogue(inputs.catalogue, inputs.sales, settings.options, inputs.side_tables)
    answers = plan_listing(results, for_cell=True)
    # Every column is always there, so that formulas which refer to the result keep their meaning.
    extra = result_fields.EXTRA_RESULT.values()
    blank = {field.name: [None] * len(answers) for field in extra}
    whole = Listing([*answers.only(*result_fields.RESULT).fields, *extra], {**blank, **answers.columns})
    return _beside(whole, inputs.items, results.log)


@cell_function(
    **_HELP,
    view='"beside" (default): every field, beside each row of the items. "list": the main ones, most urgent first.',
)
@remembered
def MINIMAX_ORDERS(
    items: Cell,
    history: Cell = None,
    open_orders: Cell = None,
    components: Cell = None,
    today: Cell = None,
    options: Cell = None,
    stock: Cell = None,
    columns: Cell = None,
    values: Cell = None,
    events: Cell = None,
    forecast: Cell = None,
    suppliers: Cell = None,
    prices: Cell = None,
    receipts: Cell = None,
    view: Cell = None,
    kits: Cell = None,
    customer_orders: Cell = None,
) -> Rows:
    """What to order today: one order line for each row of the items, which need their stock on hand."""
    if (word := as_text(arguments.only(view, "view")).lower()) not in ("", "beside", "list"):
        raise InputError(f'view is {shown(word)}; it must be "beside" or "list".')
    settings = _settings(options, today)
    settings = replace(settings, options=settings.options.for_orders())
    history = None if _is_emptied(ranges.table_grid(history, "history")) else history
    tables = {"history": history, "open_orders": open_orders, "components": components, "stock": stock}
    side_tables = {
        "events": events,
        "forecast": forecast,
        "suppliers": suppliers,
        "prices": prices,
        "receipts": receipts,
        "kits": kits,
        "customer_orders": customer_orders,
    }
    inputs = _read(settings, columns, values, items=items, **tables, **side_tables)
    if word == "list" and not len(inputs.items):
        raise InputError("items has no rows below its header; add a row for each item.")
    order_list = list_orders(inputs.catalogue, inputs.sales, settings.options, inputs.side_tables, inputs.open_orders)
    if word == "list":
        lines = _with_dates_as_text(most_urgent_first(order_list))
        return warnings.in_a_column(_fitted(lines), order_list.orders.log.warnings)
    return _beside(_with_dates_as_text(order_listing(order_list)), inputs.items, order_list.orders.log)


def _with_dates_as_text(listing: Listing) -> Listing:
    """Not every host turns a date into one, and a bare serial number would say nothing."""
    texts = {
        field.name: [cell.isoformat() if isinstance(cell, dt.date) else cell for cell in listing.cells(field.name)]
        for field in listing.fields
        if field.number_format == DATE_FORMAT
    }
    return replace(listing, columns={**listing.columns, **texts})


@cell_function(**_HELP | {"items": "The items, with their header row, to see what lateness costs them."})
@remembered
def MINIMAX_LEAD_TIMES(
    receipts: Cell,
    items: Cell = None,
    history: Cell = None,
    suppliers: Cell = None,
    open_orders: Cell = None,
    components: Cell = None,
    today: Cell = None,
    options: Cell = None,
    columns: Cell = None,
    values: Cell = None,
    events: Cell = None,
    forecast: Cell = None,
    prices: Cell = None,
    kits: Cell = None,
) -> Rows:
    """Each supplier's real lead time beside its quote, and its share on time. With items, what lateness costs."""
    settings = _settings(options, today)
    tables = {"history": history, "open_orders": open_orders, "components": components, "events": events}
    sources = _sources(receipts=receipts, suppliers=suppliers, prices=prices, forecast=forecast, kits=kits, **tables)
    sources = _with_any_items(sources, items)
    reading = _reading(settings, columns, values, has_history="history" in sources.grids)
    inputs = assemble(replace(sources, needs_no_items=True), settings, reading, settings.options.ignored, Log())
    card = scorecard(inputs.catalogue, inputs.sales, settings.options, inputs.side_tables, inputs.open_orders)
    listing, log = scorecard_listing(card), card.log
    unpriced = [f"{len(log.errors):,} items are not priced: {log.error_text(min(log.errors))}"] if log.errors else []
    return warnings.in_notes(_fitted(listing), [*unpriced, *log.warnings])


@cell_function(
    **_HELP
    | {
        "history": _HELP["history"]
        + " Or only numbers: a row an item, oldest first, by week unless a bucket is given.",
        "items": "The items to forecast, with their header row: needed for replaces, like, and events by supplier.",
    },
    periods="How many periods to forecast.",
)
@remembered
def MINIMAX_FORECAST(
    history: Cell,
    periods: Cell,
    today: Cell = None,
    options: Cell = None,
    columns: Cell = None,
    values: Cell = None,
    events: Cell = None,
    forecast: Cell = None,
    items: Cell = None,
) -> Rows:
    """Forecast demand for the coming periods, one row an item, with seasons, trend and events."""
    count = arguments.scalar(periods, "periods", fields.ITEM["min_order"])
    if not 1 <= count <= MOST_PERIODS or count % 1:
        raise InputError(f"periods must be a whole number from 1 to {MOST_PERIODS:,}.")
    settings, grid, log = _settings(options, today), ranges.table_grid(history, "history"), Log()
    reading = _reading(settings, columns, values, has_history=True).of("history")
    labelled = any(
        isinstance(cell, str) and not is_blank(cell) and not is_number(cell) and cell[0] != "#"
        for row in grid.rows[:3]
        for cell in row
    )
    if not labelled and (grid.cell(0, 0) is not None or period_row(grid, reading) is None):
        if _sources(events=events, forecast=forecast).grids or not ranges.table_grid(items, "items").is_empty():
            raise InputError("history has only numbers; with events, a forecast or items it needs codes and dates.")
        demand, errors = bare_history(history, settings.history.blanks or "")
        calendar = Calendar.undated(len(demand), PERIOD_DAYS[settings.history.bucket or "week"])
        too_few = np.flatnonzero(np.count_nonzero(~np.isnan(demand), axis=0) < FEWEST_PERIODS).tolist()
        reasons = dict.fromkeys(too_few, TOO_FEW) | errors
        return _forecast_rows(Forecast.of(demand, calendar).baseline_ahead(int(count)), reasons)
    sources = _sources(history=history, events=events, forecast=forecast)
    sources = _with_any_items(sources, items)
    inputs = assemble(sources, settings, reading.of("items"), NOT_OF_DEMAND, log)
    _warn_if_zeros_may_be_blanks(sources, inputs)
    forecasts = forecast_of(inputs.catalogue, inputs.sales, inputs.side_tables, settings.options, int(count))
    keys = key_listing(inputs.catalogue.keys)
    rows = _forecast_rows(forecasts.ahead, {row: forecasts.log.error_text(row) for row in forecasts.log.errors})
    keyed = ([*(cell and fit(cell) for cell in key), *row] for key, row in zip(keys.rows(), rows, strict=True))
    return warnings.in_corner([[*keys.labels, *forecasts.labels], *keyed], forecasts.log.warnings)


def _forecast_rows(ahead: np.ndarray, errors: Mapping[int, Any]) -> Rows:
    return [
        [fit(f"{arguments.ERROR_PREFIX}{errors[at]}")] * len(row) if at in errors else row
        for at, row in enumerate(ahead.T.tolist())
    ]
