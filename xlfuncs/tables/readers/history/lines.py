"""What every layout of a history is read into, and what the user can say about reading it."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from solver.base import Floats, Indices

from ....model.diagnostics import Diagnostic
from ....model.keys import Key
from ...parse.periods import Times
from ...reconciliation import Reconciliation
from ...sheet.filters import Condition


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
