"""The order in which a run's tables are read and put together. Their grids may come from files or from ranges."""

import datetime as dt
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np

from solver.base import PERIOD_NAMES, InputError

from ..model.catalogue import Catalogue
from ..model.cells import Cell
from ..model.diagnostics import Diagnostic, Log, info
from ..model.keys import Keys
from ..model.options import DEMAND
from ..model.sales import Sales
from ..model.side_tables import NO_SIDE_TABLES, OpenOrders, SideTables
from .item_keys import orders_of_items, sales_of_items, table_of_keys, warn_of_similar_keys
from .readers.events import read_events
from .readers.history import read_forecast, read_history
from .readers.items import read_catalogue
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
from .sheet.grid import Grid
from .sheet.grouped_lines import with_whole_keys
from .sheet.layouts import Layout, read_components, read_layout
from .sheet.lines import describe
from .sheet.lists import counted_lines, read_list
from .sheet.table import Table
from .sheet.uom import units_by_code

#: With any of these tables, the items' column of suppliers is needed.
_TABLES_BY_SUPPLIER = ("events", "suppliers", "prices", "receipts")


@dataclass
class Sources:
    """The grids of each declared table. A policy template is already a ``layout``."""

    grids: dict[str, list[Grid]] = field(default_factory=dict)
    layout: Layout | None = None
    defaults: list[Table] = field(default_factory=list)
    #: Overrides: item fields that the user typed against item codes, apart from the export.
    overrides: Grid | None = None
    #: The tables that are typed into a setup. They are no exports, so it has no answers about them.
    by_hand: set[str] = field(default_factory=set)
    #: For a scorecard of lead times, to which the items and all their fields are optional.
    needs_no_items: bool = False

    def one(self, table: str) -> Grid | None:
        """Return a table's first grid, or None if it has none."""
        return next(iter(self.grids.get(table, ())), None)


@dataclass(frozen=True)
class Inputs:
    """All that a run has read. ``items`` holds the cells behind the ``catalogue``, one row for each item."""

    catalogue: Catalogue
    items: Table
    sales: Sales | None
    open_orders: OpenOrders | None
    #: Inputs that only a policy template has.
    template_cells: Mapping[str, Cell] = field(default_factory=dict)
    side_tables: SideTables = NO_SIDE_TABLES


def assemble(sources: Sources, settings: Settings, reading: Reading, ignored: Collection[str], log: Log) -> Inputs:
    """Read every table, and return them put together. The ``ignored`` item fields are not read.

    A fault in one table does not stop the others from being read, so that one run raises every question. ``log``
    collects what the user should know about how they were read, even if the run then fails.
    """
    findings = reading.findings
    if any(map(sources.one, _TABLES_BY_SUPPLIER)):
        reading = replace(reading, unwanted=set(reading.unwanted) - {"supplier"})
    loader = _Loader(sources, settings, reading, ignored, log)

    # Read each table. The items' codes help to tell which column of a later table holds codes.
    layout, item_lines = loader.read_items()
    sales = loader.read_sales(layout)
    codes = _item_codes(layout, sales)
    stock = loader.read_stock(codes, has_items=layout is not None)
    item_units = units_by_code(*(lines for lines in (item_lines, stock) if lines is not None))
    open_orders, order_lines = loader.read_open_orders(codes, item_units)
    side_tables = loader.read_side_tables(codes, sales)
    if "items" in findings.failed:
        findings.stop_if_unsure(log)

    # Make one row for each item, and bring the other tables into line with those rows.
    with findings.attempt("items"):
        layout = layout or loader.layout_from_keys(sales or side_tables.forecast, stock)
        loader.require_codes(layout.items, sales, open_orders, side_tables.forecast, stock)
        items = loader.merge_batches(layout.items, item_lines, item_units, sales, stock)
        items, replaced_codes = loader.apply_stock_and_overrides(items, stock, item_units)
        if open_orders and order_lines is not None:
            open_orders = replace(open_orders, keys=replaced_codes.renamed(open_orders.keys, open_orders.name, log))
            open_orders = orders_of_items(open_orders, order_lines, items)
        if sales:
            sales = sales_of_items(sales, items, replaced_codes.supersession.keys, reading)
        catalogue = read_catalogue(items, layout.components, loader.defaults, ignored, log)
        loader.require_fields(catalogue, items, sales, side_tables)
    if not findings.failed:
        with findings.attempt("items"):
            reading.refuse_unfollowed()
    findings.stop_if_unsure(log)

    final_log = catalogue.log.copy()
    final_log.add(*_typed_demand_messages(catalogue, items, loader.defaults, ignored))
    findings.report(final_log)
    return Inputs(replace(catalogue, log=final_log), items, sales, open_orders, side_tables=side_tables)


@dataclass(frozen=True)
class _Loader:
    """The steps of ``assemble``, with what they all need. A table that is absent or has a fault is read as None."""

    sources: Sources
    settings: Settings
    reading: Reading
    ignored: Collection[str]
    log: Log

    @property
    def defaults(self) -> list[Table]:
        """The tables of default values, of which the last wins."""
        return [*self.sources.defaults, self.settings.defaults]

    @contextmanager
    def _reading_of(self, table: str) -> Iterator[Reading]:
        """Yield how to read one table. An error becomes a question, and ends the reading of that table only."""
        reading = self.reading.of(table)
        is_by_hand = table in self.sources.by_hand
        if is_by_hand:
            reading = replace(reading, setup=Setup())
        with reading.findings.attempt(table):
            yield reading
        reading.check_columns(self.sources.grids.get(table, ()))
        if is_by_hand:
            reading.findings.forget_columns(table)

    def read_items(self) -> tuple[Layout | None, Table | None]:
        """Return the items with their components; and their lines, if they stand under a header."""
        layout = self.sources.layout
        lines = None
        with self._reading_of("items"):
            if grid := self.sources.one("items"):
                layout, lines = _read_items(grid, self.sources.one("components"), self.reading, self.log)
        return layout, lines

    def read_sales(self, layout: Layout | None) -> Sales | None:
        """Return the history, summed by item and period."""
        histories = self.sources.grids.get("history", [])
        in_stock = self.sources.grids.get("in_stock", [])
        options = self.settings.history
        sales = None
        with self._reading_of("history"):
            if histories:
                skus = set(layout.items.texts("sku") if layout else ()) - {""}
                locations = set(layout.items.texts("location") if layout else ()) - {""}
                options = replace(options, skus=skus, locations=locations)
                sales = read_history(histories, self.reading, options, self.log, in_stock)
            elif (in_stock or options.where) and "history" not in self.reading.findings.failed:
                raise InputError("There is no history for --where or --in-stock to apply to; add one with --history.")
        return sales

    def read_stock(self, codes: Collection[str], *, has_items: bool) -> Table | None:
        """Return the lines of the stock report."""
        stock = None
        with self._reading_of("stock") as reading:
            if grid := self.sources.one("stock"):
                stock = read_list(grid, reading, codes, self.log)
                stock = with_whole_keys(stock, self.log)
                if not has_items and "items" not in reading.findings.failed:
                    warn_of_item_columns(stock, reading, self.log)
        return stock

    def read_open_orders(
        self, codes: Collection[str], item_units: Mapping[str, str]
    ) -> tuple[OpenOrders | None, Table | None]:
        """Return the open orders, and the lines that they were read from."""
        orders, lines = None, None
        date_order = self.settings.history.date_order
        with self._reading_of("open_orders") as reading:
            if grid := self.sources.one("open_orders"):
                if not self.sources.one("receipts"):  # an order's date serves only to measure lead times
                    reading = replace(reading, unwanted={*reading.unwanted, "order_date"})
                orders, lines = read_open_orders(grid, reading, codes, item_units, date_order, self.log)
        return orders, lines

    def read_side_tables(self, codes: Collection[str], sales: Sales | None) -> SideTables:
        """Return the events, the user's forecast, the suppliers, the prices and the receipts."""
        tables = NO_SIDE_TABLES
        options = replace(self.settings.history, skus=codes)
        with self._reading_of("events") as reading:
            if grid := self.sources.one("events"):
                events, closures = read_events(grid, reading, codes, options.date_order, self.log)
                tables = replace(tables, events=events, closures=closures)
        with self._reading_of("forecast") as reading:
            if grid := self.sources.one("forecast"):
                calendar = sales.calendar if sales else None
                tables = replace(tables, forecast=read_forecast(grid, reading, options, calendar, self.log))
        with self._reading_of("suppliers") as reading:
            if grid := self.sources.one("suppliers"):
                tables = replace(tables, suppliers=read_suppliers(grid, reading, self.log))
        with self._reading_of("prices") as reading:
            if grid := self.sources.one("prices"):
                tables = replace(tables, prices=read_prices(grid, reading, codes, self.log))
        with self._reading_of("receipts") as reading:
            if grid := self.sources.one("receipts"):
                tables = replace(tables, receipts=read_receipts(grid, reading, codes, options.date_order, self.log))
        return tables

    def layout_from_keys(self, demand: Sales | None, stock: Table | None) -> Layout:
        """Return the items where no table lists them: those of the history or the forecast, or else of the stock."""
        keys = demand.keys if demand else Keys([])
        if not keys and stock is not None:
            keys = Keys.of(dict.fromkeys(stock.keys()))
        warn_of_similar_keys(keys, self.log)
        items = table_of_keys(keys, "The history" if self.reading.has_history else "The stock")
        grid = self.sources.one("components")
        return Layout(items, read_components(grid, self.reading) if grid else None, is_table=True)

    def require_codes(
        self,
        items: Table,
        sales: Sales | None,
        open_orders: OpenOrders | None,
        forecast: Sales | None,
        stock: Table | None,
    ) -> None:
        """Ask for a column of codes, if the items have none and another table must be matched to them."""
        if "sku" in items.columns:
            return
        tables = {"sales": sales, "orders": open_orders, "forecast": forecast}
        keys_by_table = {name: table.keys for name, table in tables.items() if table}
        if stock is not None:
            keys_by_table["stock"] = stock.keys()
        ask_for_codes(items, keys_by_table, self.ignored, self.reading)

    def merge_batches(
        self,
        items: Table,
        lines: Table | None,
        item_units: Mapping[str, str],
        sales: Sales | None,
        stock: Table | None,
    ) -> Table:
        """Return one row for each item, where the table of items has a line for each batch or bin."""
        reading = replace(self.reading, has_history=sales is not None)
        if lines is not None and (lines.subtracted is not None or is_by_batch(items, reading, self.ignored)):
            items = one_row_an_item(items)
            if "on_hand" in items.columns and stock is None:
                items = self._with_stock(items, lines, item_units)
        return items

    def apply_stock_and_overrides(
        self, items: Table, stock: Table | None, item_units: Mapping[str, str]
    ) -> tuple[Table, ReplacedCodes]:
        """Return the items with the stock report's counts and then the overrides; and the codes that they replace."""
        if self.reading.findings.questions:  # the run will stop, and a join on guessed columns would add false errors
            return items, ReplacedCodes.of(items)
        overrides = self.sources.overrides
        # An override may say which code an item replaces, and the stock needs that before the overrides are applied.
        replaced_codes = ReplacedCodes.of(with_overrides(items, overrides, self.reading, Log()) if overrides else items)
        if stock is not None:
            items = self._with_stock(items, replaced_codes.in_lines(stock, self.log), item_units)
        if overrides:
            items = with_overrides(items, overrides, self.reading, self.log)
        return items, replaced_codes

    def _with_stock(self, items: Table, lines: Table, item_units: Mapping[str, str]) -> Table:
        today = self.settings.options.today or dt.date.today()
        return with_stock(items, lines, item_units, today, self.settings.history.date_order, self.log)

    def require_fields(self, catalogue: Catalogue, items: Table, sales: Sales | None, side_tables: SideTables) -> None:
        """Ask for each required field that no table gives. A table with a fault is trusted to give its fields."""
        if self.sources.needs_no_items:
            return
        failed = self.reading.findings.failed
        supplied = {*self.ignored, *_fields_from_side_tables(side_tables, failed)}
        if sales or side_tables.forecast or failed & {"history", "forecast"}:
            supplied.update(DEMAND)
        if self.sources.one("stock") or "stock" in failed:
            supplied.add("on_hand")
        require_fields(catalogue, items, supplied, self.reading)


def _read_items(grid: Grid, components: Grid | None, reading: Reading, log: Log) -> tuple[Layout, Table | None]:
    layout = read_layout(grid, reading, components)
    if not len(layout.items) and not grid.is_range:
        headers = layout.items.quoted_headers(12)
        raise InputError(f"{grid.name} has no items below its header ({headers}); add a row for each item.")
    describe(layout.items, ITEMS, log)
    if layout.components:
        describe(layout.components, COMPONENTS, log)
    if layout.items.header_row is None:
        return layout, None
    lines = counted_lines(with_whole_keys(layout.items, log), reading)
    if len(layout.items) and not len(lines):
        raise InputError(f"Every line of {grid.name} is left out; check how its kinds of line count.")
    return replace(layout, items=lines), lines


def _item_codes(layout: Layout | None, sales: Sales | None) -> set[str]:
    """Return the codes of the items; with no table of items, those of the history."""
    if layout:
        return set(layout.items.texts("sku"))
    return set(sales.keys.skus) if sales else set()


def _fields_from_side_tables(side_tables: SideTables, failed: Collection[str]) -> set[str]:
    """Return the item fields that the suppliers, the receipts and the prices can give."""
    names: set[str] = set()
    if side_tables.suppliers:
        names.update(name for name, values in side_tables.suppliers.values.items() if not np.isnan(values).all())
    if "suppliers" in failed:
        names.update(("order_cost", "lead_time_days"))
    if side_tables.receipts or "receipts" in failed:
        names.add("lead_time_days")
    if side_tables.prices or "prices" in failed:
        names.add("unit_cost")
    return names


def _typed_demand_messages(
    catalogue: Catalogue, items: Table, defaults: Sequence[Table], ignored: Collection[str]
) -> Iterator[Diagnostic]:
    """Yield a message for typed demand that is not used, or whose period had to be assumed."""
    for name in DEMAND:
        if name in ignored and name in items.columns:
            yield info("typed-demand-not-used", f"Typed {name} is not used, since it may reflect the replayed periods.")
    without_period = [
        name
        for name in ("demand_mean", "demand_sd")
        if name in items.columns and not items.columns[name].heading.unit_days and name not in ignored
    ]
    if without_period and len(items) and not any("period" in table.columns for table in (items, *defaults)):
        period = PERIOD_NAMES.get(catalogue.column("period")[0], "week")
        names = " and ".join(without_period)
        yield info("period-assumed", f"Took {names} as per {period}; --set period= changes that.")
