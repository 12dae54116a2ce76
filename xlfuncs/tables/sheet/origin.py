"""A table as the origin of a catalogue: the address and content of each of its cells."""

import datetime as dt
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from solver.fields import Field

from ...model.catalogue import UNIT_OF
from ...model.cells import DATE_FORMAT, Cell, as_text, is_blank
from ...model.diagnostics import Diagnostic, error
from .table import Table

_EXACT_NUMBER = re.compile(r"-?(?:0|[1-9]\d{0,9})(?:\.\d+)?")
#: A share above this was written as a percentage, such as 98, and is shown as it is.
_LARGEST_FRACTION = 2


def _is_exact(text: str | None) -> bool:
    """Whether text is empty, or a number that has no leading zeros or long run of digits to lose."""
    return not text or bool(_EXACT_NUMBER.fullmatch(text))


@dataclass(frozen=True)
class TableOrigin:
    """The cells behind a catalogue, for messages that point at them and for reports that repeat them."""

    table: Table

    @property
    def name(self) -> str:
        """The name of the file, sheet or range."""
        return self.table.grid.name

    def value(self, name: str, row: int) -> Cell:
        """Return a cell as it was read: a number in the field's unit, or else its text. A blank is None."""
        column = self.table.columns.get(name)
        if column is None or is_blank(column.cells[row]):
            return None
        if column.heading.field.dimension == "text":
            return as_text(column.cells[row])
        values, bad = self.table.numbers(name)
        return as_text(column.cells[row]) if row in bad else float(values[row])

    def place(self, row: int) -> str:
        """Return a row's address."""
        return self.table.grid.place(self.table.rows[row])

    def problem(self, name: str, row: int, reason: str, value: float = math.nan) -> Diagnostic:
        """Return the error for a row's field. The ``value`` is quoted if the field has no column."""
        if name in self.table.columns:
            return self.table.columns[name].problem(row, reason)
        place = "" if self.table.header_row is None else self.place(row)
        return error("invalid-value", place, f"{name}{'' if math.isnan(value) else f' = {value:g}'} {reason}.")

    def user_columns(self, *, as_numbers: bool = True) -> list[tuple[Field, Sequence[Cell]]]:
        """Return the user's columns apart from the keys, each with a field that says how to show it.

        With ``as_numbers``, plain numbers from a text file become numbers.
        """
        table = self.table
        read_as = {id(column.cells): column.heading.field for column in table.columns.values()}
        units_of = {
            id(table.cells[column.unit_position]): name
            for name, column in table.columns.items()
            if column.unit_position in table.cells
        }
        converts = as_numbers and table.grid.is_delimited and (table.decimal or table.grid.usual_decimal) == "."
        columns = []
        for header, cells in table.original:
            field = read_as.get(id(cells))
            if field and field.name in ("sku", "location"):
                continue
            shown_cells = _as_numbers(cells, is_field=field is not None) if converts else cells
            shown_as = _display_field(header, field, shown_cells)
            if id(cells) in units_of:
                shown_as = replace(shown_as, name=UNIT_OF + units_of[id(cells)])
            columns.append((shown_as, shown_cells))
        return columns


def _as_numbers(cells: Sequence[Cell], *, is_field: bool) -> Sequence[Cell]:
    """Return a text file's cells with plain numbers as numbers. A column of no field changes wholly or not at all.

    A cell is a number already where it is the sum of an item's lines, or was typed in a setup.
    """
    texts = [cell for cell in cells if isinstance(cell, str)]
    if any("," in text for text in texts) or not (is_field or all(map(_is_exact, texts))):
        return cells
    return [float(cell) if isinstance(cell, str) and cell and _is_exact(cell) else cell for cell in cells]


def _display_field(header: str, read_as: Field | None, cells: Sequence[Cell]) -> Field:
    """Return a field with the user's header, and the number format that suits the column's cells."""
    name = read_as.name if read_as else ""
    first = next((cell for cell in cells if not is_blank(cell)), None)
    if isinstance(first, str):
        return Field(name, header, "", "", dimension="text", number_format="General")
    number_format = "General"
    if isinstance(first, dt.date):
        number_format = DATE_FORMAT
    elif (
        read_as and read_as.is_share and all(cell <= _LARGEST_FRACTION for cell in cells if type(cell) in (int, float))
    ):
        number_format = "0.0#%"
    return Field(name, header, "", "", number_format=number_format)
