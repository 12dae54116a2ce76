"""The table in a grid: its data rows, and the column behind each field."""

import difflib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from solver.base import Floats

from ...model.cells import Cell, as_texts, column_letters, is_blank
from ...model.diagnostics import Diagnostic, error, info
from ...model.keys import Keys
from ..guess.columns import SAMPLE, Candidate
from ..guess.synonyms import Heading, Vocabulary, words
from ..parse.numbers import decimal_mark, decimal_shown, is_number, numbers
from ..parse.zeros import EMPTY_OR_ZERO
from ..readers import own_plan
from ..readers.discontinued import with_status_columns
from ..reading import Reading
from ..setup import UNIT_OF
from .columns import Column, choose
from .grid import Grid
from .headers import Header, find_header
from .total_rows import data_rows
from .unit_columns import unit_columns


@dataclass
class Table:
    """Columns by field name, one cell a data row."""

    columns: dict[str, Column]
    grid: Grid
    #: The grid row of each data row.
    rows: Sequence[int]
    header_row: int | None = None
    #: Every column as the user had it, used or not.
    original: list[tuple[str, Sequence[Cell]]] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    messages: list[Diagnostic] = field(default_factory=list)
    broken: dict[int, Diagnostic] = field(default_factory=dict)
    decimal: str | None = None
    notes: dict[int, tuple[Diagnostic, ...]] = field(default_factory=dict)
    #: The rows of the grid that are no data, under each reason.
    skipped: dict[str, list[int]] = field(default_factory=dict)
    #: The codes whose every line was left out.
    codes_left_out: Collection[str] = ()
    #: The place in the grid of each column that is used, by its header.
    places: dict[str, int] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def _marks(self) -> dict[str, set[str]]:
        numeric = {name: column for name, column in self.columns.items() if column.heading.field.dimension != "text"}
        return {name: decimal_shown(column.cells) for name, column in numeric.items()}

    def _decimal(self, name: str) -> str | None:
        """The mark that the user named, else the one that the column shows, else the table."""
        if self.decimal:
            return self.decimal
        marks = self._marks[name] or set().union(*self._marks.values())
        return decimal_mark(marks, self.columns[name].cells, self.grid.usual_decimal)

    def numbers(self, name: str) -> tuple[Floats, dict[int, Diagnostic]]:
        """A field's values in its own unit, with NaN for blank and bad cells, and a problem for each bad one."""
        values, bad = self._numbers(self.columns[name])
        for more, worse in map(self._numbers, self.columns[name].more):
            values, bad = np.where(np.isnan(values), more, values + np.nan_to_num(more)), worse | bad
        return values, bad

    def _numbers(self, column: Column) -> tuple[Floats, dict[int, Diagnostic]]:
        heading, name = column.heading, column.heading.field.name
        decimal = self._decimal(name)
        values, bad = numbers(column.cells, heading.field, decimal, heading.scale)
        # Under "Rate (%)", 25 is 25%; but a column of cells formatted as percentages holds 0.25.
        if heading.percent and heading.field.is_share and not name.endswith("fill_rate"):
            plain = [row for row, cell in enumerate(column.cells) if "%" not in str(cell)]
            if (values[plain] > heading.scale).any():
                values, bad = numbers(column.cells, heading.field, decimal, heading.scale, percent=True)
        if column.units is not None:
            scale, unknown = column.unit_scale()
            values, bad = (
                values * scale,
                {row: text for row, text in unknown.items() if not np.isnan(values[row])} | bad,
            )
        if heading.field.zero_is_none:
            values = np.where(values == 0, np.nan, values)
        return heading.field.as_share(values), {row: column.problem(row, reason) for row, reason in bad.items()}

    def texts(self, name: str) -> list[str]:
        return as_texts(self.columns[name].cells) if name in self.columns else [""] * len(self)

    def problem(self, name: str, row: int, reason: str) -> Diagnostic:
        return self.columns[name].problem(row, reason)

    def keys(self) -> Keys:
        codes, locations = self.texts("sku"), self.texts("location")
        uncoded = () if all(codes) else {row for row, code in enumerate(codes) if not code}
        return Keys(codes, locations if any(locations) else None, uncoded)

    def take(self, rows: Sequence[int]) -> "Table":
        """Some rows, in order."""
        if len(rows) == len(self):
            return self
        taken: dict[int, Sequence[Cell]] = {}

        def of_cells(cells: Sequence[Cell]) -> Sequence[Cell]:  # a column that is used is one of the original ones
            return taken.setdefault(id(cells), [cells[row] for row in rows])

        def of_column(each: Column) -> Column:
            cells, units, more = (
                of_cells(each.cells),
                each.units and of_cells(each.units),
                list(map(of_column, each.more)),
            )
            return Column(
                each.heading, each.header, cells, lambda row: each.place(rows[row] if rows else 0), units, more
            )

        return replace(
            self,
            columns={name: of_column(each) for name, each in self.columns.items()},
            rows=[self.rows[row] for row in rows],
            original=[(header, of_cells(cells)) for header, cells in self.original],
            broken={at: self.broken[row] for at, row in enumerate(rows) if row in self.broken},
            notes={at: self.notes[row] for at, row in enumerate(rows) if row in self.notes},
        )

    def with_column(self, column: Column) -> "Table":
        """In place of any that its field has."""
        old = self.columns.get(name := column.heading.field.name)
        original = [(header, column.cells if old and cells is old.cells else cells) for header, cells in self.original]
        return replace(self, columns=self.columns | {name: column}, original=original)

    def unsure_zeros(self, name: str) -> list[int]:
        """The rows whose cell may be empty or 0."""
        cells = self.columns[name].cells if name in self.columns and self.grid.is_range else ()
        return [row for row, cell in enumerate(cells) if cell is EMPTY_OR_ZERO]

    def emptied(self, name: str, where: Sequence[Any]) -> "Table":
        """With such cells taken as empty, in the rows ``where`` 0 would make no sense."""
        if not (rows := {row for row in self.unsure_zeros(name) if where[row]}):
            return self
        column = self.columns[name]
        return self.with_column(
            replace(column, cells=[None if at in rows else each for at, each in enumerate(column.cells)])
        )

    def unused_columns(self) -> list[Candidate]:
        """Each with all its cells as its sample. A description that we only guessed may be something more."""
        own = self.columns.get("description")
        free = {*self.unused, *([own.header] if own and own.heading.rank >= 0 else ())}
        return [Candidate(at, *each) for at, each in enumerate(self.original) if each[0] in free]

    def quoted_headers(self, most: int | None = None) -> str:
        """The user's own headers, for a message."""
        return ", ".join(f'"{header}"' for header, _ in self.original[:most])

    def misspelt(self, vocabulary: Vocabulary) -> dict[str, str]:
        """Unused columns of numbers whose header is a slip of the pen away from a field that the table lacks."""
        absent = [name for name in vocabulary.fields if name not in self.columns and not name.startswith("current")]
        textual = {header for header, cells in self.original if not any(map(is_number, cells[:50]))}
        textual |= {text for text in self.unused if vocabulary.find(text)}
        close = {text: [name for name in absent if _is_slip(words(text), name.split("_"))] for text in self.unused}
        return {text: names[0] for text, names in close.items() if names and text not in textual}


def _is_slip(said: list[str], meant: list[str]) -> bool:
    """Word for word the same letters, but for one or two. The name's unit may be left off."""
    meant = meant[:-1] if meant[-1] == "days" and len(said) < len(meant) else meant
    if len(said) != len(meant):
        return difflib.SequenceMatcher(None, "".join(said), "".join(meant)).ratio() > 0.9
    pairs = zip(said, meant, strict=True)
    return all(
        sorted(one) == sorted(other) or difflib.SequenceMatcher(None, one, other).ratio() > 0.8 for one, other in pairs
    )


def read_table(grid: Grid, vocabulary: Vocabulary, reading: Reading) -> Table:
    """The table under the best header, without blank rows, repeated headers and totals."""
    reading = reading.of(vocabulary.table)
    header = find_header(grid, vocabulary, reading)
    is_ours = own_plan.is_plan(header.texts.values())
    header, results = own_plan.as_inputs(header, vocabulary, reading) if is_ours else (header, set())
    texts, headings = header.texts, _with_code(grid, header, vocabulary, reading)
    numeric = [at for at, heading in headings.items() if heading.field.dimension != "text"]
    code = next((at for at, heading in headings.items() if heading.field.name == "sku"), None)
    rows, totals = data_rows(grid, header.row, header.start, numeric, code)
    cells = grid.columns(rows, texts)
    stray = _stray_rows(cells, texts)
    messages = [info("totals-skipped", f"Skipped {grid.place(row)}, which is a total.") for row in totals]
    skipped = {"of totals": totals, "with nothing under a header": [rows[at] for at in stray]}
    if stray:
        messages.append(
            info(
                "stray-rows",
                f"Skipped {grid.place(rows[min(stray)])}, which has nothing under a header ({len(stray):,} such).",
            )
        )
        rows = [row for at, row in enumerate(rows) if at not in stray]
        cells = grid.columns(rows, texts)
    if is_ours and code is not None and grid.is_delimited:
        cells[code] = [own_plan.unescaped(cell) for cell in cells[code]]

    def place(column: int, row: int) -> str:
        return grid.place(rows[row] if rows else header.row, column)

    if "discontinued" in vocabulary.fields and not is_ours:
        headings = with_status_columns(headings, texts, cells, reading)
    if "on_hand" in reading.unwanted:  # a block on buying may be brief, so a plan takes only the field's own name
        for at in [at for at, each in headings.items() if each.field.name == "discontinued" and each.rank > 0]:
            text = f'"{texts[at]}" stops no item in a plan; if it should, --map "{texts[at]}=discontinued".'
            messages.append(info("status-not-used", text))
            del headings[at]
    units = unit_columns(texts, headings, cells, vocabulary, reading)
    candidates = [
        Column(heading, texts[at], cells[at], partial(place, at), cells[units[at]] if at in units else None)
        for at, heading in headings.items()
        if at not in units.values()
    ]
    columns, passed = choose(candidates, reading)
    taken = {each.header: name for name, column in columns.items() for each in (column, *column.more)}
    reading.mark_followed(taken)
    table = Table(columns, grid, rows, header.row, messages=messages, decimal=reading.decimal, skipped=skipped)
    table.places = {text: at for at, text in texts.items() if at in headings}
    if not is_ours:
        taken |= {texts[unit]: UNIT_OF + headings[at].field.name for at, unit in units.items() if unit in texts}
        reading.record_columns(((text, cells[at]) for at, text in texts.items()), taken)
    table.messages += [
        info("unit-column", f'"{texts[unit]}" gives the unit of "{texts[at]}".') for at, unit in units.items()
    ]
    table.unused = [text for at, text in texts.items() if at not in {*headings, *units.values(), *results}] + passed
    for at in sorted(cells.keys() - results):
        if at in texts or not all(map(is_blank, cells[at])):
            table.original.append((texts.get(at) or f"Column {column_letters(at)}", cells[at]))
    table.broken = split_rows(grid, rows, cells, len(grid.rows[header.row]))
    return table


def _with_code(grid: Grid, header: Header, vocabulary: Vocabulary, reading: Reading) -> dict[int, Heading]:
    """Where codes are needed, a header such as "Código Produto" will do, if its values tell the rows apart."""
    needed = reading.has_history or "on_hand" not in reading.unwanted
    if not (needed and reading.guesses and reading.found.gathers and vocabulary.table == "items"):
        return header.headings
    for at, text in header.texts.items() if all(each.field.name != "sku" for each in header.headings.values()) else ():
        cells = (grid.cell(row, at) for row in range(header.start, min(header.start + SAMPLE, len(grid.rows))))
        column = Candidate(at, text, [cell for cell in cells if not is_blank(cell)])
        is_free = at not in header.headings and reading.target(text) is None
        if is_free and column.says_code and column.distinct == len(column.sample) > 0:
            return header.headings | {at: Heading(vocabulary.fields["sku"], 1)}
    return header.headings


def _stray_rows(cells: Mapping[int, Sequence[Cell]], texts: Mapping[int, str]) -> set[int]:
    beside = {row for at, column in cells.items() if at not in texts for row, cell in enumerate(column) if cell}
    return {row for row in beside if all(is_blank(cells[at][row]) for at in texts)}


def split_rows(
    grid: Grid, rows: Sequence[int], cells: Mapping[int, Sequence[Cell]], width: int
) -> dict[int, Diagnostic]:
    """In a text file, a row with more cells than its header has probably split a value in two."""
    beyond = [column for at, column in cells.items() if at >= width and grid.is_delimited]
    reason = "it has more cells than the header; put quotes around any value that contains the separator."
    return {
        row: error("misaligned-row", grid.place(rows[row]), reason)
        for column in beyond
        for row, cell in enumerate(column)
        if not is_blank(cell)
    }
