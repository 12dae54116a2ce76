"""Tell rows of totals from rows of data."""

import math
import re
from collections.abc import Collection, Iterable, Sequence
from functools import partial

import numpy as np

from solver.base import Mask

from ...model.cells import as_text, as_texts, is_blank
from ..parse.dates import is_moment
from ..parse.distinct import blanks_in, factorised
from ..parse.numbers import ANY_NUMBER, NotANumber, number
from .grid import Grid
from .table import Table

#: A label that says nothing else, unlike "Total North" or an item called "Total Care".
BARE_TOTAL = re.compile(
    r"(?i)(?:grand|sub|overall|sous|zwischen)?[ -]?(?:totals?|totale|totaal|sum|summe|gesamt(?:ergebnis)?|ergebnis|"
    r"total g[eé]n[eé]ra?l|total geral|totale generale|eindtotaal|razem|toplam|итого?|всего|合計|合计|总计):?"
)
TOTAL = re.compile(rf"(?i){BARE_TOTAL.pattern[4:]}|(?:sub)?total[ :].*|.* (?:(?:sub)?total|ergebnis):?")
#: A sum may differ from its total by this share, through floating-point rounding alone.
_ROUNDING = 1e-9
#: So many rows show which columns are always filled; a long table is not searched to its top.
_ROWS_COMPARED = 20
#: With no word to say so, rows are taken for totals only if so many of their numbers are sums of several rows.
_ENOUGH_SUMS = 2


def total_lines(
    table: Table, numeric: Collection[int], code: int | None, labels: Collection[int], date: int | None
) -> Mask:
    """Return which of a table's lines are totals.

    ``numeric`` has the columns that a total would add up, and ``code`` is the column of item codes. Where lines have a
    ``date``, a total is known by having none; otherwise, by its sums. In a history, whose ``labels`` are the columns
    that may say "Total", the word may be enough.
    """
    if date is None:
        is_total = np.isin(table.rows, _summing_rows(table.grid, table.rows, numeric, code))
        is_total |= _labelled_lines(table, labels, is_total)
        lines = np.flatnonzero(~is_total)
        is_total[lines[_group_totals(table, lines.tolist(), numeric, code)]] = True
        return is_total
    distinct, index = factorised(table.cells[date])
    is_undated = np.array([not is_moment(cell) for cell in distinct], dtype=bool)[index]
    return _labelled_lines(table, labels, is_undated)


def data_rows(
    grid: Grid, header: int, start: int, numeric: Collection[int], code: int | None
) -> tuple[list[int], list[int]]:
    """Return a grid's rows from ``start`` that hold data, and its rows of totals."""
    rows = grid.body(header, start)
    totals = _summing_rows(grid, rows, numeric, code)
    return sorted(set(rows).difference(totals)), totals


def _labelled_lines(table: Table, labels: Collection[int], is_suspect: Mask) -> Mask:
    """Return the lines labelled "Total", or "X Total" for another label X. A suspect needs only to look like one."""
    is_total = np.zeros(len(table), dtype=bool)
    for position in labels:
        cells = table.cells[position]
        worded = (cell for cell in set(cells) if type(cell) is str and not cell.isdigit())
        texts = {cell: cell.strip() for cell in worded if TOTAL.fullmatch(cell.strip())}
        if not texts:
            continue
        names = {as_text(cell).casefold() for cell in set(cells)}
        sure = {
            cell
            for cell, text in texts.items()
            if BARE_TOTAL.fullmatch(text)
            or BARE_TOTAL.sub("", text).removeprefix(" for").strip(" :-").casefold() in names
        }
        is_total |= np.array([cell in sure for cell in cells])
        is_total |= is_suspect & np.array([cell in texts for cell in cells])
    return is_total


def _group_totals(table: Table, lines: list[int], numeric: Collection[int], code: int | None) -> list[int]:
    """Return which of some lines are subtotals with no word for it, such as a warehouse's name where a code would be.

    They are the lines with nothing but a code and numbers, if other lines have labels, and if each adds up the lines
    next to it.
    """
    labels = list(table.headers.keys() - {code, *numeric})
    if code is None or not numeric or not labels:
        return []
    is_bare = np.logical_and.reduce([blanks_in(table.cells[position]) for position in labels])[lines]
    bare = np.flatnonzero(is_bare).tolist()
    if not 0 < 2 * len(bare) <= len(lines):
        return []
    details = np.array(lines)[~is_bare].tolist()
    below = zip(bare, [place + 1 for place in bare], [*bare[1:], len(lines)], strict=True)
    above = zip(bare, [0, *(place + 1 for place in bare[:-1])], bare, strict=True)
    for sides in (below, above):
        groups = ((lines[place], lines[start:end] or details) for place, start, end in sides)
        if _are_totals_of(table, groups, numeric):
            return bare
    return []


def _are_totals_of(table: Table, groups: Iterable[tuple[int, list[int]]], numeric: Collection[int]) -> bool:
    """Return whether each line adds up its group of lines, and too often for that to be chance."""
    sums = 0
    for line, group in groups:
        row = table.rows[line]
        if not _is_their_sum(table.grid, row, [table.rows[each] for each in group], numeric):
            return False
        if len(group) > 1:
            sums += sum(_value(table.grid, row, column) > 0 for column in numeric)
    return sums >= _ENOUGH_SUMS


def _summing_rows(grid: Grid, body: Sequence[int], numeric: Collection[int], code: int | None) -> list[int]:
    """Return the rows whose numbers show that they are totals: those labelled as one, and those with no code."""
    rows, totals = _split_by_label(grid, body, numeric)
    if code is None:
        return totals
    if subtotals := _uncoded_sums(grid, rows, numeric, code):
        rows = [row for row in rows if row not in subtotals]
        totals = sorted([*totals, *subtotals])
    if _ends_in_uncoded_total(grid, rows, numeric, code):
        totals.append(rows[-1])
    return totals


def _split_by_label(grid: Grid, body: Sequence[int], numeric: Collection[int]) -> tuple[list[int], list[int]]:
    """Return the rows of data, and the totals whose first filled cell says that they are."""
    rows: list[int] = []
    totals: list[int] = []
    for row in body:
        cells = grid.rows[row]
        label = cells[0]
        # Most codes end in a digit and need no closer look, which keeps a long table quick.
        is_plain_code = type(label) is str and label.strip()[-1:].isdigit() and " " not in label and ":" not in label
        if not is_plain_code and is_blank(label):
            label = next((cell for cell in cells if not is_blank(cell)), None)
        if not is_plain_code and type(label) is str and _is_labelled_total(grid, row, label.strip(), rows, numeric):
            totals.append(row)
        else:
            rows.append(row)
    return rows, totals


def _is_labelled_total(grid: Grid, row: int, label: str, above: list[int], numeric: Collection[int]) -> bool:
    """Return whether a row's label says "Total", and its numbers show that it is no item of that name."""
    if not above or not TOTAL.fullmatch(label):
        return False
    has_gaps = _has_gaps(grid, row, above, numeric)
    is_bare = bool(BARE_TOTAL.fullmatch(label))
    if is_bare and (has_gaps or _is_their_sum(grid, row, above, numeric)):
        return True
    return _adds_up(grid, row, above, numeric, of_one=has_gaps or (is_bare and len(above) == 1))


def _ends_in_uncoded_total(grid: Grid, rows: list[int], numeric: Collection[int], code: int) -> bool:
    """Return whether the last row lacks the code that the one before it has, and adds up the others."""
    if len(rows) <= 2 or not is_blank(grid.cell(rows[-1], code)) or is_blank(grid.cell(rows[-2], code)):
        return False
    return _adds_up(grid, rows[-1], rows[:-1], numeric) and any(grid.cell(rows[-1], column) for column in numeric)


def _uncoded_sums(grid: Grid, rows: list[int], numeric: Collection[int], code: int) -> set[int]:
    """Rows with no code that add up the coded rows just below or above them."""
    codes = as_texts([row[code] if code < len(row) else None for row in map(grid.rows.__getitem__, rows)])
    uncoded = [place for place, text in enumerate(codes) if not text]
    if 2 * len(uncoded) > len(rows):
        return set()
    sums = set()
    for before, place, after in zip([-1, *uncoded], uncoded, [*uncoded[1:], len(rows)], strict=False):
        row = rows[place]
        if any(type(cell) is str and TOTAL.fullmatch(cell.strip()) for cell in grid.rows[row]) and not numeric:
            sums.add(row)
        for group in (rows[place + 1 : after], rows[before + 1 : place]):
            # One row is matched by chance too easily, unless the total lacks something else that the row has.
            lacks = group and sum(map(is_blank, grid.rows[row])) > sum(map(is_blank, grid.rows[group[0]])) + 1
            if (len(group) > 1 or lacks) and _is_their_sum(grid, row, group, numeric):
                sums.add(row)
    return sums


def _is_their_sum(grid: Grid, row: int, group: list[int], numeric: Collection[int]) -> bool:
    """Return whether a row has positive numbers, and each is its column's sum over a group of rows."""
    matches = []
    for column in numeric:
        wanted = _value(grid, row, column)
        if wanted > 0:
            parts = (_value(grid, other, column) for other in group)
            total = sum(part for part in parts if not math.isnan(part))
            matches.append(math.isclose(wanted, total, rel_tol=_ROUNDING))
    return bool(matches) and all(matches)


def _value(grid: Grid, row: int, column: int) -> float:
    try:
        return number(grid.cell(row, column), ANY_NUMBER, ".")
    except NotANumber:
        return math.nan


def _has_gaps(grid: Grid, row: int, above: list[int], numeric: Collection[int]) -> bool:
    """Whether a row called "Total" lacks something that the rows above have, unlike an item of that name."""
    return any(
        is_blank(grid.cell(row, column))
        and not any(is_blank(grid.cell(other, column)) for other in above[-_ROWS_COMPARED:])
        for column in numeric
    )


def _adds_up(grid: Grid, row: int, above: list[int], numeric: Collection[int], *, of_one: bool = False) -> bool:
    """Whether most numbers in a row are the sums of their columns; with ``of_one``, even of a single row."""
    value = partial(_value, grid)

    def is_sum(column: int) -> bool:
        total, wanted = 0.0, value(row, column)
        for other in reversed(above):  # a subtotal is the sum of only the last few rows
            part = value(other, column)
            if part > 0:
                total += part
            if total >= wanted * (1 - _ROUNDING):
                return math.isclose(total, wanted, rel_tol=_ROUNDING) and (other != above[-1] or of_one)
        return False

    sums = [is_sum(column) for column in numeric if value(row, column) > 0]
    return 2 * sum(sums) > len(sums) or not sums
