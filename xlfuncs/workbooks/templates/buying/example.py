"""An invented gift shop on the eve of its busy season."""

import datetime as dt
import random
from collections.abc import Mapping
from math import exp
from typing import NamedTuple

from solver import fields
from solver.fields import Field

from ....model.cells import Rows
from ....views.formats import EXAMPLE_CODE, EXAMPLE_DAY, EXAMPLE_WEEKS

_SHEETS = {"Sales": "Sales history", "OpenOrders": "Open orders", "CustomerOrders": "Customer orders"}


class ExampleTable(NamedTuple):
    """``name`` is the Excel table's."""

    name: str
    columns: list[Field]
    rows: Rows

    @property
    def sheet(self) -> str:
        return _SHEETS.get(self.name, self.name)

    @property
    def cells(self) -> Rows:
        return [[each.label for each in self.columns], *self.rows]


def _table(name: str, declared: Mapping[str, Field], columns: str, rows: Rows) -> ExampleTable:
    return ExampleTable(name, [declared[each] for each in columns.split()], rows)


def _day(days_ahead: int) -> dt.date:
    return EXAMPLE_DAY + dt.timedelta(days_ahead)


#: By code: the mean a week, the week of its peak, and how many times the mean that adds.
_DEMAND = {
    EXAMPLE_CODE: (60, 49, 3.0),
    "GLOVES": (25, 52, 1.5),
    "PARASOL": (12, 27, 4.0),
    "MUG": (40, 50, 1.0),
    "TOWEL": (30, 1, 0.0),
    "LANTERN": (18, 28, 1.0),
    "TEAPOT": (10, 50, 1.0),
}
#: The Mondays of the towels' fortnights on offer, in days from the example's day.
_OFFERS = (-490, -308, -126, 21)


def _sales() -> Rows:
    chance, rows = random.Random(0), Rows()
    for sku, (usual, peak, height) in _DEMAND.items():
        for days in range(-7 * EXAMPLE_WEEKS, 0, 7):
            away = (_day(days).isocalendar().week - peak + 26) % 52 - 26
            is_on_offer = sku == "TOWEL" and (days in _OFFERS or days - 7 in _OFFERS)
            mean = usual * (1 + height * exp(-((away / 4) ** 2)) + is_on_offer)
            rows.append([sku, _day(days), round(mean * (0.7 + 0.6 * chance.random()))])
    return rows


def _receipts() -> Rows:
    """Homeware keeps its word, and Textiles is about a week late."""
    taken = {"Homeware": (21, 20, 21, 22, 21, 21, 19, 21), "Textiles": (19, 23, 21, 16, 25, 21, 18, 24)}
    return [
        [supplier, _day(ordered), _day(ordered + days)]
        for supplier, each in taken.items()
        for ordered, days in zip(range(-280, 0, 35), each, strict=True)
    ]


def tables() -> dict[str, ExampleTable]:
    """By the argument that takes each. Every row names a code or a supplier, so one left behind touches no other."""
    items: Rows = [
        [EXAMPLE_CODE, "Pillar candle, red", "Homeware", 4.5, 24, 0.98],
        ["GLOVES", "Wool gloves", "Textiles", 9, 12, None],
        ["PARASOL", "Garden parasol", "Outdoor", 38, None, 0.9],
        ["MUG", "Stoneware mug", "Homeware", 3, 36, None],
        ["TOWEL", "Linen tea towel", "Textiles", 2.8, 50, None],
        ["LANTERN", "Storm lantern", "Outdoor", 12, 6, None],
        ["TEAPOT", "Teapot, 1 litre", "Homeware", 14, 6, None],
    ]
    stock: Rows = [[row[0], units] for row, units in zip(items, (150, 96, 420, 260, 180, 140, 46), strict=True)]
    suppliers: Rows = [["Homeware", 21, 500], ["Textiles", 14, 300], ["Outdoor", 28, None]]
    prices: Rows = [[EXAMPLE_CODE, 1200, 4.2], ["TOWEL", 500, 2.6]]
    events: Rows = [["Towel offer", _day(days), _day(days + 13), "TOWEL"] for days in _OFFERS]
    return {
        "items": _table("Items", fields.ITEM, "sku description supplier unit_cost pack_size fill_rate", items),
        "history": _table("Sales", fields.SALE, "sku date quantity", _sales()),
        "stock": _table("Stock", fields.STOCK_LINE, "sku on_hand", stock),
        "open_orders": _table("OpenOrders", fields.OPEN_ORDER, "sku open_quantity due_date", [["MUG", 432, _day(4)]]),
        "suppliers": _table("Suppliers", fields.SUPPLIER, "supplier lead_time_days min_order_value", suppliers),
        "prices": _table("Prices", fields.PRICE, "sku min_quantity unit_cost", prices),
        "events": _table("Events", fields.EVENT, "name start end sku", events),
        "receipts": _table("Receipts", fields.RECEIPT, "supplier order_date receipt_date", _receipts()),
        "kits": _table("Kits", fields.KIT, "sku part quantity", [[None] * 3]),
        "customer_orders": _table("CustomerOrders", fields.CUSTOMER_ORDER, "sku open_quantity due_date", [[None] * 3]),
    }
