"""The items' keys against other tables': items that only a history names, and lines that belong to no item."""

import numpy as np

from ..model.diagnostics import Log
from ..model.keys import Key, Keys, loose
from ..model.matching import match
from ..model.sales import Sales
from ..model.side_tables import OpenOrders
from .reading import Reading
from .schema import ITEMS
from .sheet.columns import Column
from .sheet.grid import Grid
from .sheet.table import Table


def table_of_keys(keys: Keys, name: str) -> Table:
    """Return a table of items that has only their codes and locations. ``name`` says where those came from."""
    cells = {"sku": [key.sku for key in keys]}
    if keys.locations:
        cells["location"] = [key.location for key in keys]
    columns = {part: Column(ITEMS.named(part, ""), part, texts, lambda _: name) for part, texts in cells.items()}
    return Table(columns, Grid([], name), range(1, len(keys) + 1)).showing(columns.values())


def warn_of_similar_keys(keys: Keys, log: Log) -> None:
    """Warn of the first two keys that differ only in case, leading zeros or ".0"."""
    first_spelling: dict[tuple[str, ...], Key] = {}
    for key in keys:
        other = first_spelling.setdefault(tuple(map(loose, key)), key)
        if other != key:
            text = f"{other} and {key} are planned as two items; if they are one, list it in a table of items."
            log.warn("similar-codes", "History", text)
            return


def orders_of_items(orders: OpenOrders, lines: Table, items: Table) -> OpenOrders:
    """Return the open orders without those of items that were left out on purpose.

    Other lines for no item stay, so that planning warns of them. The reconciliation counts both kinds as left out.
    """
    strays = _strays(items.keys(), orders.keys, orders.name)
    lines.reconciliation.leave_out("for no item", len(strays), np.nansum(orders.quantity[strays]))
    dropped = {line for line in strays if orders.keys.skus[line] in items.codes_left_out}
    if not dropped:
        return orders
    return orders.take([line for line in range(len(orders.keys)) if line not in dropped])


def sales_of_items(sales: Sales, items: Table, named: Keys, reading: Reading) -> Sales:
    """Return the history without the items that were left out on purpose, as ``orders_of_items`` does for orders.

    The ``named`` keys are the items', and those that items replace or are like.
    """
    strays = {sales.keys[place] for place in _strays(named, sales.keys, "the history")}
    if not strays:
        return sales
    for reconciliation in reading.findings.reconciliations:
        if reconciliation.by_key:
            keys, lines, units = reconciliation.by_key
            places = [place for place, key in enumerate(keys) if key in strays]
            reconciliation.leave_out("for no item", lines[places].sum(), units[places].sum())
    left_out = set(items.codes_left_out).difference(named.skus)
    kept = [place for place, code in enumerate(sales.keys.skus) if code not in left_out]
    return sales.take(kept) if 0 < len(kept) < len(sales.keys) else sales


def _strays(keys: Keys, others: Keys, name: str) -> list[int]:
    """Return the places of the ``others`` that match none of the ``keys``."""
    if not keys.locations and not others.locations and set(keys.skus).issuperset(others.skus):
        return []
    return match(keys, others, name).strays
