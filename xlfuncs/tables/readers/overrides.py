"""Item fields that are typed by code, apart from an export, and take the place of its values."""

from dataclasses import replace

import numpy as np

from solver import fields
from solver.base import InputError

from ...model.catalogue import in_period
from ...model.cells import Cell, counted, is_blank, shown
from ...model.diagnostics import Log
from ...model.matching import match
from ..guess.synonyms import Heading
from ..parse.currencies import currencies_beside, currency_in_header
from ..reading import Reading
from ..schema import ITEMS
from ..sheet.columns import Column
from ..sheet.grid import Grid
from ..sheet.lists import read_table
from ..sheet.table import Table


def read_overrides(grid: Grid, reading: Reading) -> Table:
    """Return a sheet of overrides as a table. The user types it, so no flag or setup is about its columns."""
    return read_table(grid, ITEMS, replace(reading.without_setup(), mapping=()))


def with_overrides(items: Table, overrides: Table, log: Log) -> Table:
    """Return the items, with each filled cell of the overrides in place of the item's own."""
    grid = overrides.grid
    if not len(overrides):
        return items
    if "sku" not in overrides.columns or "sku" not in items.columns:
        raise InputError(f"{grid.name} is matched to the items by code, so both need a column sku.")
    for unused in overrides.unused_columns():
        if not all(map(is_blank, unused.sample)) and not ITEMS.find(unused.header):
            text = f"{shown(unused.header)} is no item field, and is not used; correct that header."
            log.warn("unknown-field", grid.name, text)
    rows_of_item = _rows_of_each_item(items, overrides)
    _warn_of_strays(items, overrides, rows_of_item, log)
    for name, column in overrides.columns.items():
        row_of_item = {
            item: row for item, rows in rows_of_item.items() for row in rows if not is_blank(column.cells[row])
        }
        if row_of_item and name not in ("sku", "location"):
            items = _overlaid(items, overrides, name, row_of_item)
            log.info("overrides-applied", f"{grid.name}: took {name} for {counted(len(row_of_item), 'item')}.")
    return items


def _rows_of_each_item(items: Table, overrides: Table) -> dict[int, list[int]]:
    """Return each item's rows of overrides: the one for all its locations, and then the one for its own, which wins."""
    keys = overrides.keys()
    rows_of_item: dict[int, list[int]] = {}
    for has_location in (False, True):
        rows = [row for row in range(len(keys)) if bool(keys[row].location) == has_location]
        matched = match(items.keys(), keys.take(rows), overrides.grid.name, for_all=True)
        for item, places in enumerate(matched.places):
            if len(places) > 1:
                second = rows[places[1]]
                address = overrides.grid.place(overrides.rows[second])
                raise InputError(f"{address}: {keys[second]} is listed twice; keep one.")
            rows_of_item.setdefault(item, []).extend(rows[place] for place in places)
    return rows_of_item


def _warn_of_strays(items: Table, overrides: Table, rows_of_item: dict[int, list[int]], log: Log) -> None:
    """Warn of overrides for no item, unless their item was left out on purpose."""
    keys = overrides.keys()
    used = {row for rows in rows_of_item.values() for row in rows}
    strays = [row for row in range(len(keys)) if row not in used and keys.skus[row] not in items.codes_left_out]
    if strays:
        text = f"{keys[strays[0]]} is not among the items ({len(strays):,} such)."
        log.warn("unknown-codes", overrides.grid.place(overrides.rows[strays[0]]), text)


def _in_own_unit(table: Table, name: str, unit_days: float | None) -> list[Cell]:
    """A column's cells as numbers in the field's unit. Text and bad cells stay as they are."""
    if (column := table.columns.get(name)) is None:
        return [None] * len(table)
    if column.heading.field.dimension == "text" or column.heading.field.choices:
        return list(column.cells)
    values, bad = table.numbers(name)
    if unit_days and column.heading.unit_days:
        values = in_period(name, values, column.heading.unit_days, np.array(unit_days))
    return [
        column.cells[row] if row in bad else None if each != each else each for row, each in enumerate(values.tolist())
    ]


def _overlaid(items: Table, overrides: Table, name: str, lines: dict[int, int]) -> Table:
    """Return the items with one field overridden. ``lines`` has the row of the overrides for some of the items."""
    old, new = items.columns.get(name), overrides.columns[name]
    if name == "discontinued" and old:  # each column says yes in its own way, and any one of them stops an item
        cells = [new.cells[lines[row]] if row in lines else None for row in range(len(items))]
        added = Column(new.heading, new.header, cells, lambda row: new.place(lines.get(row, 0)))
        return replace(items, columns=items.columns | {name: replace(old, more=(*old.more, added))})
    unit_days = (old or new).heading.unit_days if name in ("demand_mean", "demand_sd") else None
    if name in ("demand_mean", "demand_sd") and bool(unit_days) != bool(new.heading.unit_days):
        raise InputError(f"{new.place(0)}: name the period in both headers of {name}, or in neither.")
    cells, values = _in_own_unit(items, name, unit_days), _in_own_unit(overrides, name, unit_days)
    for item, row in lines.items():
        cells[item] = values[row]

    def place(row: int) -> str:
        return new.place(lines[row]) if row in lines else old.place(row) if old else items.grid.place(items.rows[row])

    column = Column(Heading(new.heading.field, -1, unit_days), (old or new).header, cells, place)
    if name in fields.MONEY:
        currencies = _stated_currencies(old, len(items))
        overriding = _stated_currencies(new, len(overrides))
        for item, row in lines.items():
            currencies[item] = overriding[row]
        column = replace(column, currencies=currencies)
    return items.with_column(column)


def _stated_currencies(column: Column | None, count: int) -> list[str]:
    """Return the currency in each cell of a column of amounts, or else in its header."""
    if column is None:
        return [""] * count
    in_header = currency_in_header(column.header)
    return [each or in_header for each in currencies_beside(column.cells) or [""] * count]
