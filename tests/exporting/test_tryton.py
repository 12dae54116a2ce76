"""A real Tryton imports our rules and our orders, and we read its own exports."""

import datetime as dt
import json
import os
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import xlfuncs

pytestmark = pytest.mark.system

PACKAGES = [f"{name}==8.2.*" for name in ("trytond", "trytond-stock-supply", "trytond-stock-supply-day", "proteus")]
#: The paper's item with a fixed lead time. Its reorder point is 67.9, and its order quantity 138.2.
ITEM = {"annual_demand": 600, "demand_sd": 7, "order_cost": 200, "holding_cost": 20, "fill_rate": 0.985}
STOCKS = {"007": 58, "A-1": 67, "B 2": 68, "0042": 500, "EMPTY": 0}
ITEMS = [
    {"sku": sku, "description": f"Thing {'VWXYZ'[at]}", "supplier": ("Acme", "Müller, Söhne")[at % 2], "on_hand": units}
    | {"lead_time_days": 28, "unit_cost": 80.25}
    for at, (sku, units) in enumerate(STOCKS.items())
]


@pytest.fixture(scope="module")
def tryton(tmp_path_factory):
    if not (python := os.environ.get("TRYTON_PYTHON")):
        subprocess.run([sys.executable, "-m", "venv", home := tmp_path_factory.mktemp("tryton")], check=True)
        subprocess.run([python := home / "bin" / "python", "-m", "pip", "install", "-q", *PACKAGES], check=True)
    command = [python, Path(__file__).with_name("tryton_host.py")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as host:

        def call(*arguments):
            print(json.dumps(arguments), file=host.stdin, flush=True)
            answer = json.loads(host.stdout.readline())
            assert "error" not in answer, answer["error"]
            return answer["value"]

        yield call


def test_the_round_trip(tryton, minimax):
    here, today = Path.cwd(), dt.date.today()
    tryton("stock_up", ITEMS)
    plan = xlfuncs.plan(ITEMS, set=ITEM)
    plan.save("plan.xlsx")
    assert minimax("export", "plan.xlsx", "--to", "tryton", "--set", "location=WH", "-o", "rules.csv").exit_code == 0
    assert tryton("import_file", "stock.order_point", str(here / "rules.csv")) == len(ITEMS)
    assert 67 < plan.rows[0]["reorder_point"] < 68
    assert tryton("replenish") == {sku: 67 + 138 - units for sku, units in STOCKS.items() if units <= 67}

    xlfuncs.orders(ITEMS, set=ITEM).save("orders.xlsx")
    book = openpyxl.load_workbook("orders.xlsx")
    column = [cell.value for cell in book["Today"][1]].index("Order now")
    for row in book["Today"].iter_rows(min_row=2):
        row[column].value = {"007": 150, "EMPTY": 0}.get(row[0].value, row[column].value)
    book.save("orders.xlsx")
    assert minimax("export", "orders.xlsx", "--to", "tryton", "-o", "orders.csv").exit_code == 0
    assert tryton("import_file", "purchase.purchase", str(here / "orders.csv")) == 2
    first, second = sorted(tryton("confirm_purchases"), key=lambda line: line[2])
    due = str(today + dt.timedelta(28))
    assert (first[1:], second[1:]) == (["Acme", "007", 150, 80.25, due], ["Müller, Söhne", "A-1", 138, 80.25, due])
    assert first[0] != second[0] and first[0] in Path("orders.csv").read_text("utf-8")
    assert tryton("replenish") == {"EMPTY": 205}

    tryton("export_file", "product.product", ["code", "name", "quantity"], str(here / "stock.csv"))
    names = ["product/code", "quantity", "delivery_date", "purchase_state"]
    tryton("export_file", "purchase.line", names, str(here / "open.csv"))
    fields = [["sku", *ITEM, "lead_time_days"], *([sku, *ITEM.values(), 28] for sku in STOCKS)]
    made = minimax(
        "setup", minimax.csv(fields), "--stock", "stock.csv", "--open-orders", "open.csv", "-o", "buying.xlsx"
    )
    assert "0 open questions" in made.stdout
    lines = minimax.rows("buying.xlsx", command="orders")
    assert {line["sku"]: line["position"] for line in lines} == STOCKS | {"007": 58 + 150, "A-1": 67 + 138}
    # A new setup looks once a week, so the item that is just above the paper's reorder point is due too.
    assert [line["sku"] for line in lines if line["order_now"]] == ["B 2", "EMPTY"]


def test_an_order_in_boxes_and_yen(tryton, minimax):
    """The paper's item orders 138, which is 14 boxes of 10."""
    item = ITEMS[0] | {"sku": "J", "description": "Tea", "supplier": "Kyo", "unit_cost": 320}
    tryton("stock_up", [item])
    tryton("add_unit_and_currency", "Box", 10, "JPY")
    item |= {"currency": "JPY", "purchase_uom": "Box", "units_per_purchase_uom": 10}
    xlfuncs.orders([item], set=ITEM, currency="EUR", rate={"JPY": 0.00625}).save("orders.xlsx")
    assert minimax("export", "orders.xlsx", "--to", "tryton", "-o", "orders.csv").exit_code == 0
    assert tryton("import_file", "purchase.purchase", str(Path("orders.csv").absolute())) == 1
    assert tryton("drafts") == [["JPY", 140 * 320, 140]]
