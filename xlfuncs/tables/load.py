"""A run's inputs from its grids, which may come from files or from ranges."""

import datetime as dt
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from solver.base import PERIOD_NAMES, InputError

from ..model.catalogue import Catalogue
from ..model.cells import Cell
from ..model.diagnostics import Log
from ..model.keys import Key, Keys, loose
from ..model.matching import join
from ..model.options import DEMAND
from ..model.sales import Sales
from ..model.side_tables import NO_SIDE_TABLES, OpenOrders, SideTables
from .readers.events import read_events
from .readers.history import read_forecast, read_history
from .readers.items import read_catalogue, with_whole_keys
from .readers.open_orders import read_open_orders
from .readers.overrides import with_overrides
from .readers.receipts import read_receipts
from .readers.replaced_codes import ReplacedCodes
from .readers.required_fields import ask_for_codes, require_fields
from .readers.stock import is_by_batch, one_row_an_item, warn_of_item_columns, with_stock
from .readers.suppliers import read_prices, read_suppliers
from .reading import Reading
from .schema import COMPONENTS, ITEMS
from .settings import Settings
from .setup import Setup
from .sheet.columns import Column
from .sheet.grid import Grid
from .sheet.layouts import Layout, read_components, read_layout
from .sheet.lines import CountedLines, counted_lines, describe, read_list
from .sheet.table import Table
from .sheet.uom import units_by_code


@dataclass
class Sources:
    """The grids of each declared table. A policy template is already a ``layout``."""

    grids: dict[str, list[Grid]] = field(default_factory=dict)
    layout: Layout | None = None
    defaults: list[Table] = field(default_factory=list)
    #: Item fields that were typed by code.
    typed: Grid | None = None
    #: The tables that are typed into a setup. They are no exports, so it has no answers about them.
    by_hand: set[str] = field(default_factory=set)
    #: For a scorecard of lead times, to which the items and all their fields are optional.
    needs_no_items: bool = False

    def one(self, table: str) -> Grid | None:
        return next(iter(self.grids.get(table, ())), None)


@dataclass(frozen=True)
class Inputs:
    catalogue: Catalogue
    items: Table
    sales: Sales | None
    open_orders: OpenOrders | None
    #: Inputs that only a policy template has.
    template_cells: Mapping[str, Cell] = field(default_factory=dict)
    side_tables: SideTables = NO_SIDE_TABLES


@contextmanager
def reading_of(table: str, sources: Sources, reading: Reading) -> Iterator[Reading]:
    """What goes wrong with one table is a question among others, and ends the reading of that table only."""
    own = replace(reading.of(table), setup=Setup()) if table in sources.by_hand else reading.of(table)
    with reading.found.attempt(table):
        yield own
    own.check_columns(sources.grids.get(table, ()))
    if table in sources.by_hand:
        reading.found.columns = {key: each for key, each in reading.found.columns.items() if key[0] != table}


def assemble(sources: Sources, settings: Settings, reading: Reading, ignored: Collection[str], log: Log) -> Inputs:
    """Read every table. ``log`` collects what the user should know about how it was read, even if it then fails."""
    found, date_order = reading.found, settings.history.date_order
    if any(map(sources.one, ("events", "suppliers", "prices", "receipts"))):
        reading = replace(reading, unwanted=set(reading.unwanted) - {"supplier"})
    layout, own_lines, sales, stock, open_orders = sources.layout, None, None, None, None
    with reading_of("items", sources, reading):
        if grid := sources.one("items"):
            layout, own_lines = _items(grid, sources.one("components"), reading, log)
    with reading_of("history", sources, reading):
        sales = _sales(sources, layout, settings, reading, log)
    codes = set(layout.items.texts("sku") if layout else sales.keys.skus if sales else ())
    with reading_of("stock", sources, reading) as own:
        if grid := sources.one("stock"):
            stock = read_list(grid, own, codes, log)
            stock = replace(stock, table=with_whole_keys(stock.table, log))
            if layout is None and "items" not in found.failed:
                warn_of_item_columns(stock.table, own, log)
    units = units_by_code(*(each.table for each in (own_lines, stock) if each))
    with reading_of("open_orders", sources, reading) as own:
        if grid := sources.one("open_orders"):
            own = own if sources.one("receipts") else replace(own, unwanted={*own.unwanted, "order_date"})
            open_orders, order_lines = read_open_orders(grid, own, codes, units, date_order, log)
    side_tables = read_side_tables(sources, settings, reading, codes, sales, log)
    if "items" in found.failed:
        found.stop_if_unsure(log)

    with found.attempt("items"):
        keys = (sold := sales or side_tables.forecast) and sold.keys
        keys = keys or Keys.of(dict.fromkeys(stock.table.keys() if stock else ()))
        layout = layout or _layout_of(keys, sources.one("components"), reading, log)
        items, today = layout.items, settings.options.today or dt.date.today()
        if "sku" not in items.columns:
            others = {
                name: each.keys
                for name, each in (("sales", sales), ("orders", open_orders), ("forecast", side_tables.forecast))
                if each
            }
            ask_for_codes(items, others | ({"stock": stock.table.keys()} if stock else {}), ignored, reading)
        has_sales = replace(reading, has_history=sales is not None)
        if own_lines and (own_lines.subtracted.any() or is_by_batch(items, has_sales, ignored)):
            items = one_row_an_item(items)
            if "on_hand" in items.columns and not stock:
                items = with_stock(items, own_lines, units, today, date_order, log)
        former = ReplacedCodes.of(
            with_overrides(items, sources.typed, reading, Log()) if sources.typed and not found.questions else items
        )
        if stock and not found.questions:
            items = with_stock(items, former.in_lines(stock, log), units, today, date_order, log)
        if sources.typed and not found.questions:
            items = with_overrides(items, sources.typed, reading, log)
        if open_orders:
            open_orders = replace(open_orders, keys=former.renamed(open_orders.keys, open_orders.name, log))
            open_orders = _for_the_items(open_orders, order_lines, items)
        sales = sales and _of_the_items(sales, items, former.supersession.keys, reading)
        defaults = [*sources.defaults, settings.defaults]
        catalogue = read_catalogue(items, layout.components, defaults, ignored, log)
        supplied = {
            *ignored,
            *(DEMAND if sales or side_tables.forecast or found.failed & {"history", "forecast"} else ()),
        }
        supplied |= {"on_hand"} if sources.one("stock") or "stock" in found.failed else set()
        if not sources.needs_no_items:
            require_fields(catalogue, items, supplied | _from_suppliers(side_tables, found.failed), reading)
    if not found.failed:
        with found.attempt("items"):
            reading.refuse_unfollowed()
    found.stop_if_unsure(log)
    said = catalogue.log.copy()
    for text in _assumed(catalogue, items, defaults, ignored):
        said.info("typed-demand", text)
    found.report(said)
    return Inputs(replace(catalogue, log=said), items, sales, open_orders, side_tables=side_tables)


def _items(grid: Grid, components: Grid | None, reading: Reading, log: Log) -> tuple[Layout, CountedLines | None]:
    layout = read_layout(grid, reading, components)
    if not len(layout.items) and not grid.is_range:
        headers = layout.items.quoted_headers(12)
        raise InputError(f"{grid.name} has no items below its header ({headers}); add a row for each item.")
    describe(layout.items, ITEMS, log)
    if parts := layout.components:
        describe(parts, COMPONENTS, log)
    if layout.items.header_row is None:
        return layout, None
    lines = counted_lines(with_whole_keys(layout.items, log), reading)
    if len(layout.items) and not len(lines.table):
        raise InputError(f"Every line of {grid.name} is left out; check how its kinds of line count.")
    return replace(layout, items=lines.table), lines


def _sales(sources: Sources, layout: Layout | None, settings: Settings, reading: Reading, log: Log) -> Sales | None:
    sold, flags = (sources.grids.get(name, []) for name in ("history", "in_stock"))
    if not sold:
        if (flags or settings.history.where) and "history" not in reading.found.failed:
            raise InputError("There is no history for --where or --in-stock to apply to; add one with --history.")
        return None
    skus, locations = (set(layout.items.texts(name)) - {""} if layout else set() for name in ("sku", "location"))
    return read_history(sold, reading, replace(settings.history, skus=skus, locations=locations), log, flags)


def read_side_tables(
    sources: Sources, settings: Settings, reading: Reading, codes: Collection[str], sales: Sales | None, log: Log
) -> SideTables:
    side_tables, how = NO_SIDE_TABLES, replace(settings.history, skus=codes)
    with reading_of("events", sources, reading) as own:
        if grid := sources.one("events"):
            events, closures = read_events(grid, own, codes, how.date_order, log)
            side_tables = replace(side_tables, events=events, closures=closures)
    with reading_of("forecast", sources, reading) as own:
        if grid := sources.one("forecast"):
            side_tables = replace(
                side_tables, forecast=read_forecast(grid, own, how, sales.calendar if sales else None, log)
            )
    with reading_of("suppliers", sources, reading) as own:
        if grid := sources.one("suppliers"):
            side_tables = replace(side_tables, suppliers=read_suppliers(grid, own, log))
    with reading_of("prices", sources, reading) as own:
        if grid := sources.one("prices"):
            side_tables = replace(side_tables, prices=read_prices(grid, own, codes, log))
    with reading_of("receipts", sources, reading) as own:
        if grid := sources.one("receipts"):
            side_tables = replace(side_tables, receipts=read_receipts(grid, own, codes, how.date_order, log))
    return side_tables


def _from_suppliers(side_tables: SideTables, failed: Collection[str]) -> set[str]:
    """The item fields that other tables can give."""
    listed = (
        {name for name, each in side_tables.suppliers.values.items() if not np.isnan(each).all()}
        if side_tables.suppliers
        else set()
    )
    listed |= {"order_cost", "lead_time_days"} if "suppliers" in failed else set()
    listed |= {"lead_time_days"} if side_tables.receipts or "receipts" in failed else set()
    return listed | ({"unit_cost"} if side_tables.prices or "prices" in failed else set())


def _layout_of(keys: Keys, components: Grid | None, reading: Reading, log: Log) -> Layout:
    """With no table of items, they are those of the history, or else of the stock."""
    spelt: dict[tuple[str, ...], Key] = {}
    for key in keys:
        if (other := spelt.setdefault(tuple(map(loose, key)), key)) != key:
            text = f"{other} and {key} are planned as two items; if they are one, list it in a table of items."
            log.warn("similar-codes", "History", text)
            break
    name = "The history" if reading.has_history else "The stock"
    columns = {
        part: Column(ITEMS.named(part, ""), part, [key[at] for key in keys], lambda _: name)
        for at, part in enumerate(["sku", "location"] if keys.locations else ["sku"])
    }
    original = [(part, each.cells) for part, each in columns.items()]
    items = Table(columns, Grid([], name), range(1, len(keys) + 1), original=original)
    return Layout(items, read_components(components, reading) if components else None, is_table=True)


def _strays(keys: Keys, others: Keys, name: str) -> list[int]:
    """The places of the keys that are no item's. Planning joins them again, and says what there is to say."""
    if not keys.locations and not others.locations and set(keys.skus).issuperset(others.skus):
        return []
    return join(keys, others, name, Log()).strays


def _for_the_items(orders: OpenOrders, lines: CountedLines, items: Table) -> OpenOrders:
    """Without the lines of items that were left out, which need no warning."""
    strays = _strays(items.keys(), orders.keys, orders.name)
    lines.reconciliation.leave_out("for no item", len(strays), np.nansum(orders.quantity[strays]))
    dropped = {at for at in strays if orders.keys.skus[at] in items.codes_left_out}
    return orders.take([at for at in range(len(orders.keys)) if at not in dropped]) if dropped else orders


def _of_the_items(sales: Sales, items: Table, named: Keys, reading: Reading) -> Sales:
    """The same for a history. The ``named`` keys include those that items replace, or are like."""
    if not (strays := {sales.keys[at] for at in _strays(named, sales.keys, "the history")}):
        return sales
    for reconciliation in (each for each in reading.found.reconciliations if each.by_key):
        keys, lines, units = reconciliation.by_key or ((), np.zeros(0), np.zeros(0))
        own = [at for at, key in enumerate(keys) if key in strays]
        reconciliation.leave_out("for no item", lines[own].sum(), units[own].sum())
    left_out = set(items.codes_left_out).difference(named.skus)
    kept = [at for at, code in enumerate(sales.keys.skus) if code not in left_out]
    return sales.take(kept) if 0 < len(kept) < len(sales.keys) else sales


def _assumed(catalogue: Catalogue, items: Table, defaults: Sequence[Table], ignored: Collection[str]) -> list[str]:
    """What was taken for granted about typed demand."""
    said = [
        f"Typed {name} is not used, since it may reflect the replayed periods."
        for name in DEMAND
        if name in ignored and name in items.columns
    ]
    unstated = [
        name
        for name in ("demand_mean", "demand_sd")
        if (column := items.columns.get(name)) and not column.heading.unit_days and name not in ignored
    ]
    if unstated and len(items) and not any("period" in table.columns for table in (items, *defaults)):
        period = PERIOD_NAMES.get(catalogue.column("period")[0], "week")
        said.append(f"Took {' and '.join(unstated)} as per {period}; --set period= changes that.")
    return said
