"""A table of past orders: when each was placed, and when it came."""

import re
from collections.abc import Collection

import numpy as np

from solver.base import Floats, InputError

from ...model.diagnostics import Log, rows_where
from ...model.side_tables import ReceiptLines
from ..reading import Reading
from ..setup import COUNT, LEAVE_OUT
from ..sheet.grid import Grid
from ..sheet.lines import amounts, require_texts
from ..sheet.lists import read_list

_NEVER_COMES = re.compile(r"cancell?ed|void\w*|draft|rejected|rfq(?: sent)?|return\w*")
_COMES = re.compile(
    r"|open|ordered|confirmed|released|approved|sent|in transit|partial\w*(?: received)?|purchase order|closed|"
    r"(?:fully )?received|completed?|delivered|done|posted"
)
_DATES = ("order_date", "receipt_date", "promised_date")
#: No delivery takes this many days: a year has been mistyped.
LONGEST_DAYS = 730


def _counts_as(words: str) -> str | None:
    return LEAVE_OUT if _NEVER_COMES.fullmatch(words) else COUNT if _COMES.fullmatch(words) else None


def read_receipts(
    grid: Grid, reading: Reading, codes: Collection[str], date_order: str | None, log: Log
) -> ReceiptLines | None:
    """Return the past orders, or None if the table has no lines. A fault fails its own line alone."""
    table = read_list(grid, reading, codes, log, _counts_as)
    if not len(table):
        return None
    if not (named := [name for name in ("supplier", "sku") if name in table.columns]):
        raise InputError(
            f"{grid.name} has no column for supplier or sku. The headers found are {table.quoted_headers(20)}. "
            'Rename one, or use --map "HEADER=supplier".'
        )
    bad, days = dict(table.broken), list[Floats]()
    require_texts(table, bad, *named)
    date_order = date_order or table.date_order(*_DATES)
    for name in _DATES:
        ordinals, unread = table.days(name, date_order)
        days, bad = [*days, ordinals], unread | bad
    (ordered, received, promised), quantity = days, amounts(table, "quantity", bad)
    for name, wrong, reason in (
        ("order_date", np.isnan(ordered), "is required; type a date"),
        ("receipt_date", received < ordered, "is before its order date; correct one of them"),
        ("receipt_date", received > ordered + LONGEST_DAYS, "is over two years after its order; correct one of them"),
        ("promised_date", promised < ordered, "is before its order date; correct one of them"),
        ("quantity", (quantity < 0) | ((quantity == 0) & ~np.isnan(received)), "is no delivery"),
    ):
        for line in rows_where(wrong):
            bad.setdefault(line, table.problem(name, line, reason))
    quantity = np.where(quantity > 0, quantity, np.nan)
    keys, suppliers = table.keys(), table.texts("supplier")
    return ReceiptLines(grid.name, keys, suppliers, ordered, received, promised, quantity, bad, table.problem)
