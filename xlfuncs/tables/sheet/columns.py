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
from ..reading import Reading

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

    @classmethod
    def single(cls, heading: Heading, header: str, cell: Cell, place: str) -> "Column":
        return cls(heading, header, [cell], lambda _: place)

    def problem(self, row: int, reason: str) -> Diagnostic:
        cell = self.cells[row]
        value = "" if is_blank(cell) else f" = {shown(cell)}"
        return error("invalid-value", self.place(row), f"{self.heading.field.name}{value} {reason}.")

    def unit_scale(self) -> tuple[Floats, dict[int, str]]:
        """What brings each value from its own unit, if it has one, to the header's; and the units that are none."""
        cells, heading = self.units or (), self.heading
        if heading.field.name == "unit_cost":
            count, bad = numbers(cells, ANY_NUMBER, ".")
            return 1 / np.where(count > 0, count * heading.multiple, 1.0), {
                row: f"is for {shown(cells[row])} units; type a number there" for row in bad
            }
        known = {cell: time_unit(as_text(cell)) for cell in set(cells)}
        usual = heading.unit_days or (1.0 if heading.field.dimension in ("days", "per_day") else DAYS_PER_YEAR)
        ratio = np.array([known[cell] or usual for cell in cells]) / usual
        reason = "is in {}, which cannot be converted; use days, weeks, months or years"
        bad = {
            row: reason.format(shown(cell)) for row, cell in enumerate(cells) if not known[cell] and not is_blank(cell)
        }
        return ratio if heading.field.dimension == "days" else 1 / ratio, bad


def choose(candidates: list[Column], reading: Reading) -> tuple[dict[str, Column], list[str]]:
    """One column a field, and the headers passed over. A field's own name beats a synonym; a tie is a question."""
    chosen: dict[str, Column] = {}
    passed = []
    for column in sorted(
        candidates, key=lambda column: (column.heading.rank >= 0, all(map(is_blank, column.cells)), column.heading.rank)
    ):
        name = column.heading.field.name
        if column.heading.unclear and name.startswith("current"):  # only for comparison, so no reason to stop
            passed.append(column.header)
            continue
        first = chosen.setdefault(name, column)
        if first is column:
            continue
        if (name in _ADD_UP and column.heading.rank < 0) or name == "discontinued":
            chosen[name] = replace(first, more=(*first.more, column))
            continue
        if name in ("description", "supplier_sku") or (
            column.cells == first.cells
            and column.heading.scale == first.heading.scale
            and first.heading.field.dimension == "text"
        ):
            passed.append(column.header)
            continue
        # Goods on order and in transit, or owed and reserved, may need adding up: only the user knows.
        clear = (first.heading.rank <= 0 and name not in ("on_order", "backorders")) or first.heading.rank < 0
        clear = clear or column.heading.field.dimension == "text" or name in _BEST_NAME_WINS
        if (first.heading.rank == column.heading.rank or not clear) and not all(map(is_blank, column.cells)):
            both = f'Both "{first.header}" ({first.place(0)}) and "{column.header}" ({column.place(0)})'
            fix = f'Rename one, or use --map "{column.header}=ignore".'
            if name in _ADD_UP:
                fix += f' To add them up, use --map "{first.header}={name}" --map "{column.header}={name}".'
            reading.ask(column.header, f"{both} could be {name}.", fix)
        passed.append(column.header)
    for name, column in chosen.items():
        if column.heading.unclear:
            reading.ask(
                column.header,
                f'"{column.header}" looks like {name}, but its unit "{column.heading.unclear}" cannot be converted.',
                f"Restate it in the field's unit ({column.heading.field.unit}), or use "
                f'--map "{column.header}={name}" to take the numbers as they are, or --map "{column.header}=ignore".',
            )
    names = (each.heading.field.name for each in candidates if any(each.place is one.place for one in chosen.values()))
    return {name: chosen[name] for name in names}, passed
