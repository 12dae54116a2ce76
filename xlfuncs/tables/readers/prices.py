"""A price list: each supplier's prices and terms for an item, in its own unit and the home currency."""

from collections.abc import Collection, Mapping

import numpy as np

from ...model.diagnostics import Log, rows_where
from ...model.keys import loose
from ...model.side_tables import PriceLines
from ..convert.currencies import Exchange
from ..convert.items import with_prices_per_own_unit
from ..convert.units import ItemUnits, in_own_units
from ..guess.unexplained import ask_about_currencies, ask_about_units
from ..reading import Reading
from ..sheet.grid import Grid
from ..sheet.lines import amounts, require_texts
from ..sheet.lists import read_list
from ..sheet.table import Table


def read_prices(grid: Grid, reading: Reading, codes: Collection[str], units: ItemUnits, log: Log) -> Table | None:
    """Return a price list's lines in the items' own units, or None if it has none."""
    if not len(table := read_list(grid, reading, codes, log)):
        return None
    ask_about_units(table, units, reading)
    table = in_own_units(table, units, log, ("min_quantity", "pack_size"), ("unit_cost",))
    return with_prices_per_own_unit(table, units)


def price_lines(table: Table, item_suppliers: Mapping[str, str], exchange: Exchange, reading: Reading) -> PriceLines:
    """Return a price list in the home currency. A fault fails its own line alone.

    ``item_suppliers`` has each item's supplier by its loose code, for a line that names none.
    """
    ask_about_currencies(table, exchange, reading)
    suppliers = table.texts("supplier")
    if exchange.of_supplier:
        lines = zip(suppliers, table.texts("sku"), strict=True)
        suppliers = [name or item_suppliers.get(loose(code), "") for name, code in lines]
    of_lines = exchange.of_lines(table, suppliers)
    of_orders = exchange.of_orders(table, suppliers)
    table = exchange.in_home_currency(table, of_lines)

    errors = dict(table.broken)
    require_texts(table, errors, "sku")
    least, price = (amounts(table, name, errors) for name in ("min_quantity", "unit_cost"))
    for name, values in (("min_quantity", least), ("unit_cost", price)):
        for line in rows_where(np.isnan(values)):
            errors.setdefault(line, table.problem(name, line, "is required; fill it in"))
    return PriceLines(
        name=table.grid.name,
        keys=table.keys(),
        suppliers=table.texts("supplier"),
        min_quantity=least,
        price=price,
        lead_time_days=amounts(table, "lead_time_days", errors),
        pack_size=amounts(table, "pack_size", errors),
        supplier_skus=table.texts("supplier_sku"),
        currencies=of_orders,
        errors=errors,
        problem=table.problem,
    )
