"""Grids of cells that know their addresses."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..planning.cells import Cell, column_letters, is_blank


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

    @classmethod
    def of(cls, value: Any, name: str) -> "Grid":
        """A function's argument: one value, a flat list (read as a column), or rows."""
        value = value.tolist() if hasattr(value, "tolist") else value
        if not isinstance(value, list | tuple):
            value = [[value]]
        return cls([row if isinstance(row, list | tuple) else [row] for row in value] or [[None]], name, is_range=True)

    def place(self, row: int, column: int | None = None) -> str:
        row += self.first_row + 1
        if column is None:
            return f"{self.name} row {row}"
        if self.is_range:
            return f"{self.name} row {row}, column {column + 1}"
        return f"{self.name}{' ' if self.is_delimited else '!'}{column_letters(column)}{row}"

    def cell(self, row: int, column: int) -> Cell:
        return self.rows[row][column] if row < len(self.rows) and column < len(self.rows[row]) else None

    def is_empty(self) -> bool:
        return all(is_blank(cell) for row in self.rows for cell in row)
