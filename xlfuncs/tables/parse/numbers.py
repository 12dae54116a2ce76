"""Numbers as people and other programs write them."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal

import numpy as np

from solver.base import Floats, InputError
from solver.fields import LARGEST, MONEY, QUANTITY, Field

from ...model.cells import ERROR_NUMBERS, UNCALCULATED, Cell, error_in, is_blank, shown
from ..sheet.grid import Grid
from . import zeros
from .currencies import split_amount
from .distinct import factorised
from .units import CURRENCY, time_unit

ANY_NUMBER = Field("", "", "", "", dimension="share")

#: A round number has at most so many digits, and a few sums or products move one by less than that share of it.
_ROUND_DIGITS, _NOISE = 10, 1e-13
#: Cells beyond which it pays to find the distinct ones first.
_FEW = 100
_PLAIN = re.compile(r"[0-9.eE+\-\n]*")
_EITHER = r"[1-9]\d{0,2}[.,]\d{3}"
_EITHER_WITH_POINT = re.compile(r"^[+-]?[1-9]\d{0,2}\.\d{3}$", re.MULTILINE)
_FORMS = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}(?:[{group} ']\d{{2,3}})*[{group} ']\d{{3}})(?:[{mark}](\d*))?(e[+-]?\d+)?")
    for mark, group in ((".", ","), (",", "."))
}
#: Text that can be read with one decimal mark only: that mark without three digits after it, a leading zero or
#: four digits before it, or the other mark before it.
_EVIDENCE = {
    mark: re.compile(rf"[{mark}](?:\d{{1,2}}|\d{{4,}})(?![\d.,])|(?:(?<![\d.,])0|\d{{4}}|[{group}]\d{{3}})[{mark}]\d")
    for mark, group in ((".", ","), (",", "."))
}


class NotANumber(ValueError):
    """Why a cell is no number. Its text follows the field's name and the cell's value in a message."""


def decimal_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that text among these cells can only be read with."""
    text = "\n".join([cell for cell in cells if type(cell) is str])
    return {mark for mark, evidence in _EVIDENCE.items() if mark in text and evidence.search(text)}


def decimal_mark(marks: set[str], cells: Iterable[Cell], usual: str | None) -> str | None:
    """The one mark in evidence; with none, the usual one unless a comma casts doubt on it. None is undecided."""
    if marks:
        return min(marks) if len(marks) == 1 else None
    return None if any(type(cell) is str and "," in cell for cell in cells) else usual


def _from_text(text: str, decimal: str | None) -> tuple[float, bool]:
    """The number, and whether it had a percent sign."""
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-").replace("’", "'").strip().lstrip("'")
    if decimal is None and re.search(r"[$£].*,", text):
        decimal = "."
    percent = text.count("%") == 1
    text = CURRENCY.sub("", text.replace("%", "", 1)).strip()
    signed = re.fullmatch(r"\((.*)\)|-(.*)|(.*)-|\+?(.*)", text, re.DOTALL)
    digits = signed[signed.lastindex or 0].strip() if signed else ""
    if re.fullmatch(_EITHER, digits) and decimal is None:
        raise NotANumber("could have a decimal mark or a thousands mark; retype it, or say which with --decimal")
    for mark in (decimal or ".", "," if decimal != "," else "."):
        if (form := _FORMS[mark].fullmatch(digits)) and (form[1] or form[2]):
            value = float(re.sub(r"\D", "", form[1]) + "." + (form[2] or "") + (form[3] or ""))
            return (value if signed and signed.lastindex == 4 else -value), percent
    raise NotANumber("is not a number; type a number")


def number(cell: Cell, field: Field, decimal: str | None = None, scale: float = 1.0, percent: bool = False) -> float:
    """One cell's value; NaN for a blank. ``scale`` and ``percent`` apply unless the cell names a unit of its own."""
    if cell is zeros.EMPTY_OR_ZERO and not zeros.is_as_blank(field):
        if field.name in zeros.COUNTS:
            return 0.0
        raise NotANumber(zeros.UNSURE)
    if is_blank(cell):
        return math.nan
    if error := error_in(cell):
        if error == UNCALCULATED:
            raise NotANumber("is a formula with no stored value; open the file in Excel and save it")
        raise NotANumber("is an error; correct the formula behind it")
    if field.choices:
        if isinstance(cell, str) and (chosen := field.choice(cell)) is not None:
            return chosen
        raise NotANumber(f"must be {field.limits}")
    if isinstance(cell, str):
        if field.dimension == "days":
            cell, scale = _without_time_unit(cell, scale)
        if field.name in MONEY:
            cell, decimal = _without_currency(cell, decimal)
        value, has_percent_sign = _from_text(cell, decimal)
        if has_percent_sign and not field.is_share:
            fix = "; a share of unit_cost belongs in holding_rate" if field.name == "holding_cost" else ""
            raise NotANumber(f"is a percentage; type a plain number{fix}")
        percent |= has_percent_sign
    elif isinstance(cell, bool | np.bool_):
        raise NotANumber("is TRUE or FALSE; type a number")
    elif isinstance(cell, int | float | Decimal | np.number):
        value = float(cell)
    else:
        raise NotANumber("is a date or time; type a number and give the cell a number format")
    if not math.isfinite(value):
        raise NotANumber("is not a finite number; type a number")
    return (float(Decimal(repr(value)) / 100) if percent else value) * scale + 0.0


def _without_currency(text: str, decimal: str | None) -> tuple[str, str | None]:
    """Return an amount without its currency, and its decimal mark. Yen have no decimals, so ¥1,200 is clear."""
    amount, currency = split_amount(text)
    writes_a_point = currency in ("$", "GBP", "USD", "¥", "JPY") and "," in amount and not text[0].isdigit()
    return amount, decimal or ("." if writes_a_point else None)


def _without_time_unit(text: str, scale: float) -> tuple[str, float]:
    """Return the number in a text such as "2 weeks", and the days in its unit; with no unit, the text and ``scale``."""
    parts = re.fullmatch(r"[<p]?(.*\d)\s*((?:[^\W\d_]|[(). ])+)>?", text.strip().lower())
    days = time_unit(parts[2]) if parts else None
    return (parts[1], days) if parts and days else (text, scale)


def _plain(cells: Sequence[Cell], decimal: str | None) -> Floats | None:
    """Return a whole column's numbers at once if every cell is a plain number or empty, or else None."""
    kinds = set(map(type, cells))
    if not kinds <= {float, int, str, type(None)}:
        return None
    filled = cells
    if str in kinds:
        text = "\n".join(cells if len(kinds) == 1 else [cell for cell in cells if type(cell) is str])
        if not _PLAIN.fullmatch(text) or (decimal != "." and _EITHER_WITH_POINT.search(text)):
            return None
        filled = [None if cell == "" else cell for cell in cells] if "" in cells else cells
    try:
        values = np.array(filled, dtype=float)
    except (ValueError, OverflowError):
        return None
    odd = np.count_nonzero(~((values > ERROR_NUMBERS.stop) & (values < np.inf)))
    return values if not odd or odd == filled.count(None) else None


def numbers(
    cells: Sequence[Cell], field: Field, decimal: str | None = None, scale: float = 1.0, percent: bool = False
) -> tuple[Floats, dict[int, str]]:
    """A column's values, with NaN for blank and bad cells, and what is wrong with each bad one."""
    if len(cells) > 1 and not field.choices and not percent and (plain := _plain(cells, decimal)) is not None:
        return plain * scale, {}
    values, bad = [], {}
    seen: dict[str, float] = {}
    for row, cell in enumerate(cells):
        try:
            if type(cell) is not str:
                value = number(cell, field, decimal, scale, percent)
            elif cell in seen:
                value = seen[cell]
            else:
                value = seen[cell] = number(cell, field, decimal, scale, percent)
        except NotANumber as reason:
            value, bad[row] = math.nan, str(reason)
        values.append(value)
    return np.array(values, dtype=float), bad


def converted(values: Floats, factor: Floats) -> Floats:
    """Return values times their factors, without the noise of that."""
    return np.where(factor == 1, values, without_noise(values * factor))


def without_noise(values: Floats) -> Floats:
    """Return the values, with each that arithmetic has left a hair from a round number set to it.

    >>> without_noise(np.array([0.1 * 3, 1 / 3])).tolist()
    [0.3, 0.3333333333333333]
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        decimals = np.nan_to_num(_ROUND_DIGITS - np.ceil(np.log10(np.abs(values))), posinf=0.0)
    scale = 10.0 ** np.clip(decimals, 0, 22)
    rounded = np.round(values * scale) / scale
    return np.where(np.abs(rounded - values) <= _NOISE * np.abs(values), rounded, values)


def is_number(cell: Cell) -> bool:
    """Whether a cell holds a number, written in any way."""
    if not cell and isinstance(cell, str | None):
        return False
    try:
        return not math.isnan(number(cell, ANY_NUMBER, "."))
    except NotANumber:
        return False


def quantities(
    cells: Sequence[Cell], grid: Grid, decimal: str | None, *, is_forecast: bool = False
) -> tuple[Floats, dict[int, str]]:
    """Quantities sold, and a sentence about each bad one. In a forecast, a blank is not 0."""
    if grid.is_delimited and len(cells) > _FEW:
        texts, index = factorised(cells)
        if len(texts) < len(cells):  # all are text, and most repeat, so each is read once
            values, problems = quantities(texts, grid, decimal, is_forecast=is_forecast)
            bad_rows = np.flatnonzero(np.isin(index, list(problems))).tolist()
            return values[index], {row: problems[index[row]] for row in bad_rows}
    distinct = set(cells)
    unsure = [row for row, cell in enumerate(cells) if cell is zeros.EMPTY_OR_ZERO] if grid.is_range else []
    cells = [0.0 if cell is zeros.EMPTY_OR_ZERO else cell for cell in cells] if unsure else cells
    values, bad = numbers(
        cells, QUANTITY, decimal or decimal_mark(decimal_shown(distinct), distinct, grid.usual_decimal)
    )
    bad |= dict.fromkeys(
        np.flatnonzero(np.abs(values) >= LARGEST).tolist(), f"is too large; it must be below {LARGEST:g}"
    )
    problems = {row: f"quantity = {shown(cells[row])} {reason}." for row, reason in bad.items()}
    if is_forecast:
        problems |= dict.fromkeys(unsure, f"quantity {zeros.UNSURE}.")
    values[list(problems)] = np.nan
    return values, problems


def single_number(cell: Cell, name: str, field: Field) -> float:
    """A value that stands alone, with no column to show its decimal mark. NaN for a blank."""
    try:
        return float(field.as_share(number(cell, field, None if "," in str(cell) else ".")))
    except NotANumber as reason:
        raise InputError(f"{name}{'' if is_blank(cell) else f' = {shown(cell)}'} {reason}.") from None
