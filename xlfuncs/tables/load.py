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
from ..model.keys import Keys, loose
from ..model.options import DEMAND
from ..model.sales import Sales
from ..model.side_tables import NO_SIDE_TABLES, OpenOrders, PriceLines, SideTables
from .convert.currencies import Exchange
from .convert.items import with_prices_per_own_unit, with_units
from .convert.units import ItemUnits
from .guess.unexplained import ask_about_currencies, ask_about_units
from .item_keys import orders_of_items, sales_of_items, table_of_keys, warn_of_similar_keys
from .readers.events import read_events
from .readers.history import History, read_forecast, read_history
from .readers.items import default_text, item_suppliers, read_catalogue, with_default_currency
from .readers.open_orders import read_open_orders
from .readers.overrides import read_overrides, with_overrides
from .readers.prices import price_lines, read_prices
from .readers.receipts import read_receipts
from .readers.replaced_codes import ReplacedCodes
from .readers.required_fields import ask_for_codes, require_fields
from .readers.stock import is_by_batch, one_row_an_item, stock_in_own_units, warn_of_item_columns, with_stock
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
    reading = replace(reading, unwanted=set(reading.unwanted) - wanted)
    exchange = Exchange(settings.currency, settings.rates)
    if settings.budget_currency:
        exchange.named[settings.budget_currency] = "the budget"
    loader = _Loader(sources, settings, reading, exchange, ignored, log)

    # Read the tables that say what each item's unit is. The items' codes help to find a later table's codes.
    layout = loader.read_items()
    overrides = loader.read_overrides()
    history = loader.read_history(layout)
    codes = _item_codes(layout, history)
    stock = loader.read_stock(codes, has_items=layout is not None)
    units = loader.item_units(layout, overrides, stock)

    # Convert those, and read the others.
    sales = loader.summed(history, units)
    if stock is not None:
        stock = stock_in_own_units(stock, units, reading.of("stock"), log)
    open_orders, order_lines = loader.read_open_orders(codes, units)
    side_tables = loader.read_side_tables(codes, sales, units)
    prices = loader.read_prices(codes, units)
    if "items" in findings.failed:
        findings.stop_if_unsure(log)

    # Make one row for each item, and bring the other tables into line with those rows.
    with findings.attempt("items"):
        layout = layout or loader.layout_from_keys(sales or side_tables.forecast, stock)
        loader.require_codes(layout.items, sales, open_orders, side_tables.forecast, stock)
        ask_about_units(layout.items, units, reading)
        items = loader.merge_batches(with_prices_per_own_unit(layout.items, units), units, sales, stock)
        items, replaced_codes = loader.apply_stock_and_overrides(items, stock, overrides, units)
        if open_orders and order_lines is not None:
            open_orders = orders_of_items(replaced_codes.in_orders(open_orders, log), order_lines, items)
        if sales:
            sales = sales_of_items(sales, items, replaced_codes.supersession.keys, reading)
        catalogue, price_list = loader.priced_catalogue(items, layout.components, prices)
        catalogue = with_units(catalogue, items, units, is_bought="pack_size" not in ignored)
        side_tables = replace(side_tables, prices=price_list)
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
            reading = replace(reading, setup=Setup())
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

    def summed(self, history: History | None, units: ItemUnits) -> Sales | None:
        """Return the history, summed by item and period."""
        sales = None
        with self.reading.findings.attempt("history"):
            sales = history and history.summed(units, self.reading, self.settings.history, self.log)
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
                history = read_history(histories, self.reading, options, self.log, in_stock)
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

    def read_side_tables(self, codes: Collection[str], sales: Sales | None, units: ItemUnits) -> SideTables:
        """Return the events, the user's forecast, the suppliers and the receipts."""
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

    def priced_catalogue(
        self, items: Table, components: Table | None, prices: Table | None
    ) -> tuple[Catalogue, PriceLines | None]:
        """Return the catalogue and the price list, with every amount in the home currency."""
        exchange = self.exchange
        items = with_default_currency(items, self.defaults)
        suppliers = item_suppliers(items, self.defaults) or [""] * len(items)
        currencies = [""] * len(items)
        if "unit_cost" not in self.ignored:
            ask_about_currencies(items, exchange, self.reading)
            currencies = exchange.of_orders(items, suppliers)
        items = exchange.in_home_currency(items, exchange.of_lines(items, suppliers), self.ignored)
        components = components and exchange.in_home_currency(components)
        defaults = [exchange.in_home_currency(table, ignored=self.ignored) for table in self.defaults]
        price_list = None
        if prices is not None and len(prices):
            of_codes = dict(zip(map(loose, items.texts("sku")), suppliers, strict=True)) if exchange.of_supplier else {}
            price_list = price_lines(prices, of_codes, exchange, self.reading.of("prices"))
        home = exchange.settle(self.reading, self.log)

        def named(currencies: Sequence[str], blank: str) -> list[str]:
            return [each if each in exchange.rates else home if each else blank for each in currencies]

        catalogue = read_catalogue(items, components, defaults, self.ignored, self.log)
        purchasing = replace(
            catalogue.purchasing, currency=named(currencies, home), home_currency=home, rates=exchange.rates
        )
        if price_list:
            price_list = replace(price_list, currencies=named(price_list.currencies, ""))
        return replace(catalogue, purchasing=purchasing), price_list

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

    def merge_batches(self, items: Table, units: ItemUnits, sales: Sales | None, stock: Table | None) -> Table:
        """Return one row for each item, where the table of items has a line for each batch or bin."""
        reading = replace(self.reading, has_history=sales is not None)
        if items.header_row is None or not (items.subtracted is not None or is_by_batch(items, reading, self.ignored)):
            return items
        merged = one_row_an_item(items)
        if "on_hand" in items.columns and stock is None:
            return self._with_stock(merged, stock_in_own_units(items, units, reading, self.log))
        return merged

    def apply_stock_and_overrides(
        self, items: Table, stock: Table | None, overrides: Table | None, units: ItemUnits
    ) -> tuple[Table, ReplacedCodes]:
        """Return the items with the stock report's counts and then the overrides; and the codes that they replace."""
        if self.reading.findings.questions:  # the run will stop, and a join on guessed columns would add false errors
            return items, ReplacedCodes.of(items, units)
        # An override may say which code an item replaces, and the stock needs that before the overrides are applied.
        replaced_codes = ReplacedCodes.of(with_overrides(items, overrides, Log()) if overrides else items, units)
        if stock is not None:
            items = self._with_stock(items, replaced_codes.in_stock(stock, self.log))
        if overrides:
            items = with_overrides(items, overrides, self.log)
        return items, replaced_codes

    def _with_stock(self, items: Table, lines: Table) -> Table:
        return with_stock(items, lines, self.today, self.settings.history.date_order, self.log)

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
