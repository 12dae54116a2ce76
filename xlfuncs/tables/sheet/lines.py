"""The one reader of lines. Every table under a header goes through these steps, in this order:

1. ``lines_under`` takes the rows below the header, column by column.
2. ``without_totals`` drops the rows that add up others.
3. ``with_fields`` gives each field its column, and ``describe`` tells the user.
4. ``without_kinds`` drops the kinds of line that do not count, and marks those to subtract.
5. ``reconciled`` starts the account of what was read and what was left out.

Which row is the header, and which column is which, is for the caller to find: ``lists`` does so for a plain list, and
``readers.history`` for sales.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from solver.base import Floats

from ...model.cells import ERROR_TEXTS, Cell, column_letters, counted, error_in, is_blank, some
from ...model.diagnostics import Diagnostic, Log, error, info, rows_where
from ..guess.free_columns import misspelt
from ..guess.line_kinds import Sorting
from ..guess.synonyms import Vocabulary, is_letter
from ..reading import Reading
from ..schema import public_name
from .columns import Column
from .grid import Grid
from .headers import Header
from .table import Table
from .total_rows import total_lines


def lines_under(grid: Grid, header: Header, reading: Reading, rows: Sequence[int] | None = None) -> Table:
    """Return the lines below a header, or only some ``rows``, in each column that has a header or a value."""
    rows = grid.body(header.row, header.start) if rows is None else rows
    reading.findings.header_rows[reading.table] = grid.first_row + header.row + 1
    cells = grid.columns(rows, header.texts, header.periods)
    headers = {
        position: header.texts.get(position) or f"Column {column_letters(position)}"
        for position, column in cells.items()
        if position in header.texts or not all(map(is_blank, column))
    }
    return Table(
        columns={},
        grid=grid,
        rows=rows,
        header_row=header.row,
        headers=headers,
        cells={position: cells[position] for position in headers},
        broken=_split_rows(grid, rows, cells, len(grid.rows[header.row])),
        decimal=reading.decimal,
    )


def _split_rows(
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


def without_totals(
    table: Table, numeric: Collection[int], code: int | None, labels: Collection[int] = (), date: int | None = None
) -> Table:
    """Return the table without its totals, and with a message about them. ``total_lines`` explains the arguments."""
    is_total = total_lines(table, numeric, code, labels, date)
    count = np.count_nonzero(is_total)
    if not count:
        return table
    first = table.grid.place(table.rows[int(is_total.argmax())])
    text = f"Skipped {first}, which is a total."
    if count > 1:
        text = f"Skipped {counted(count, 'row')} of totals, such as {first}."
    return replace(table.kept(~is_total, "of totals"), messages=[*table.messages, info("totals-skipped", text)])


def with_fields(table: Table, columns: Iterable[Column], also_used: Collection[int] = ()) -> Table:
    """Return the table with these as its fields' columns. Any other is unused, unless its position is ``also_used``."""
    by_field = {column.heading.field.name: column for column in columns}
    used = {part.position for column in by_field.values() for part in (column, *column.more)}.union(also_used)
    unused = [header for position, header in table.headers.items() if position not in used]
    return replace(table, columns=by_field, unused=unused)


def describe(table: Table, vocabulary: Vocabulary, log: Log) -> None:
    """Log which filled column was taken for which field, and which filled ones were not used."""
    taken = ", ".join(
        public_name(name)
        if part.header in (public_name(name), part.heading.field.header)
        else f'"{part.header}" as {public_name(part.heading.describe())}'
        for name, column in table.columns.items()
        for part in (column, *column.more)
        if not all(map(is_blank, part.cells))
    )
    hints = {text: f" (did you mean {name}?)" for text, name in misspelt(table, vocabulary).items()}
    hints |= {
        text: " (a lone letter needs --map)" for text in table.unused if is_letter(text) and vocabulary.find(text)
    }
    empty = {header for header, cells in table.original if all(map(is_blank, cells))}
    unused = some([f'"{text}"{hints.get(text, "")}' for text in table.unused if text not in empty], 12)
    log.info(
        "columns-read", f"{table.grid.name}: took {taken or 'no column'}." + (f" Not used: {unused}." if unused else "")
    )
    log.add(*table.messages)


def without_kinds(table: Table, sorting: Sorting) -> Table:
    """Return the table without the kinds of line that are left out, and with those to subtract marked."""
    kept = replace(table, subtracted=sorting.subtracted if sorting.subtracted.any() else None)
    is_kept = np.ones(len(table), dtype=bool)
    for why, is_left_out in sorting.left_out.items():
        kept = kept.kept(~is_left_out[is_kept], why)
        is_kept &= ~is_left_out
    if is_kept.all():
        return kept
    return replace(kept, codes_left_out=set(table.texts("sku")) - set(kept.texts("sku")))


def reconciled(table: Table, unit_positions: Sequence[int], units: float, reading: Reading) -> Table:
    """Return the table with its reconciliation. Its lines hold so many ``units``, in the columns at those positions."""
    reconciliation = reading.reconciliation(table.grid, unit_positions)
    for why, rows in table.skipped.items():
        reconciliation.skip(why, rows)
    reconciliation.add(len(table), units)
    return replace(table, reconciliation=reconciliation)


def amounts(table: Table, name: str, errors: dict[int, Diagnostic]) -> Floats:
    """A column's numbers, or NaN. Each line with a bad one gets that as its error, unless it has one."""
    if name not in table.columns:
        return np.full(len(table), np.nan)
    values, bad = table.numbers(name)
    field = table.columns[name].heading.field
    for line in rows_where(field.outside(values)):
        bad[line] = table.problem(name, line, f"must be {field.limits}; correct it")
    errors.update(bad | errors)
    return values


def require_texts(table: Table, errors: dict[int, Diagnostic], *names: str) -> None:
    """Add to ``errors`` each line that has none of these fields, or an Excel error in any."""
    for line, texts in enumerate(zip(*map(table.texts, names), strict=True)):
        if not any(texts):
            errors.setdefault(line, table.problem(names[0], line, "is required; fill it in"))
        elif not ERROR_TEXTS.isdisjoint(texts):
            name = next(name for name, text in zip(names, texts, strict=True) if error_in(text))
            errors.setdefault(line, table.problem(name, line, "is an error; correct it"))
