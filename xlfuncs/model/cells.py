"""A value as the user gave it, and how values and counts are worded in a message."""

import datetime as dt
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

Cell = Any
Rows = list[list[Cell]]

#: Excel stores this before the name of a function of xlwings Lite, and binds no call that lacks it.
LITE_PREFIX = "_xldudf_"
DATE_FORMAT = "yyyy-mm-dd"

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


class FormattedAmount(float):
    """A number that its cell format shows with a currency's sign or code."""

    sign = ""


def is_blank(cell: Cell) -> bool:
    """Return whether a cell is empty, or has only spaces."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


def error_in(cell: Cell) -> str | None:
    """Return the error that a cell holds, such as #N/A, or None."""
    if isinstance(cell, str):
        return cell.strip() if cell.strip() in ERROR_TEXTS else None
    if type(cell) is int and cell in ERROR_NUMBERS:
        return _ERRORS.get(cell - _COM_ERROR, "#UNKNOWN!")
    return None


def as_text(cell: Cell) -> str:
    """Return a cell as a code or label: 123 rather than 123.0, and dates in ISO form."""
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


def as_texts(cells: Sequence[Cell]) -> list[str]:
    """Return ``as_text`` of each cell, quickly where all are text already."""
    try:
        return list(map(str.strip, cells))
    except TypeError:
        return list(map(as_text, cells))


def code_key(code: str) -> str:
    """Return an item code as it is matched across tables: ë is the same, stored as one character or as two."""
    return unicodedata.normalize("NFC", code)


def counted(count: Any, noun: str) -> str:
    """Return a count with its noun, as in "1 line" and "1,200 lines"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def units(quantity: Any) -> str:
    """Return a quantity in whole units, or to two digits if it is small."""
    return f"{quantity:,.0f}" if abs(quantity) >= 9.5 else f"{float(f'{quantity:.2g}'):g}"


def shown(cell: Cell) -> str:
    """Return a cell as it is quoted in a message."""
    text = as_text(cell)
    text = text if len(text) <= 40 else text[:37] + "..."
    return f'"{text}"' if isinstance(cell, str | None) and not error_in(cell) else text


def some(names: Sequence[str], most: int = 3) -> str:
    """Return the first few names, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def column_letters(column: int) -> str:
    """Return the letters of a sheet's column, with A for 0."""
    rest, last = divmod(column, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
