"""What every layout of a history is read into, and what the user can say about reading it."""

import datetime as dt
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices, InputError, Mask

from ....model.cells import Cell, as_text
from ....model.diagnostics import Diagnostic
from ....model.keys import Key
from ...parse.distinct import factorised
from ...parse.numbers import ANY_NUMBER, numbers
from ...parse.periods import Times
from ...reconciliation import Reconciliation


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


@dataclass(frozen=True)
class HistoryReading:
    """The flags about a history, and the keys of the items, which help to tell its columns apart."""

    date_order: str | None = None
    bucket: str | None = None
    blanks: str | None = None
    where: Sequence[Condition] = ()
    today: dt.date | None = None
    skus: Collection[str] = ()
    locations: Collection[str] = ()

    @property
    def known(self) -> dict[str, Collection[str]]:
        """The items' codes and locations, by field."""
        return {"sku": self.skus, "location": self.locations}

    def for_flags(self) -> "HistoryReading":
        """Return the options for a table of in-stock flags, in which a blank says nothing."""
        return replace(self, blanks="missing")


@dataclass(frozen=True)
class SaleLines:
    """One entry a line or cell: its item's place in ``keys``, its label's place in ``times``, and its quantity."""

    name: str
    keys: list[Key]
    times: Times
    item: Indices
    label: Indices
    quantity: Floats
    #: In a wide table a period with no column was not recorded; in a long one, nothing was sold in it.
    is_wide: bool
    reconciliation: Reconciliation
    #: The first bad cell of each item that has one.
    errors: dict[Key, Diagnostic] = field(default_factory=dict)
    #: 1 for a line in stock and 0 for one out of it, where the table says.
    in_stock: Floats | None = None
    #: In a wide table, the place in ``keys`` of each of its rows.
    item_of_row: Indices | None = None

    @property
    def time(self) -> Indices:
        """The time of each line: a day's ordinal, or a period's number."""
        return np.asarray(self.times.numbers[self.label])
