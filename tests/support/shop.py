"""One item that sells 10 a day, on which a table's reading can be seen in its order line."""

import datetime as dt

import xlfuncs

TODAY = dt.date(2026, 11, 2)
WEEKS = [TODAY - dt.timedelta(weeks=back) for back in range(26, 0, -1)]
COSTS = {"order_cost": 20, "holding_rate": 0.25, "fill_rate": 0.98}
ITEM = {"sku": "A", "supplier": "Acme", "unit_cost": 2, "lead_time_days": 14, "on_hand": 20}


def day(offset):
    return TODAY + dt.timedelta(offset)


def sales(quantity=70, sku="A", **columns):
    return [{"sku": sku, "date": week, "quantity": quantity, **columns} for week in WEEKS]


def run(*items, command=xlfuncs.orders, **keywords):
    """Each item is given by what it has other than ``ITEM``. None takes a column away."""
    rows = [{name: cell for name, cell in (ITEM | item).items() if cell is not None} for item in items or [{}]]
    history = [line for sku in dict.fromkeys(row["sku"] for row in rows) for line in sales(sku=sku)]
    return command(rows, **{"history": history, "today": TODAY, "set": COSTS} | keywords)


def line(*items, **keywords):
    (row,) = run(*items, **keywords).rows
    return row


def said(result):
    return " ".join(result.messages)
