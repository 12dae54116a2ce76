"""A price list: each supplier's prices and terms for an item, in its own unit and the home currency."""

import datetime as dt
from collections.abc import Collection, Mapping

import numpy as np

from ...model.cells import counted, shown
from ...model.diagnostics import Log, rows_where
from ...model.keys import loose
from ...model.side_tables import PriceLines
from ...model.supply import supplier_key
from ..convert.currencies import Exchange
from ..convert.header_units import with_header_units
from ..convert.items import with_prices_per_own_unit
from ..convert.units import ItemUnits, in_own_units
from ..guess.unexplained import ask_about_currencies, ask_about_price_columns, ask_about_units
from ..parse.distinct import factorised
from ..parse.uom import unit_named
from ..reading import Reading
from ..sheet.grid import Grid
from ..sheet.lines import amounts, require_texts
from ..sheet.lists import read_list
from ..sheet.table import Table


def read_prices(
    grid: Grid,
    reading: Reading,
    codes: Collection[str],
    units: ItemUnits,
    today: dt.date,
    date_order: str | None,
    log: Log,
) -> Table | None:
    """Return the lines of a price list that are valid today, in the items' own units; or None if it has no lines."""
    if not len(table := read_list(grid, reading, codes, log)):
        return None
    ask_about_price_columns(table, reading)
    table = _valid_on(today, table, date_order, log)
    ask_about_units(table, units, reading)
    table = with_header_units(table, units, log)
    table = in_own_units(table, units, log, ("min_quantity", "pack_size"), ("unit_cost",))
    return with_prices_per_own_unit(table, units)


def _valid_on(today: dt.date, table: Table, date_order: str | None, log: Log) -> Table:
    """Return the lines that are valid on a day. A later price for the same order takes the place of an earlier one."""
    if table.columns.keys().isdisjoint({"valid_from", "valid_to"}):
        return table
    date_order = date_order or table.date_order("valid_from", "valid_to")
    (first, bad_first), (last, bad_last) = (table.days(name, date_order) for name in ("valid_from", "valid_to"))
    reason = "is before its valid_from; correct one of them"
    errors = {line: table.problem("valid_to", line, reason) for line in rows_where(last < first)}
    table = table.with_errors(errors | bad_last | bad_first)
    is_sound = ~np.isin(np.arange(len(table)), list(errors))
    has_ended = (last < today.toordinal()) & is_sound
    is_to_come = (first > today.toordinal()) & is_sound
    is_valid = ~has_ended & ~is_to_come

    least = np.fmax(amounts(table, "min_quantity", {}), 1.0).tolist()
    suppliers = map(supplier_key, table.texts("supplier"))
    units = (unit_named(text) for text in table.texts("uom"))
    offer = factorised(zip(table.keys(), suppliers, least, units, table.texts("currency"), strict=True))[1]
    start = np.where(is_valid, np.nan_to_num(first), -1.0)
    latest_start = np.zeros(len(table))
    np.maximum.at(latest_start, offer, start)
    is_superseded = is_valid & (start < latest_start[offer])

    reasons = {"no longer valid": has_ended, "not yet valid": is_to_come, "with a later price": is_superseded}
    for why, lines in reasons.items():
        table.reconciliation.leave_out(why, np.count_nonzero(lines), 0.0)
    valid = table.take(rows_where(is_valid & ~is_superseded))
    if without_a_price := sorted(set(table.texts("sku")) - set(valid.texts("sku"))):
        count = counted(len(without_a_price), "such item")
        log.warn(
            "no-valid-price", table.grid.name, f"no price of {shown(without_a_price[0])} is valid on {today} ({count})."
        )
    return valid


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
    for line in rows_where(np.isnan(price)):
        errors.setdefault(line, table.problem("unit_cost", line, "is required; fill it in"))
    return PriceLines(
        name=table.grid.name,
        keys=table.keys(),
        suppliers=table.texts("supplier"),
        min_quantity=np.nan_to_num(least),
        price=price,
        lead_time_days=amounts(table, "lead_time_days", errors),
        pack_size=amounts(table, "pack_size", errors),
        supplier_skus=table.texts("supplier_sku"),
        currencies=of_orders,
        errors=errors,
        problem=table.problem,
    )
