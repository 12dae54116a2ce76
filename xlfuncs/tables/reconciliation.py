"""The reconciliation of one table: its lines and units as read, as left out and why, and as used."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, SupportsInt

import numpy as np

from solver.base import Floats, Indices

from ..model.cells import counted
from ..model.keys import Key
from .parse.numbers import quantities
from .sheet.grid import Grid


class Amount(NamedTuple):
    """A number of lines, and the units in them."""

    lines: int = 0
    units: float = 0.0

    def plus(self, lines: SupportsInt, units: float) -> "Amount":
        """Return the amount with more lines and units."""
        return Amount(self.lines + int(lines), self.units + float(units))


@dataclass
class Reconciliation:
    """Where a table's lines and units went. ``columns`` are the grid's that hold the units, if any do."""

    grid: Grid
    columns: Sequence[int]
    decimal: str | None
    read: Amount = field(default_factory=Amount)
    left_out: dict[str, Amount] = field(default_factory=dict)
    subtracted: Amount = field(default_factory=Amount)
    #: What subtracting added to the units, and what converting them to the items' own did.
    change: float = 0.0
    by_converting: float = 0.0
    #: For a history: its keys, and the lines and units of each that are in use.
    by_key: tuple[Sequence[Key], Indices, Floats] | None = None

    def units_in(self, rows: Sequence[int]) -> Floats:
        """Return the units in each of some rows of the grid. A bad cell has none."""
        if not len(rows) or not self.columns:
            return np.zeros(len(rows))
        values = quantities(self.grid.block(rows, self.columns), self.grid, self.decimal)[0]
        return np.asarray(np.nansum(values.reshape(len(rows), -1), axis=1))

    def add(self, lines: SupportsInt, units: float) -> None:
        """Count lines and units as read."""
        self.read = self.read.plus(lines, units)

    def leave_out(self, why: str, lines: SupportsInt, units: float) -> None:
        """Count as left out some that were counted as read. ``why`` follows the amount in a sentence."""
        if lines or units:
            self.left_out[why] = self.left_out.get(why, Amount()).plus(lines, units)

    def subtract(self, lines: SupportsInt, units: float) -> None:
        """Count lines and units as subtracted from the rest."""
        self.subtracted = self.subtracted.plus(lines, units)

    def leave_out_rows(self, why: str, rows: Sequence[int]) -> None:
        """Count as left out some rows of the grid that were counted as read."""
        self.leave_out(why, len(rows), self.units_in(rows).sum())

    def skip(self, why: str, rows: Sequence[int]) -> None:
        """Count some rows of the grid both as read and as left out."""
        units = self.units_in(rows).sum()
        self.add(len(rows), units)
        self.leave_out(why, len(rows), units)

    def reverse_sign(self) -> None:
        """Reverse the sign of the units so far, for a table that writes issues as negatives."""
        self.read, self.change = self.read._replace(units=-self.read.units), -self.change
        self.left_out = {why: each._replace(units=-each.units) for why, each in self.left_out.items()}

    def _worded(self, amount: Amount) -> str:
        parts = []
        if amount.lines or not amount.units:
            parts.append(counted(amount.lines, "line"))
        if self.columns:
            units = f"{amount.units + 0.0:,.3f}".rstrip("0").rstrip(".")  # adding 0.0 turns -0.0 into 0.0
            parts.append("1 unit" if units == "1" else f"{units} units")
        return ", ".join(parts)

    def __str__(self) -> str:
        used = self.read.plus(0, self.change + self.by_converting)
        steps = [f"left out {self._worded(amount)} {why}" for why, amount in self.left_out.items()]
        if self.subtracted.lines or self.subtracted.units:
            steps.append(f"subtracted {self._worded(self.subtracted)}")
        if round(self.by_converting, 3):
            units = self._worded(Amount(units=abs(self.by_converting)))
            steps.insert(0, f"counted {units} {'more' if self.by_converting > 0 else 'fewer'} by conversion")
        for amount in self.left_out.values():
            used = used.plus(-amount.lines, -amount.units)
        if not steps and not self.change:
            return f"{self.grid.name}: read and used {self._worded(used)}."
        return (
            f"{self.grid.name}: {'; '.join([f'read {self._worded(self.read)}', *steps, f'used {self._worded(used)}'])}."
        )
