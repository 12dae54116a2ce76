"""The ways of laying items out: a table, or a block of labels and values, with components below or apart."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from solver import fields
from solver.base import InputError

from ...model.cells import Cell, as_text, error_in, is_blank
from ..guess.synonyms import Heading, is_letter, with_unit, words
from ..parse.numbers import is_number
from ..parse.units import TIME_UNITS
from ..parse.zeros import EMPTY_OR_ZERO
from ..reading import Reading
from ..schema import COMPONENTS, ITEMS
from .columns import Column, choose
from .grid import Grid
from .headers import header_row, headings_in
from .table import Table, read_table

_SMALL, _FEWEST_LABELS = 300, 4


@dataclass(frozen=True)
class Layout:
    """``is_table`` is false for one item given as labels and values."""

    items: Table
    components: Table | None
    is_table: bool


def read_layout(grid: Grid, reading: Reading, components: Grid | None = None) -> Layout:
    """Items, and their components from the same grid or a second one."""
    grid, below = _split(grid, reading)
    labels = label_column(grid, reading)
    if labels is None:
        items = read_table(grid, ITEMS, reading)
    else:
        items, unlabelled = read_block(grid, labels, reading)
        below = below or unlabelled
    if components is None or components.is_empty():
        components = below
    elif below:
        raise InputError(f"Components are given twice, in {below.place(0)} and in {components.name}; keep one list.")
    is_table = labels is None and ("sku" in items.columns or len(items) != 1)
    return Layout(items, read_components(components, reading) if components else None, is_table)


def _is_component_header(grid: Grid, row: int, reading: Reading) -> bool:
    names = {heading.field.name: at for at, heading in headings_in(grid.rows[row], COMPONENTS, reading).items()}
    if is_letter(as_text(grid.cell(row, at := names.get("normal_days", 0)))) and len(names) < 3:
        names = names if is_number(grid.cell(row + 1, at)) else {}  # else it is item B, which replaces A
    return "normal_days" in names and len(names) > 1 and not any(map(is_number, grid.rows[row]))


def has_component_header(grid: Grid, reading: Reading) -> bool:
    return any(_is_component_header(grid, row, reading) for row in grid.filled_rows())


def _split(grid: Grid, reading: Reading) -> tuple[Grid, Grid | None]:
    """Cut a grid at a header of components. In a long table, that header has a blank row above it."""
    rows = grid.rows
    for at in range(1, len(rows)):
        follows_gap = len(rows) <= _SMALL or (not any(rows[at - 1]) and any(rows[at]))
        if follows_gap and _is_component_header(grid, at, reading):
            title = at > 2 and sum(not is_blank(cell) for cell in rows[at - 1]) == 1 and not any(rows[at - 2])
            return replace(grid, rows=rows[: at - title]), replace(grid, rows=rows[at:], first_row=grid.first_row + at)
    return grid, None


def label_column(grid: Grid, reading: Reading) -> int | None:
    """The column of labels, if more fields are named down one column than across any row."""
    top, headings = header_row(grid, ITEMS, reading)
    across = len(headings)
    worded = {each.field.name: at for at, each in headings.items() if not is_letter(grid.rows[top][at])}
    is_header = not any(map(is_number, grid.rows[top]))
    if across > 3 or (is_header and len(worded) > 1):  # under a header row, a cell's value is never a label
        return None
    found = {
        (at, each.field.name)
        for row in grid.filled_rows()
        for at, each in headings_in(grid.rows[row], ITEMS, reading).items()
        if len(grid.rows[row][at].strip()) > 1 or (across < 2 and any(map(is_number, grid.rows[row][at:])))
    }
    if {name for _, name in found} <= {"backorder_rate", "lead_time_days", "sku"} and len(grid.rows[top]) > 2:
        return None  # the sizes M and L
    down = Counter(at for at, _ in sorted(found)).most_common(1)
    if not down or down[0][1] <= across:
        return None
    column, count = down[0]
    # Under a header of codes, a few that look like labels are still codes. A block has all that an item needs.
    if is_header and "sku" in worded and (column != worded["sku"] or count <= _FEWEST_LABELS):
        return None
    return column


def read_block(grid: Grid, labels: int, reading: Reading) -> tuple[Table, Grid | None]:
    """Labels down one column with values to their right; and any rows of three numbers below, which are components."""
    headings = {row: headings_in([grid.cell(row, labels)], ITEMS, reading).get(0) for row in range(len(grid.rows))}
    last = max((row for row, heading in headings.items() if heading), default=0)
    listed = [row for row in headings if row > last and _has_three_numbers(grid.rows[row])]
    end = listed[0] if listed else len(grid.rows)
    labelled = [row for row, heading in headings.items() if heading]
    counts = Counter(
        at
        for row in labelled
        for at, cell in enumerate(grid.rows[row])
        if at > labels and (is_number(cell) or error_in(cell))
    )
    (values, most), *others = counts.most_common(2) or [(labels + 1, 0)]
    if others and others[0][1] > max(most / 2, 1):
        raise InputError(f"{grid.name} has several columns of values. Give one, or put items in rows under a header.")
    candidates, unused = [], []
    for row in range(end):
        label, cell, heading = as_text(grid.cell(row, labels)), grid.cell(row, values), headings[row]
        if heading:
            beside = [text for at, text in enumerate(grid.rows[row]) if at not in (labels, values)]
            heading = _with_unit_beside(heading, [as_text(text) for text in beside])
            candidates.append(Column.single(heading, label, cell, grid.place(row, values)))
        elif is_number(cell):
            unused.append(label or grid.place(row, values))
    columns, passed = choose(candidates, reading)
    reading.mark_followed(column.header for column in columns.values())
    original = [(column.header, column.cells) for column in candidates]
    table = Table(columns, grid, [0], original=original, unused=unused + passed, decimal=reading.decimal)
    return table, replace(grid, rows=grid.rows[end:], first_row=grid.first_row + end) if listed else None


def _has_three_numbers(row: Sequence[Cell]) -> bool:
    count = sum(map(is_number, row))
    return count > 0 and count + sum(cell is EMPTY_OR_ZERO for cell in row) >= 3


def _with_unit_beside(heading: Heading, texts: list[str]) -> Heading:
    """Honour a unit in a neighbouring cell, as in Lead time | 8 | weeks. Longer text is a comment."""
    for text in texts:
        said = words(text)
        if heading.unit_days is None and len(said) <= 5 and sum(word in TIME_UNITS for word in said) == 1:
            return with_unit(heading, text)
    return heading


def read_components(grid: Grid, reading: Reading) -> Table:
    """Components under a header, or without one as [name], normal days, minimum days, cost per day."""
    if has_component_header(grid, reading):
        return read_table(grid, COMPONENTS, reading)
    rows = [at for at, row in enumerate(grid.rows) if not all(map(is_blank, row))]
    used = sorted({at for row in rows for at, cell in enumerate(grid.rows[row]) if not is_blank(cell)}) or [0]
    width = used[-1] - used[0] + 1
    named = width > 3 or (len(grid.rows[0]) > 3 and not any(is_number(grid.cell(row, used[0])) for row in rows))
    if width > 4 or len(max(grid.rows, key=len)) < 3 or (rows and not any(map(is_number, grid.rows[rows[0]]))):
        first = ", ".join(as_text(cell) for cell in grid.rows[rows[0]] if not is_blank(cell)) if rows else ""
        raise InputError(
            f"{grid.name} is not a list of components; its first row is: {first}. It needs the columns normal_days, "
            "minimum_days and crash_cost_per_day, under those headers or in that order."
        )
    return positional_components(grid, rows, used[0], named, reading)


def positional_components(grid: Grid, rows: list[int], left: int, named: bool, reading: Reading) -> Table:
    def place(column: int, row: int) -> str:
        return grid.place(rows[row], column)

    columns = {
        field.name: Column(Heading(field), field.name, [grid.cell(row, at) for row in rows], partial(place, at))
        for at, field in enumerate(fields.COMPONENT_COLUMNS[0 if named else 1 :], left)
    }
    return Table(columns, grid, rows, decimal=reading.decimal)
