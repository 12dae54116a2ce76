"""What a cell can hold, and grids of cells that know their addresses."""

import datetime as dt
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

Cell = Any
Rows = list[list[Cell]]

#: Stands for a formula that was saved without its result.
UNCALCULATED = "#UNCALCULATED!"

# fmt: off
_ERRORS = {
    2000: "#NULL!", 2007: "#DIV/0!", 2015: "#VALUE!", 2023: "#REF!", 2029: "#NAME?", 2036: "#NUM!", 2042: "#N/A",
    2043: "#GETTING_DATA", 2045: "#SPILL!", 2046: "#CONNECT!", 2047: "#BLOCKED!", 2048: "#UNKNOWN!", 2049: "#FIELD!",
    2050: "#CALC!", 2051: "#BUSY!",
}
# fmt: on
#: Windows hands an error cell over as Excel's error number plus this.
_COM_ERROR = -2146828288
ERROR_TEXTS = frozenset({*_ERRORS.values(), UNCALCULATED})
ERROR_NUMBERS = range(_COM_ERROR + 2000, _COM_ERROR + 2100)


class ZeroPadded(float):
    """A number that its cell format shows with leading zeros, as item codes often are."""

    width = 0


class Problem(NamedTuple):
    """Something wrong at one place in the input."""

    place: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


def is_blank(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, str) and not cell.strip())


def error_in(cell: Cell) -> str | None:
    """The error that a cell holds, such as #N/A."""
    if isinstance(cell, str):
        return cell.strip() if cell.strip() in ERROR_TEXTS else None
    if type(cell) is int and cell in ERROR_NUMBERS:
        return _ERRORS.get(cell - _COM_ERROR, "#UNKNOWN!")
    return None


def as_text(cell: Cell) -> str:
    """A cell as a code or label: 123 rather than 123.0, and dates in ISO form."""
    if isinstance(cell, str):
        return cell.strip()
    if cell is None:
        return ""
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, float | Decimal) and float(cell).is_integer() and abs(float(cell)) < 1e21:
        return str(int(cell)).zfill(getattr(cell, "width", 0))
    if isinstance(cell, dt.datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    return error_in(cell) or str(cell)


def code_key(code: str) -> str:
    """An item code for matching across tables: ë is the same code whether it is stored as one character or two."""
    return unicodedata.normalize("NFC", code)


def counted(count: Any, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def shown(cell: Cell) -> str:
    """A cell as it is quoted in a message."""
    text = as_text(cell)
    text = text if len(text) <= 40 else text[:37] + "..."
    return f'"{text}"' if isinstance(cell, str | None) and not error_in(cell) else text


def column_letters(column: int) -> str:
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)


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
