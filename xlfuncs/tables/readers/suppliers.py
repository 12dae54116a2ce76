"""The tables of suppliers' terms and of price breaks."""

import re

import numpy as np

from solver import fields

from ...model.cells import error_in
from ...model.diagnostics import Log, rows_where
from ...model.side_tables import SupplierLines
from ...model.supply import supplier_key
from ..convert.currencies import Exchange
from ..guess.unexplained import ask_about_currencies
from ..reading import Reading
from ..sheet.grid import Grid
from ..sheet.lines import amounts, require_texts
from ..sheet.lists import read_list
from ..sheet.table import Table

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SETS = {"weekdays": "mon-fri", "daily": "mon-sun", "any": "mon-sun", "any day": "mon-sun", "every day": "mon-sun"}


def weekdays_in(text: str) -> int | None:
    """A bit a weekday, with Monday the lowest; None if the text is something else.

    >>> weekdays_in("Mon, Thursdays"), weekdays_in("Sat to Mon"), weekdays_in("T")
    (9, 97, None)
    """
    text, bits = re.sub(r"\s*(?:[-–]|\bto\b)\s*", "-", _SETS.get(text.lower(), text.lower())), 0
    for part in filter(None, re.split(r"\band\b|[\s,;/&+.]+", text)):
        ends = [
            [
                at
                for at, name in enumerate(_WEEKDAYS)
                if len(word) > 1 and (f"{name}s".startswith(word) or word == f"{name[:3]}s")
            ]
            for word in part.split("-")
        ]
        if len(ends) > 2 or any(len(each) != 1 for each in ends):
            return None
        for step in range((ends[-1][0] - ends[0][0]) % 7 + 1):
            bits |= 1 << (ends[0][0] + step) % 7
    return bits if bits or not text else None


def read_suppliers(grid: Grid, reading: Reading, exchange: Exchange, log: Log) -> SupplierLines | None:
    """Return the suppliers' terms, or None if the table has no lines. A fault fails its own line alone."""
    if not len(table := read_list(grid, reading, (), log)):
        return None
    ask_about_currencies(table, exchange, reading)
    table = exchange.in_home_currency(*_with_currencies(table, exchange))
    errors = dict(table.broken)
    require_texts(table, errors, "supplier")
    values = {name: amounts(table, name, errors) for name, each in fields.SUPPLIER.items() if each.dimension != "text"}
    texts = table.texts("order_days")
    weekdays = [None if error_in(text) else weekdays_in(text) for text in texts]
    for line in (at for at, days in enumerate(weekdays) if days is None):
        errors.setdefault(line, table.problem("order_days", line, "must name weekdays, as in Mon, Thu or Mon-Fri"))
    for line in rows_where((values["free_freight_value"] > 0) & np.isnan(values["freight_cost"])):
        reason = "needs a freight_cost, to know when topping up pays; fill that in, or clear this"
        errors.setdefault(line, table.problem("free_freight_value", line, reason))
    days = np.array([each or 0 for each in weekdays])
    return SupplierLines(grid.name, table.texts("supplier"), values, days, errors, table.problem)


def _with_currencies(table: Table, exchange: Exchange) -> tuple[Table, list[str]]:
    """Give the ``exchange`` each supplier's currency. Return the table, and each line's. A supplier has only one."""
    names = table.texts("supplier")
    currencies = exchange.of_lines(table)
    errors = {}
    for line, (name, currency) in enumerate(zip(names, currencies, strict=True)):
        if name and currency and not error_in(currency):
            first = exchange.of_supplier.setdefault(supplier_key(name), currency)
            if first != currency:
                errors[line] = table.problem("currency", line, f"contradicts {first}, on another line; keep one")
    return table.with_errors(errors), exchange.of_lines(table, names)
