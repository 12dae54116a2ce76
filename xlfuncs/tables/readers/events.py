"""A table of events: promotions, closures, and days to ignore."""

import re
from collections.abc import Collection

import numpy as np

from solver.base import Floats

from ...model.cells import as_text, error_in, is_blank
from ...model.diagnostics import Diagnostic, Log, rows_where
from ...model.side_tables import CLOSED, EVENT_KINDS, IGNORE, PROMOTION, EventLines
from ..reading import Reading
from ..setup import COUNT, LEAVE_OUT, folded
from ..sheet.grid import Grid
from ..sheet.lines import CountedLines, amounts, free_columns, holds_amounts, read_list
from ..sheet.table import Table

#: A lift with no percent sign may have been meant as one: from here it is doubted, and from here refused.
_DOUBTED, _REFUSED = 5.0, 20.0
_CALLED_OFF, _ON = re.compile(r"cancell?ed|rejected|void\w*"), re.compile(r"|active|approved|confirmed|planned|done")


_NARROWS = re.compile(r"\b(?:category|brand|group|family|class|department|range|collection|region|country|channel)\b")


def _counts_as(words: str) -> str | None:
    return LEAVE_OUT if _CALLED_OFF.fullmatch(words) else COUNT if _ON.fullmatch(words) else None


def read_events(
    grid: Grid, reading: Reading, codes: Collection[str], date_order: str | None, log: Log
) -> tuple[EventLines | None, EventLines | None]:
    """Those that change demand, and those that close a supplier. Either is None if it has no lines."""
    lines = read_list(grid, reading, codes, log, _counts_as)
    if not len(table := lines.table):
        return None, None
    _ask_about_unused(table, reading, codes, log)
    errors = dict(table.broken)
    start, end = _days(lines, date_order, errors)
    kinds = [folded(each) or PROMOTION for each in table.texts("kind")]
    ignored, closes = (np.array(kinds) == each for each in (IGNORE, CLOSED))
    extra = amounts(table, "extra_units", errors)
    lift = amounts(table.emptied("lift", (ignored | closes | ~np.isnan(extra)).tolist()), "lift", errors)
    for line, kind in enumerate(kinds):
        if kind not in EVENT_KINDS:
            errors.setdefault(
                line,
                table.problem(
                    "kind", line, f"must be {PROMOTION}, {IGNORE} or {CLOSED}; for a closed shop, give a lift of -100%"
                ),
            )
    for line in rows_where((ignored | closes) & ~(np.isnan(lift) & np.isnan(extra))):
        errors.setdefault(
            line, table.problem("kind", line, "cannot have a lift or extra units; clear one or the other")
        )
    for name in table.columns.keys() & {"name", "sku", "location", "supplier"}:
        for line, text in enumerate(table.texts(name)):
            if error_in(text) or (name == "name" and not text):
                errors.setdefault(
                    line, table.problem(name, line, "is an error; correct it" if text else "is required; type one")
                )
    for line in rows_where(lift >= _DOUBTED):
        column = table.columns["lift"]
        if "%" not in as_text(column.cells[line]) and not column.heading.percent:
            times, meant = f"would sell {1 + lift[line]:g} times the usual", f"{lift[line]:g}%"
            if lift[line] >= _REFUSED:
                errors.setdefault(line, table.problem("lift", line, f"{times}; type {meant}, or else give extra_units"))
            else:
                log.add(
                    table.problem("lift", line, f"{times}; if you meant {meant}, type that").as_warning("doubtful-lift")
                )
    for line in rows_where(~ignored & (end - start > 366))[:5]:
        log.add(table.problem("end", line, "is over a year after its start; check both dates").as_warning("long-event"))
    texts = table.texts("name"), table.keys(), table.texts("supplier")
    found = EventLines(grid.name, *texts, start, end, lift, extra, ignored, errors, table.problem)
    of_demand, closures = (found.take(rows_where(each)) if each.any() else None for each in (~closes, closes))
    return of_demand, closures


def _days(lines: CountedLines, date_order: str | None, errors: dict[int, Diagnostic]) -> tuple[Floats, Floats]:
    columns, found = lines.table.columns, []
    date_order = date_order or lines.date_order("start", "end")
    for name in ("start", "end"):
        days, bad = lines.days(name, date_order)
        for line in rows_where(np.isnan(days)):
            errors.setdefault(line, bad.get(line) or columns[name].problem(line, "is required; type a date"))
        found.append(days)
    for line in rows_where(found[1] < found[0]):
        reason = f"is before its start, {as_text(columns['start'].cells[line])}; correct one of them"
        errors.setdefault(line, columns["end"].problem(line, reason))
    return found[0], found[1]


def _ask_about_unused(table: Table, reading: Reading, codes: Collection[str], log: Log) -> None:
    """An event whose codes are not read would be for every item, and one whose lift is not would be learned."""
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
