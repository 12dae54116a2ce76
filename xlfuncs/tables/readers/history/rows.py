"""The steps that a long and a wide history share, between finding their columns and reading their numbers."""

from collections.abc import Mapping, Sequence

import numpy as np

from solver import fields
from solver.base import InputError

from ....model.cells import ERROR_TEXTS, as_text, counted, is_blank, shown
from ....model.diagnostics import Log
from ...guess.columns import Candidate
from ...guess.line_kinds import sorted_by_setup
from ...guess.synonyms import Heading
from ...reading import Reading
from ...schema import TABLES
from ...sheet.filters import Condition, filtered
from ...sheet.lines import describe, with_fields, without_kinds
from ...sheet.table import Table


def with_roles(table: Table, roles: Mapping[str, Candidate], reading: Reading) -> Table:
    """Return the table with each role's column as that field, and record the columns for a proposed setup."""
    reading.record_columns(table.original, {column.header: role for role, column in roles.items()})
    by_position = sorted((column.position, role) for role, column in roles.items())
    return with_fields(
        table, [table.column_at(at, _heading(role, table.headers[at], reading)) for at, role in by_position]
    )


def _heading(role: str, header: str, reading: Reading) -> Heading:
    return Heading(fields.SALE[role], rank=-1 if reading.target(header) else 0)


def counted_sales(
    table: Table, unit_positions: Sequence[int], where: Sequence[Condition], reading: Reading, log: Log
) -> Table:
    """Return the lines that are sales of an item: not left out by kind or by a filter, and with a code."""
    describe(table, TABLES[reading.table].vocabulary, log)
    table = without_kinds(table, sorted_by_setup(table, unit_positions, reading))
    return _with_codes(filtered(table, where, reading, log), table.columns["sku"].position, log)


def unused_positions(table: Table) -> list[int]:
    """Return the columns that have no role."""
    used = {column.position for column in table.columns.values()}
    return [position for position in table.headers if position not in used]


def _with_codes(table: Table, code: int, log: Log) -> Table:
    """Drop and count the rows that name no item, such as freight and fees."""
    cells = table.cells[code]
    unusable = {cell for cell in set(cells) if is_blank(cell) or as_text(cell) in ERROR_TEXTS}
    for cell in unusable:
        if not is_blank(cell):
            reason = "is an error, so its sales belong to no item; correct the formula behind it"
            log.warn("doubtful-code", table.place(cells.index(cell), code), f"sku = {shown(cell)} {reason}.")
    nameless = np.fromiter(map(unusable.__contains__, cells), bool, len(cells))
    if count := int(nameless.sum()):
        text = f"{counted(count, 'row')} with no item code, such as {table.place(int(nameless.argmax()), code)}."
        if count > 1 and 10 * count > len(table):
            log.warn(
                "lines-without-code", table.grid.name, f"skipped {text} If they are sales of an item, fill in its code."
            )
        else:
            log.info("lines-without-code", f"Skipped {text}")
    table = table.kept(~nameless, "with no item code")
    if not len(table):
        raise InputError(f"{table.grid.name} has no sales left to read; check its rows and any --where.")
    return table
