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
from .lists import read_table
from .table import Table

#: Up to so many rows, every row is tried as a header of components. In a longer table that would be slow.
_SMALL = 300
#: A block of labels has more than these, since an item needs more fields.
_FEWEST_LABELS = 4


@dataclass(frozen=True)
class Layout:
    """The items and their components. ``is_table`` is false for one item given as labels and values."""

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
    headings = headings_in(grid.rows[row], COMPONENTS, reading)
    column_of = {heading.field.name: column for column, heading in headings.items()}
    if "normal_days" not in column_of or len(column_of) < 2:
        return False
    normal = column_of["normal_days"]
    if is_letter(as_text(grid.cell(row, normal))) and len(column_of) < 3 and not is_number(grid.cell(row + 1, normal)):
        return False  # it is item B, which replaces A
    return not any(map(is_number, grid.rows[row]))


def has_component_header(grid: Grid, reading: Reading) -> bool:
    """Return whether one of the first rows is a header of components."""
    return any(_is_component_header(grid, row, reading) for row in grid.filled_rows())


def _split(grid: Grid, reading: Reading) -> tuple[Grid, Grid | None]:
    """Cut a grid at a header of components. In a long table, that header has a blank row above it."""
    rows = grid.rows
    for row in range(1, len(rows)):
        follows_gap = len(rows) <= _SMALL or (not any(rows[row - 1]) and any(rows[row]))
        if follows_gap and _is_component_header(grid, row, reading):
            title = row > 2 and sum(not is_blank(cell) for cell in rows[row - 1]) == 1 and not any(rows[row - 2])
            return replace(grid, rows=rows[: row - title]), replace(
                grid, rows=rows[row:], first_row=grid.first_row + row
            )
    return grid, None


def label_column(grid: Grid, reading: Reading) -> int | None:
    """Return the column of labels, if more fields are named down one column than across any row."""
    top, headings = header_row(grid, ITEMS, reading)
    across = len(headings)
    in_words = {
        heading.field.name: column for column, heading in headings.items() if not is_letter(grid.rows[top][column])
    }
    is_header = not any(map(is_number, grid.rows[top]))
    if across > 3 or (is_header and len(in_words) > 1):  # under a header row, a cell's value is never a label
        return None
    labels = _labels(grid, reading, allow_letters=across < 2)
    if {name for _, name in labels} <= {"backorder_rate", "lead_time_days", "sku"} and len(grid.rows[top]) > 2:
        return None  # the sizes M and L
    if not labels:
        return None
    column, down = Counter(column for column, _ in sorted(labels)).most_common(1)[0]
    if down <= across:
        return None
    # Under a header of codes, a few that look like labels are still codes. A block has all that an item needs.
    if is_header and "sku" in in_words and (column != in_words["sku"] or down <= _FEWEST_LABELS):
        return None
    return column


def _labels(grid: Grid, reading: Reading, *, allow_letters: bool) -> set[tuple[int, str]]:
    """Return the column and the field of each cell that names one. A lone letter needs a number to its right."""
    return {
        (column, heading.field.name)
        for row in grid.filled_rows()
        for column, heading in headings_in(grid.rows[row], ITEMS, reading).items()
        if len(grid.rows[row][column].strip()) > 1 or (allow_letters and any(map(is_number, grid.rows[row][column:])))
    }


def read_block(grid: Grid, labels: int, reading: Reading) -> tuple[Table, Grid | None]:
    """Return the one item that has its ``labels`` down a column and its values to their right.

    Also return any rows of three numbers below it, which are its components.
    """
    headings = [headings_in([grid.cell(row, labels)], ITEMS, reading).get(0) for row in range(len(grid.rows))]
    labelled = [row for row, heading in enumerate(headings) if heading]
    below = range(max(labelled, default=0) + 1, len(grid.rows))
    end = next((row for row in below if _has_three_numbers(grid.rows[row])), len(grid.rows))
    values = _value_column(grid, labelled, labels)
    candidates = []
    unused = []
    for row, heading in enumerate(headings[:end]):
        label = as_text(grid.cell(row, labels))
        cell = grid.cell(row, values)
        if heading:
            beside = [as_text(other) for column, other in enumerate(grid.rows[row]) if column not in (labels, values)]
            candidates.append(Column.single(_with_unit_beside(heading, beside), label, cell, grid.place(row, values)))
        elif is_number(cell):
            unused.append(label or grid.place(row, values))
    columns, passed_over = choose(candidates, reading)
    reading.mark_followed(column.header for column in columns.values())
    table = Table(columns, grid, [0], unused=unused + passed_over, decimal=reading.decimal).showing(candidates)
    if end == len(grid.rows):
        return table, None
    return table, replace(grid, rows=grid.rows[end:], first_row=grid.first_row + end)


def _value_column(grid: Grid, labelled: list[int], labels: int) -> int:
    """Return the column to the right of the labels that has the most numbers in the ``labelled`` rows."""
    counts = Counter(
        column
        for row in labelled
        for column, cell in enumerate(grid.rows[row])
        if column > labels and (is_number(cell) or error_in(cell))
    )
    if not counts:
        return labels + 1
    (column, most), *runner_up = counts.most_common(2)
    if runner_up and runner_up[0][1] > max(most / 2, 1):
        raise InputError(f"{grid.name} has several columns of values. Give one, or put items in rows under a header.")
    return column


def _has_three_numbers(row: Sequence[Cell]) -> bool:
    count = sum(map(is_number, row))
    return count > 0 and count + sum(cell is EMPTY_OR_ZERO for cell in row) >= 3


def _with_unit_beside(heading: Heading, texts: list[str]) -> Heading:
    """Honour a unit in a neighbouring cell, as in Lead time | 8 | weeks. Longer text is a comment."""
    for text in texts:
        text_words = words(text)
        if heading.unit_days is None and len(text_words) <= 5 and sum(word in TIME_UNITS for word in text_words) == 1:
            return with_unit(heading, text)
    return heading


def read_components(grid: Grid, reading: Reading) -> Table:
    """Components under a header, or without one as [name], normal days, minimum days, cost per day."""
    if has_component_header(grid, reading):
        return read_table(grid, COMPONENTS, reading)
    rows = [position for position, row in enumerate(grid.rows) if not all(map(is_blank, row))]
    used = sorted({position for row in rows for position, cell in enumerate(grid.rows[row]) if not is_blank(cell)}) or [
        0
    ]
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
    """Return components that have no header, and start in column ``left``, with their names if ``named``."""

    def place(column: int, row: int) -> str:
        return grid.place(rows[row], column)

    columns = {
        field.name: Column(
            Heading(field), field.name, [grid.cell(row, position) for row in rows], partial(place, position)
        )
        for position, field in enumerate(fields.COMPONENT_COLUMNS[0 if named else 1 :], left)
    }
    return Table(columns, grid, rows, decimal=reading.decimal)
