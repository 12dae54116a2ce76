"""Items with certain demand, on which a supplier's terms can be worked out by hand."""

import datetime as dt

import xlfuncs

MONDAY = dt.date(2026, 3, 2)
#: It sells 10 a day, and its economic order is 100: √(2 × 3,640 × 5 ÷ 3.64). Its reorder point is 140.
CERTAIN = {"annual_demand": 3640, "demand_sd": 0, "order_cost": 5, "holding_cost": 3.64, "fill_rate": 0.98}
CERTAIN |= {"min_safety_stock": 0, "lead_time_days": 14, "unit_cost": 2, "supplier": "Acme"}


def day(offset):
    return MONDAY + dt.timedelta(offset)


def items(*stocks, **fields):
    """One for each stock on hand, called A, B and so on. A dict in place of a stock has that item's own fields."""
    own = (each if isinstance(each, dict) else {"on_hand": each} for each in stocks)
    return [CERTAIN | {"sku": chr(ord("A") + at)} | fields | each for at, each in enumerate(own)]


def listed(rows, today=MONDAY, terms=None, **keywords):
    suppliers = {"suppliers": [{"supplier": "Acme"} | terms]} if terms else {}
    return xlfuncs.orders(rows, today=today, **suppliers, **keywords)


def column(result, name="order_now"):
    return [row[name] for row in result.rows]
