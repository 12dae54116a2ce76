"""A table as the origin of a catalogue: the address and content of each of its cells."""

import datetime as dt
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from solver.base import Floats
from solver.fields import ITEM, Field

from ...model.cells import DATE_FORMAT, Cell, as_text, is_blank
from ...model.diagnostics import Diagnostic, error
from ..parse.numbers import numbers
from ..schema import ITEMS
from .table import Table

_EXACT_NUMBER = re.compile(r"-?(?:0|[1-9]\d{0,9})(?:\.\d+)?")


def _is_exact(text: str | None) -> bool:
    """Whether text is empty, or a number that has no leading zeros or long run of digits to lose."""
    return not text or bool(_EXACT_NUMBER.fullmatch(text))


@dataclass(frozen=True)
class TableOrigin:
    table: Table

    @property
    def name(self) -> str:
        return self.table.grid.name

    def value(self, name: str, row: int) -> Cell:
        column = self.table.columns.get(name)
        if column is None or is_blank(column.cells[row]):
            return None
        if column.heading.field.dimension == "text":
            return as_text(column.cells[row])
        values, bad = self.table.numbers(name)
        return as_text(column.cells[row]) if row in bad else float(values[row])

    def unread(self, name: str) -> Floats:
        headings = ((ITEMS.find(header), cells) for header, cells in self.table.original if header in self.table.unused)
        found = [cells for heading, cells in headings if heading and heading.field.name == name]
        if len(found) != 1:
            return np.full(len(self.table), np.nan)
        return numbers(found[0], ITEM[name], self.table.decimal)[0]

    def place(self, row: int) -> str:
        return self.table.grid.place(self.table.rows[row])

    def problem(self, name: str, row: int, reason: str, value: float = math.nan) -> Diagnostic:
        if name in self.table.columns:
            return self.table.columns[name].problem(row, reason)
        place = "" if self.table.header_row is None else self.place(row)
        return error("invalid-value", place, f"{name}{'' if math.isnan(value) else f' = {value:g}'} {reason}.")

    def own_columns(self, *, as_numbers: bool = True) -> list[tuple[Field, Sequence[Cell]]]:
        """``as_numbers``: plain numbers from a text file become numbers."""
        table, own = self.table, list[tuple[Field, Sequence[Cell]]]()
        read_as = {id(column.cells): column.heading.field for column in table.columns.values()}
        with_points = as_numbers and table.grid.is_delimited and (table.decimal or table.grid.usual_decimal) == "."
        for header, cells in table.original:
            field = read_as.get(id(cells))
            name, is_share = (field.name, field.is_share) if field else ("", False)
            if name in ("sku", "location"):
                continue
            if with_points and not any("," in cell for cell in cells if cell) and (field or all(map(_is_exact, cells))):
                cells = [float(cell) if cell and _is_exact(cell) else cell for cell in cells]
            first = next((cell for cell in cells if not is_blank(cell)), None)
            if isinstance(first, str):
                own.append((Field(name, header, "", "", dimension="text", number_format="General"), cells))
            else:
                fraction = is_share and all(cell <= 2 for cell in cells if type(cell) in (int, float))
                shown = DATE_FORMAT if isinstance(first, dt.date) else "0.0#%" if fraction else "General"
                own.append((Field(name, header, "", "", number_format=shown), cells))
        return own
