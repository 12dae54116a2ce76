"""A small business's files for Odoo 19. A real one is given them, and ``ACCEPTED`` keeps the copies that it took."""

import datetime as dt
import re
from pathlib import Path

import openpyxl

import xlfuncs

ACCEPTED = Path(__file__).parents[1] / "exporting" / "odoo" / "accepted"
#: The paper's item with a fixed lead time. Its reorder point is 67.9, and its order quantity 138.2.
ITEM = {"annual_demand": 600, "demand_sd": 7, "order_cost": 200, "holding_cost": 20, "fill_rate": 0.985}
STOCKS = {"007": 58, "A-1": 67, "B 2": 68, "0042": 500, "EMPTY": 0}
ITEMS = [
    {"sku": sku, "description": f"Thing {'VWXYZ'[at]}", "supplier": ("Café", "Müller, Söhne")[at % 2], "on_hand": units}
    | {"lead_time_days": 28, "unit_cost": 80.25, "uom": "Units"}
    for at, (sku, units) in enumerate(STOCKS.items())
]
DUE_TODAY = [("007", "Café"), ("A-1", "Müller, Söhne"), ("EMPTY", "Café")]
#: The date of the accepted files.
DAY = dt.date(2026, 11, 2)


def _exported(name, items, today, to_map=None, **options):
    xlfuncs.orders(items, set=ITEM, today=today, **options).save(f"{name}.xlsx")
    return xlfuncs.export(f"{name}.xlsx", to="odoo19", output=f"{name}.csv", map=to_map)


def write_all(today):
    """Write each file into the current folder, and return what was said of it."""
    xlfuncs.plan(ITEMS, set=ITEM).save("plan.xlsx")
    said = {"rules": xlfuncs.export("plan.xlsx", to="odoo19", output="rules.csv", set={"location": "WH/Stock"})}
    said["orders"] = _exported("orders", ITEMS, today, currency="USD")

    book = openpyxl.load_workbook("orders.xlsx")
    column = [cell.value for cell in book["Today"][1]].index("Order now")
    for row in book["Today"].iter_rows(min_row=2):
        row[column].value = {"007": 0, "EMPTY": 150}.get(row[0].value, row[column].value)
    book.save("changed.xlsx")
    said["changed"] = xlfuncs.export("changed.xlsx", to="odoo19", output="changed.csv")

    in_dozens = ITEMS[1] | {"purchase_uom": "Dozens", "min_order": 144, "currency": "EUR", "location": "NO/Stock"}
    north = {"NO/Stock": "North: Receipts"}
    said["north"] = _exported("north", [in_dozens], today, to_map=north, currency="USD", rate={"EUR": 1.1})
    said["unlabelled"] = _exported("unlabelled", [ITEMS[0] | {"uom": None}], today)
    gaps = [ITEMS[0] | {"uom": None, "unit_cost": 0.004}, ITEMS[4] | {"unit_cost": None}]
    said["gaps"] = _exported("gaps", gaps, today, currency="USD")
    said["home"] = _exported("home", [ITEMS[0], ITEMS[1] | {"currency": "EUR"}], today, rate={"EUR": 1.1})
    shop = ITEMS[3] | {"location": "NO/Stock", "supplied_from": "WH/Stock", "on_hand": 0, "supplier": None}
    said["depot"] = _exported("depot", [ITEMS[3] | {"location": "WH/Stock"}, shop], today)
    return {name: " ".join(lines) for name, lines in said.items()}


def undated(path, today):
    """Return a file's text as if it had been written on ``DAY``, and without the digests of its list."""

    def moved(found):
        return str(dt.date.fromisoformat(found[0]) - today + DAY)

    text = re.sub(r"\d{4}-\d\d-\d\d", moved, Path(path).read_text("utf-8"))
    return re.sub(r"MM-\d{8}-\w{8}", "MM-ORDER", text)


def assert_no_second_order(minimax, today):
    """Odoo's own exports, once the list is ordered and 38 of A-1 have come, go through a setup with no question."""
    files = ["its stock.csv", "--open-orders", "its open orders.csv", "--prices", "its prices.csv"]
    values = [part for name, value in (ITEM | {"review_lag_days": 0}).items() for part in ("--set", f"{name}={value}")]
    made = minimax("setup", *files, *values, "--currency", "USD", "--rate", "EUR=1.1", "-o", "shop.xlsx")
    assert "0 open questions" in made.stdout, made.output
    lines = minimax.rows("shop.xlsx", "--today", str(today), command="orders")
    assert {line["sku"]: line["position"] for line in lines} == STOCKS | {
        sku: STOCKS[sku] + 138 for sku, _ in DUE_TODAY
    }
    assert {line["sku"]: line["supplier"] for line in lines} == {item["sku"]: item["supplier"] for item in ITEMS}
    assert [line["sku"] for line in lines if line["order_now"]] == []
