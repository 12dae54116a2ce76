"""The item block or table of a cell function, as a catalogue."""

from dataclasses import replace
from functools import partial

from solver.base import InputError

from .catalogue import INCIDENTAL, Catalogue, read_catalogue
from .cells import Cell, Grid, Problem, shown
from .headers import ITEMS
from .layouts import Layout, read_layout
from .results import Results, solve
from .table import Column, Reading, Table


def layout_of(item: Cell, components: Cell) -> Layout:
    return read_layout(Grid.of(item, "item"), Reading(), Grid.of(components, "components"))


def catalogue_of(layout: Layout) -> Catalogue:
    """A cell has nowhere but the notes to report unused labels and stray components."""
    catalogue = read_catalogue(layout.items, layout.components)
    catalogue.require_fields()
    close = layout.items.misspelt(ITEMS)
    doubts = [f'"{text}" is not used; did you mean {name}?' for text, name in close.items()]
    if not layout.is_table:
        doubts += [f'"{text}" is not an input and is not used.' for text in layout.items.unused if text not in close]
    for row in range(len(catalogue) if doubts else 0):
        catalogue.note(row, " ".join(doubts))
    if strays := catalogue.lead_times.strays:
        catalogue.note(0, str(strays[0]) + (f" So for {len(strays) - 1} more codes." if len(strays) > 1 else ""))
    return catalogue


def one_item(layout: Layout) -> Results:
    """The only item of a range, solved."""
    if len(layout.items) != 1:
        raise InputError(f"item holds {len(layout.items)} items; give one, or use OPT_POLICY for a table.")
    results = solve(catalogue_of(layout))
    if error := results.catalogue.error_text(0):
        raise InputError(error)
    return results


def swept(layout: Layout, name: str, values: list[Cell]) -> Results:
    """The only item of a range once for each value of one input. A unit in ``name`` applies to the values."""
    table, components = layout.items, layout.components
    one_item(layout)
    heading = ITEMS.named(name, "input_name")
    field = heading.field.name
    if field in ("sku", *INCIDENTAL):
        raise InputError(f"input_name is {shown(name)}, which does not affect the policy; name another input.")
    replaced = {"holding_cost"} if field in ("unit_cost", "holding_rate") else set()
    columns = {
        key: replace(column, cells=[column.cells[0]] * len(values), place=partial(_same_place, column))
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
    return solve(read_catalogue(many, None if field == "lead_time_days" else components))


def _same_place(column: Column, _: int) -> str:
    return column.place(0)


def first_problems(problems: list[Problem], most: int = 3) -> str:
    more = f" And {len(problems) - most:,} more." if len(problems) > most else ""
    return " ".join(map(str, problems[:most])) + more
