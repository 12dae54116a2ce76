"""Columns whose header names their unit, as "Cost per case" and "On hand (cases)" do, in the items' own units."""

import numpy as np

from solver import fields

from ...model.cells import shown
from ...model.diagnostics import Log
from ..guess.line_units import container_of_quantity, unit_of_price
from ..parse.uom import unit_named
from ..sheet.table import Table
from .units import ItemUnits, item_keys

_CONVERTED = ("unit_cost", *fields.COUNTS, "open_quantity", "min_order", "max_order", "min_quantity")


def with_header_units(table: Table, units: ItemUnits, log: Log, *, lines_name_units: bool = True) -> Table:
    """Return the table with each such column converted. A line's own unit outranks a header.

    In a table of items, the lines name no units: their ``uom`` is the item's own.
    """
    if "sku" not in table.columns or (lines_name_units and "uom" in table.columns):
        return table
    for name, column in list(table.columns.items()):
        unit_of = unit_of_price if name == "unit_cost" else container_of_quantity
        if name in _CONVERTED and column.units is None and not column.more and (unit := unit_of(column)):
            table = _converted(table, name, unit, units, log)
    return table


def _converted(table: Table, name: str, unit: str, units: ItemUnits, log: Log) -> Table:
    """Return the table with one column converted, on the lines where something gives the factor.

    Any other line is an error, unless its item names no unit. Then this one is taken to be its own.
    """
    column = table.columns[name]
    is_price = name == "unit_cost"
    has_number = np.nan_to_num(table.numbers(name)[0]) != 0
    factors = np.ones(len(table))
    errors = {}
    for line, key in enumerate(item_keys(table)):
        factor = units.factor(key, unit)
        if factor and (is_price or units.own(key) or unit_named(unit) in units.given):
            factors[line] = factor
        elif units.own(key) and has_number[line]:
            errors[line] = column.problem(line, f"is for a {shown(unit)}, which {units.why_not(key, unit)}")
    if (factors != 1).any():
        log.info("units-converted", f"{table.grid.name}: converted {shown(column.header)} to the items' own units.")
        if column.position in table.reconciliation.columns:
            table.reconciliation.by_converting += np.nansum(table.numbers(name)[0] * (factors - 1))
        table = table.scaled(name, 1 / factors if is_price else factors)
        if name == "open_quantity" and "received" in table.columns:
            table = table.scaled("received", factors)
    return table.with_errors(errors)
