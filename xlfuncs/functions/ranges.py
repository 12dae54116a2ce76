"""The item block or table of a cell function, as a catalogue."""

from dataclasses import replace
from functools import partial

from solver import fields
from solver.base import InputError

from ..model.catalogue import Catalogue
from ..model.cells import Cell, Rows, error_in, shown
from ..model.diagnostics import Diagnostic, Log
from ..model.options import INCIDENTAL
from ..planning.pipeline import plan_catalogue
from ..planning.results import Results
from ..tables.convert.items import with_prices_per_own_unit, with_units
from ..tables.convert.units import ItemUnits
from ..tables.guess.free_columns import misspelt
from ..tables.readers.items import read_catalogue
from ..tables.readers.required_fields import require_fields
from ..tables.reading import Reading
from ..tables.schema import ITEMS
from ..tables.sheet.columns import Column
from ..tables.sheet.grid import MOST_SPARE_ROWS, Grid
from ..tables.sheet.layouts import Layout, read_layout
from ..tables.sheet.table import Table
from ..views.listing import Listing, fit


def table_grid(value: Cell, name: str) -> Grid:
    """An error in place of a whole table, as when its sheet was deleted, must not pass for an empty one."""
    grid = Grid.of(value, name)
    if len(grid.rows) == len(grid.rows[0]) == 1 and (error := error_in(grid.cell(0, 0))):
        raise InputError(f"{name} = {error} is an error; correct the reference behind it.")
    return grid


def layout_of(item: Cell, components: Cell) -> Layout:
    return read_layout(
        table_grid(item, "item"),
        Reading(unwanted=set(fields.STOCK) - set(fields.PURCHASING)),
        table_grid(components, "components"),
    )


def catalogue_of(layout: Layout) -> Catalogue:
    """A cell has nowhere but the notes to report unused labels and stray components."""
    units = ItemUnits()
    units.declare(layout.items)
    items = with_prices_per_own_unit(layout.items, units)
    catalogue = with_units(read_catalogue(items, layout.components), items, units)
    require_fields(catalogue, layout.items)
    close, log = misspelt(layout.items, ITEMS), catalogue.log.copy()
    doubts = [f'"{text}" is not used; did you mean {name}?' for text, name in close.items()]
    if not layout.is_table:
        doubts += [f'"{text}" is not an input and is not used.' for text in layout.items.unused if text not in close]
    doubts += [
        f'{column.header} is read as days; for weeks, write "{column.header} (weeks)".'
        for column in layout.items.columns.values()
        if column.header.strip().upper() == "L" and not column.heading.unit_days
    ]
    for row in range(len(catalogue) if doubts else 0):
        log.note(row, "unused-label", " ".join(doubts))
    strays = [each for each in log.warnings if each.code == "stray-components"]
    if strays:
        log.note(
            0,
            "stray-components",
            str(strays[0]) + (f" So for {len(strays) - 1} more codes." if len(strays) > 1 else ""),
        )
    return replace(catalogue, log=log)


def aligned(answers: Listing, table: Table) -> Rows:
    """A result row beside each row of the range: the header beside the header, and blanks beside blanks."""
    height = min(
        len(table.grid.rows) + table.grid.cut, max([table.header_row or 0, *table.rows[-1:]]) + 1 + MOST_SPARE_ROWS
    )
    grid: Rows = [[None] * len(answers.fields)] * height
    grid[table.header_row or 0] = list(answers.labels)
    for row, cells in zip(table.rows, with_fitted_texts(answers).rows(), strict=True):
        grid[row] = cells
    return grid


def with_fitted_texts(listing: Listing) -> Listing:
    """Return a listing with each text short enough for a cell of an array."""
    texts = {
        field.name: [text and fit(text) for text in listing.cells(field.name)]
        for field in listing.fields
        if field.dimension == "text"
    }
    return replace(listing, columns={**listing.columns, **texts})


def one_item(layout: Layout) -> Results:
    """The only item of a range, solved."""
    if len(layout.items) != 1:
        raise InputError(f"item holds {len(layout.items)} items; give one, or use OPT_POLICY for a table.")
    results = plan_catalogue(catalogue_of(layout))
    if error := results.log.error_text(0):
        raise InputError(error)
    return results


def swept(layout: Layout, name: str, values: list[Cell]) -> Results:
    """The only item of a range once for each value of one input. A unit in ``name`` applies to the values."""
    table, components = layout.items, layout.components
    one_item(layout)
    heading = ITEMS.named(name, "input_name")
    field = heading.field.name
    if field in INCIDENTAL or heading.field.dimension == "text":
        raise InputError(f"input_name is {shown(name)}, which does not affect the policy; name another input.")
    replaced = fields.outranking(field)
    columns = {
        key: replace(
            column,
            cells=[column.cells[0]] * len(values),
            place=partial(_same_place, column),
            units=None if column.units is None else [column.units[0]] * len(values),
        )
        for key, column in table.columns.items()
        if key not in replaced
    }
    if "sku" not in columns and components and "sku" in components.columns:
        components = replace(
            components, columns={key: each for key, each in components.columns.items() if key != "sku"}
        )
    columns[field] = Column(heading, name, values, lambda row: f"Value {row + 1}")
    if field in ("demand_mean", "demand_sd") and not heading.unit_days and field in table.columns:
        columns[field] = replace(columns[field], heading=table.columns[field].heading)
    many = Table(columns, table.grid, [table.rows[0]] * len(values))
    catalogue = read_catalogue(many, None if field == "lead_time_days" else components)
    return plan_catalogue(replace(catalogue, log=Log(catalogue.log.errors, reported=catalogue.log.reported)))


def _same_place(column: Column, _: int) -> str:
    return column.place(0)


def first_problems(problems: list[Diagnostic], most: int = 3) -> str:
    more = f" And {len(problems) - most:,} more." if len(problems) > most else ""
    return " ".join(map(str, problems[:most])) + more
