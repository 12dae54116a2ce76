"""A table of events: promotions, closures, and days to ignore."""

import re
from collections.abc import Collection

import numpy as np

from solver.base import Floats

from ...model.cells import as_text, error_in, is_blank
from ...model.diagnostics import Diagnostic, Log, rows_where
from ...model.side_tables import CLOSED, EVENT_KINDS, IGNORE, PROMOTION, EventLines
from ..guess.free_columns import free_columns, holds_amounts
from ..reading import Reading
from ..setup import COUNT, LEAVE_OUT, folded
from ..sheet.grid import Grid
from ..sheet.lines import amounts
from ..sheet.lists import read_list
from ..sheet.table import Table

#: A lift with no percent sign may have been meant as one: from the first it gets a warning, from the second an error.
_DOUBTFUL_LIFT, _REFUSED_LIFT = 5.0, 20.0
#: More warnings of one kind would bury the others.
_MOST_WARNINGS = 5
_CALLED_OFF = re.compile(r"cancell?ed|rejected|void\w*")
_ON = re.compile(r"|active|approved|confirmed|planned|done")
#: Headers that seem to limit an event to some items, which only codes and locations can do.
_NARROWS = re.compile(r"\b(?:category|brand|group|family|class|department|range|collection|region|country|channel)\b")


def _counts_as(words: str) -> str | None:
    return LEAVE_OUT if _CALLED_OFF.fullmatch(words) else COUNT if _ON.fullmatch(words) else None


def read_events(
    grid: Grid, reading: Reading, codes: Collection[str], date_order: str | None, log: Log
) -> tuple[EventLines | None, EventLines | None]:
    """Return the events that change demand, and those that close a supplier. Either is None if it has no lines."""
    table = read_list(grid, reading, codes, log, _counts_as)
    if not len(table):
        return None, None
    _ask_about_unused(table, reading, codes, log)
    errors = dict(table.broken)
    start, end = _days(table, date_order, errors)
    kinds = [folded(text) or PROMOTION for text in table.texts("kind")]
    is_ignored = np.array(kinds) == IGNORE
    is_closure = np.array(kinds) == CLOSED
    extra = amounts(table, "extra_units", errors)
    needs_no_lift = is_ignored | is_closure | ~np.isnan(extra)
    lift = amounts(table.emptied("lift", needs_no_lift.tolist()), "lift", errors)

    for line, kind in enumerate(kinds):
        if kind not in EVENT_KINDS:
            reason = f"must be {PROMOTION}, {IGNORE} or {CLOSED}; for a closed shop, give a lift of -100%"
            errors.setdefault(line, table.problem("kind", line, reason))
    for line in rows_where((is_ignored | is_closure) & ~(np.isnan(lift) & np.isnan(extra))):
        reason = "cannot have a lift or extra units; clear one or the other"
        errors.setdefault(line, table.problem("kind", line, reason))
    _check_texts(table, errors)
    _check_large_lifts(table, lift, errors, log)
    for line in rows_where(~is_ignored & (end - start > 366))[:_MOST_WARNINGS]:
        log.add(table.problem("end", line, "is over a year after its start; check both dates").as_warning("long-event"))

    names, keys, suppliers = table.texts("name"), table.keys(), table.texts("supplier")
    events = EventLines(grid.name, names, keys, suppliers, start, end, lift, extra, is_ignored, errors, table.problem)
    of_demand = None if is_closure.all() else events.take(rows_where(~is_closure))
    closures = events.take(rows_where(is_closure)) if is_closure.any() else None
    return of_demand, closures


def _check_texts(table: Table, errors: dict[int, Diagnostic]) -> None:
    """Add to ``errors`` each line that has no name, or an Excel error in a text."""
    for name in table.columns.keys() & {"name", "sku", "location", "supplier"}:
        for line, text in enumerate(table.texts(name)):
            if error_in(text):
                errors.setdefault(line, table.problem(name, line, "is an error; correct it"))
            elif name == "name" and not text:
                errors.setdefault(line, table.problem(name, line, "is required; type one"))


def _check_large_lifts(table: Table, lift: Floats, errors: dict[int, Diagnostic], log: Log) -> None:
    """Warn of a lift such as 10 that was probably meant as 10%, and fail the line of one such as 30."""
    for line in rows_where(lift >= _DOUBTFUL_LIFT):
        column = table.columns["lift"]
        if "%" in as_text(column.cells[line]) or column.heading.percent:
            continue
        effect = f"would sell {1 + lift[line]:g} times the usual"
        meant = f"{lift[line]:g}%"
        if lift[line] >= _REFUSED_LIFT:
            errors.setdefault(line, column.problem(line, f"{effect}; type {meant}, or else give extra_units"))
        else:
            log.add(column.problem(line, f"{effect}; if you meant {meant}, type that").as_warning("doubtful-lift"))


def _days(table: Table, date_order: str | None, errors: dict[int, Diagnostic]) -> tuple[Floats, Floats]:
    """Return each event's first and last day as ordinals, and add the lines with a bad one to ``errors``."""
    columns = table.columns
    ends = []
    date_order = date_order or table.date_order("start", "end")
    for name in ("start", "end"):
        days, bad = table.days(name, date_order)
        for line in rows_where(np.isnan(days)):
            errors.setdefault(line, bad.get(line) or columns[name].problem(line, "is required; type a date"))
        ends.append(days)
    for line in rows_where(ends[1] < ends[0]):
        reason = f"is before its start, {as_text(columns['start'].cells[line])}; correct one of them"
        errors.setdefault(line, columns["end"].problem(line, reason))
    return ends[0], ends[1]


def _ask_about_unused(table: Table, reading: Reading, codes: Collection[str], log: Log) -> None:
    """Ask about unused columns that may hold an event's items or its lift.

    An event whose codes are not read would be for every item, and one whose lift is not would have it learned.
    """
    for column in free_columns(table, reading):
        texts = [as_text(cell) for cell in column.sample if not is_blank(cell)]
        if "sku" not in table.columns and 2 * sum(each in codes for each in texts) > len(texts):
            text = f'"{column.header}" of {table.grid.name} holds item codes, and without them an event is for all.'
            reading.ask_if_it_is(
                column.header, "sku", text, f'Add --map "{column.header}=sku", or "{column.header}=ignore".'
            )
        elif _NARROWS.search(column.header_words) and not all(table.texts("sku")):
            text = (
                f'"{column.header}" cannot narrow an event, so each line of {table.grid.name} would be for all items.'
            )
            reading.ask(column.header, text, f'Give each sku a line; or add --map "{column.header}=ignore".')
        elif not table.columns.keys() & {"lift", "extra_units"} and (holds_amounts(column) or "%" in texts[0]):
            log.warn(
                "unused-columns",
                table.grid.name,
                f'"{column.header}" is not used. If it is the lift or the extra_units, call it that.',
            )
