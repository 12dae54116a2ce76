"""A sheet with a header in its first row and the same formulas in every row below."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from solver.fields import Field

from ....model.cells import DATE_FORMAT, Cell, column_letters
from ...book import Sheet
from ...style import alignment
from ..formulas import spelt
from ..policy.inputs import input_format


class Step(NamedTuple):
    """A column of formulas. A key in ``formula`` is that column's cell in the same row."""

    key: str
    header: str
    formula: str
    number_format: str = "#,##0.00"


def entry_column(
    sheet: Sheet,
    column: int,
    field: Field,
    cells: Sequence[Cell],
    last_row: int,
    *,
    is_own: bool = False,
    least_width: float = 10.5,
) -> None:
    """A column to type in. The user's own columns keep their header, and have no check."""
    is_text, is_date = (
        field.dimension == "text" and field.number_format != DATE_FORMAT,
        field.number_format == DATE_FORMAT,
    )
    shown = field.number_format if is_own else input_format(field)
    if shown == "General" and any(isinstance(cell, float) and cell != round(cell, 4) for cell in cells):
        shown = "#,##0.00"  # an estimate, whose digits would fill the column
    side = alignment(column, is_text=is_text)
    style = f"entry {side}"
    longest = max((len(cell) for cell in cells[:500] if isinstance(cell, str)), default=0)
    sheet.raw.set_column(
        column, column, min(max(least_width, 12 * is_date, longest + 3), 30), sheet.book.format(style, shown)
    )
    sheet.put(0, column, field.label if is_own else field.header, f"header top {side}" + " theirs" * is_own)
    if not is_own:
        checked = field if not is_date else Field(field.name, field.label, "", field.help, dimension="text")
        sheet.validate(
            (1, column, last_row, column), checked, field.help + (f" Unit: {field.unit}." if field.unit else "")
        )
    for row, cell in enumerate(cells, 1):
        if cell is not None and cell != "":
            sheet.put(row, column, cell, style, shown)


def formula_columns(
    sheet: Sheet, places: Mapping[str, int], steps: Sequence[Step], count: int, style: str, header: str
) -> None:
    cells = {key: f"{column_letters(at)}2" for key, at in places.items()}
    for step in steps:
        column = places[step.key]
        side = alignment(column, is_text=step.number_format == "General")
        sheet.put(0, column, step.header, f"header top {header} {side}")
        sheet.fill(column, count, spelt(step.formula, **cells), f"{style} {side}", step.number_format)


def finish(sheet: Sheet, frozen: int, last_row: int) -> None:
    sheet.raw.set_row(0, 56)
    sheet.raw.freeze_panes(1, frozen)
    sheet.raw.repeat_rows(0)
    sheet.raw.ignore_errors({"number_stored_as_text": f"A2:B{last_row + 1}"})


def key_of(sku: str, location: str) -> str:
    """A key that MATCH can look for, which takes * ? and ~ for wildcards."""
    return f'SUBSTITUTE(SUBSTITUTE(SUBSTITUTE(TRIM({sku})&"|"&{location},"~","<t>"),"*","<s>"),"?","<q>")'
