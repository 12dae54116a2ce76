"""What a run has to say beside its numbers. There are four kinds, and the code uses these words for nothing else.

An *error* stops one row. A *note* qualifies one row's answer. A *warning* is a doubt about the input. A *message* says
how the input was read.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from solver.base import Mask

#: Notes as they are found, each with its row.
Notes = Iterator[tuple[int, str]]


class Doubt(str):
    """A note that is also a reason to look at the row before an order is placed."""

    __slots__ = ()


def rows_where(mask: Mask) -> list[int]:
    return list(np.flatnonzero(mask).tolist())


class Problem(NamedTuple):
    """An error or a warning, at one place in the input."""

    place: str
    text: str

    def __str__(self) -> str:
        return f"{self.place}: {self.text}" if self.place else self.text


@dataclass(frozen=True)
class Log:
    """A stage writes only in a log that it has made or copied. Errors and notes are by row."""

    errors: dict[int, tuple[Problem, ...]] = field(default_factory=dict)
    notes: dict[int, tuple[str, ...]] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)
    #: (field, row) pairs that have their error, so that a bad cell is not also called missing.
    reported: set[tuple[str, int]] = field(default_factory=set)

    def copy(self) -> "Log":
        return Log(**{name: part.copy() for name, part in vars(self).items()})

    def fail(self, row: int, problem: Problem, *names: str) -> None:
        """Give a row an error, which accounts for the fields named."""
        self.errors[row] = (*self.errors.get(row, ()), problem)
        self.reported.update((name, row) for name in names)

    def note(self, row: int, text: str) -> None:
        self.notes[row] = (*self.notes.get(row, ()), text)

    def warn(self, place: str, text: str) -> None:
        self.warnings.append(Problem(place, text))

    def error_text(self, row: int) -> str | None:
        return " ".join(map(str, self.errors[row])) if row in self.errors else None
