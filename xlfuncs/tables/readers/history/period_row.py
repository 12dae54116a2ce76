"""The header of a wide history: which columns are periods, of which year, and what they measure."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....model.cells import Cell, as_text, is_blank, shown, some
from ....model.diagnostics import Log
from ...guess.columns import SAMPLE
from ...guess.roles import might_have_role, quantity_rank, rank_in, role_named
from ...parse.dates import is_moment, moment, year_in
from ...parse.numbers import ANY_NUMBER, is_number, numbers
from ...parse.periods import Label
from ...parse.units import CURRENCY
from ...reading import Reading
from ...sheet.grid import Grid
from ...sheet.group_labels import filled_down

_MEASURE = r"(?:qty|quantity|units?|sales|sold|demand|usage|actuals?|value|revenue|amount|forecast|budget|stock|[$€£])"
_MEASURES = re.compile(rf"(?i)^(?:{_MEASURE}[\s_:.-]*)+|(?:[\s_:(-]*{_MEASURE}\)?)+$")
_NOT_UNITS_SOLD = re.compile(r"(?i)revenue|value|amount|turnover|umsatz|forecast|budget")
_SUMMARY = re.compile(r"(?i)total|\b(?:sum|summe|gesamt\w*|ergebnis|ytd|average|avg|mean)\b(?! of)")
#: Steps between period numbers at the turn of a year.
_TURNS = {11, 12, 51, 52}


@dataclass(frozen=True)
class Header:
    """The period columns, each with its label; the headers of the other columns; and the first row of data."""

    row: int
    labels: dict[int, Label]
    others: dict[int, str]
    start: int
    #: All the columns among the periods, with their totals and other measures.
    span: range


def _split(cell: Cell) -> tuple[Cell, str]:
    """A header as its period and what it measures, as in "Jan-25 Qty"."""
    if not isinstance(cell, str) or is_moment(cell) or not (measure := _MEASURES.search(cell.strip())):
        return cell, ""
    return _MEASURES.sub("", cell.strip()), measure[0].strip(" _:.-()")


def periods_in(cells: Sequence[Cell]) -> list[int]:
    """Return the columns of a row whose cells name a period."""
    return [column for column, cell in enumerate(cells) if not is_blank(cell) and is_moment(_split(cell)[0])]


def period_row(grid: Grid, reading: Reading) -> int | None:
    """Return the likeliest row of periods, or None. The longest wins among equals, as a title may hold dates too."""
    scores = {}
    for row in reading.header_rows(grid):
        cells = grid.rows[row]
        periods = periods_in(cells)
        if not periods or not _in_sequence([cells[column] for column in periods]):
            continue
        filled = [cell for cell in cells if not is_blank(cell)]
        has_code = any("sku" in might_have_role(cell, reading) for cell in filled if isinstance(cell, str))
        mostly = periods[0] > 0 and 2 * len(periods) > len(filled)
        is_lone = len(periods) == 1 and has_code and reading.table == "forecast" and not is_number(cells[periods[0]])
        if (len(periods) > 1 or is_lone) and (has_code or mostly):
            scores[row] = has_code, not all(is_number(cells[column]) for column in periods), len(periods)
    return max(scores, key=scores.__getitem__, default=None)


def _in_sequence(cells: Sequence[Cell]) -> bool:
    """Return whether cells can be a row of periods. Plain numbers must run in order, by one if they are small."""
    if len({parsed.is_day for cell in cells if (parsed := moment(cell))}) > 1 and len(cells) < 5:
        return False
    numbers = [int(text) for text in map(as_text, cells) if re.fullmatch(r"-?[0-9]+", text)]
    steps = set(np.diff(numbers).tolist())
    if numbers and min(numbers) > 9999:
        steps = {int(np.sign(step)) for step in steps}
    return not steps or any(way in steps and steps <= {way, *(-way * turn for turn in _TURNS)} for way in (1, -1))


def _is_measure(cell: Cell) -> bool:
    return isinstance(cell, str) and (quantity_rank(cell) is not None or bool(_NOT_UNITS_SOLD.search(cell)))


def _repeats(grid: Grid, top: int, periods: list[int]) -> bool:
    """Whether the same few texts stand under every period, in whatever language."""
    width = periods[1] - periods[0]
    under = {tuple(as_text(grid.cell(top + 1, column + step)) for step in range(width)) for column in periods}
    return width > 1 and len(under) == 1 and all(text and not is_number(text) for text in under.pop())


def read_header(grid: Grid, top: int, reading: Reading, log: Log) -> Header:
    """Return the header whose row of periods is ``top``.

    Periods may have their years in a row above, and what they measure in a row above or below.
    """
    periods = periods_in(grid.rows[top])
    first, last = periods[0], periods[-1]
    has_row_below = first < last and (
        any(_is_measure(grid.cell(top + 1, column)) for column in (first, first + 1)) or _repeats(grid, top, periods)
    )
    columns_a_period = periods[1] - first if has_row_below else 1
    span = range(first, last + columns_a_period)
    start = top + 2 if has_row_below else top + 1
    labels, measures = _labels_and_measures(grid, top, span, has_row_below=has_row_below)
    if len(set(labels.values())) < len(labels) or any(map(_is_measure, measures.values())):
        cells = _cells_by_measure(grid, range(start, min(len(grid.rows), top + SAMPLE)), measures)
        chosen = _measure(grid, cells, reading, log)
        reading.record_columns([(name, sample) for name, sample in cells.items() if name], {chosen: "quantity"})
        labels = {column: label for column, label in labels.items() if measures[column] == chosen}
    others = _other_headers(grid, top, span, has_row_below=has_row_below)
    return Header(top, _without_subtotals(labels), others, start, span)


def _across(grid: Grid, row: int, columns: range) -> dict[int, Cell]:
    """Return a row's cells by column, with merged ones repeated. A row above the grid is empty."""
    cells = [grid.cell(row, column) if row >= 0 else None for column in columns]
    return dict(zip(columns, filled_down(cells), strict=True))


def _labels_and_measures(
    grid: Grid, top: int, span: range, *, has_row_below: bool
) -> tuple[dict[int, Label], dict[int, str]]:
    """Return each period column's label, and what the column measures, which is empty if nothing says.

    Every header in the ``span`` but a total is taken for a period, or a mistyped one would be lost.
    """
    cells = _across(grid, top, span) if has_row_below else {column: grid.cell(top, column) for column in span}
    rows_above = [_across(grid, row, range(span.stop)) for row in (top - 1, top - 2)]
    groups = _across(grid, top + 1 if has_row_below else top - 1, span)
    labels = {}
    measures = {}
    for column, cell in cells.items():
        above = [row[column] for row in rows_above]
        if is_blank(cell) or _is_summary(cell, as_text(above[0])):
            continue
        period, measure = _split(cell)
        year = next(filter(None, map(year_in, [*above, grid.sheet])), None)
        labels[column] = Label(period, year)
        group = "" if year_in(groups[column]) or is_moment(groups[column]) else as_text(groups[column])
        measures[column] = measure or group
    return labels, measures


def _is_summary(cell: Cell, above: str) -> bool:
    """Return whether a header among the periods is a total, an average or a year, or stands under "2025 Total"."""
    sums_a_year = re.match(r"\d{4}\b", above) and _SUMMARY.search(above)
    return bool(_SUMMARY.search(as_text(cell)) or year_in(cell) or sums_a_year)


def _cells_by_measure(grid: Grid, rows: range, measures: dict[int, str]) -> dict[str, list[Cell]]:
    """Return the filled cells of some rows under each measure."""
    columns_of: dict[str, list[int]] = {}
    for column, name in measures.items():
        columns_of.setdefault(name, []).append(column)
    return {
        name: [cell for cell in grid.block(rows, columns) if not is_blank(cell)] for name, columns in columns_of.items()
    }


def _other_headers(grid: Grid, top: int, span: range, *, has_row_below: bool) -> dict[int, str]:
    """Return the headers of the columns outside the periods' ``span``."""
    # Beside a row of years, a header that is merged over both rows has its text in the upper one.
    has_years_above = any(map(year_in, _across(grid, top - 1, range(span.stop)).values()))
    headers = {}
    for column in range(len(grid.rows[top])):
        text = as_text(grid.cell(top + 1, column)) if has_row_below else ""
        text = text or as_text(grid.cell(top, column))
        if not text and has_years_above and column < span.start:
            text = as_text(grid.cell(top - 1, column))
        if text and column not in span:
            headers[column] = text
    return headers


def _without_subtotals(labels: dict[int, Label]) -> dict[int, Label]:
    """Return the labels without any quarters among months, which are their subtotals."""
    units = {column: (parsed := moment(label.cell)) and parsed.unit for column, label in labels.items()}
    quarters = {column for column, unit in units.items() if unit == "quarter"}
    return (
        {column: label for column, label in labels.items() if column not in quarters}
        if 2 * len(quarters) < len(labels)
        else labels
    )


def _has_fractions(cells: Sequence[Cell]) -> bool:
    return bool((numbers(cells, ANY_NUMBER, ".")[0] % 1 > 0).any())


def _measure(grid: Grid, cells: dict[str, list[Cell]], reading: Reading, log: Log) -> str:
    """Return which of the things that the columns measure is demand in units. ``cells`` has a sample of each."""
    measures = list(cells)
    if mapped := [name for name in measures if role_named(reading.target(name) or "") == "quantity"]:
        reading.mark_followed(mapped[:1])
        return mapped[0]
    if len(measures) == 1 and not (_NOT_UNITS_SOLD.search(measures[0]) or CURRENCY.search(measures[0].lower())):
        return measures[0]
    best = _likeliest_measures(cells, reading)
    likely = (best or measures)[0]
    if len(best) == 1:
        others = some([shown(name) for name in measures if name != likely])
        log.info("measure-chosen", f"{grid.name}: took the periods under {shown(likely)}, not {others}.")
    else:
        names = some(list(map(shown, measures)), 5)
        text = f"{grid.name} has periods under {names}, and none is clearly demand in units."
        reading.ask(likely, text, f'If one is, name it, as in --map "{likely}=quantity".')
    return likely


def _likeliest_measures(cells: dict[str, list[Cell]], reading: Reading) -> list[str]:
    """Return the measures whose names most surely mean units; if all the names are unknown, those in whole numbers."""
    ranks = {name: rank for name in cells if (rank := rank_in(name, reading)) is not None}
    if not ranks and len(cells) > 1 and not any(map(_is_measure, cells)):
        return [name for name, sample in cells.items() if not _has_fractions(sample)]
    return [name for name, rank in ranks.items() if rank == min(ranks.values())]
