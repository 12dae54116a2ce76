"""Columns whose header names their unit, as "Cost per case" and "On hand (cases)" do, in the items' own units."""

import re

import numpy as np

from solver import fields

from ...model.cells import shown
from ...model.diagnostics import Log
from ..guess.synonyms import words
from ..parse.units import UNCONVERTIBLE
from ..parse.uom import is_known_unit, unit_named
from ..sheet.columns import Column
from ..sheet.table import Table
from .units import ItemUnits, item_keys

_CONVERTED = ("unit_cost", *fields.COUNTS, "open_quantity", "min_order", "max_order", "min_quantity")
_PRICED_BY = re.compile(r"(?:\bper |/ ?|\()([^\W\d]+)\)?\s*$|^([^\W\d]+) (?:cost|price)$")
#: A price "per unit" or "each" is for the item's own unit, whatever that is. A gross or a set price is a kind of price.
_NO_UNIT_OF_PRICE = {"unit", "units", "un", "each", "ea", "single", "no", "nr", "st", "gross", "set"}


def with_header_units(table: Table, units: ItemUnits, log: Log, *, lines_name_units: bool = True) -> Table:
    """Return the table with each such column converted. A line's own unit outranks a header.

    In a table of items, the lines name no units: their ``uom`` is the item's own.
    """
    if "sku" not in table.columns or (lines_name_units and "uom" in table.columns):
        return table
    for name, column in list(table.columns.items()):
        unit_of = _unit_of_price if name == "unit_cost" else _unit_of_quantity
        if name in _CONVERTED and column.units is None and not column.more and (unit := unit_of(column)):
            table = _converted(table, name, unit, units, log)
    return table


def _unit_of_price(column: Column) -> str:
    found = _PRICED_BY.search(column.header.lower())
    name = (found[1] or found[2]) if found else ""
    return name if is_known_unit(name) and name not in _NO_UNIT_OF_PRICE else ""


def _unit_of_quantity(column: Column) -> str:
    """Return a container that a header counts in. Any other unit in a header is read as its lines' unit."""
    return next((word for word in words(column.header) if UNCONVERTIBLE.fullmatch(word) and is_known_unit(word)), "")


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
