"""Grids of cells that know their addresses."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from operator import itemgetter
from typing import Any

from ...model.cells import Cell, column_letters, is_blank
from ...model.memory import KeptRange

#: A header is sought in so many filled rows, which leaves room for a report's title and filters.
HEADER_WITHIN = 60
#: Spare rows below a range's last value are answered too, but not the million of a whole-column reference.
MOST_SPARE_ROWS = 10_000
#: A row with more columns than this beyond the headers is taken to end in a stray cell.
_MOST_UNNAMED_COLUMNS = 50


@dataclass(frozen=True)
class Grid:
    """Rows of cells from a sheet, a text file, or a range passed to a function."""

    rows: Sequence[Sequence[Cell]]
    name: str = ""
    #: A range does not know where on the sheet it is, so places in it are counted from its corner.
    is_range: bool = False
    #: In a text file a row with more cells than its header has probably split a value in two.
    is_delimited: bool = False
    #: The decimal mark to assume for text such as 1.234 when nothing else in the table shows it.
    usual_decimal: str | None = "."
    first_row: int = 0
    #: Blank rows cut from the end of a long range, such as a whole column.
    cut: int = 0
    #: The sheet's own name, where ``name`` says more.
    sheet: str = ""

    @classmethod
    def of(cls, value: Any, name: str) -> "Grid":
        """A function's argument: one value, a flat list (read as a column), or rows."""
        value = value.tolist() if hasattr(value, "tolist") else value
        if not isinstance(value, list | tuple):
            value = [[value]]
        height = _filled_height(value) if len(value) > MOST_SPARE_ROWS else len(value)
        if type(value) is KeptRange and height == len(value):
            return cls(value, name, is_range=True)
        rows = [row if isinstance(row, list | tuple) else [row] for row in value[:height]]
        return cls(rows or [[None]], name, is_range=True, cut=len(value) - height)

    def place(self, row: int, column: int | None = None) -> str:
        """Return the address of a row or a cell, as a message gives it."""
        row += self.first_row + 1
        if column is None:
            return f"{self.name} row {row}"
        if self.is_range:
            return f"{self.name} row {row}, column {column + 1}"
        return f"{self.name}{' ' if self.is_delimited else '!'}{column_letters(column)}{row}"

    def cell(self, row: int, column: int) -> Cell:
        """Return a cell, or None beyond the end of the grid or the row."""
        return self.rows[row][column] if row < len(self.rows) and column < len(self.rows[row]) else None

    def is_empty(self) -> bool:
        """Return whether every cell is blank."""
        return next(self.filled_from(0), None) is None

    def filled_from(self, start: int) -> Iterator[int]:
        """The rows that are not blank."""
        rows = self.rows
        return (
            at
            for at in range(start, len(rows))
            if (row := rows[at]) and ((type(row[0]) is str and row[0].strip()) or not all(map(is_blank, row)))
        )

    def body(self, header: int, start: int) -> list[int]:
        """Return the rows from ``start`` that are not blank, and do not repeat the ``header`` row."""
        header_cells = self.rows[header]
        rows = self.rows
        if all(rows):  # the first cells alone mostly show that no row is either
            first_cells = set(map(itemgetter(0), islice(rows, start, None)))
            if header_cells[0] not in first_cells and not any(map(is_blank, first_cells)):
                return list(range(start, len(rows)))
        return [row for row in self.filled_from(start) if rows[row] != header_cells]

    def filled_rows(self) -> list[int]:
        """The first few rows that are not blank: where a header can be."""
        return list(islice(self.filled_from(0), HEADER_WITHIN))

    def columns(
        self, rows: Sequence[int], wanted: Collection[int], skip: range = range(0)
    ) -> dict[int, Sequence[Cell]]:
        """Some rows by column: the ``wanted`` columns, and any others that may hold something, but for ``skip``.

        A few rows may be far longer than the rest, as one with a stray cell is, so only their filled cells are taken.
        """
        data = list(map(self.rows.__getitem__, rows))
        lengths = sorted(set(map(len, data))) or [0]
        most = len(wanted) + len(skip) + _MOST_UNNAMED_COLUMNS
        width = max((length for length in lengths if length <= most), default=0)
        positions = {*range(width), *wanted}.difference(skip)
        if lengths != [width]:
            beyond = {
                column
                for row in data
                if len(row) > width
                for column in range(width, len(row))
                if not is_blank(row[column])
            }
            return {
                column: [row[column] if column < len(row) else None for row in data]
                for column in sorted(positions | beyond.difference(skip))
            }
        return {
            column: list(map(itemgetter(column), data)) if column < width else [None] * len(data)
            for column in sorted(positions)
        }

    def block(self, rows: Sequence[int], columns: Sequence[int]) -> list[Cell]:
        """The cells where rows and columns cross, row by row."""
        width = max(columns) + 1
        data = (row if len(row) >= width else [*row, *[None] * width] for row in map(self.rows.__getitem__, rows))
        if list(columns) == list(range(columns[0], width)):
            return list(chain.from_iterable(row[columns[0] : width] for row in data))
        return [row[at] for row in data for at in columns]


def _filled_height(rows: Sequence[Any]) -> int:
    """The rows up to the last that is not empty, found a block at a time."""
    empty, height = rows[-1], len(rows)
    if not all(map(is_blank, empty if isinstance(empty, list | tuple) else [empty])):
        return height
    for step in (10_000, 100, 1):
        while height > step and rows[height - step : height].count(empty) == step:
            height -= step
    return height
