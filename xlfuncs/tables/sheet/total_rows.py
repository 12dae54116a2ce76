"""Tell rows of totals from rows of data."""

import math
import re
from collections.abc import Collection
from functools import partial

from ...model.cells import as_texts, is_blank
from ..parse.numbers import ANY_NUMBER, NotANumber, number
from .grid import Grid

#: A label that says nothing else, unlike "Total North" or an item called "Total Care".
BARE_TOTAL = re.compile(
    r"(?i)(?:grand|sub|overall|sous|zwischen)?[ -]?(?:totals?|totale|totaal|sum|summe|gesamt(?:ergebnis)?|ergebnis):?"
)
TOTAL = re.compile(rf"(?i){BARE_TOTAL.pattern[4:]}|(?:sub)?total[ :].*|.* (?:(?:sub)?total|ergebnis):?")


def data_rows(
    grid: Grid, header: int, start: int, numeric: Collection[int], code: int | None
) -> tuple[list[int], list[int]]:
    """The rows from ``start`` that hold data, and the rows of totals."""
    rows: list[int] = []
    totals: list[int] = []
    for at in grid.filled_from(start):
        row = grid.rows[at]
        lead = row[0]
        if (
            type(lead) is str
            and lead.strip()[-1:].isdigit()
            and " " not in lead
            and ":" not in lead
            and row != grid.rows[header]
        ):
            rows.append(at)  # most codes, which need no closer look
            continue
        if is_blank(lead):
            lead = next((cell for cell in row if not is_blank(cell)), None)
        if lead is None or (type(lead) is str and row == grid.rows[header]):
            continue
        labelled = type(lead) is str and TOTAL.fullmatch(lead.strip())
        gaps = bool(labelled) and _has_gaps(grid, at, rows, numeric)
        is_bare = bool(labelled and BARE_TOTAL.fullmatch(lead.strip()))
        of_one = gaps or (is_bare and len(rows) == 1)
        if labelled and rows and ((is_bare and gaps) or _adds_up(grid, at, rows, numeric, of_one=of_one)):
            totals.append(at)
        else:
            rows.append(at)
    if code is not None and (subtotals := _uncoded_sums(grid, rows, numeric, code)):
        rows, totals = [at for at in rows if at not in subtotals], sorted([*totals, *subtotals])
    unnamed = code is not None and len(rows) > 2 and is_blank(grid.cell(rows[-1], code))
    if (
        unnamed
        and not is_blank(grid.cell(rows[-2], code or 0))
        and _adds_up(grid, rows[-1], rows[:-1], numeric)
        and any(grid.cell(rows[-1], at) for at in numeric)
    ):
        totals.append(rows.pop())
    return rows, totals


def _uncoded_sums(grid: Grid, rows: list[int], numeric: Collection[int], code: int) -> set[int]:
    """Rows with no code that add up the coded rows just below or above them."""
    codes = as_texts([row[code] if code < len(row) else None for row in map(grid.rows.__getitem__, rows)])
    uncoded = [place for place, text in enumerate(codes) if not text]
    if 2 * len(uncoded) > len(rows):
        return set()
    found = set()
    for before, place, after in zip([-1, *uncoded], uncoded, [*uncoded[1:], len(rows)], strict=False):
        row = rows[place]
        if any(type(cell) is str and TOTAL.fullmatch(cell.strip()) for cell in grid.rows[row]) and not numeric:
            found.add(row)
        for group in (rows[place + 1 : after], rows[before + 1 : place]):
            # One row is matched by chance too easily, unless the total lacks something else that the row has.
            lacks = group and sum(map(is_blank, grid.rows[row])) > sum(map(is_blank, grid.rows[group[0]])) + 1
            if (len(group) > 1 or lacks) and _is_their_sum(grid, row, group, numeric):
                found.add(row)
    return found


def _is_their_sum(grid: Grid, row: int, group: list[int], numeric: Collection[int]) -> bool:
    sums = [
        math.isclose(wanted, sum(part for other in group if (part := _value(grid, other, at)) == part), rel_tol=1e-9)
        for at in numeric
        if (wanted := _value(grid, row, at)) > 0
    ]
    return bool(sums) and all(sums)


def _value(grid: Grid, row: int, at: int) -> float:
    try:
        return number(grid.cell(row, at), ANY_NUMBER, ".")
    except NotANumber:
        return math.nan


def _has_gaps(grid: Grid, row: int, above: list[int], numeric: Collection[int]) -> bool:
    """Whether a row called "Total" lacks something that the rows above have, unlike an item of that name."""
    return any(
        is_blank(grid.cell(row, at)) and not any(is_blank(grid.cell(other, at)) for other in above[-20:])
        for at in numeric
    )


def _adds_up(grid: Grid, row: int, above: list[int], numeric: Collection[int], *, of_one: bool = False) -> bool:
    """Whether most numbers in a row are the sums of their columns; with ``of_one``, even of a single row."""
    value = partial(_value, grid)

    def is_sum(at: int) -> bool:
        total, wanted = 0.0, value(row, at)
        for other in reversed(above):  # a subtotal is the sum of only the last few rows
            total += part if (part := value(other, at)) > 0 else 0
            if total >= wanted * (1 - 1e-9):
                return math.isclose(total, wanted, rel_tol=1e-9) and (other != above[-1] or of_one)
        return False

    sums = [is_sum(at) for at in numeric if value(row, at) > 0]
    return 2 * sum(sums) > len(sums) or not sums
