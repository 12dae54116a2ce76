"""An order list's transfers, as a list to pick for each destination."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ..planning.orders.order_list import Orders
from .listing import Listing, text_field

_LINE = ("sku", "description", "order_now", "unit", "picked", "position", "arrival_date", "check", "line")


class PickList(NamedTuple):
    """What one location sends to another today."""

    source: str
    destination: str
    lines: Listing


def pick_lists(orders: Orders, lines: Listing) -> list[PickList]:
    """Return today's transfers by source and destination, sorted by code. ``lines`` are in input order."""
    catalogue = orders.catalogue
    sources = catalogue.source_names()
    extra = {"unit": [name or None for name in catalogue.purchasing.uom], "picked": [None] * len(catalogue)}
    shown = lines.beside(Listing([text_field("unit", "Unit"), text_field("picked", "Picked")], extra)).only(*_LINE)
    if not any(catalogue.purchasing.uom):
        shown = shown.without("unit")
    rows_by_route = defaultdict(list)
    for row in orders.rows[np.flatnonzero(orders.distribution.received)].tolist():
        rows_by_route[sources[row], catalogue.keys[row].location].append(row)
    return [
        PickList(*route, shown.take(sorted(rows, key=catalogue.keys.skus.__getitem__)))
        for route, rows in sorted(rows_by_route.items())
    ]
