"""A setup workbook's content as rows, and what its writer and its reader must agree on."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..model.cells import Cell, as_text, counted

SHEETS = FILES, COLUMNS, VALUES, SETTINGS = "Files", "Columns", "Values", "Settings"
TYPED, ABOUT = "Item fields", "About"
#: Part of the format: a setting whose meaning starts with this has a value that we assumed, and nobody has confirmed.
ASSUMPTION = "Assumption."
#: The label, on About, of the fingerprint of the answers as they were proposed.
FINGERPRINT = "As proposed"
#: Beside a setting that would settle a problem which the first sheet lists.
SEE_START = "See the open questions on Start."


class FileRow(NamedTuple):
    """A row of Files: where one table is."""

    table: str
    file: str
    sheet: str


class ColumnRow(NamedTuple):
    """A row of Columns: which field one column of an export holds."""

    table: str
    header: str
    examples: str
    field: str
    question: str = ""


class ValueRow(NamedTuple):
    """A row of Values: how the lines with one value in a column count."""

    table: str
    header: str
    value: str
    lines: int
    units: float | None
    counts_as: str
    question: str = ""


class SettingRow(NamedTuple):
    """A row of Settings: an option, or the default for an item field."""

    setting: str
    value: Cell
    meaning: str
    choices: Sequence[str] = ()
    question: str = ""


def fingerprint(rows: Iterable[Sequence[Cell]]) -> str:
    """Return a short code for answers and their questions. While it is unchanged, nobody has dealt with any."""
    return "x" + hashlib.sha256(repr(sorted([as_text(cell) for cell in row] for row in rows)).encode()).hexdigest()[:12]


@dataclass(frozen=True)
class SetupContent:
    """All that a setup workbook is filled with."""

    files: Sequence[FileRow]
    columns: Sequence[ColumnRow]
    values: Sequence[ValueRow]
    settings: Sequence[SettingRow]
    #: The sheet of item fields, with its header.
    typed: Sequence[Sequence[Cell]]
    #: What no row of Columns or Values settles, and what a column of each table can be.
    problems: Sequence[str]
    answers: Mapping[str, Sequence[str]]
    #: By table: what was typed on its sheet, with the header.
    side_tables: Mapping[str, Sequence[Sequence[Cell]]]
    #: If no export lists any items, the setup serves only to measure lead times.
    lists_items: bool

    @property
    def questions(self) -> list[tuple[str, str]]:
        """Each open question once, with where it is answered."""
        on_columns = (
            ("Columns", f"{each.table}, {each.header}: {each.question}") for each in self.columns if each.question
        )
        on_values = (
            ("Values", f"{each.table}, {each.header}: {each.question}") for each in self.values if each.question
        )
        on_settings = (
            (SETTINGS, f"{each.setting}: {each.question}")
            for each in self.settings
            if each.question not in ("", SEE_START)
        )
        elsewhere = (("Files or Settings", each) for each in self.problems)
        return list(dict.fromkeys([*elsewhere, *on_columns, *on_values, *on_settings]))

    @property
    def fingerprint(self) -> str:
        columns = ((each.table, each.header, each.field, each.question) for each in self.columns)
        values = ((each.table, each.header, each.value, each.counts_as, each.question) for each in self.values)
        return fingerprint([*columns, *values])

    def next_steps(self, name: str, launchers: Sequence[str]) -> list[str]:
        """Return the lines that tell the user what was written, and what to do with it."""
        questions = self.questions
        command = "orders" if self.lists_items else "lead-times"
        click = f"double-click {' or '.join(launchers)}; or " if launchers else ""
        return [
            f"Wrote {name}, with {counted(len(questions), 'open question')}.",
            *(f"  {text}" for _, text in questions),
            "Open it, check what is marked, and save it.",
            f'Then each week: save the exports in the same places, and {click}run minimax {command} "{name}".',
        ]
