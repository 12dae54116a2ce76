"""What every layout of a history is read into, and what the user can say about reading it."""

import datetime as dt
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from solver.base import Floats, Indices, Mask

from ....model.cells import counted, shown
from ....model.diagnostics import Diagnostic, Log
from ....model.keys import Key
from ...convert.units import ItemUnits, log_conversions
from ...guess.unexplained import ask_about_units
from ...parse.numbers import converted
from ...parse.periods import Times
from ...parse.uom import unit_named
from ...reading import Reading
from ...reconciliation import Reconciliation
from ...sheet.filters import Condition
from ...sheet.table import Table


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
    #: Whether it is for an order list that is run weekly or less often, to which the days of a week are all one.
    is_for_weekly_list: bool = False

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
    #: The lines as they were read; and which of them are entries, or in a wide table which of their cells.
    table: Table
    is_used: Mask
    #: The first bad cell of each item that has one.
    errors: dict[Key, Diagnostic] = field(default_factory=dict)
    #: 1 for a line in stock and 0 for one out of it, where the table says.
    in_stock: Floats | None = None
    #: In a wide table, the place in ``keys`` of each of its rows.
    item_of_row: Indices | None = None

    #: Whether any quantity was in another unit.
    is_converted: bool = False

    @property
    def reconciliation(self) -> Reconciliation:
        """Where the table's lines and units went."""
        return self.table.reconciliation

    def in_own_units(self, units: ItemUnits, reading: Reading, log: Log) -> "SaleLines":
        """Return the lines in the items' own units. One that cannot be converted fails its item."""
        ask_about_units(self.table, units, reading)
        without_a_unit = [key for key in self.keys if not units.own(key)] if "uom" in self.table.columns else []
        factors, bad = units.of_lines(self.table, is_demand=True)
        if several := [key for key in without_a_unit if unit_named(units.own(key)).is_several]:
            text = (
                f"{several[0]} is sold by the {shown(units.own(several[0]))}, so its stock and costs are taken to be "
                f"in that unit too ({counted(len(several), 'such item')}). If not, give the items a column uom."
            )
            log.warn("quantity-unit", self.name, text)
        if not bad and (factors == 1).all():
            return self
        log_conversions(self.table, factors, log)
        line = np.nonzero(self.is_used)[0]
        quantity = converted(self.quantity, factors[line])
        self.reconciliation.by_converting += np.nansum(quantity - self.quantity)
        is_bad = np.isin(line, list(bad)) & (np.nan_to_num(quantity) != 0)
        items, first = np.unique(self.item[is_bad], return_index=True)
        errors = {self.keys[item]: bad[each] for item, each in zip(items, line[is_bad][first], strict=True)}
        return replace(self, quantity=quantity, errors=errors | self.errors, is_converted=True)

    @cached_property
    def distinct_times(self) -> Indices:
        """The times that have a line, in order."""
        return np.unique(self.times.numbers[np.bincount(self.label, minlength=len(self.times.numbers)) > 0])

    @cached_property
    def time(self) -> Indices:
        """The time of each line: a day's ordinal, or a period's number."""
        return np.asarray(self.times.numbers[self.label])
