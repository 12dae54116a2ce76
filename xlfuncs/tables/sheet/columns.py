"""The cells of one field, and the choice among the columns that could be it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats

from ...model.cells import Cell, as_text, is_blank, shown
from ...model.diagnostics import Diagnostic, error
from ..guess.synonyms import Heading
from ..parse.numbers import ANY_NUMBER, numbers
from ..parse.units import time_unit
from ..parse.uom import is_known_unit
from ..reading import Reading

#: Exports often have several columns like these, so the closest synonym is taken with no question.
_BEST_NAME_WINS = ("unit_cost", "on_hand", "open_quantity")
#: Several columns may be named as one of these, and are then added up.
_ADD_UP = ("on_hand", "on_order", "backorders")


@dataclass(frozen=True)
class Column:
    """The cells of one field. ``place`` gives the address of each."""

    heading: Heading
    header: str
    cells: Sequence[Cell]
    place: Callable[[int], str]
    #: Another column that gives each cell's unit: a unit of time, or how many units a price is for.
    units: Sequence[Cell] | None = None
    #: Further columns of the same field.
    more: Sequence["Column"] = ()
    #: Its place among the grid's columns, if it stands under a header; and that of its ``units``.
    position: int = -1
    unit_position: int = -1
    #: What each cell's number is multiplied by, to be in the item's own unit and the home currency.
    factor: Floats | None = None
    #: The currency that each cell was written with, where the cells have since become plain numbers.
    currencies: Sequence[str] | None = None

    @classmethod
    def single(cls, heading: Heading, header: str, cell: Cell, place: str) -> "Column":
        """Return a column of one cell."""
        return cls(heading, header, [cell], lambda _: place)

    def problem(self, row: int, reason: str) -> Diagnostic:
        """Return the error for one cell. The ``reason`` follows the field's name and the cell's value."""
        cell = self.cells[row]
        value = "" if is_blank(cell) else f" = {shown(cell)}"
        return error("invalid-value", self.place(row), f"{self.heading.field.name}{value} {reason}.")

    def unit_scale(self) -> tuple[Floats, dict[int, str]]:
        """Return the factor from each row's unit to the header's, and what is wrong with each bad unit."""
        cells, heading = self.units or (), self.heading
        if heading.field.name == "unit_cost":
            count, bad = numbers(cells, ANY_NUMBER, ".")
            reasons = {row: f"is for {shown(cells[row])} units; type a number there" for row in bad}
            return 1 / np.where(count > 0, count * heading.multiple, 1.0), reasons
        days_in = {cell: time_unit(as_text(cell)) for cell in set(cells)}
        usual = heading.unit_days or (1.0 if heading.field.dimension in ("days", "per_day") else DAYS_PER_YEAR)
        ratio = np.array([days_in[cell] or usual for cell in cells]) / usual
        reason = "is in {}, which cannot be converted; use days, working days, weeks, months or years"
        bad = {
            row: reason.format(shown(cell))
            for row, cell in enumerate(cells)
            if not days_in[cell] and not is_blank(cell)
        }
        return ratio if heading.field.dimension == "days" else 1 / ratio, bad


def choose(candidates: list[Column], reading: Reading) -> tuple[dict[str, Column], list[str]]:
    """Return one column for each field, and the headers that were passed over.

    A column that the user named comes first, then a filled one, then the closest synonym. A tie is a question.
    """
    chosen: dict[str, Column] = {}
    passed_over = []
    for column in sorted(candidates, key=_preference):
        name = column.heading.field.name
        if column.heading.unclear and name.startswith("current"):  # only for comparison, so no reason to stop
            passed_over.append(column.header)
        elif name not in chosen:
            chosen[name] = column
        elif (name in _ADD_UP and column.heading.rank < 0) or name == "discontinued":
            chosen[name] = replace(chosen[name], more=(*chosen[name].more, column))
        else:
            if _is_rival(column, chosen[name]):
                _ask_which(chosen[name], column, reading)
            passed_over.append(column.header)
    for column in chosen.values():
        if column.heading.unclear:
            _ask_about_unit(column, reading)
    in_table_order = [column for column in candidates if any(column.place is one.place for one in chosen.values())]
    return {column.heading.field.name: chosen[column.heading.field.name] for column in in_table_order}, passed_over


def _preference(column: Column) -> tuple[bool, bool, int]:
    return column.heading.rank >= 0, all(map(is_blank, column.cells)), column.heading.rank


def _is_rival(column: Column, first: Column) -> bool:
    """Return whether only the user can say that a column is not meant in place of its field's ``first`` choice."""
    name = column.heading.field.name
    if name in ("description", "supplier_sku") or all(map(is_blank, column.cells)):
        return False
    is_text = column.heading.field.dimension == "text"
    if is_text and column.cells == first.cells and column.heading.scale == first.heading.scale:
        return False
    if column.heading.rank == first.heading.rank:
        return True
    if is_text or name in _BEST_NAME_WINS or first.heading.rank < 0:
        return False
    # Goods on order and in transit, or owed and reserved, may need adding up: only the user knows.
    return first.heading.rank > 0 or name in ("on_order", "backorders")


def _ask_which(first: Column, second: Column, reading: Reading) -> None:
    name = second.heading.field.name
    both = f'Both "{first.header}" ({first.place(0)}) and "{second.header}" ({second.place(0)})'
    fix = f'Rename one, or use --map "{second.header}=ignore".'
    if name in _ADD_UP:
        fix += f' To add them up, use --map "{first.header}={name}" --map "{second.header}={name}".'
    reading.ask(second.header, f"{both} could be {name}.", fix)


def _ask_about_unit(column: Column, reading: Reading) -> None:
    name, unit = column.heading.field.name, column.heading.unclear
    how = f'; with --unit "{unit}=NUMBER", they are converted' if is_known_unit(unit) else ""
    reading.ask(
        column.header,
        f'"{column.header}" looks like {name}, but its unit "{unit}" cannot be converted.',
        f"Restate it in the field's unit ({column.heading.field.unit}), or use "
        f'--map "{column.header}={name}" to take the numbers as they are{how}. Or use --map "{column.header}=ignore".',
    )
