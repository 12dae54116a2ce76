"""A business gets the same orders in whichever units and currencies its tables are written."""

import random

import pytest
from pytest import approx
from shop import COSTS, TODAY, WEEKS, day

import xlfuncs

RATES = {"EUR": 1.0, "USD": 0.92, "JPY": 0.00625, "GBP": 1.17}
SIGNS = {"EUR": "€", "USD": "$", "JPY": "¥", "GBP": "£"}
OPTIONS = {"currency": "EUR", "rate": RATES, "unit": {"Carton": 24}}
OWN = {"A": "Each", "B": "Each", "C": "kg", "D": "Each", "E": "kg", "N": "Each", "O": "Each"}
SIZES = {
    "Each": {"pcs": 1, "Dozen": 12, "Box of 7": 7, "Carton": 24},
    "kg": {"g": 0.001, "t": 1000, "Bag of 25 kg": 25},
}
COMPARED = ("sku", "status", "order_now", "order_value", "position", "recent_sales", "forecast_sales", "stock_level")
COMPARED += ("unit_price", "abc_class", "expiring_units", "top_up", "deferred", "error")


def business():
    chance = random.Random(0)
    suppliers = dict(zip(OWN, ["Acme", "Acme", "Bolt", "Bolt", "Kyo", "Kyo", "Kyo"], strict=True))
    items = [
        {"sku": sku, "supplier": suppliers[sku], "uom": OWN[sku], "unit_cost": chance.randint(10, 400) / 10}
        | {"pack_size": 6 if sku == "B" else None, "backorder_rate": 0 if sku == "D" else 1}
        | {"replaces": "O" if sku == "N" else None, "lead_time_days": chance.choice([7, 14, 28])}
        for sku in OWN
    ]
    return {
        "items": items,
        "history": [
            {"sku": sku, "date": week, "quantity": chance.randint(5, 90)} for sku in "ABCDEO" for week in WEEKS
        ],
        "forecast": [{"sku": "D", "date": day(7 * week), "quantity": 80} for week in range(6)],
        "stock": [
            {"sku": sku, "batch": lot, "expiry_date": day(days), "on_hand": chance.randint(20, 90)}
            for sku in OWN
            for lot, days in (("L1", 5), ("L2", 400))
        ],
        "open_orders": [{"sku": sku, "due_date": day(6), "quantity": chance.randint(10, 60)} for sku in "ACO"],
        "suppliers": [
            {"supplier": "Acme", "order_cost": 30, "min_order_value": 900, "freight_cost": 0},
            {"supplier": "Bolt", "order_cost": 10, "free_freight_value": 2500, "freight_cost": 40},
            {"supplier": "Kyo", "order_cost": 5, "min_order_value": 0, "freight_cost": 15},
        ],
        "prices": [{"sku": row["sku"], "min_quantity": 300, "unit_cost": row["unit_cost"] * 0.9} for row in items[:3]],
    }


def in_other_units(lines, quantity, chance):
    restated = []
    for line in lines:
        name, size = chance.choice(list(SIZES[OWN[line["sku"]]].items()))
        stated = None
        if quantity != "on_hand" and chance.random() < 0.2:
            name, size = "Tub", chance.randint(2, 50)
            stated = size
        price = {"unit_cost": line["unit_cost"] * size} if "unit_cost" in line else {}
        factor = {} if quantity == "on_hand" else {"units_in_each": stated}
        restated.append(line | {quantity: line[quantity] / size, "uom": name} | factor | price)
    return restated


def in_other_currencies(lines, names, chance, *, has_column=False):
    way = "column" if has_column else chance.choice(["column", "code", "sign"])
    restated = []
    for line in lines:
        code = chance.choice(list(RATES))
        amounts = {name: line[name] / RATES[code] for name in names if name in line}
        if way == "column":
            restated.append(line | amounts | {"currency": code})
        else:
            form = f"{{:.16g}} {code}" if way == "code" else f"{SIGNS[code]}{{:.16g}}"
            restated.append(line | {name: form.format(amount) for name, amount in amounts.items()})
    return restated


def restated(seed):
    chance = random.Random(seed)
    tables = business()
    quantities = {"history": "quantity", "forecast": "quantity", "open_orders": "quantity", "stock": "on_hand"}
    for name, quantity in (quantities | {"prices": "min_quantity"}).items():
        if chance.random() < 0.7:
            tables[name] = in_other_units(tables[name], quantity, chance)
    terms = ("min_order_value", "free_freight_value", "freight_cost")
    tables["suppliers"] = in_other_currencies(tables["suppliers"], terms, chance, has_column=True)
    for name in ("items", "prices"):
        tables[name] = in_other_currencies(tables[name], ["unit_cost"], chance)
    return tables


def same(rows, names):
    return [{name: approx(row[name]) if type(row[name]) is float else row[name] for name in names} for row in rows]


@pytest.mark.parametrize("seed", range(25))
def test_the_orders_are_the_same(seed):
    keywords = {"set": COSTS, "today": TODAY, "budget": 12_000 if seed % 2 else None}
    expected = xlfuncs.orders(**business(), **keywords).rows
    assert sum(row["order_now"] > 0 for row in expected) > 3
    rows = xlfuncs.orders(**restated(seed), **OPTIONS, **keywords).rows
    assert [{name: row[name] for name in COMPARED} for row in rows] == same(expected, COMPARED)


@pytest.mark.parametrize("command", [xlfuncs.plan, xlfuncs.backtest])
def test_the_plan_and_the_backtest_are_the_same(command):
    def rows(tables, **options):
        tables = {name: table for name, table in tables.items() if name not in ("stock", "open_orders")}
        return command(**tables, set=COSTS, today=TODAY, **options).rows

    expected = rows(business())
    assert rows(restated(3), **OPTIONS) == same(expected, expected[0])


def test_a_cell_gives_the_same_orders():
    def as_range(lines):
        header = list(dict.fromkeys(name for line in lines for name in line))
        return [header, *([line.get(name) for name in header] for line in lines)]

    options = [*COSTS.items(), ("Currency", "EUR"), ("unit: Carton", 24), ("rate", "GBP=1.17")]
    options += [("rate: USD", 0.92), ("Rate: JPY", 0.00625)]
    tables = {name: as_range(lines) for name, lines in restated(4).items()}
    header, *rows = xlfuncs.MINIMAX_ORDERS(**tables, options=options, today=TODAY)
    expected = xlfuncs.orders(**business(), set=COSTS, today=TODAY).rows
    assert [row[header.index("Order now")] for row in rows] == [row["order_now"] for row in expected]
