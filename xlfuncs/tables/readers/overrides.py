"""Item fields that are typed by code, apart from an export, and take the place of its values."""

from dataclasses import replace

import numpy as np

from solver.base import InputError

from ...model.catalogue import in_period
from ...model.cells import Cell, counted, is_blank, shown
from ...model.diagnostics import Log
from ...model.matching import join
from ..guess.synonyms import Heading
from ..reading import Reading
from ..schema import ITEMS
from ..sheet.columns import Column
from ..sheet.grid import Grid
from ..sheet.table import Table, read_table


def with_overrides(items: Table, grid: Grid, reading: Reading, log: Log) -> Table:
    typed = read_table(grid, ITEMS, replace(reading.without_setup(), mapping=()))
    if not len(typed):
        return items
    if "sku" not in typed.columns or "sku" not in items.columns:
        raise InputError(f"{grid.name} is matched to the items by code, so both need a column sku.")
    for header in (each.header for each in typed.unused_columns() if not all(map(is_blank, each.sample))):
        if not ITEMS.find(header):
            log.warn(
                "unused-columns", grid.name, f"{shown(header)} is no item field, and is not used; correct that header."
            )
    keys, source, taken = typed.keys(), dict[int, list[int]](), set[int]()
    for has_location in (False, True):  # a row with no location is for all, unless one has its own
        rows = [row for row in range(len(keys)) if bool(keys[row].location) == has_location]
        for item, own in enumerate(join(items.keys(), keys.take(rows), grid.name, Log(), for_all=True).places):
            if len(own) > 1:
                raise InputError(
                    f"{grid.place(typed.rows[rows[own[1]]])}: {keys[rows[own[1]]]} is listed twice; keep one."
                )
            source[item] = source.get(item, []) + [rows[at] for at in own]
            taken.update(source[item])
    if strays := [row for row in range(len(keys)) if row not in taken and keys.skus[row] not in items.codes_left_out]:
        log.warn(
            "unknown-codes",
            grid.place(typed.rows[strays[0]]),
            f"{keys[strays[0]]} is not among the items ({len(strays):,} such).",
        )
    for name, column in typed.columns.items():
        lines = {item: row for item, rows in source.items() for row in rows if not is_blank(column.cells[row])}
        if lines and name not in ("sku", "location"):
            items = _overlaid(items, typed, name, lines)
            log.info("overrides-applied", f"{grid.name}: took {name} for {counted(len(lines), 'item')}.")
    return items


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


def _overlaid(items: Table, typed: Table, name: str, lines: dict[int, int]) -> Table:
    old, new = items.columns.get(name), typed.columns[name]
    if name == "discontinued" and old:  # each column says yes in its own way, and any one of them stops an item
        cells = [new.cells[lines[row]] if row in lines else None for row in range(len(items))]
        own = Column(new.heading, new.header, cells, lambda row: new.place(lines.get(row, 0)))
        return replace(items, columns=items.columns | {name: replace(old, more=(*old.more, own))})
    unit_days = (old or new).heading.unit_days if name in ("demand_mean", "demand_sd") else None
    if name in ("demand_mean", "demand_sd") and bool(unit_days) != bool(new.heading.unit_days):
        raise InputError(f"{new.place(0)}: name the period in both headers of {name}, or in neither.")
    cells, values = _in_own_unit(items, name, unit_days), _in_own_unit(typed, name, unit_days)
    for item, row in lines.items():
        cells[item] = values[row]

    def place(row: int) -> str:
        return new.place(lines[row]) if row in lines else old.place(row) if old else items.grid.place(items.rows[row])

    return items.with_column(Column(Heading(new.heading.field, -1, unit_days), (old or new).header, cells, place))
