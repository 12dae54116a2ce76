"""Blocks of formulas that are the same down each column."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from xlsxwriter.utility import xl_rowcol_to_cell

from ....model.cells import Cell
from ...book import Formula, Sheet

#: What each sheet says in place of its answers while an input is unsound.
NO_POLICY = '"No policy yet. "&first_problem&"."'


def when_ready(formula: str) -> Formula:
    """A formula that shows nothing until every input is sound."""
    return Formula(f'IF(ready,{formula},"")')


class Step(NamedTuple):
    """One column. In ``formula``, {key} is that column's cell in this row, {key:all} the
    whole column and {key:so_far} the column down to here. It may instead be a function of the row's index."""

    key: str
    header: str
    formula: str | Callable[[int], Cell]
    number_format: str = "General"


@dataclass(frozen=True)
class Block:
    sheet: Sheet
    top: int
    count: int
    columns: dict[str, int]

    @property
    def end(self) -> int:
        return self.top + self.count

    def cell(self, key: str, index: int) -> str:
        return self.sheet.ref(self.top + index, self.columns[key])

    def all(self, key: str) -> str:
        return self.sheet.ref(self.top, self.columns[key], self.end - 1)

    def expand(self, formula: str, index: int) -> str:
        def address(found: re.Match[str]) -> str:
            column, row = self.columns[found[1]], self.top + index
            here, first = xl_rowcol_to_cell(row, column), xl_rowcol_to_cell(self.top, column, True)
            last = xl_rowcol_to_cell(self.end - 1, column, True) if found[2] == "all" else here
            return f"{first}:{last}" if found[2] else str(here)

        return re.sub(r"\{(\w+)(?::(\w+))?\}", address, formula)


def block(sheet: Sheet, row: int, title: str, count: int, steps: Sequence[Step], *, guard: str = "ready") -> Block:
    """A titled block from ``row`` down. Plain text is a formula to show only if ``guard`` holds."""
    found = Block(sheet, row + 2, count, {step.key: at for at, step in enumerate(steps, 1)})
    sheet.section(row, 1, title, len(steps))
    sheet.header(row + 1, 1, [step.header for step in steps], height=28)
    for at, step in enumerate(steps, 1):
        for index in range(count):
            value = step.formula(index) if callable(step.formula) else step.formula
            if isinstance(value, str):
                guarded = value if isinstance(value, Formula) else f'IF({guard},{value},"")'
                value = Formula(found.expand(guarded, index))
            sheet.put(found.top + index, at, value, "line left" if at == 1 else "line right", step.number_format)
    return found
