"""All that a run has to say beside its numbers: one kind of record, and the log that collects them.

A diagnostic's text is for people, and may be reworded at any time. Code that must tell two apart uses their ``code`` or
their ``severity``.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

import numpy as np

from solver.base import Mask


class Severity(Enum):
    """How much a diagnostic matters, from least to most."""

    #: Says how the input was read.
    INFO = "Info"
    #: Qualifies one item's answer.
    NOTE = "Note"
    #: A note that is also a reason to look at the item before its order is placed.
    CHECK = "Check"
    #: A doubt about the input.
    WARNING = "Warning"
    #: Stops one item.
    ERROR = "Error"


class Diagnostic(NamedTuple):
    """One thing to tell the user.

    >>> print(warning("stale-history", "History", "it ends in March."))
    History: it ends in March.
    """

    #: A short name for the kind of finding, such as "stale-history".
    code: str
    severity: Severity
    #: The cell, row or table that it is about. It is empty for the whole run, and for a note on an item's own line.
    place: str
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {self.text}" if self.place else self.text

    def as_warning(self, code: str | None = None) -> "Diagnostic":
        """Return the same finding as a warning, for a fault in a cell that stops no item."""
        return Diagnostic(code or self.code, Severity.WARNING, self.place, self.text)


#: Diagnostics as they are found, each with the number of its item.
Notes = Iterator[tuple[int, Diagnostic]]


def info(code: str, text: str) -> Diagnostic:
    """Return a message about how the input was read."""
    return Diagnostic(code, Severity.INFO, "", text)


def note(code: str, text: str, *, needs_check: bool = False) -> Diagnostic:
    """Return a note for an item's own line, which is a check if it ``needs_check``."""
    return Diagnostic(code, Severity.CHECK if needs_check else Severity.NOTE, "", text)


def warning(code: str, place: str, text: str) -> Diagnostic:
    """Return a doubt about the input at a place."""
    return Diagnostic(code, Severity.WARNING, place, text)


def error(code: str, place: str, text: str) -> Diagnostic:
    """Return a fault in the input at a place."""
    return Diagnostic(code, Severity.ERROR, place, text)


def joined(diagnostics: Iterable[Diagnostic]) -> str:
    """Return the texts of several diagnostics as one, as a cell shows them."""
    return " ".join(map(str, diagnostics))


def rows_where(mask: Mask) -> list[int]:
    """Return the positions at which a mask is true."""
    return list(np.flatnonzero(mask).tolist())


@dataclass(frozen=True)
class Log:
    """A run's diagnostics, by severity and in the order found. A stage writes only in a log that it made or copied."""

    #: By catalogue row. The notes include the checks, until an order list takes those that it marks.
    errors: dict[int, tuple[Diagnostic, ...]] = field(default_factory=dict)
    notes: dict[int, tuple[Diagnostic, ...]] = field(default_factory=dict)
    #: About the input as a whole.
    warnings: list[Diagnostic] = field(default_factory=list)
    messages: list[Diagnostic] = field(default_factory=list)
    #: The (field, row) pairs that have their error, so that a bad cell is not also called missing.
    reported: set[tuple[str, int]] = field(default_factory=set)

    def copy(self) -> "Log":
        """Return a log with the same entries, which can be added to without changing this one."""
        return Log(**{name: part.copy() for name, part in vars(self).items()})

    def errors_only(self) -> "Log":
        """Return a new log that has only this one's errors."""
        return Log(errors=self.errors.copy(), reported=self.reported.copy())

    def followed_by(self, later: "Log") -> "Log":
        """Return this log with what a ``later`` one has added since it began as ``errors_only`` of the same run."""
        notes = self.notes | {row: self.notes.get(row, ()) + added for row, added in later.notes.items()}
        return Log(later.errors, notes, self.warnings + later.warnings, self.messages + later.messages, later.reported)

    def add(self, *diagnostics: Diagnostic) -> None:
        """Record messages and warnings about the run."""
        for diagnostic in diagnostics:
            entries = self.messages if diagnostic.severity is Severity.INFO else self.warnings
            entries.append(diagnostic)

    def add_note(self, row: int, diagnostic: Diagnostic) -> None:
        """Record a note or a check on one row."""
        self.notes[row] = (*self.notes.get(row, ()), diagnostic)

    def set_notes(self, row: int, diagnostics: Iterable[Diagnostic]) -> None:
        """Replace one row's notes. A row that is left with none has no entry."""
        self.notes[row] = tuple(diagnostics)
        if not self.notes[row]:
            del self.notes[row]

    def fail(self, row: int, diagnostic: Diagnostic, *names: str) -> None:
        """Give a row an error, which accounts for the fields named."""
        self.errors[row] = (*self.errors.get(row, ()), diagnostic)
        self.reported.update((name, row) for name in names)

    def info(self, code: str, text: str) -> None:
        """Say how the input was read."""
        self.add(info(code, text))

    def warn(self, code: str, place: str, text: str) -> None:
        """Record a doubt about the input."""
        self.add(warning(code, place, text))

    def note(self, row: int, code: str, text: str) -> None:
        """Qualify one row's answer."""
        self.add_note(row, note(code, text))

    def error_text(self, row: int) -> str | None:
        """Return a row's errors as one text, or None if it has none."""
        return joined(self.errors[row]) if row in self.errors else None
