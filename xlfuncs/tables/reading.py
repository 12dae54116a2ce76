"""What the user said about how to read tables: in flags, or in a setup."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import NamedTuple

from solver.base import InputError

from ..model.cells import Cell, as_text, is_blank, shown
from .findings import Findings, Question, SeenColumn, UnusedColumn
from .reconciliation import Reconciliation
from .schema import public_name
from .setup import IGNORE, Setup, folded
from .sheet.grid import Grid

#: A proposed setup shows so many values of each column, from among its first cells, since all would be slow.
_EXAMPLES, _CELLS_SEARCHED = 4, 2000


class Mapped(NamedTuple):
    """One ``--map``, and the tables that have its field."""

    header: str
    target: str
    tables: Collection[str]


@dataclass(frozen=True)
class Reading:
    """How to read one ``table``. Columns of the ``unwanted`` fields are left unused, whatever is in them."""

    mapping: Sequence[Mapped] = ()
    decimal: str | None = None
    unwanted: Collection[str] = ()
    has_history: bool = False
    setup: Setup = field(default_factory=Setup)
    table: str = "items"
    findings: Findings = field(default_factory=Findings)
    #: The number of the header row, in each table for which the user has given it.
    header_row_of: Mapping[str, int] = field(default_factory=dict)

    def of(self, table: str) -> "Reading":
        """Return the same reading for another table."""
        return self if table == self.table else replace(self, table=table)

    def without_setup(self) -> "Reading":
        """Return the reading for a sheet that the user types in, which is no export and has no setup."""
        findings = Findings(seen=self.findings.seen, followed=self.findings.followed)
        return replace(self, setup=Setup(), findings=findings, header_row_of={})

    def with_own_flags(self) -> "Reading":
        """Return the reading without any ``--map`` that is for another table.

        Such a flag leaves a column of its header unused here, so it is dropped if this table then lacks a field.
        """
        return replace(self, mapping=[each for each in self.mapping if self.table in each.tables])

    def header_rows(self, grid: Grid) -> list[int]:
        """Return the rows of a grid that may be its header: the one that the user named, or else its first few."""
        if self.table not in self.header_row_of:
            return grid.filled_rows()
        row = self.header_row_of[self.table] - 1 - grid.first_row
        if row < 0 or next(grid.filled_from(row), None) != row:
            raise InputError(f"{grid.place(row)} is empty, so it is no header; correct --header-row.")
        return [row]

    @property
    def guesses(self) -> bool:
        """Whether columns may be guessed, which they may unless the setup lists this table's."""
        return self.table not in self.setup.columns

    def target(self, header: str) -> str | None:
        """Return the field that the user gave a header, or "ignore", or None. A flag outranks the setup."""
        if not self.mapping and self.guesses:
            return None
        key = folded(header)
        for flag in self.mapping:
            if folded(flag.header) == key:
                self.findings.seen.add(flag.header)
                if self.table in flag.tables or self.guesses:
                    return flag.target if self.table in flag.tables else IGNORE
        answer = self.setup.columns.get(self.table, {}).get(key)
        return answer.text if answer else None

    def has_flag(self, header: str) -> bool:
        """Return whether a ``--map`` for this table names a header."""
        return any(folded(each.header) == folded(header) and self.table in each.tables for each in self.mapping)

    def is_settled(self, header: str) -> bool:
        """Return whether the user has said that a column is no unit, currency or date that matters.

        A setup from before those could be fields had no choice but to ignore it, and so says nothing.
        """
        is_flagged = any(folded(each.header) == folded(header) for each in self.mapping)
        return is_flagged or (self.target(header) is not None and self.setup.knows_units)

    def is_sorted(self, header: str) -> bool:
        """Whether the user has said how each kind of line in a column counts."""
        key = self.table, folded(header)
        return self.has_flag(header) or (bool(self.setup.kinds(*key)) and key not in self.findings.have_new_kinds)

    def is_new(self, header: str, value: str) -> bool:
        """Return whether the setup does not list a value of a column."""
        return folded(value) not in self.setup.kinds(self.table, header)

    def mark_followed(self, headers: Iterable[str]) -> None:
        """Record that any ``--map`` of these headers has been followed."""
        keys = set(map(folded, headers))
        self.findings.followed.update(each.header for each in self.mapping if folded(each.header) in keys)

    def ask(self, header: str, text: str, fix: str = "", *, has_own_rows: bool = False) -> None:
        """Raise a question about a column, or about the table if ``header`` is empty."""
        self.findings.ask(Question(self.table, header, text, fix, has_own_rows=has_own_rows))

    def ask_if_it_is(self, header: str, name: str, text: str, fix: str) -> None:
        """Ask whether a column, which is the likeliest, holds a field that has none."""
        short = f"No header says which column is the {name}. Is it this one?"
        self.findings.ask(Question(self.table, header, text, fix, short))
        self.propose(header, name)

    def warn_unused(self, name: str, header: str, holds: str) -> None:
        """Record that an unused column of the grid ``name`` may change the answer, and what it ``holds``."""
        self.findings.unused_columns.append(UnusedColumn(self.table, name, header, holds))

    def reconciliation(self, grid: Grid, columns: Sequence[int]) -> Reconciliation:
        """Start the reconciliation of a grid whose units are in some ``columns``, and return it."""
        self.findings.reconciliations.append(reconciliation := Reconciliation(grid, columns, self.decimal))
        return reconciliation

    def record_columns(self, columns: Iterable[tuple[str, Sequence[Cell]]], taken: Mapping[str, str]) -> None:
        """Record a table's columns, and the field that some of their headers were ``taken`` for."""
        searched = _CELLS_SEARCHED if self.findings.proposes else 0
        for header, cells in columns:
            filled = (as_text(cell) for cell in islice(cells, searched) if not is_blank(cell))
            seen = SeenColumn(header, list(dict.fromkeys(filled))[:_EXAMPLES], public_name(taken.get(header, IGNORE)))
            self.findings.columns.setdefault((self.table, folded(header)), seen)
            if (target := self.target(header)) and (self.has_flag(header) or not self.guesses):
                self.propose(header, target)

    def propose(self, header: str, name: str) -> None:
        """Put a field's name against a header in the proposed setup."""
        if seen := self.findings.columns.get(key := (self.table, folded(header))):
            self.findings.columns[key] = seen._replace(field=name)

    def take_after_all(self, header: str, name: str) -> None:
        """Propose a field for a column that was first left unused, and withdraw any warning about it."""
        self.propose(header, name)
        unused = self.findings.unused_columns
        unused[:] = [each for each in unused if (each.table, each.header) != (self.table, header)]

    def forgo(self, headers: Iterable[str]) -> None:
        """Propose to ignore some columns, which were first taken for fields."""
        for header in headers:
            self.propose(header, IGNORE)

    def refuse_unfollowed(self) -> None:
        """Raise an error for any ``--map`` that was not followed, so that none is silently dropped."""
        for header, name, _ in self.mapping:
            if header not in self.findings.seen:
                raise InputError(f'--map "{header}={name}" matches no header; check its spelling, or leave it out.')
            if header not in self.findings.followed and name.lower() != IGNORE and name not in self.unwanted:
                raise InputError(
                    f'--map "{header}={name}" cannot be followed: the table with that header has no use for {name}.'
                )

    def check_columns(self, grids: Sequence[Grid]) -> None:
        """Stop if the exports of this table lack a column that the setup uses. Other questions then only distract."""
        if not (needed := self.setup.needed(self.table)) or not grids:
            return
        texts = {folded(as_text(cell)) for grid in grids for row in grid.filled_rows() for cell in grid.rows[row]}
        failed, seen = self.table in self.findings.failed, self.findings.columns
        mapped = {each.target for each in self.mapping if self.table in each.tables}
        answers = self.setup.columns.get(self.table, {})
        missing = [
            header
            for key, header in needed.items()
            if (self.table, key) not in seen and not (failed and key in texts)
            if not (key in answers and answers[key].text in mapped - {IGNORE})
        ]
        if missing and not self.findings.proposes:
            self.findings.questions[:] = [each for each in self.findings.questions if each.table != self.table]
            self.findings.failed.add(self.table)
            text = f"{grids[0].name} has no column {', '.join(map(shown, missing))}, which the setup uses."
            self.ask("", text, "Export it again with that column; or, if it has a new name, run minimax setup again.")
