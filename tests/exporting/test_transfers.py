"""Transfers are on a sheet and in a file of their own, and in no purchase order."""

import csv
import datetime as dt

import openpyxl
import pytest
from shop import COSTS, TODAY, WEEKS

import xlfuncs

ITEMS = [
    ["sku", "location", "supplied_from", "supplier", "unit_cost", "lead_time_days", "order_cost", "on_hand"],
    *(["A", "Depot", None, "Acme", 2, 28, 20, 300], ["B", "Depot", None, "Acme", 2, 28, 20, 5000]),
    *([sku, place, "Depot", "Acme", 2, 3, 1, 0] for sku in "AB" for place in ("North", "South")),
]
HISTORY = [["sku", "location", *WEEKS], *([sku, place, *[60, 80] * 13] for sku in "AB" for place in ("North", "South"))]


@pytest.fixture
def listed(tmp_path):
    """The quantities by code and location, of a list that is saved as orders.xlsx."""
    result = xlfuncs.orders(ITEMS, history=HISTORY, today=TODAY, set=COSTS)
    result.save(tmp_path / "orders.xlsx")
    return {(row["sku"], row["location"]): row["order_now"] for row in result.rows}


def records(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def change(path, sku, location, **cells):
    book = openpyxl.load_workbook(path)
    header, *rows = book["Today"].iter_rows()
    labels = [cell.value for cell in header]
    (row,) = (row for row in rows if (row[0].value, row[1].value) == (sku, location))
    for label, value in cells.items():
        row[labels.index(label.replace("_", " "))].value = value
    book.save(path)


def test_each_destination_has_a_page_and_the_totals_have_only_the_purchase(listed, tmp_path):
    book = openpyxl.load_workbook(tmp_path / "orders.xlsx", data_only=True)
    first_cells = [row[0] for row in book["Transfers"].iter_rows(values_only=True) if row[0]]
    page = ["SKU", "A", "B", "Total"]
    assert first_cells == [f"From Depot to North: {TODAY}", *page, f"From Depot to South: {TODAY}", *page]
    assert len(book["Transfers"].row_breaks.brk) == 1
    totals = [row[1:4] for row in book["Totals"].iter_rows(min_row=9, values_only=True)]
    assert totals == [(name, 1, 2 * listed["A", "Depot"]) for name in ("Total", "Acme")]
    assert [row[0] for row in book["By supplier"].iter_rows(values_only=True)].count("A") == 1


def test_a_system_gets_the_transfers_in_a_second_file(listed, tmp_path):
    said = xlfuncs.export(tmp_path / "orders.xlsx", to="tryton", output=tmp_path / "out.csv")
    assert [line["lines/product"] for line in records(tmp_path / "out.csv")] == ["A"]
    transfers = records(tmp_path / "out transfers.csv")
    assert {(line["sku"], line["location"]): float(line["quantity"]) for line in transfers} == {
        key: units for key, units in listed.items() if key[1] != "Depot"
    }
    assert ({line["supplied_from"] for line in transfers}, len({line["reference"] for line in transfers})) == (
        {"Depot"},
        2,
    )
    assert "Wrote 1 order with 1 line to" in said[-1]
    assert "and 2 transfers with 4 lines to" in said[-1]


def test_a_folder_gets_a_document_for_each_supplier_and_each_destination(listed, tmp_path):
    xlfuncs.export(tmp_path / "orders.xlsx", output=f"{tmp_path}/out/")
    names = sorted(file.name[11:-14] for file in (tmp_path / "out").iterdir())
    assert names == ["Acme", "Transfer Depot to North", "Transfer Depot to South"]


@pytest.mark.parametrize("to", [None, "odoo19"])
def test_the_folder_may_be_the_current_one(listed, tmp_path, monkeypatch, to):
    monkeypatch.chdir(tmp_path)
    assert "2 transfers with 4 lines to ." in xlfuncs.export("orders.xlsx", to=to, output="./")[-1]


def test_with_only_transfers_last_weeks_purchases_are_written_over(listed, tmp_path):
    xlfuncs.export(tmp_path / "orders.xlsx", to="odoo", output=tmp_path / "out.csv")
    change(tmp_path / "orders.xlsx", "A", "Depot", Order_now=0)
    xlfuncs.export(tmp_path / "orders.xlsx", to="odoo", output=tmp_path / "out.csv")
    assert (len(records(tmp_path / "out.csv")), len(records(tmp_path / "out transfers.csv"))) == (0, 4)


def test_a_transfer_that_is_raised_beyond_the_stock_gets_a_warning(listed, tmp_path):
    for sku in "AB":
        change(tmp_path / "orders.xlsx", sku, "North", Order_now=listed[sku, "North"] + 40)
    said = " ".join(xlfuncs.export(tmp_path / "orders.xlsx", to="odoo", output=tmp_path / "out.csv"))
    assert 'the transfers of "A" now come to 40 more than Depot has' in said
    assert 'transfers of "B"' not in said


def test_a_line_cannot_be_both_bought_and_transferred(listed, tmp_path):
    change(tmp_path / "orders.xlsx", "A", "North", Supplier="Acme")
    with pytest.raises(ValueError, match="is filled in beside a supplier"):
        xlfuncs.export(tmp_path / "orders.xlsx", to="odoo", output=tmp_path / "out.csv")


def test_a_shops_rule_is_for_a_transfer(tmp_path):
    xlfuncs.plan(ITEMS, history=HISTORY, set=COSTS).save(tmp_path / "plan.xlsx")
    xlfuncs.export(tmp_path / "plan.xlsx", to="tryton", output=tmp_path / "rules.csv")
    rules = [(rule["type"], rule["provisioning_location"]) for rule in records(tmp_path / "rules.csv")]
    assert rules == [("purchase", "")] * 2 + [("internal", "Depot")] * 4
    assert "Otherwise it may buy them" in " ".join(
        xlfuncs.export(tmp_path / "plan.xlsx", to="odoo", output=tmp_path / "rules.csv")
    )


def test_a_setup_reads_its_own_sheets_and_orders_nothing_twice_once_its_list_is_exported(tmp_path):
    today = dt.date.today()
    weeks = [today - dt.timedelta(weeks=back) for back in range(26, 0, -1)]
    tables = {"items": ITEMS, "history": [["sku", "location", *weeks], *HISTORY[1:], ["GIFT", "North", *[5] * 26]]}
    for name, rows in tables.items():
        with (tmp_path / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    setup = tmp_path / "shop.xlsx"
    xlfuncs.setup(tmp_path / "items.csv", history=tmp_path / "history.csv", output=setup)
    book = openpyxl.load_workbook(setup)
    book["Kits"].append(["GIFT", "B", 2])
    book["Customer orders"].append(["B", 400, today + dt.timedelta(5), "South"])
    book.save(setup)
    xlfuncs.setup(setup)

    first = xlfuncs.orders(setup)
    assert [row["committed"] for row in first.rows[-3:]] == [0, 400, 0]
    assert first.rows[-1]["status"] == "kit"
    first.save(tmp_path / "orders.xlsx")
    xlfuncs.export(tmp_path / "orders.xlsx", output=f"{tmp_path}/out/")
    assert not any(row["order_now"] for row in xlfuncs.orders(setup).rows)
