"""The order in which a run's tables are read and put together. Their grids may come from files or from ranges."""

import datetime as dt
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from solver import fields
from solver.base import PERIOD_NAMES, InputError

from ..model.catalogue import Catalogue
from ..model.diagnostics import Diagnostic, Log, info
from ..model.keys import Key, Keys
from ..model.options import DEMAND, USUAL_DAYS_BETWEEN_LISTS, is_for_orders
from ..model.sales import Sales
from ..model.side_tables import NO_SIDE_TABLES, OpenOrders, SideTables
from .convert.currencies import Exchange
from .convert.header_units import with_header_units
from .convert.units import ItemUnits
from .guess.unexplained import warn_of_sales_units
from .item_keys import orders_of_items, sales_of_items, table_of_keys, warn_of_similar_keys
from .item_rows import ItemRows
from .readers.events import read_events
from .readers.history import History, read_forecast
from .readers.history.kept import kept_history
from .readers.items import default_text
from .readers.kits import read_kits, unlisted_keys
from .readers.open_orders import read_open_orders
from .readers.overrides import read_overrides
from .readers.priced_catalogue import PricedTables, converted_catalogue, warn_of_bare_quantities
from .readers.prices import read_prices
from .readers.receipts import read_receipts
from .readers.required_fields import ask_for_codes, require_fields
from .readers.stock import stock_in_own_units, warn_of_item_columns
from .readers.stock_counts import latest_counts
from .readers.suppliers import read_suppliers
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
from .sources import Inputs, Sources

#: With any of these tables, the items' column of suppliers is needed.
_TABLES_BY_SUPPLIER = ("events", "suppliers", "prices", "receipts")


def assemble(sources: Sources, settings: Settings, reading: Reading, ignored: Collection[str], log: Log) -> Inputs:
    """Read every table, and return them put together. The ``ignored`` item fields are not read.

    A fault in one table does not stop the others from being read, so that one run raises every question. ``log``
    collects what the user should know about how they were read, even if the run then fails.
    """
    findings = reading.findings
    wanted = {*fields.PURCHASING, *(["supplier"] if any(map(sources.one, _TABLES_BY_SUPPLIER)) else [])}
    reading = replace(reading, unwanted=set(reading.unwanted) - wanted, header_row_of=settings.header_rows)
    exchange = Exchange(settings.currency, settings.rates)
    if settings.budget_currency:
        exchange.named[settings.budget_currency] = "the budget"
    loader = _Loader(sources, settings, reading, exchange, ignored, log)

    # Read the tables that say what each item's unit is. The items' codes help to find a later table's codes.
    layout = loader.read_items()
    blank_is_zero = default_text("on_hand", loader.defaults) == "0"
    rows = ItemRows(
        loader.read_overrides(), loader.today, settings.history.date_order, blank_is_zero, reading, ignored, log
    )
    other_suppliers = None
    with findings.attempt("items"):
        if layout and (by_supplier := rows.by_preferred_supplier(layout.items)):
            layout, other_suppliers = replace(layout, items=by_supplier.items), by_supplier
    history = loader.read_history(layout)
    codes = _item_codes(layout, history)
    stock = loader.read_stock(codes, has_items=layout is not None)
    units = loader.item_units(layout, rows.overrides, stock)
    if layout and history and not history.names_units:
        warn_of_sales_units(layout.items, units, reading)

    # Convert those, and read the others.
    sales = loader.summed(history, units, layout)
    stock = stock and stock_in_own_units(with_header_units(stock, units, log), units, reading.of("stock"), log)
    open_orders, order_lines = loader.read_open_orders(codes, units)
    side_tables = loader.read_side_tables(codes, sales, units)
    promised, promised_lines = loader.read_customer_orders(codes, units)
    prices = loader.read_prices(codes, units)
    if "items" in findings.failed:
        findings.stop_if_unsure(log)

    # Make one row for each item, and bring the other tables into line with those rows.
    with findings.attempt("items"):
        has_items = layout is not None
        layout = layout or loader.layout_from_keys(sales or side_tables.forecast, stock)
        loader.require_codes(layout.items, sales, open_orders, side_tables.forecast, stock)
        unlisted = _unlisted_kits(layout.items, side_tables, [sales, promised], stock, has_items=has_items)
        items, lots, replaced_codes = rows.complete(layout.items, stock, units, unlisted, has_sales=sales is not None)
        if promised and promised_lines is not None:
            promised = orders_of_items(replaced_codes.in_orders(promised, log), promised_lines, items)
        if open_orders and order_lines is not None:
            open_orders = orders_of_items(replaced_codes.in_orders(open_orders, log), order_lines, items)
        if sales:
            sales = sales_of_items(sales, items, replaced_codes.supersession.keys, reading)
        priced = PricedTables(items, layout.components, loader.defaults, prices, other_suppliers)
        catalogue, price_list = converted_catalogue(priced, units, exchange, reading, ignored, log)
        catalogue = replace(catalogue, lots=lots)
        if order_lines is not None:
            warn_of_bare_quantities(order_lines, catalogue)
        side_tables = replace(side_tables, prices=price_list, customer_orders=promised)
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
    exchange: Exchange
    ignored: Collection[str]
    log: Log

    @property
    def defaults(self) -> list[Table]:
        """The tables of default values, of which the last wins."""
        return [*self.sources.defaults, self.settings.defaults]

    @property
    def today(self) -> dt.date:
        """The day on which a price must be valid, and a lot still good."""
        return self.settings.options.today or dt.date.today()

    @contextmanager
    def _reading_of(self, table: str) -> Iterator[Reading]:
        """Yield how to read one table. An error becomes a question, and ends the reading of that table only."""
        reading = self.reading.of(table)
        is_by_hand = table in self.sources.by_hand
        if is_by_hand:
            reading = replace(reading, setup=Setup(), header_row_of={})
        with reading.findings.attempt(table):
            yield reading
        reading.check_columns(self.sources.grids.get(table, ()))
        if is_by_hand:
            reading.findings.forget_columns(table)

    def read_items(self) -> Layout | None:
        """Return the items with their components."""
        layout = self.sources.layout
        with self._reading_of("items"):
            if grid := self.sources.one("items"):
                layout = _read_items(grid, self.sources.one("components"), self.reading, self.log)
        return layout

    def read_overrides(self) -> Table | None:
        """Return the item fields that are typed apart from the export."""
        overrides = None
        with self.reading.findings.attempt("items"):
            if self.sources.overrides:
                overrides = read_overrides(self.sources.overrides, self.reading)
        return overrides

    def item_units(self, layout: Layout | None, overrides: Table | None, stock: Table | None) -> ItemUnits:
        """Return the items' units: as overridden, or else as the items give them, or else as the stock does."""
        items = layout.items if layout else None
        default = default_text("uom", self.defaults)
        units = ItemUnits(self.settings.units, default, self.reading.findings, items.texts("sku") if items else None)
        for table in filter(None, (overrides, items, stock)):
            units.declare(table, is_stock=table is stock)
        return units

    def summed(self, history: History | None, units: ItemUnits, layout: Layout | None) -> Sales | None:
        """Return the history, summed by item and period."""
        sales = None
        with self.reading.findings.attempt("history"):
            tables = [*self.defaults, *([layout.items] if layout else [])]
            is_weekly = is_for_orders(self.ignored) and not any(map(_is_reviewed_within_a_week, tables))
            options = replace(self.settings.history, is_for_weekly_list=is_weekly)
            sales = history and history.summed(units, self.reading, options, self.log)
        return sales or None

    def read_history(self, layout: Layout | None) -> History | None:
        """Return the lines of the history."""
        histories = self.sources.grids.get("history", [])
        in_stock = self.sources.grids.get("in_stock", [])
        options = self.settings.history
        history = None
        with self._reading_of("history"):
            if histories:
                skus = set(layout.items.texts("sku") if layout else ()) - {""}
                locations = set(layout.items.texts("location") if layout else ()) - {""}
                options = replace(options, skus=skus, locations=locations)
                memory = self.settings.options.memory
                history = kept_history(memory, histories, self.reading, options, self.log, in_stock)
            elif (in_stock or options.where) and "history" not in self.reading.findings.failed:
                raise InputError("There is no history for --where or --in-stock to apply to; add one with --history.")
        return history

    def read_stock(self, codes: Collection[str], *, has_items: bool) -> Table | None:
        """Return the lines of the stock report."""
        stock = None
        with self._reading_of("stock") as reading:
            if grid := self.sources.one("stock"):
                stock = read_list(grid, reading, codes, self.log)
                stock = with_whole_keys(stock, self.log)
                stock = latest_counts(stock, self.today, self.settings.history.date_order, reading, self.log)
                if not has_items and "items" not in reading.findings.failed:
                    warn_of_item_columns(stock, reading, self.log)
        return stock

    def read_open_orders(self, codes: Collection[str], units: ItemUnits) -> tuple[OpenOrders | None, Table | None]:
        """Return the open orders, and the lines that they were read from."""
        orders, lines = None, None
        date_order = self.settings.history.date_order
        with self._reading_of("open_orders") as reading:
            if grid := self.sources.one("open_orders"):
                if not self.sources.one("receipts"):  # an order's date serves only to measure lead times
                    reading = replace(reading, unwanted={*reading.unwanted, "order_date"})
                orders, lines = read_open_orders(grid, reading, codes, units, date_order, self.log)
        return orders, lines

    def read_customer_orders(self, codes: Collection[str], units: ItemUnits) -> tuple[OpenOrders | None, Table | None]:
        """Return the customers' orders, if there are any, and the lines that they were read from."""
        orders, lines = None, None
        with self._reading_of("customer_orders") as reading:
            if grid := self.sources.one("customer_orders"):
                orders, lines = read_open_orders(
                    grid, reading, codes, units, self.settings.history.date_order, self.log
                )
        return (orders, lines) if lines else (None, None)

    def read_side_tables(self, codes: Collection[str], sales: Sales | None, units: ItemUnits) -> SideTables:
        """Return the events, the user's forecast, the suppliers, the receipts and the kits."""
        tables = NO_SIDE_TABLES
        options = replace(self.settings.history, skus=codes)
        with self._reading_of("events") as reading:
            if grid := self.sources.one("events"):
                events, closures = read_events(grid, reading, codes, options.date_order, self.log)
                tables = replace(tables, events=events, closures=closures)
        with self._reading_of("forecast") as reading:
            if grid := self.sources.one("forecast"):
                calendar = sales.calendar if sales else None
                tables = replace(tables, forecast=read_forecast(grid, reading, options, units, calendar, self.log))
        with self._reading_of("suppliers") as reading:
            if grid := self.sources.one("suppliers"):
                tables = replace(tables, suppliers=read_suppliers(grid, reading, self.exchange, self.log))
        with self._reading_of("receipts") as reading:
            if grid := self.sources.one("receipts"):
                tables = replace(tables, receipts=read_receipts(grid, reading, codes, options.date_order, self.log))
        with self._reading_of("kits") as reading:
            if grid := self.sources.one("kits"):
                tables = replace(tables, kits=read_kits(grid, reading, codes, units, self.log))
        return tables

    def read_prices(self, codes: Collection[str], units: ItemUnits) -> Table | None:
        """Return the lines of the price list. Their currencies may depend on the items' suppliers."""
        prices = None
        with self._reading_of("prices") as reading:
            if grid := self.sources.one("prices"):
                prices = read_prices(
                    grid, reading, codes, units, self.today, self.settings.history.date_order, self.log
                )
        return prices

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


def _read_items(grid: Grid, components: Grid | None, reading: Reading, log: Log) -> Layout:
    layout = read_layout(grid, reading, components)
    if not len(layout.items) and not grid.is_range:
        headers = layout.items.quoted_headers(12)
        raise InputError(f"{grid.name} has no items below its header ({headers}); add a row for each item.")
    describe(layout.items, ITEMS, log)
    if layout.components:
        describe(layout.components, COMPONENTS, log)
    if layout.items.header_row is None:
        return layout
    lines = counted_lines(with_whole_keys(layout.items, log), reading)
    if len(layout.items) and not len(lines):
        raise InputError(f"Every line of {grid.name} is left out; check how its kinds of line count.")
    return replace(layout, items=lines)


def _unlisted_kits(
    items: Table,
    side_tables: SideTables,
    demand: Sequence[Sales | OpenOrders | None],
    stock: Table | None,
    *,
    has_items: bool,
) -> list[Key]:
    """Return the kits that need a row; and, where no table lists the items, their parts that are in stock."""
    kits = side_tables.kits
    if kits is None or "sku" not in items.columns:
        return []
    others = [table.keys for table in (*demand, side_tables.forecast) if table]
    if stock is not None:
        others.append(stock.keys())
    parts = kits.parts if stock is None else stock.texts("sku")
    return unlisted_keys(kits, items.keys(), others, None if has_items else parts)


def _is_reviewed_within_a_week(table: Table) -> bool:
    """Return whether a table of items, or of defaults, has any item looked at more often than weekly."""
    names = table.columns.keys() & {"review_lag_days", "fixed_review_days"}
    return any((table.numbers(name)[0] < USUAL_DAYS_BETWEEN_LISTS).any() for name in names)


def _item_codes(layout: Layout | None, history: History | None) -> set[str]:
    """Return the codes of the items; with no table of items, those of the history."""
    if layout:
        return set(layout.items.texts("sku"))
    return history.codes if history else set()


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
    if "prices" in failed or (side_tables.prices and not np.isnan(side_tables.prices.lead_time_days).all()):
        names.add("lead_time_days")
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
