"""A table of open orders, to suppliers or from customers: what is left of each line, and when it is due."""

import re
from collections.abc import Collection

import numpy as np

from solver import fields
from solver.base import Floats, Indices

from ...model.diagnostics import Log, rows_where
from ...model.side_tables import OpenOrders
from ..convert.header_units import with_header_units
from ..convert.units import ItemUnits, log_conversions
from ..guess.columns import holds_dates
from ..guess.free_columns import free_columns
from ..guess.unexplained import ask_about_units
from ..parse.distinct import factorised
from ..parse.numbers import converted
from ..reading import Reading
from ..schema import TABLES
from ..setup import COUNT, IGNORE, LEAVE_OUT
from ..sheet.grid import Grid
from ..sheet.lists import read_list
from ..sheet.table import Table

_NOT_OPEN = re.compile(
    r"cancell?ed|closed|(?:fully )?received|completed?|(?:fully )?(?:delivered|shipped|fulfilled)|"
    r"void\w*|draft|rejected|rfq(?: sent)?|quot(?:e|ation)(?: sent)?"
)
_OPEN = re.compile(
    r"|open|ordered|confirmed|released|approved|sent|in transit|partial\w*(?: received| shipped| delivered)?|"
    r"(?:purchase|sales) order|unfulfilled|to deliver(?: and bill)?"
)
_WHAT_IS_LEFT = re.compile(r"(?i)open|outstanding|remaining|due|balance|still|to deliver|to ship")


def _counts_as(words: str) -> str | None:
    return LEAVE_OUT if _NOT_OPEN.fullmatch(words) else COUNT if _OPEN.fullmatch(words) else None


def read_open_orders(
    grid: Grid,
    reading: Reading,
    codes: Collection[str],
    units: ItemUnits,
    date_order: str | None,
    log: Log,
) -> tuple[OpenOrders, Table]:
    """Return what is left of each line, in the item's own unit; and the lines themselves."""
    table = with_header_units(read_list(grid, reading, codes, log, _counts_as), units, log)
    quantity, errors = table.numbers("open_quantity")
    is_subtracted = table.subtracted is not None and table.subtracted > 0
    for row in np.flatnonzero(
        ~((np.where(is_subtracted, abs(quantity), quantity) >= 0) & (quantity < fields.LARGEST))
    ).tolist():
        errors.setdefault(row, table.columns["open_quantity"].problem(row, "must be 0 or more; fill it in"))
    if received := table.columns.get("received"):
        if reading.target(received.header) or not _WHAT_IS_LEFT.search(table.columns["open_quantity"].header):
            come, bad = table.numbers("received")
            come = np.clip(np.nan_to_num(come), 0, np.maximum(quantity, 0))
            table.reconciliation.leave_out(f"that have been {received.heading.field.label.lower()}", 0, np.nansum(come))
            quantity, errors = quantity - come, bad | errors
        else:
            reading.propose(received.header, IGNORE)
    ask_about_units(table, units, reading)
    factors, bad = units.of_lines(table)
    log_conversions(table, factors, log)
    table.reconciliation.by_converting += np.nansum(quantity * (factors - 1))

    if "due_date" not in table.columns and (dates := next(filter(holds_dates, free_columns(table, reading)), None)):
        fix = f'Add --map "{dates.header}=due_date"; or, if it is another date, --map "{dates.header}=ignore".'
        reading.ask_if_it_is(dates.header, "due_date", f"{grid.name} has no column that is clearly its due_date.", fix)
    due, undated = table.days("due_date", date_order)
    if "due_date" in TABLES[reading.table].required:
        blank = [row for row in rows_where(np.isnan(due)) if row not in undated]
        undated |= {row: table.problem("due_date", row, "is required; type a date") for row in blank}
    errors = {row: each for row, each in (undated | bad).items() if quantity[row]} | errors | table.broken
    quantity = _netted(table.signed(converted(quantity, factors)), factorised(table.keys())[1], due)
    ordered, unread = table.days("order_date", date_order)
    log.add(*(problem.as_warning() for problem in list(unread.values())[:1]))
    return OpenOrders(grid.name, table.keys(), quantity, due, errors, ordered), table


def _netted(quantity: Floats, item: Indices, due: Floats) -> Floats:
    """Return the quantities, with each negative line taken off its item's earliest orders."""
    if not (quantity < 0).any():
        return quantity
    owed, left = np.bincount(item, np.where(quantity < 0, -quantity, 0.0)), np.maximum(quantity, 0.0)
    for row in np.argsort(due, kind="stable").tolist():
        taken = min(owed[item[row]], left[row])
        owed[item[row]] -= taken
        left[row] -= taken
    return left
