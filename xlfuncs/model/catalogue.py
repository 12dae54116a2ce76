"""The items to plan, as the user gave them in any of their tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from solver.base import DEFAULT_PERIOD_DAYS, Floats, Mask
from solver.fields import Field
from solver.items import filled
from solver.lead_time import Components

from .cells import Cell
from .diagnostics import Diagnostic, Log, rows_where
from .keys import Keys
from .purchasing import Lots, OtherSuppliers, Purchasing
from .structure import Structure
from .supersession import LIKE, REPLACES, Supersession
from .supply import Supply

#: Before a field's name, it names the column that gives that field's unit, row by row.
UNIT_OF = "unit of "


class Origin(Protocol):
    """Where the items came from, so that a stage can point at a cell."""

    @property
    def name(self) -> str:
        """The table's name, as a message gives it."""

    def value(self, name: str, row: int) -> Cell:
        """Return a field's number, even if planning ignores it; or its text if it has none; or None for a blank."""

    def problem(self, name: str, row: int, reason: str, value: float = np.nan) -> Diagnostic:
        """Return an error about a field, at its cell or else at its row."""

    def place(self, row: int) -> str:
        """Return the address of a row."""

    def user_columns(self, *, as_numbers: bool = True) -> list[tuple[Field, Sequence[Cell]]]:
        """Return the user's columns other than the key. A label is the header, and a name what it was read as."""


@dataclass(frozen=True)
class LeadTimes:
    """The parts of each item's lead time. ``listed`` marks the items that have any."""

    components: Components
    listed: Mask
    #: The components' names: under each item's row, or under None where all items share them.
    names: Mapping[int | None, list[str]] = field(default_factory=dict)

    @classmethod
    def none(cls, count: int) -> "LeadTimes":
        """Return the lead times of so many items with no components."""
        return cls(Components.fixed(np.zeros(count)), np.zeros(count, dtype=bool))

    def names_of(self, item: int) -> list[str]:
        """Return the names of an item's components."""
        return self.names.get(item) or self.names.get(None, [])

    def with_lateness(self, days: Floats) -> "LeadTimes":
        """Return these with one more component, which cannot be shortened, for the listed items that are late."""
        rows = rows_where(self.listed & (days > 0))
        if not rows:
            return self
        normal, minimum, cost = (np.vstack([part, np.zeros(len(days))]) for part in vars(self.components).values())
        places = [len(self.names_of(row)) for row in rows]
        normal[places, rows] = minimum[places, rows] = days[rows]
        names = dict(self.names)
        names.update((row, [*self.names_of(row), "Lateness"]) for row in rows)
        return LeadTimes(Components(normal, minimum, cost), self.listed, names)

    def with_fixed(self, days: Floats) -> Components:
        """Return the components, with one fixed component of so many days for the items that list none."""
        normal = self.components.normal_days.copy()
        minimum = self.components.minimum_days.copy()
        normal[0] = minimum[0] = days
        return Components(
            np.where(self.listed, self.components.normal_days, normal),
            np.where(self.listed, self.components.minimum_days, minimum),
            self.components.crash_cost_per_day,
        )


@dataclass(frozen=True)
class Catalogue:
    """The items as the user typed them, one a row.

    ``values`` has a column for each field of ``solver.fields.ITEM`` that was given, with NaN for a blank. The demand
    mean and SD are per each item's own period.
    """

    keys: Keys
    values: Mapping[str, Floats]
    lead_times: LeadTimes
    origin: Origin
    log: Log
    purchasing: Purchasing
    suppliers: Sequence[str] | None = None
    #: The defaults that were given, for carrying into an output.
    defaults: Mapping[str, float] = field(default_factory=dict)
    #: For each of those, the rows that have no value of their own.
    defaulted: Mapping[str, Mask] = field(default_factory=dict)
    #: The columns of text that the table has, such as descriptions.
    texts: Mapping[str, Sequence[str]] = field(default_factory=dict)
    #: The stock on hand where the table shows it, although the run does not use it: it tells dead stock from a
    #: stock-out. NaN where it is not known.
    unused_on_hand: Floats | float = np.nan
    supply: Supply = field(default_factory=Supply)
    lots: Lots | None = None
    other_suppliers: OtherSuppliers | None = None
    #: By a key of the ``supersession``, and the row that replaces it, is like it or is supplied from it: how many of
    #: the row's units one of the key's is. A pair that is not listed has the same unit.
    link_factors: Mapping[tuple[int, int], float] = field(default_factory=dict)
    #: None until the align stage, and where there are no kits and no transfers.
    structure: Structure | None = None

    @property
    def is_kit(self) -> Mask:
        """Whether each row is made up of others when it is sold."""
        return self.structure.is_kit if self.structure else np.zeros(len(self), dtype=bool)

    @property
    def is_transfer(self) -> Mask:
        """Whether each row is supplied from another location, and not bought."""
        return self.structure.is_transfer if self.structure else np.zeros(len(self), dtype=bool)

    def source_names(self) -> list[str]:
        """Return the location that supplies each row, as its own rows spell it; or an empty text."""
        if self.structure is None or not self.structure.is_transfer.any():
            return [""] * len(self)
        locations = self.keys.locations or ()
        rows = zip(self.texts["supplied_from"], self.structure.source.tolist(), self.is_transfer.tolist(), strict=True)
        return [locations[source] if source >= 0 else typed * is_transfer for typed, source, is_transfer in rows]

    def period_days(self) -> Floats:
        """Return the period in which each row's demand is typed."""
        return filled(self.column("period"), DEFAULT_PERIOD_DAYS)

    @cached_property
    def supersession(self) -> Supersession:
        """Which items replace others, or are like others."""
        return Supersession.of(self.keys, self.texts.get(REPLACES, ()), self.texts.get(LIKE, ()))

    def __len__(self) -> int:
        return len(self.keys)

    def column(self, name: str) -> Floats:
        """Return a field's values, which are all NaN if the table lacks it."""
        return self.values[name] if name in self.values else np.full(len(self), np.nan)

    def blank(self, *names: str) -> Mask:
        """Return the rows in which all of these fields are blank."""
        return np.asarray(np.logical_and.reduce([np.isnan(self.column(name)) for name in names]))

    def with_fallback(self, name: str, values: Floats) -> "Catalogue":
        """Return the catalogue with these values in the rows that have none of their own. They outrank a default."""
        return self._with(name, np.where(self.defaulted.get(name, self.blank(name)), values, np.nan))

    def with_lead_times(self, days: Floats, sd_days: Floats) -> "Catalogue":
        """Return the catalogue with measured lead times, where they are not NaN.

        Components are never shortened by them, since past orders may have been rushed.
        """
        with_days = self._with("lead_time_days", np.where(self.lead_times.listed, np.nan, days))
        lead_times = self.lead_times.with_lateness((days - self.normal_lead_time()).round(9))
        return replace(with_days._with("lead_time_sd_days", sd_days), lead_times=lead_times)

    def _with(self, name: str, values: Floats) -> "Catalogue":
        """Return the catalogue with a field's values replaced, wherever the new ones are not NaN."""
        is_unchanged = np.isnan(values)
        if is_unchanged.all():
            return self
        defaulted = dict(self.defaulted)
        if name in defaulted:
            defaulted[name] = defaulted[name] & is_unchanged
        return replace(self, values={**self.values, name: filled(values, self.column(name))}, defaulted=defaulted)

    def normal_lead_time(self) -> Floats:
        """Return each item's days of lead time when nobody pays to shorten it."""
        listed = self.lead_times.components.normal_lead_time
        return np.where(self.lead_times.listed, listed, self.column("lead_time_days"))


def in_period(name: str, values: Floats, unit_days: Floats | float, period_days: Floats) -> Floats:
    """Return a demand mean or SD per ``unit_days``, restated per ``period_days``. An SD grows as the square root."""
    return np.asarray(values * (period_days / unit_days) ** (0.5 if name == "demand_sd" else 1))
