"""What reading the tables found: open questions, unexplained columns, reconciliations, and a setup to propose."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from solver.base import InputError

from ..model.cells import shown
from ..model.diagnostics import Log
from .parse.uom import Unit
from .reconciliation import Reconciliation


class Question(NamedTuple):
    """Something that the user must settle. ``fix`` names the flags that do; with a ``header``, a setup can too."""

    table: str
    header: str
    text: str
    fix: str = ""
    #: How it is put beside its column, where ``text`` says too much.
    short: str = ""
    #: Whether a setup puts it on its Settings, beside the cells that answer it.
    has_own_rows: bool = False

    def __str__(self) -> str:
        return f"{self.text} {self.fix}".strip()


class Questions(InputError):
    """Everything that stops a run, one of ``lines`` each."""

    def __init__(self, lines: list[str]) -> None:
        super().__init__(" ".join(lines))
        self.lines = lines


class UnusedColumn(NamedTuple):
    """An unused column that may change the answer, and what it holds."""

    table: str
    name: str
    header: str
    holds: str


class SeenColumn(NamedTuple):
    """A column as a proposed setup lists it, with the field that it was taken for."""

    header: str
    examples: list[str]
    field: str


class SeenValue(NamedTuple):
    """A kind of line as a proposed setup lists it, with how much it holds and what it was taken to count as."""

    value: str
    lines: int
    units: float | None
    counts_as: str


@dataclass
class Findings:
    """What reading finds, for all the tables of a run.

    Unless it ``gathers``, the first question is raised at once. Unless it ``proposes``, no setup is kept.
    """

    gathers: bool = False
    proposes: bool = False
    questions: list[Question] = field(default_factory=list)
    unused_columns: list[UnusedColumn] = field(default_factory=list)
    reconciliations: list[Reconciliation] = field(default_factory=list)
    #: By table and folded header; and for ``values``, then by folded value.
    columns: dict[tuple[str, str], SeenColumn] = field(default_factory=dict)
    values: dict[tuple[str, str], dict[str, SeenValue]] = field(default_factory=dict)
    #: The columns whose values were sorted by their words, and those that may be worth sorting.
    sorted_by_words: set[tuple[str, str]] = field(default_factory=set)
    may_sort: set[tuple[str, str]] = field(default_factory=set)
    #: The columns with a kind of line that the setup does not list.
    have_new_kinds: set[tuple[str, str]] = field(default_factory=set)
    #: The headers of ``--map`` that have been seen, and that have been followed; those of ``--where`` that were seen.
    seen: set[str] = field(default_factory=set)
    followed: set[str] = field(default_factory=set)
    filtered: set[str] = field(default_factory=set)
    #: The fields that a Defaults sheet gives.
    defaulted: set[str] = field(default_factory=set)
    #: The units that nothing explains: each as it was written, with an item that has it.
    unknown_units: dict[Unit, tuple[str, str]] = field(default_factory=dict)
    #: The currencies that have no rate, each with a cell that is in it.
    currencies_without_rate: dict[str, str] = field(default_factory=dict)
    #: The number of the row that was taken for each table's header.
    header_rows: dict[str, int] = field(default_factory=dict)
    #: The tables that could not be read to their end.
    failed: set[str] = field(default_factory=set)

    def ask(self, question: Question) -> None:
        """Record a question. The caller goes on with the likely answer, so that one run finds every question."""
        if not self.gathers:
            raise InputError(str(question))
        if question not in self.questions:
            self.questions.append(question)

    @contextmanager
    def attempt(self, table: str) -> Iterator[None]:
        """Turn an error in the block into a question, so that it ends the reading of one table only."""
        try:
            yield
        except InputError as error:
            self.failed.add(table)
            self.ask(Question(table, "", str(error)))

    def forget_columns(self, table: str) -> None:
        """Drop the columns that were recorded for a table."""
        self.columns = {key: column for key, column in self.columns.items() if key[0] != table}

    def stop_if_unsure(self, log: Log) -> None:
        """Raise the open questions as one error, if there are any."""
        if self.questions:
            self._warn(log)
        if len(lines := list(dict.fromkeys(map(str, self.questions)))) == 1:
            raise InputError(lines[0])
        if lines:
            numbered = [f"({at}) {line}" for at, line in enumerate(lines, 1)]
            raise Questions([f"There are {len(lines)} questions; minimax setup lets you answer them once.", *numbered])

    def report(self, log: Log) -> None:
        """Log each table's reconciliation, and warn of the unused columns that may change the answer."""
        for reconciliation in self.reconciliations:
            log.info("reconciliation", str(reconciliation))
        self._warn(log)

    def _warn(self, log: Log) -> None:
        if self.unused_columns:
            named = "; ".join(f"{shown(each.header)} in {each.name} ({each.holds})" for each in self.unused_columns)
            log.warn(
                "unused-columns",
                "Unused columns",
                f"these may change the answer, and every line counts as it is: {named}. Say what they mean with "
                f'minimax setup; or, for one that does not matter, add --map "{self.unused_columns[0].header}=ignore".',
            )
