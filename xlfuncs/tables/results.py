"""Solve a catalogue, and give one result row an item."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from solver import fields, notes
from solver.base import Floats, Indices
from solver.plan import Plan

from .catalogue import Catalogue
from .cells import Cell, Problem

#: Excel turns a whole array into #VALUE! if any text in it is longer.
LONGEST_TEXT = 255

TOO_EXTREME = "The numbers are too large or too small to compute with; restate them in other units."


def fit(text: str) -> str:
    return text if len(text) <= LONGEST_TEXT else text[: LONGEST_TEXT - 3] + "..."


def notes_text(flags: int, own: list[str], *, for_cell: bool = False) -> str:
    """Notes in sentences, or in a few words each where the sentences do not fit in an array cell."""
    text = " ".join([*own, notes.sentences(flags)]).strip()
    return fit(" ".join([*own, notes.titles(flags)])) if for_cell and len(text) > LONGEST_TEXT else text


def listed(values: Floats) -> list[Cell]:
    """Plain numbers, with None for no value."""
    finite = np.isfinite(values)
    return list(values.tolist() if finite.all() else np.where(finite, values, np.array(None)).tolist())


@dataclass
class Results:
    """``plan`` covers the catalogue's ``rows`` that have no error. ``extra`` holds further columns for every row."""

    catalogue: Catalogue
    plan: Plan
    rows: Indices
    extra: dict[str, list[Cell]] = field(default_factory=dict)
    #: Lines about the run as a whole, for the terminal and the summary sheet.
    findings: list[str] = field(default_factory=list)

    @property
    def fields(self) -> list[fields.Field]:
        return [*fields.RESULT.values(), *(field for name, field in fields.EXTRA_RESULT.items() if name in self.extra)]

    def spread(self, values: Floats) -> Floats:
        """Values of the solved rows, lined up with all rows."""
        whole = np.full(len(self.catalogue), np.nan)
        whole[self.rows] = values
        return whole

    @cached_property
    def _numbers(self) -> dict[str, Floats]:
        continuous, periodic = vars(self.plan.continuous), vars(self.plan.periodic)
        named = periodic | {f"periodic_{name}": values for name, values in periodic.items()} | continuous
        flags = {"flags": self.plan.flags.astype(float)}
        return {
            name: self.spread(values) for name, values in (named | flags).items() if name in (*fields.RESULT, "flags")
        }

    def columns(self, start: int = 0, stop: int | None = None, *, for_cell: bool = False) -> list[list[Cell]]:
        """Some rows of every result field, column by column."""
        catalogue, part = self.catalogue, slice(start, stop)
        found = {name: listed(values[part]) for name, values in self._numbers.items()}
        plain = {each: notes_text(int(each or 0), [], for_cell=for_cell) or None for each in set(found["flags"])}
        rows = range(len(catalogue))[part]
        found["notes"] = [
            notes_text(int(flags or 0), catalogue.notes[row], for_cell=for_cell)
            if row in catalogue.notes
            else plain[flags]
            for row, flags in zip(rows, found["flags"], strict=True)
        ]
        found["error"] = list(map(catalogue.error_text, rows))
        found["sku"] = list(catalogue.skus[part])
        if for_cell:
            found |= {name: [text and fit(text) for text in found[name]] for name in ("sku", "error")}
        return [found[field.name] if field.name in found else self.extra[field.name][part] for field in self.fields]

    def batches(self, size: int = 20_000) -> Iterator[list[list[Cell]]]:
        for start in range(0, len(self.catalogue), size):
            yield self.columns(start, start + size)


def solve(catalogue: Catalogue) -> Results:
    items, rows = catalogue.checked()
    plan = Plan(items)
    if (extreme := plan.overflowed).any():
        for row in rows[extreme].tolist():
            catalogue.errors[row] = [Problem(catalogue.table.grid.place(catalogue.table.rows[row]), TOO_EXTREME)]
        plan, rows = Plan(items.take(~extreme)), rows[~extreme]
    return Results(catalogue, plan, rows)
