"""The table in a grid: its data rows, and the column behind each field."""

import difflib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from solver.base import Floats

from ...model.cells import Cell, as_texts, column_letters, is_blank
from ...model.diagnostics import Diagnostic, error, info
from ...model.keys import Keys
from ..guess.columns import SAMPLE, Candidate
from ..guess.synonyms import Heading, Vocabulary, words
from ..guess.unit_columns import unit_columns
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

#: The similarity that a slip of a letter or two leaves: in one word, and in a whole name, which is longer.
_SIMILAR_WORD = 0.8
_SIMILAR_NAME = 0.9


@dataclass
class Table:
    """A table's columns by field name, each with one cell for each data row."""

    columns: dict[str, Column]
    grid: Grid
    #: The grid row of each data row.
    rows: Sequence[int]
    header_row: int | None = None
    #: Every column as the user had it, used or not.
    original: list[tuple[str, Sequence[Cell]]] = field(default_factory=list)
    #: The headers that were taken for no field.
    unused: list[str] = field(default_factory=list)
    messages: list[Diagnostic] = field(default_factory=list)
    #: The error of each row that cannot be used at all.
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
        """The decimal marks that each numeric column shows."""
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
        for more_values, more_bad in map(self._numbers, self.columns[name].more):
            values = np.where(np.isnan(values), more_values, values + np.nan_to_num(more_values))
            bad = more_bad | bad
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
            bad = {row: text for row, text in unknown.items() if not np.isnan(values[row])} | bad
            values = values * scale
        if heading.field.zero_is_none:
            values = np.where(values == 0, np.nan, values)
        return heading.field.as_share(values), {row: column.problem(row, reason) for row, reason in bad.items()}

    def texts(self, name: str) -> list[str]:
        """Return a field's cells as text, which is empty if it has no column."""
        return as_texts(self.columns[name].cells) if name in self.columns else [""] * len(self)

    def problem(self, name: str, row: int, reason: str) -> Diagnostic:
        """Return the error for one cell. The ``reason`` follows the field's name and the cell's value."""
        return self.columns[name].problem(row, reason)

    def keys(self) -> Keys:
        """Return each row's code and location."""
        codes, locations = self.texts("sku"), self.texts("location")
        uncoded = () if all(codes) else {row for row, code in enumerate(codes) if not code}
        return Keys(codes, locations if any(locations) else None, uncoded)

    def take(self, rows: Sequence[int]) -> "Table":
        """Return the table with only some rows, which must be in order."""
        if len(rows) == len(self):
            return self
        taken: dict[int, Sequence[Cell]] = {}

        def of_cells(cells: Sequence[Cell]) -> Sequence[Cell]:  # a column that is used is one of the original ones
            return taken.setdefault(id(cells), [cells[row] for row in rows])

        def of_column(column: Column) -> Column:
            return replace(
                column,
                cells=of_cells(column.cells),
                place=lambda row: column.place(rows[row] if rows else 0),
                units=column.units and of_cells(column.units),
                more=[of_column(other) for other in column.more],
            )

        return replace(
            self,
            columns={name: of_column(each) for name, each in self.columns.items()},
            rows=[self.rows[row] for row in rows],
            original=[(header, of_cells(cells)) for header, cells in self.original],
            broken={new_row: self.broken[row] for new_row, row in enumerate(rows) if row in self.broken},
            notes={new_row: self.notes[row] for new_row, row in enumerate(rows) if row in self.notes},
        )

    def with_column(self, column: Column) -> "Table":
        """Return the table with a column in place of any that its field has."""
        old = self.columns.get(name := column.heading.field.name)
        original = [(header, column.cells if old and cells is old.cells else cells) for header, cells in self.original]
        return replace(self, columns=self.columns | {name: column}, original=original)

    def unsure_zeros(self, name: str) -> list[int]:
        """The rows whose cell may be empty or 0."""
        cells = self.columns[name].cells if name in self.columns and self.grid.is_range else ()
        return [row for row, cell in enumerate(cells) if cell is EMPTY_OR_ZERO]

    def emptied(self, name: str, where: Sequence[Any]) -> "Table":
        """Return the table with a field's unsure zeros taken as empty, in the rows ``where`` 0 would make no sense."""
        if not (rows := {row for row in self.unsure_zeros(name) if where[row]}):
            return self
        column = self.columns[name]
        return self.with_column(
            replace(column, cells=[None if position in rows else cell for position, cell in enumerate(column.cells)])
        )

    def unused_columns(self) -> list[Candidate]:
        """Return the columns that no field took, each with all its cells as its sample.

        A description that was only guessed is among them, since it may be something more.
        """
        free = set(self.unused)
        description = self.columns.get("description")
        if description and description.heading.rank >= 0:
            free.add(description.header)
        return [
            Candidate(position, header, cells)
            for position, (header, cells) in enumerate(self.original)
            if header in free
        ]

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


def _is_slip(written: list[str], meant: list[str]) -> bool:
    """Return whether two names have the same letters word for word, but for one or two. "days" may be left off."""
    meant = meant[:-1] if meant[-1] == "days" and len(written) < len(meant) else meant
    if len(written) != len(meant):
        return difflib.SequenceMatcher(None, "".join(written), "".join(meant)).ratio() > _SIMILAR_NAME
    pairs = zip(written, meant, strict=True)
    return all(
        sorted(one) == sorted(other) or difflib.SequenceMatcher(None, one, other).ratio() > _SIMILAR_WORD
        for one, other in pairs
    )


def read_table(grid: Grid, vocabulary: Vocabulary, reading: Reading) -> Table:
    """Return the table under the best header, without blank rows, repeated headers and totals."""
    reading = reading.of(vocabulary.table)
    header = find_header(grid, vocabulary, reading)
    is_our_plan = own_plan.is_plan(header.texts.values())
    result_columns: set[int] = set()
    if is_our_plan:
        header, result_columns = own_plan.as_inputs(header, vocabulary, reading)
    texts = header.texts
    headings = _with_code(grid, header, vocabulary, reading)
    code_column = next((position for position, heading in headings.items() if heading.field.name == "sku"), None)

    rows, cells, skipped, messages = _read_body(grid, header, headings, code_column)
    if is_our_plan and code_column is not None and grid.is_delimited:
        cells[code_column] = [own_plan.unescaped(cell) for cell in cells[code_column]]
    if "discontinued" in vocabulary.fields and not is_our_plan:
        headings = with_status_columns(headings, texts, cells, reading)
    if "on_hand" in reading.unwanted:
        messages += _drop_status_columns(headings, texts)
    units = unit_columns(texts, headings, cells, vocabulary, reading)
    messages += _describe_units(units, texts)

    def place(position: int, row: int) -> str:
        return grid.place(rows[row] if rows else header.row, position)

    candidates = []
    for position, heading in headings.items():
        if position not in units.values():
            unit_cells = cells[units[position]] if position in units else None
            candidates.append(Column(heading, texts[position], cells[position], partial(place, position), unit_cells))
    columns, passed_over = choose(candidates, reading)
    field_of_header = _field_of_each_header(columns)
    reading.mark_followed(field_of_header)
    if not is_our_plan:
        for owner, unit in units.items():
            if unit in texts:
                field_of_header[texts[unit]] = UNIT_OF + headings[owner].field.name
        reading.record_columns(((text, cells[position]) for position, text in texts.items()), field_of_header)

    return Table(
        columns,
        grid,
        rows,
        header_row=header.row,
        original=_original_columns(cells, texts, result_columns),
        unused=_headers_apart_from(texts, {*headings, *units.values(), *result_columns}) + passed_over,
        messages=messages,
        broken=split_rows(grid, rows, cells, len(grid.rows[header.row])),
        decimal=reading.decimal,
        skipped=skipped,
        places={text: position for position, text in texts.items() if position in headings},
    )


class _Body(NamedTuple):
    """A table's data rows and their cells by column; and the rows that were skipped, by reason, with messages."""

    rows: list[int]
    cells: dict[int, Sequence[Cell]]
    skipped: dict[str, list[int]]
    messages: list[Diagnostic]


def _read_body(grid: Grid, header: Header, headings: Mapping[int, Heading], code_column: int | None) -> _Body:
    """Return the rows below a header, without totals and without rows that have nothing under any header."""
    numeric = [position for position, heading in headings.items() if heading.field.dimension != "text"]
    rows, totals = data_rows(grid, header.row, header.start, numeric, code_column)
    cells = grid.columns(rows, header.texts)
    strays = _stray_rows(cells, header.texts)
    messages = [info("totals-skipped", f"Skipped {grid.place(row)}, which is a total.") for row in totals]
    skipped = {"of totals": totals, "with nothing under a header": [rows[line] for line in strays]}
    if strays:
        text = f"Skipped {grid.place(rows[min(strays)])}, which has nothing under a header ({len(strays):,} such)."
        messages.append(info("stray-rows", text))
        rows = [row for line, row in enumerate(rows) if line not in strays]
        cells = grid.columns(rows, header.texts)
    return _Body(rows, cells, skipped, messages)


def _drop_status_columns(headings: dict[int, Heading], texts: Mapping[int, str]) -> list[Diagnostic]:
    """Remove from ``headings`` the columns that were only guessed to mean discontinued, and return a message for each.

    A block on buying may be brief, so a plan heeds only a column with the field's own name.
    """
    messages = []
    for position, heading in list(headings.items()):
        if heading.field.name == "discontinued" and heading.rank > 0:
            text = f'"{texts[position]}" stops no item in a plan; if it should, --map "{texts[position]}=discontinued".'
            messages.append(info("status-not-used", text))
            del headings[position]
    return messages


def _describe_units(units: Mapping[int, int], texts: Mapping[int, str]) -> list[Diagnostic]:
    messages = []
    for owner, unit in units.items():
        column = f'"{texts[unit]}"' if unit in texts else "A column with no header"
        messages.append(info("unit-column", f'{column} gives the unit of "{texts[owner]}".'))
    return messages


def _field_of_each_header(columns: Mapping[str, Column]) -> dict[str, str]:
    return {part.header: name for name, column in columns.items() for part in (column, *column.more)}


def _headers_apart_from(texts: Mapping[int, str], positions: Collection[int]) -> list[str]:
    return [text for position, text in texts.items() if position not in positions]


def _original_columns(
    cells: Mapping[int, Sequence[Cell]], texts: Mapping[int, str], result_columns: Collection[int]
) -> list[tuple[str, Sequence[Cell]]]:
    """Return the header and cells of each of the user's columns that has either."""
    return [
        (texts.get(position) or f"Column {column_letters(position)}", cells[position])
        for position in sorted(cells.keys() - result_columns)
        if position in texts or not all(map(is_blank, cells[position]))
    ]


def _with_code(grid: Grid, header: Header, vocabulary: Vocabulary, reading: Reading) -> dict[int, Heading]:
    """Return the headings, with a guessed column of codes if the items need one and have none.

    A header such as "Código Produto" will do, if its values tell the rows apart.
    """
    needs_codes = reading.has_history or "on_hand" not in reading.unwanted
    may_guess = reading.guesses and reading.findings.gathers and vocabulary.table == "items"
    if not (needs_codes and may_guess) or any(heading.field.name == "sku" for heading in header.headings.values()):
        return header.headings
    rows = range(header.start, min(header.start + SAMPLE, len(grid.rows)))
    for position, text in header.texts.items():
        cells = (grid.cell(row, position) for row in rows)
        column = Candidate(position, text, [cell for cell in cells if not is_blank(cell)])
        is_free = position not in header.headings and reading.target(text) is None
        if is_free and column.says_code and column.distinct == len(column.sample) > 0:
            return header.headings | {position: Heading(vocabulary.fields["sku"], rank=1)}
    return header.headings


def _stray_rows(cells: Mapping[int, Sequence[Cell]], texts: Mapping[int, str]) -> set[int]:
    """Return the rows that have something, but nothing under a header."""
    beside = {
        row for position, column in cells.items() if position not in texts for row, cell in enumerate(column) if cell
    }
    return {row for row in beside if all(is_blank(cells[position][row]) for position in texts)}


def split_rows(
    grid: Grid, rows: Sequence[int], cells: Mapping[int, Sequence[Cell]], width: int
) -> dict[int, Diagnostic]:
    """Return an error for each row of a text file that has more cells than its header.

    A separator within a value has probably split it in two.
    """
    beyond = [column for position, column in cells.items() if position >= width and grid.is_delimited]
    reason = "it has more cells than the header; put quotes around any value that contains the separator."
    return {
        row: error("misaligned-row", grid.place(rows[row]), reason)
        for column in beyond
        for row, cell in enumerate(column)
        if not is_blank(cell)
    }
