"""The buying template's own formulas, run by a formula engine that calls our functions as xlwings Lite does."""

import datetime as dt
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
from lite_host import BLANKS, lite_functions
from pytest import approx
from spreadsheets import TEMPLATES, by_ironcalc, by_libreoffice, calculated_with, named, pasted, workbook

TEMPLATE, TODAY = TEMPLATES / "buying.xlsx", dt.date.today()
MONDAY = TODAY - dt.timedelta(TODAY.weekday())
#: Ten a week, with no variance. An order is the textbook's √(2 × 520 × 25 ÷ 2.5) = 102, and up to 30 for the wait.
OWN = {
    "Items": [["Item no", "Cost price"], ["007", 10], ["B", 10]],
    "Sales history": [
        ["Item no", "Date", "Qty"],
        *([sku, MONDAY - dt.timedelta(weeks=back), 10] for sku in ("007", "B") for back in range(1, 31)),
    ],
    "Stock": [["Item no", "On hand"], ["007", 5], ["B", 80]],
    **{name: [] for name in ("Open orders", "Suppliers", "Prices", "Events", "Receipts")},
}


class Opened:
    def __init__(self, book, blank=None, functions=None):
        self.book, self.engine = book, calculated_with(functions or lite_functions(blank), book)
        self.engine.evaluate_all()

    def __getitem__(self, name):
        cell = named(self.book, name)
        value = self.engine.get_value(cell.parent.title, cell.row, cell.column)
        return dt.date(1899, 12, 30) + dt.timedelta(value) if name.endswith("_day") and value else value

    @property
    def lines(self):
        header, *rows = ([self.engine.get_value("Order list", row, at) for at in range(1, 22)] for row in range(5, 30))
        return [dict(zip(header, row, strict=True)) for row in rows if row[0]]


def filled(**tables):
    return pasted(openpyxl.load_workbook(TEMPLATE), OWN | tables)


@pytest.mark.parametrize("blank", BLANKS)
def test_what_is_stored_is_what_is_calculated(blank):
    found, stored = Opened(openpyxl.load_workbook(TEMPLATE), blank), openpyxl.load_workbook(TEMPLATE, data_only=True)
    for name in stored.defined_names.keys() - {"is_running", "advice"}:
        value = named(stored, name).value
        assert (found[name] or None) == ((value.date() if isinstance(value, dt.datetime) else value) or None), name
    for line, row in zip(found.lines, stored["Order list"].iter_rows(min_row=6, values_only=True), strict=True):
        assert [cell or None for cell in line.values()] == approx([cell or None for cell in row])
    assert "nothing is being calculated" in named(stored, "advice").value
    assert found["advice"].startswith("This is an example") and found["order_day"] == dt.date(2026, 11, 2)


@pytest.mark.parametrize("blank", BLANKS)
@pytest.mark.parametrize("tables", [{}, OWN], ids=["example", "own"])
def test_the_command_gives_the_same_list(minimax, tables, blank):
    book = pasted(openpyxl.load_workbook(TEMPLATE), tables)
    book.save("buying.xlsx")
    rows = {row["sku"]: row for row in minimax.rows("buying.xlsx", command="orders")}
    assert ("example's sales" in minimax.said) == (not tables) and "Warning" not in minimax.said
    lines = Opened(book, blank).lines
    assert len(lines) == len(rows)
    for line in lines:
        assert [line[label] for label in ("Status", "Order now", "Reason")] == [
            rows[line["SKU"]][name] for name in ("status", "order_now", "reason")
        ]


@pytest.mark.parametrize("blank", BLANKS)
def test_with_your_own_sales_it_is_for_today(blank):
    found = Opened(filled(), blank)
    first, second = found.lines
    assert (found["order_day"], found["needs_attention"]) == (TODAY, False)
    assert (first["SKU"], first["Status"], first["Days of cover"]) == ("007", "will run out", approx(3.5))
    assert 102 <= first["Order now"] <= 132 and second["Order now"] == 0
    assert found["headline"] == f"Order 1 of 2 items, worth {10 * first['Order now']:,.2f}."


def test_the_examples_other_rows_touch_none_of_your_items():
    left = pasted(openpyxl.load_workbook(TEMPLATE), {name: rows for name, rows in OWN.items() if rows})
    found = Opened(left)
    assert [line["Reason"] for line in found.lines] == [line["Reason"] for line in Opened(filled()).lines]
    assert found["needs_attention"] and found["advice"].startswith("Warning")


def test_an_emptied_table_of_open_orders_leaves_the_stock_reports_count():
    stock = [["Item no", "On hand", "On order"], ["007", 5, 200], ["B", 80, 1]]
    assert {line["Position"] for line in Opened(filled(Stock=stock)).lines} == {205, 81}


def test_settings_reach_both_the_list_and_the_command(minimax):
    book = filled()
    book["Settings"]["B2"], book["Settings"]["B3"] = TODAY + dt.timedelta(1), 100
    book.save("buying.xlsx")
    found, (row, _) = Opened(book), minimax.rows("buying.xlsx", command="orders")
    assert 204 <= found.lines[0]["Order now"] == row["order_now"] <= 234  # four times the cost, twice the quantity
    assert "fixes the date" in found["advice"] and "Settings fix today" in minimax.said
    assert minimax.rows("buying.xlsx", "--set", "order_cost=25", command="orders")[0]["order_now"] <= 132
    book["Settings"]["B5"] = "high"
    book.save("buying.xlsx")
    assert "Settings!B5" in minimax.refusal("orders", "buying.xlsx")
    del book["Settings"]
    book.save("buying.xlsx")
    assert "has no sheet Settings" in minimax.refusal("orders", "buying.xlsx")


def test_other_sales_beside_the_example_are_for_today(minimax):
    sales = minimax.csv([["sku", "date", "quantity"], *(["MUG", *row[1:]] for row in OWN["Sales history"][1:31])])
    minimax.rows(TEMPLATE, "--history", sales, command="orders")
    assert "example's sales" not in minimax.said


@pytest.mark.parametrize(
    ("tables", "headline", "advice"),
    [
        ({"Items": [["Item no", "Cost price"], ["007", 10], ["B", "ten"]]}, "1 with an error.", "B: "),
        ({"Sales history": [["a", "b"], ["x", "y"]]}, "There is no order list yet.", "history"),
        ({"Items": []}, "There is no order list yet.", "add a row for each item"),
    ],
)
def test_the_top_says_what_is_wrong(tables, headline, advice):
    found = Opened(filled(**tables))
    assert found["headline"].endswith(headline) and advice in found["advice"] and found["needs_attention"]


def test_rows_that_the_table_did_not_grow_over():
    book = filled()
    book["Stock"]["A4"], book["Stock"]["B4"] = "007", 500
    assert Opened(book)["advice"].startswith("The sheet Stock has cells outside its table")


def test_a_list_that_cannot_grow_says_so():
    functions = lite_functions(None)
    cut = {"IN_EIGHT_ROWS": lambda *cells: functions["MINIMAX_ORDERS"](*cells)[:8]}
    book = openpyxl.load_workbook(TEMPLATE)
    pasted(book, {"Items": [*book["Items"].values, ["NEW", "", "Outdoor", 1]]})
    assert not Opened(book)["is_cut_short"]
    formula = book["Order list"]["A5"].value
    formula.text = formula.text.replace("MINIMAX_ORDERS", "IN_EIGHT_ROWS")
    assert Opened(book, functions=functions | cut)["advice"].startswith("Some items are missing")


def test_export_sends_todays_list_and_names_a_failed_line(minimax):
    filled(Items=[["Item no", "Cost price", "Supplier"], ["007", 10, "Acme"], ["B", "ten", "Acme"]]).save("buying.xlsx")
    result = minimax("export", "buying.xlsx", "--to", "odoo", "-o", "out.csv")
    assert result.exit_code == 1 and "(item B)" in result.stderr
    assert f",Acme,{TODAY},007," in Path("out.csv").read_text("utf-8")


def test_a_copy_of_its_values_alone_orders_the_same(minimax):
    book = openpyxl.load_workbook(TEMPLATE, data_only=True)
    copy = workbook("values.xlsx", **{sheet.title: list(sheet.values) for sheet in book})
    assert minimax.rows(copy, command="orders") == minimax.rows(TEMPLATE, command="orders")


def test_the_command_prints_no_python_warning():
    run = subprocess.run([sys.executable, "-m", "xlfuncs", "orders", TEMPLATE], capture_output=True, text=True)
    assert run.returncode == 0 and "Warning" not in run.stderr


@pytest.mark.system
def test_without_the_functions_it_says_so(tmp_path):
    openpyxl.load_workbook(TEMPLATE).save(tmp_path / "buying.xlsx")
    (path,) = by_libreoffice([tmp_path / "buying.xlsx"], tmp_path / "out")
    book = openpyxl.load_workbook(path, data_only=True)
    assert named(book, "headline").value == "The functions are not running, so there is no order list."
    assert named(book, "advice").value.startswith("Install them")


def test_an_engine_that_knows_tables_finds_them(tmp_path):
    book = openpyxl.load_workbook(TEMPLATE)
    for cell in (cell for row in book["Workings"] for cell in row if cell.data_type == "f"):
        cell.value = cell.value.replace("$A:$AZ", "$A$1:$AZ$800").replace("1048576", "99")  # it would fill them all
    book["Stock"]["A9"] = "stray"
    book.save(tmp_path / "buying.xlsx")
    book = openpyxl.load_workbook(by_ironcalc([tmp_path / "buying.xlsx"], tmp_path / "out")[0], data_only=True)
    assert [named(book, name).value for name in ("is_example", "stray_cells", "stray_sheet")] == [True, 1, "Stock"]


@pytest.mark.parametrize("blank", BLANKS)
def test_boxes_and_yen_keep_the_total_in_the_home_currency(minimax, blank):
    """A unit costs 10 euros either way, and two cartons of 24 last 48 ÷ 10 weeks."""
    header = ["SKU", "Unit cost", "Unit of measure", "Purchase unit", "Units per purchase unit", "Currency"]
    items = [header, ["007", 1600, "Each", "Box", 120, "JPY"], ["B", 10, "Each", None, None, None]]
    stock = [["SKU", "On hand", "Unit of measure"], ["007", 5, "Each"], ["B", 2, "Carton"]]
    settings = [list(row) for row in filled()["Settings"].values]
    settings[-1][1] = "EUR"
    book = filled(Items=items, Stock=stock, Settings=[*settings, ["rate: JPY", 0.00625], ["unit: Carton", 24]])
    found = Opened(book, blank)
    first, second = found.lines
    assert (first["Order now"], first["Order value"], second["Days of cover"]) == approx((120, 1200, 33.6))
    assert first["Reason"].startswith("Buy 1 Box at 192,000.00 JPY each. ")
    assert found["headline"] == "Order 1 of 2 items, worth 1,200.00 EUR." and not found["needs_attention"]
    book.save("buying.xlsx")
    minimax("export", "buying.xlsx", "--to", "tryton", "-o", "out.csv")
    assert Path("out.csv").read_text("utf-8").strip().endswith(",007,1,Box,192000")


def test_a_second_supplier_is_no_missing_item():
    book = openpyxl.load_workbook(TEMPLATE)
    header, *rows = book["Items"].values
    second = ["MUG", "Stoneware mug", "Outdoor", 4, 36, None, "No"]
    found = Opened(pasted(book, {"Items": [[*header, "Preferred"], *([*row, "Yes"] for row in rows), second]}))
    assert found["listed"] == 7 and not found["is_cut_short"]


@pytest.mark.parametrize("blank", BLANKS)
def test_the_dates_that_about_names_are_read(blank):
    """B sells 10 in the week that its 80 keep. 007's older count is no stock, and its old price is no price."""
    header = ["SKU", "On hand", "Count date", "Expiry date"]
    stock = [header, ["007", 900, TODAY - dt.timedelta(30), None], ["007", 5, TODAY, None]]
    stock.append(["B", 80, TODAY, TODAY + dt.timedelta(6)])
    last_year = [TODAY - dt.timedelta(days) for days in (400, 300)]
    prices = [["SKU", "Min quantity", "Unit cost", "Valid from", "Valid to"], ["007", 1, 1, *last_year]]
    lines = {line["SKU"]: line for line in Opened(filled(Stock=stock, Prices=prices), blank).lines}
    assert (lines["007"]["Position"], lines["007"]["Order value"]) == (5, 10 * lines["007"]["Order now"])
    assert "70 will expire" in lines["B"]["Check"]
