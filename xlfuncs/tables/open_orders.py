"""A table of orders on their way: item, quantity and due date."""

import re

import numpy as np

from solver import fields
from solver.base import InputError

from ..planning.cells import as_text, shown
from ..planning.keys import Keys
from ..planning.log import Log
from ..planning.stock import OpenOrders
from .declared import TABLES
from .distinct import factorised
from .grid import Grid
from .headers import words
from .history.times import Context, Label, days_of
from .reading import Reading
from .table import Table, read_table

OPEN_ORDERS = TABLES["open_orders"].vocabulary
_NOT_OPEN = re.compile(r"(?i)cancell?ed|closed|received|completed?|delivered|void\w*|draft")


def read_open_orders(grid: Grid, reading: Reading, date_order: str | None, log: Log) -> OpenOrders:
    table = read_table(grid, OPEN_ORDERS, reading)
    for name, called in (("sku", "sku"), ("open_quantity", "quantity"), ("due_date", "due_date")):
        if name not in table.columns:
            raise InputError(
                f"The open orders in {grid.name} have no column for {called}. The headers found are "
                f'{table.quoted_headers(20)}. Rename one, or use --map "HEADER={called}".'
            )
    taken = ", ".join(
        f"{shown(column.header)} as {name.removeprefix('open_')}" for name, column in table.columns.items()
    )
    log.messages.append(f"{grid.name}: took {taken}.")
    _warn_if_not_open(table, reading, log)
    quantity, errors = table.numbers("open_quantity")
    for row in np.flatnonzero(~((quantity >= 0) & (quantity < fields.LARGEST))).tolist():
        errors.setdefault(row, table.columns["open_quantity"].problem(row, "must be 0 or more; fill it in"))
    dates = table.columns["due_date"]
    distinct, index = factorised(dates.cells)
    context = Context(
        lambda at: dates.place(dates.cells.index(distinct[at])), dates.header, date_order, None, is_header=False
    )
    days, bad = days_of(list(map(Label, distinct)), context)
    for row in np.flatnonzero(np.isin(index, list(bad)) & (quantity != 0)).tolist():
        errors.setdefault(row, dates.problem(row, bad[index[row]]))
    due = np.array([days.get(at, 0) for at in range(len(distinct))], dtype=np.intp)[index]
    locations = table.texts("location")
    return OpenOrders(
        grid.name, Keys(table.texts("sku"), locations if any(locations) else None), quantity, due, errors | table.broken
    )


def _warn_if_not_open(table: Table, reading: Reading, log: Log) -> None:
    counted = table.columns["open_quantity"].header
    is_what_is_left = bool(re.search(r"(?i)open|outstanding|remaining|due|balance|still", counted))
    for header, cells in table.original:
        if header not in table.unused or reading.target(header) or is_what_is_left:
            continue
        if odd := next((cell for cell in dict.fromkeys(cells) if _NOT_OPEN.fullmatch(as_text(cell))), None):
            log.warn(
                table.grid.name, f"lines whose {shown(header)} is {shown(odd)} count as still to arrive; delete them."
            )
        elif {"received", "delivered"} & set(words(header)):
            log.warn(
                table.grid.name,
                f"{shown(header)} is not taken off {shown(counted)}; give only what is still to arrive.",
            )
