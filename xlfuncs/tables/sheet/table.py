"""The one record of a table's lines, whether it lists items, stock, orders or sales. It is held column by column."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from solver.base import Floats, Indices, Mask

from ...model.cells import Cell, as_text, as_texts, code_key, is_blank
from ...model.diagnostics import Diagnostic, rows_where
from ...model.keys import Key, Keys
from ..guess.columns import SAMPLE, Candidate
from ..guess.synonyms import Heading
from ..parse.dates import is_no_date, moment
from ..parse.distinct import factorised
from ..parse.numbers import converted, decimal_mark, decimal_shown, numbers
from ..parse.periods import Context, Label, days_of
from ..parse.zeros import EMPTY_OR_ZERO
from ..reconciliation import Reconciliation
from .columns import Column
from .grid import Grid


@dataclass
class Table:
    """A table's ``columns`` by field name, each with one cell for each line."""

    columns: dict[str, Column]
    grid: Grid
    #: The grid row of each line.
    rows: Sequence[int]
    header_row: int | None = None
    #: Every column as the user had it, used or not, by its position.
    headers: Mapping[int, str] = field(default_factory=dict)
    cells: Mapping[int, Sequence[Cell]] = field(default_factory=dict)
    #: The headers that were taken for no field.
    unused: list[str] = field(default_factory=list)
    messages: list[Diagnostic] = field(default_factory=list)
    #: The error of each line that cannot be used at all.
    broken: dict[int, Diagnostic] = field(default_factory=dict)
    decimal: str | None = None
    notes: dict[int, tuple[Diagnostic, ...]] = field(default_factory=dict)
    #: The rows of the grid that are left out, under each reason.
    skipped: Mapping[str, list[int]] = field(default_factory=dict)
    #: The codes whose every line was left out.
    codes_left_out: Collection[str] = ()
    #: For each line, a number above 0 for each kind that counts against the rest. None if no kind does.
    subtracted: Indices | None = None
    #: How many of its last lines are in no row of the grid, since ``with_keys`` added them.
    added_count: int = 0
    #: Where its lines and units went. It is empty until ``lines.reconciled`` starts it.
    reconciliation: Reconciliation = field(default_factory=lambda: Reconciliation(Grid([]), [], None))

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def original(self) -> list[tuple[str, Sequence[Cell]]]:
        """The header and the cells of each of the user's columns."""
        return [(header, self.cells[position]) for position, header in self.headers.items()]

    def showing(self, columns: Iterable[Column]) -> "Table":
        """Return the table with these as the user's columns. It is for one that does not stand under a header."""
        listed = dict(enumerate(columns))
        headers = {position: column.header for position, column in listed.items()}
        return replace(self, headers=headers, cells={position: column.cells for position, column in listed.items()})

    def place(self, line: int, position: int) -> str:
        """Return a cell's address; in a table with no lines, that of its header."""
        return _address(self.grid, self.rows or [self.header_row or 0], position, line)

    def column_at(self, position: int, heading: Heading) -> Column:
        """Return one of the user's columns, read as a field."""
        place = partial(_address, self.grid, self.rows or [self.header_row or 0], position)
        return Column(heading, self.headers[position], self.cells[position], place, position=position)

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
        if column.factor is not None:
            values = converted(values, column.factor)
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

    def distinct_keys(self) -> tuple[list[Key], Indices]:
        """Return the distinct keys, and each line's place among them. It is quick where keys repeat."""
        parts = [self.columns[name].cells for name in ("sku", "location") if name in self.columns]
        raw, index = factorised(parts[0] if len(parts) == 1 else zip(*parts, strict=True))
        cells = ((each,) for each in raw) if len(parts) == 1 else raw
        keys, merged = factorised(Key(*(code_key(as_text(cell)) for cell in each)) for each in cells)
        return keys, merged[index]

    def date_order(self, *names: str) -> str | None:
        """Return the order of day and month that some columns show together, if one fits more of their cells."""
        columns = (self.columns[name] for name in names if name in self.columns)
        cells = {cell for column in columns for cell in column.cells if isinstance(cell, str)}
        dmy, mdy = (sum(bool(moment(cell, order)) for cell in cells) for order in ("dmy", "mdy"))
        if dmy == mdy:
            return None
        return "dmy" if dmy > mdy else "mdy"

    def days(self, name: str, date_order: str | None) -> tuple[Floats, dict[int, Diagnostic]]:
        """Return a column of dates as ordinals, with NaN for no date; and what is wrong with each bad one."""
        if (column := self.columns.get(name)) is None:
            return np.full(len(self), np.nan), {}
        distinct, index = factorised(column.cells)

        def place(value: int) -> str:
            return column.place(int((index == value).argmax()))

        context = Context(place, column.header, date_order, bucket=None, is_header=False)
        dates = [None if is_no_date(cell) else cell for cell in distinct]
        days, bad = days_of(list(map(Label, dates)), context)
        wrong = rows_where(np.isin(index, [value for value in bad if dates[value] is not None]))
        ordinals = np.array([days.get(value, np.nan) for value in range(len(distinct))], dtype=float)[index]
        return ordinals, {row: column.problem(row, bad[index[row]]) for row in wrong}

    def signed(self, units: Floats) -> Floats:
        """Return each line's units, with each kind to subtract counting against the rest, whichever its sign."""
        kind = self.subtracted
        if kind is None:
            return units
        totals = np.nansum(units.reshape(len(kind), -1), axis=1)
        sign = np.where((kind > 0) & (np.bincount(kind, totals)[kind] > 0), -1.0, 1.0)
        self.reconciliation.subtract(np.count_nonzero(kind), -(totals * sign)[kind > 0].sum())
        self.reconciliation.change += (totals * sign).sum() - totals.sum()
        return np.asarray((units.T * sign).T + 0.0)

    def kept(self, keep: Mask, why: str) -> "Table":
        """Return the lines to ``keep``, with ``why`` the others are left out."""
        if keep.all():
            return self
        dropped = [*self.skipped.get(why, ()), *np.array(self.rows)[~keep].tolist()]
        return replace(self.take(rows_where(keep)), skipped={**self.skipped, why: dropped})

    def take(self, rows: Sequence[int]) -> "Table":
        """Return the table with only some rows, which must be in order."""
        if len(rows) == len(self):
            return self
        taken: dict[int, Sequence[Cell]] = {}

        def of_cells(cells: Sequence[Cell]) -> Sequence[Cell]:  # a column that is used is one of the original ones
            if id(cells) not in taken:
                taken[id(cells)] = [cells[row] for row in rows]
            return taken[id(cells)]

        def of_column(column: Column) -> Column:
            return replace(
                column,
                cells=of_cells(column.cells),
                place=lambda row: column.place(rows[row] if rows else 0),
                units=column.units and of_cells(column.units),
                factor=None if column.factor is None else column.factor[list(rows)],
                currencies=column.currencies and of_cells(column.currencies),
                more=[of_column(other) for other in column.more],
            )

        return replace(
            self,
            columns={name: of_column(each) for name, each in self.columns.items()},
            rows=[self.rows[row] for row in rows],
            cells={position: of_cells(cells) for position, cells in self.cells.items()},
            subtracted=None if self.subtracted is None else self.subtracted[list(rows)],
            broken={new_row: self.broken[row] for new_row, row in enumerate(rows) if row in self.broken},
            notes={new_row: self.notes[row] for new_row, row in enumerate(rows) if row in self.notes},
        )

    def with_keys(self, keys: Sequence[Key]) -> "Table":
        """Return the table with a line for each of these keys at its end, which is otherwise blank."""
        if not keys:
            return self
        count = len(self)
        parts = {name: [key[part] for key in keys] for part, name in enumerate(Key._fields) if name in self.columns}
        longer = {id(self.columns[name].cells): [*self.columns[name].cells, *new] for name, new in parts.items()}

        def of_cells(cells: Sequence[Cell], blank: Cell = None) -> Sequence[Cell]:
            return longer.setdefault(id(cells), [*cells, *[blank] * len(keys)])

        def of_column(column: Column) -> Column:
            return replace(
                column,
                cells=of_cells(column.cells),
                place=lambda row: column.place(row) if row < count else self.grid.name,
                units=column.units and of_cells(column.units),
                factor=None if column.factor is None else np.append(column.factor, np.ones(len(keys))),
                currencies=column.currencies and of_cells(column.currencies, ""),
                more=[of_column(other) for other in column.more],
            )

        return replace(
            self,
            columns={name: of_column(each) for name, each in self.columns.items()},
            rows=[*self.rows, *[self.header_row or 0] * len(keys)],
            cells={position: of_cells(cells) for position, cells in self.cells.items()},
            subtracted=None if self.subtracted is None else np.append(self.subtracted, np.zeros(len(keys), np.intp)),
            added_count=self.added_count + len(keys),
        )

    def with_column(self, column: Column) -> "Table":
        """Return the table with a column in place of any that its field has."""
        old = self.columns.get(name := column.heading.field.name)
        cells = {at: column.cells if old and cells is old.cells else cells for at, cells in self.cells.items()}
        return replace(self, columns=self.columns | {name: column}, cells=cells)

    def scaled(self, name: str, factor: Floats) -> "Table":
        """Return the table in which a field's numbers are multiplied by a factor for each line."""

        def of_column(column: Column) -> Column:
            whole = factor if column.factor is None else factor * column.factor
            return replace(column, factor=whole, more=[of_column(other) for other in column.more])

        return replace(self, columns=self.columns | {name: of_column(self.columns[name])})

    def with_errors(self, errors: Mapping[int, Diagnostic]) -> "Table":
        """Return the table with more lines broken. A line keeps its first error."""
        return replace(self, broken={**errors, **self.broken}) if errors else self

    def with_cells(self, position: int, cells: Sequence[Cell]) -> "Table":
        """Return the table with other cells in one of the user's columns."""
        columns = {
            name: replace(column, cells=cells) if column.position == position else column
            for name, column in self.columns.items()
        }
        return replace(self, columns=columns, cells={**self.cells, position: cells})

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
        return [Candidate(at, header, self.cells[at]) for at, header in self.headers.items() if header in free]

    def sampled_columns(self) -> list[Candidate]:
        """Return each of the user's columns with an evenly spread sample of its filled cells."""
        step = max(len(self) // SAMPLE, 1)
        return [
            Candidate(position, header, [cell for cell in self.cells[position][::step] if not is_blank(cell)])
            for position, header in self.headers.items()
        ]

    def quoted_headers(self, most: int | None = None) -> str:
        """The user's own headers, for a message."""
        return ", ".join(f'"{header}"' for header, _ in self.original[:most])


def _address(grid: Grid, rows: Sequence[int], position: int, line: int) -> str:
    return grid.place(rows[line], position)
