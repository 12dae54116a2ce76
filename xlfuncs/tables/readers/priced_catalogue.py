"""The catalogue and its prices, in the items' own units and the home currency."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...model.catalogue import Catalogue
from ...model.cells import counted
from ...model.diagnostics import Log, rows_where
from ...model.keys import loose
from ...model.purchasing import OtherSuppliers
from ...model.side_tables import PriceLines
from ..convert.currencies import Exchange
from ..convert.header_units import with_header_units
from ..convert.items import purchase_units, with_prices_per_own_unit, with_units
from ..convert.units import ItemUnits, in_own_units
from ..guess.unexplained import ask_about_currencies
from ..reading import Reading
from ..sheet.lines import amounts
from ..sheet.table import Table
from .items import item_suppliers, read_catalogue, with_default_currency
from .prices import price_lines
from .supplier_rows import SupplierRows


class PricedTables(NamedTuple):
    """The tables that have amounts of money, apart from the suppliers' own terms."""

    items: Table
    components: Table | None
    defaults: Sequence[Table]
    prices: Table | None
    other_suppliers: SupplierRows | None


def converted_catalogue(
    tables: PricedTables, units: ItemUnits, exchange: Exchange, reading: Reading, ignored: Collection[str], log: Log
) -> tuple[Catalogue, PriceLines | None]:
    """Return the catalogue and the price list. This settles the home currency, or asks for the rates that it lacks."""
    items = with_default_currency(tables.items, tables.defaults)
    suppliers = item_suppliers(items, tables.defaults) or [""] * len(items)
    currencies = [""] * len(items)
    if "unit_cost" not in ignored:
        ask_about_currencies(items, exchange, reading)
        currencies = exchange.of_orders(items, suppliers)
    items = exchange.in_home_currency(items, exchange.of_lines(items, suppliers), ignored)
    components = tables.components and exchange.in_home_currency(tables.components)
    defaults = [exchange.in_home_currency(table, ignored=ignored) for table in tables.defaults]
    others = None
    if tables.other_suppliers and "on_hand" not in ignored:
        others = _other_suppliers(tables.other_suppliers, items, units, exchange, log)
    prices = None
    if tables.prices:
        of_codes = dict(zip(map(loose, items.texts("sku")), suppliers, strict=True)) if exchange.of_supplier else {}
        prices = price_lines(tables.prices, of_codes, exchange, reading.of("prices"))
    home = exchange.settle(reading, log)

    def named(currencies: Sequence[str], blank: str) -> list[str]:
        """Return each currency as the user names it. One with no rate is the home one, perhaps by its sign."""
        return [each if each in exchange.rates else home if each else blank for each in currencies]

    catalogue = read_catalogue(items, components, defaults, ignored, log)
    purchasing = replace(
        catalogue.purchasing, currency=named(currencies, home), home_currency=home, rates=exchange.rates
    )
    catalogue = replace(catalogue, purchasing=purchasing, other_suppliers=others)
    catalogue = with_units(catalogue, items, units, is_bought="pack_size" not in ignored)
    if prices and tables.prices:
        prices = replace(prices, currencies=named(prices.currencies, ""))
        _warn_of_bare_prices(tables.prices, prices, catalogue)
    return catalogue, prices


def _other_suppliers(
    rows: SupplierRows, items: Table, units: ItemUnits, exchange: Exchange, log: Log
) -> OtherSuppliers:
    """Return the offers on the rows that are not preferred. One with a fault gets a warning, and is left out."""
    names = rows.others.texts("supplier")
    _, per_purchase_unit, errors = purchase_units(rows.others, units)
    table = with_header_units(rows.others, units, Log(), lines_name_units=False)
    table = in_own_units(table, units, Log(), ("pack_size", "min_order"), ("unit_cost",))
    table = exchange.in_home_currency(with_prices_per_own_unit(table, units), exchange.of_lines(table, names))
    errors |= table.broken
    values = {
        name: amounts(table, name, errors)
        for name in ("lead_time_days", "unit_cost", "order_cost", "pack_size", "min_order")
    }
    whole_purchase_units = np.ceil(np.fmax(values["pack_size"] / per_purchase_unit, 1.0)) * per_purchase_unit
    values["pack_size"] = np.where(per_purchase_unit == 1, values["pack_size"], whole_purchase_units)
    log.add(*(error.as_warning() for error in list(errors.values())[:1]))

    row_of_item = {grid_row: row for row, grid_row in enumerate(items.rows)}
    owners = np.array([row_of_item.get(rows.items.rows[item], -1) for item in rows.item_of_other], dtype=np.intp)
    sound = rows_where((owners >= 0) & ~np.isin(np.arange(len(table)), list(errors)))
    return OtherSuppliers(
        row=owners[sound], names=[names[line] for line in sound], **{name: each[sound] for name, each in values.items()}
    )


def _warn_of_bare_prices(table: Table, prices: PriceLines, catalogue: Catalogue) -> None:
    """Warn where a price list names no currency or no unit, although its item is bought in another."""
    purchasing = catalogue.purchasing
    codes = catalogue.keys.skus
    foreign = {code for code, each in zip(codes, purchasing.currency, strict=True) if each in purchasing.rates}
    if foreign and "currency" not in table.columns:
        lines = [line for line, code in enumerate(prices.keys.skus) if code in foreign and not prices.currencies[line]]
        _warn_of_lines(table, lines, "the home currency", "currency", catalogue.log)
    if table.columns["unit_cost"].units is None:
        warn_of_bare_quantities(table, catalogue)


def warn_of_bare_quantities(table: Table, catalogue: Catalogue) -> None:
    """Warn of a supplier's lines that name no unit, although their item is bought in another than its own."""
    in_others = {catalogue.keys.skus[row] for row in rows_where(catalogue.purchasing.units_per_purchase_uom != 1)}
    if in_others and table.columns.keys().isdisjoint({"uom", "units_in_each"}):
        lines = [line for line, code in enumerate(table.texts("sku")) if code in in_others]
        _warn_of_lines(table, lines, "the item's own unit", "uom", catalogue.log)


def _warn_of_lines(table: Table, lines: list[int], taken_as: str, field: str, log: Log) -> None:
    if lines:
        text = (
            f"it is taken to be in {taken_as}, although {table.keys()[lines[0]]} is bought in another "
            f"({counted(len(lines), 'such line')}). Add a column {field} to say which."
        )
        log.warn(f"no-{field}", table.grid.place(table.rows[lines[0]]), text)
