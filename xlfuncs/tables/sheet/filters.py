"""The conditions by which the user keeps some of a table's lines."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.base import InputError, Mask

from ...model.cells import Cell, as_text, shown, some
from ...model.diagnostics import Log
from ..parse.distinct import factorised
from ..parse.numbers import ANY_NUMBER, numbers
from ..reading import Reading
from ..setup import folded
from .table import Table


class Condition(NamedTuple):
    """One ``--where``."""

    header: str
    operator: str
    value: str

    @classmethod
    def parse(cls, text: str) -> "Condition":
        """Return the condition in a text such as "Status!=Cancelled" or "Qty<0"."""
        parts = re.fullmatch(r"\s*(.+?)\s*(!=|=|<(?=[\s\d.-]+$)|>(?=[\s\d.-]+$))\s*(.*?)\s*", text, re.DOTALL)
        if not parts:
            raise InputError(f'--where "{text}" must have the form HEADER=VALUE or HEADER!=VALUE.')
        return cls(*parts.groups())

    def __str__(self) -> str:
        return "".join(self)

    def matches(self, cells: Sequence[Cell]) -> Mask:
        """The cells that equal the value, in any case; or that lie beyond it."""
        if self.operator in "<>":
            values, limit = numbers(cells, ANY_NUMBER, ".")[0], numbers([self.value], ANY_NUMBER, ".")[0]
            return values < limit if self.operator == "<" else values > limit
        distinct, index = factorised(cells)
        return np.array([as_text(cell).casefold() == self.value.casefold() for cell in distinct], dtype=bool)[index]


def filtered(table: Table, where: Sequence[Condition], reading: Reading, log: Log) -> Table:
    """Keep the rows that meet every ``--where``; several with = on one column are alternatives."""
    keep = np.ones(len(table), dtype=bool)
    for position, header in table.headers.items():
        conditions, wanted = [each for each in where if folded(each.header) == folded(header)], list[Mask]()
        for condition in conditions:
            reading.findings.filtered.add(condition.header)
            matches = condition.matches(table.cells[position])
            if not matches.any():
                values = some([shown(cell) for cell in dict.fromkeys(table.cells[position])], 6)
                log.warn(
                    "filter-matches-nothing",
                    table.grid.name,
                    f'--where "{condition}" matches no row; that column holds {values}.',
                )
            if condition.operator == "=":
                wanted.append(matches)
            else:
                keep &= ~matches if condition.operator == "!=" else matches
        if wanted:
            keep &= np.logical_or.reduce(wanted)
    return table.kept(keep, "by --where")
