"""Stock that is listed as it was on several days. Only an item's latest count is stock.

A date may also be a lot's or a bin's own. So a table is taken for a series of counts only if it has some lot, or some
item without lots, on more than one day.
"""

import datetime as dt
import re
from collections.abc import Sequence

import numpy as np

from solver import fields
from solver.base import Floats, Indices, Mask

from ...model.cells import Cell, shown
from ...model.diagnostics import Diagnostic, Log, rows_where
from ..guess.columns import holds_dates, plain_words
from ..guess.unexplained import ask_if_it_holds, unsettled_columns
from ..parse.dates import moment
from ..parse.distinct import factorised
from ..parse.numbers import is_number
from ..reading import Reading
from ..schema import ITEMS
from ..sheet.table import Table

#: These date a lot, or the last thing that happened to it.
_OF_A_LOT = re.compile(
    r"\b(?:recei\w*|arriv\w*|produc\w*|manufactur\w*|mfg|entry|in|incoming|creat\w*|updat\w*|modif\w*|last|lot|"
    r"batch|purchase\w*|gr|removal|alert|we|wareneingang\w*)\b"
)
_A_PERIOD = re.compile(
    r"(?:fiscal )?(?:month|week|period|quarter|year)(?: no| number)?|monat|mois|mes|periode|woche|kw"
)


def latest_counts(stock: Table, today: dt.date, date_order: str | None, reading: Reading, log: Log) -> Table:
    """Return the lines of each item's latest count up to today. Ask if the dates may mean something else."""
    if "sku" not in stock.columns or not len(stock):
        return stock
    keys, item = stock.distinct_keys()
    if len(keys) == len(stock):
        return stock
    lot = _lots(stock, item)
    if "count_date" not in stock.columns:
        _ask_about_unused_dates(stock, lot, reading)
        return stock
    column = stock.columns["count_date"]
    if not _is_on_several_days(lot, column.cells):
        if _is_on_several_days(item, column.cells) and not _is_bare(column.header):
            text = f"each lot or bin has one {shown(column.header)}, so all are added up, whatever their dates."
            log.warn("counts-added-up", stock.grid.name, text)
        return stock

    day, errors = _count_days(stock, date_order)
    is_repeated = np.bincount(item)[item] > 1
    for line in rows_where(np.isnan(day) & is_repeated):
        errors.setdefault(line, column.problem(line, "is required, since the item has other counts; fill it in"))
    if column.heading.rank > 0:
        _ask_if_they_are_counts(stock, lot, day, reading)
    # A count after today is used only by an item that has no other, and then the nearest is.
    recency = np.where(day <= today.toordinal(), day, -day)
    latest = np.full(len(keys), -np.inf)
    np.fmax.at(latest, item, recency)
    is_kept = np.isnan(day) | (recency == latest[item])
    stock.reconciliation.leave_out_rows("of other counts than the latest", np.array(stock.rows)[~is_kept].tolist())
    _warn_of_uncounted_lots(stock, lot, is_kept, log)
    errors = {line: error for line, error in errors.items() if is_repeated[line]}
    return stock.with_errors(errors).take(rows_where(is_kept))


def _lots(stock: Table, item: Indices) -> Indices:
    """Return a number for each line, which it shares with the lines of the same item, lot, bin and expiry date."""
    parts = [stock.columns[name].cells for name in ("batch", "expiry_date") if name in stock.columns]
    headings = ((ITEMS.find(column.header), column.sample) for column in stock.unused_columns())
    parts += [cells for heading, cells in headings if heading and heading.field.name in ("batch", "location")]
    return factorised(zip(item.tolist(), *parts, strict=True))[1] if parts else item


def _is_on_several_days(group: Indices, dates: Sequence[Cell]) -> bool:
    """Return whether the lines of any group have different dates."""
    return len(set(zip(group.tolist(), dates, strict=True))) > int(group.max()) + 1


def _is_bare(header: str) -> bool:
    return plain_words(header) in fields.BARE_DATES


def _count_days(stock: Table, date_order: str | None) -> tuple[Floats, dict[int, Diagnostic]]:
    """Return each line's day. A count may be dated by its month alone, which then stands for its first day."""
    days, errors = stock.days("count_date", date_order)
    for line in list(errors):
        month = moment(stock.columns["count_date"].cells[line])
        if month and month.year and (month.unit == "month" or month.like_a_month) and 1 <= month.number <= 12:
            days[line] = dt.date(month.year, month.number, 1).toordinal()
            del errors[line]
    return days, errors


def _ask_about_unused_dates(stock: Table, lot: Indices, reading: Reading) -> None:
    """Ask about an unused column in which some lot has several dates, unless its header says what they are."""
    for column in unsettled_columns(stock, reading):
        is_dated = holds_dates(column) or column.mostly(_is_month) or _A_PERIOD.fullmatch(column.header_words)
        is_unclear = is_dated and not _OF_A_LOT.search(column.header_words)
        if is_unclear and _is_on_several_days(lot, stock.cells[column.position]):
            holds = "several dates for one item, whose lines add up (if they are expiry dates, map it to expiry_date)"
            ask_if_it_holds(stock, column, "count_date", holds, reading)
            return


def _is_month(cell: Cell) -> bool:
    parsed = None if is_number(cell) else moment(cell)
    return bool(parsed and (parsed.year or parsed.unit == "month"))


def _ask_if_they_are_counts(stock: Table, lot: Indices, day: Floats, reading: Reading) -> None:
    """Ask whether lines under a guessed header are counts, if they look like movements or like unnamed bins."""
    header = stock.columns["count_date"].header
    is_repeated = np.bincount(lot)[lot] > 1
    has_issues = "on_hand" in stock.columns and (stock.numbers("on_hand")[0][is_repeated] < 0).any()
    labels = [
        stock.cells[column.position] for column in unsettled_columns(stock, reading) if not column.mostly(is_number)
    ]
    has_other_labels = any(len(set(zip(lot.tolist(), cells, strict=True))) == len(stock) for cells in labels)
    # The counts of several items are mostly on the same days, and the dates of their lots are not.
    repeated_lots = len(np.unique(lot[is_repeated]))
    shares_no_days = repeated_lots > 1 and len(np.unique(day[is_repeated])) == np.count_nonzero(is_repeated)
    if _is_bare(header) and (has_issues or has_other_labels or shares_no_days):
        text = (
            f"{stock.grid.name} has several lines of an item, by {shown(header)}. Are they counts, or do they add up?"
        )
        fix = f'To take the latest, add --map "{header}=count_date"; to add them up, --map "{header}=batch".'
        reading.ask(header, text, fix)


def _warn_of_uncounted_lots(stock: Table, lot: Indices, is_kept: Mask, log: Log) -> None:
    uncounted = np.setdiff1d(lot, lot[is_kept])
    if len(uncounted):
        first = stock.grid.place(stock.rows[int(np.argmax(lot == uncounted[0]))])
        text = f"its lot or bin is not in the item's latest count, so it is taken to be gone ({len(uncounted):,} such)."
        log.warn("uncounted-lots", first, text)
