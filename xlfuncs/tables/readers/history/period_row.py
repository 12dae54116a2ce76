"""The header of a wide history: which columns are periods, of which year, and what they measure."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....model.cells import Cell, as_text, is_blank, shown, some
from ....model.diagnostics import Log
from ...guess.columns import SAMPLE
from ...parse.dates import is_moment, moment, year_in
from ...parse.numbers import ANY_NUMBER, is_number, numbers
from ...parse.periods import Label
from ...parse.units import CURRENCY
from ...reading import Reading
from ...sheet.grid import Grid
from ...sheet.group_labels import filled_down
from .roles import might_have_role, quantity_rank, rank_in, role_named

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
    if not isinstance(cell, str) or is_moment(cell) or not (found := _MEASURES.search(cell.strip())):
        return cell, ""
    return _MEASURES.sub("", cell.strip()), found[0].strip(" _:.-()")


def periods_in(cells: Sequence[Cell]) -> list[int]:
    return [at for at, cell in enumerate(cells) if not is_blank(cell) and is_moment(_split(cell)[0])]


def period_row(grid: Grid, reading: Reading) -> int | None:
    """The row with the most periods, since a title may hold dates too."""
    found = {}
    for row in grid.filled_rows():
        cells, periods = grid.rows[row], periods_in(grid.rows[row])
        filled = [cell for cell in cells if not is_blank(cell)]
        has_code = any("sku" in might_have_role(cell, reading) for cell in filled if isinstance(cell, str))
        mostly = periods and periods[0] > 0 and 2 * len(periods) > len(filled)
        is_lone = len(periods) == 1 and has_code and reading.table == "forecast" and not is_number(cells[periods[0]])
        if (len(periods) > 1 or is_lone) and (has_code or mostly) and _in_sequence([cells[at] for at in periods]):
            found[row] = has_code, not all(is_number(cells[at]) for at in periods), len(periods)
    return max(found, key=found.__getitem__, default=None)


def _in_sequence(cells: Sequence[Cell]) -> bool:
    """Plain numbers are periods only if they run in order, by one if they are small; otherwise they are demand."""
    if len({found.is_day for cell in cells if (found := moment(cell))}) > 1 and len(cells) < 5:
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
    under = {tuple(as_text(grid.cell(top + 1, at + step)) for step in range(width)) for at in periods}
    return width > 1 and len(under) == 1 and all(text and not is_number(text) for text in under.pop())


def read_header(grid: Grid, top: int, reading: Reading, log: Log) -> Header:
    """Periods may have their years in a row above, and what they measure in a row above or below."""
    periods = periods_in(grid.rows[top])
    first, last = periods[0], periods[-1]
    has_row_below = first < last and (
        any(_is_measure(grid.cell(top + 1, at)) for at in (first, first + 1)) or _repeats(grid, top, periods)
    )
    span = range(first, last + (periods[1] - first if has_row_below else 1))

    def across(row: int, start: int = first) -> dict[int, Cell]:
        """A row's cells over the periods, with merged ones repeated."""
        cells = [grid.cell(row, at) if row >= 0 else None for at in range(start, span.stop)]
        return dict(enumerate(filled_down(cells), start))

    own = across(top) if has_row_below else {at: grid.cell(top, at) for at in span}
    above = [across(row, 0) for row in (top - 1, top - 2)]
    groups = across(top + 1 if has_row_below else top - 1)
    labels, measures = {}, {}
    # Every header between the first period and the last must be one too, or a mistyped one would be lost.
    for at, cell in own.items():
        over = [row[at] for row in above]
        sums_a_year = re.match(r"\d{4}\b", as_text(over[0])) and _SUMMARY.search(as_text(over[0]))
        if not (is_blank(cell) or _SUMMARY.search(as_text(cell)) or year_in(cell) or sums_a_year):
            period, measure = _split(cell)
            labels[at] = Label(period, next(filter(None, map(year_in, [*over, grid.sheet])), None))
            group = "" if year_in(groups[at]) or is_moment(groups[at]) else as_text(groups[at])
            measures[at] = measure or group
    if len(set(labels.values())) < len(labels) or any(map(_is_measure, measures.values())):
        body = range(top + 1 + has_row_below, min(len(grid.rows), top + SAMPLE))
        under = {name: [at for at in measures if measures[at] == name] for name in dict.fromkeys(measures.values())}
        cells = {name: [cell for cell in grid.block(body, at) if not is_blank(cell)] for name, at in under.items()}
        chosen = _measure(grid, cells, reading, log)
        reading.record_columns([each for each in cells.items() if each[0]], {chosen: "quantity"})
        labels = {at: label for at, label in labels.items() if measures[at] == chosen}
    rows = [top + 1] * has_row_below + [top]
    others = {
        at: next(filter(None, (as_text(grid.cell(row, at)) for row in rows)), "") for at in range(len(grid.rows[top]))
    }
    if top and any(map(year_in, above[0].values())):  # a header merged over both rows has its text in the upper one
        others |= {at: as_text(grid.cell(top - 1, at)) for at in range(first) if not others[at]}
    others = {at: text for at, text in others.items() if text and at not in span}
    return Header(top, _without_subtotals(labels), others, top + 1 + has_row_below, span)


def _without_subtotals(labels: dict[int, Label]) -> dict[int, Label]:
    """Quarters among months are their subtotals."""
    units = {at: (found := moment(label.cell)) and found.unit for at, label in labels.items()}
    quarters = {at for at, unit in units.items() if unit == "quarter"}
    return (
        {at: label for at, label in labels.items() if at not in quarters} if 2 * len(quarters) < len(labels) else labels
    )


def _has_fractions(cells: Sequence[Cell]) -> bool:
    return bool((numbers(cells, ANY_NUMBER, ".")[0] % 1 > 0).any())


def _measure(grid: Grid, cells: dict[str, list[Cell]], reading: Reading, log: Log) -> str:
    """Which of the things that the columns measure is demand in units."""
    measures = list(cells)
    if mapped := [each for each in measures if role_named(reading.target(each) or "") == "quantity"]:
        reading.mark_followed(mapped[:1])
        return mapped[0]
    if len(measures) == 1 and not (_NOT_UNITS_SOLD.search(measures[0]) or CURRENCY.search(measures[0].lower())):
        return measures[0]
    ranks = {each: rank for each in measures if (rank := rank_in(each, reading)) is not None}
    best = [each for each, rank in ranks.items() if rank == min(ranks.values())]
    if not ranks and len(measures) > 1 and not any(map(_is_measure, measures)):  # unknown words: go by the values
        best = [each for each in measures if not _has_fractions(cells[each])]
    if len(best) != 1:
        likely = (best or measures)[0]
        text = (
            f"{grid.name} has periods under {some(list(map(shown, measures)), 5)}, and none is clearly demand in units."
        )
        reading.ask(likely, text, f'If one is, name it, as in --map "{likely}=quantity".')
        return likely
    log.info(
        "measure-chosen",
        f"{grid.name}: took the periods under {shown(best[0])}, not "
        f"{some([shown(each) for each in measures if each != best[0]])}.",
    )
    return best[0]
