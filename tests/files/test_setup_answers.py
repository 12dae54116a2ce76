"""A setup settles units, currencies, suppliers and header rows, and has no dead end."""

from pathlib import Path

import openpyxl
import pytest
from setups import answer, sheet
from shop import ITEM, TODAY, sales

import xlfuncs
from solver import InputError


def write(minimax, name, lines):
    return minimax.csv([list(lines[0]), *(line.values() for line in lines)], name)


def set_up(minimax, items, history=None, **keywords):
    tables = {"history": write(minimax, "sales.csv", history or [*sales(), *sales(sku="B")])}
    return xlfuncs.setup(write(minimax, "items.csv", items), **tables, output="buying.xlsx", **keywords)


def rows():
    return xlfuncs.orders("buying.xlsx", today=TODAY).rows


def asked():
    return [row["Setting"] for row in sheet("Settings") if row["Question"]]


MIXED = [ITEM | {"uom": "Each", "Currency": "EUR"}, ITEM | {"sku": "B", "uom": "Each", "Currency": "JPY"}]
CARTONS = [*sales(uom="Each"), *sales(sku="B", uom="Carton")]


def test_each_unit_and_currency_gets_a_cell_whose_answer_is_kept(minimax):
    assert "4 open questions" in set_up(minimax, MIXED, CARTONS)[0]
    assert asked() == ["currency", "rate: EUR", "rate: JPY", "unit: Carton"]
    with pytest.raises(InputError, match="no exchange rate"):
        rows()
    answer(settings={"currency": "EUR", "rate: JPY": 0.01, "unit: Carton": 24})
    for _ in range(2):
        assert [(row["unit_price"], row["recent_sales"]) for row in rows()] == [(2, 910), (0.02, 910 * 24)]
        assert "0 open questions" in xlfuncs.setup("buying.xlsx")[0]
    assert xlfuncs.orders("buying.xlsx", today=TODAY, rate="JPY=0.5").rows[1]["unit_price"] == 1


def test_item_fields_may_give_an_item_its_units_its_currency_and_its_supplier(minimax):
    items = [ITEM, ITEM | {"supplier": "Bolt", "unit_cost": 3}, ITEM | {"sku": "B"}]
    assert "not clear which to buy from" in set_up(minimax, items, CARTONS, currency="EUR", rate="USD=0.5")[1]
    cartons = {"Unit of measure": "Each", "Purchase unit": "Carton", "Units per purchase unit": 8, "Currency": "USD"}
    answer(typed=[{"SKU": "A", "Supplier": "Bolt"}, {"SKU": "B"} | cartons])
    first, second = rows()
    assert (first["supplier"], first["unit_price"]) == ("Bolt", 3)
    assert (second["recent_sales"], second["unit_price"], second["purchase_price"]) == (910 * 8, 1, 16)


def as_first_format():
    book = openpyxl.load_workbook("buying.xlsx")
    next(row for row in book["About"].iter_rows() if row[1].value == "Format version")[2].value = 1
    book.save("buying.xlsx")


@pytest.mark.parametrize("header", ["Currency", "uom"])
def test_an_ignored_column_is_a_question_only_in_a_setup_that_could_not_name_it(minimax, header):
    set_up(minimax, MIXED, CARTONS, currency="EUR", rate="JPY=0.01", unit="Carton=24")
    answer(columns={("items" if header == "Currency" else "history", header): "ignore"})
    assert [row["error"] for row in rows()] == [None, None]
    as_first_format()
    with pytest.raises(InputError, match=f'"{header}" in'):
        rows()
    xlfuncs.setup("buying.xlsx")
    assert (rows()[1]["unit_price"], rows()[1]["recent_sales"]) == (0.02, 910 * 24)


def test_the_user_can_name_the_header_row(minimax):
    stock = [["Item", "Stock", "Reserved"], ["all", "any", "shown"], ["Artigo", "Saldo"], ["A", 7], ["B", 9]]
    minimax.csv(stock, "stock.csv")
    set_up(minimax, [ITEM, ITEM | {"sku": "B"}], stock="stock.csv")
    assert "Row 1 was taken" in {row["Setting"]: row["Meaning"] for row in sheet("Settings")}["header_row: stock"]
    answer(settings={"header_row: stock": 3})
    xlfuncs.setup("buying.xlsx")
    assert [row["on_hand"] for row in rows()] == [7, 9]
    with pytest.raises(InputError, match="row 9 is empty"):
        xlfuncs.orders("buying.xlsx", header_row={"stock": 9})


def test_repeated_headers_with_nothing_above_are_told_apart_by_their_turn(minimax):
    minimax.csv([["sku", "Qty", "Qty"], ["A", 1, 7], ["B", 2, 9]], "stock.csv")
    minimax.csv([["sku", "date", "Qty", "Qty"], *([*line.values(), 5] for line in sales())], "sales.csv")
    items = write(minimax, "items.csv", [ITEM, ITEM | {"sku": "B"}])
    xlfuncs.setup(items, history="sales.csv", stock="stock.csv", output="buying.xlsx")
    answer(columns={"Qty (1st)": "ignore", ("stock", "Qty (2nd)"): "on_hand", ("history", "Qty (2nd)"): "quantity"})
    assert [(row["on_hand"], row["recent_sales"]) for row in rows()] == [(7, 65), (9, 0)]


def test_what_would_stop_the_run_is_a_question(minimax):
    steps = set_up(minimax, [ITEM | {"sku": "X"}])
    assert "1 open question" in steps[0] and "No item is in the history" in steps[1]


SITUATIONS = sorted(path.parent for path in (Path(__file__).parents[1] / "tables" / "situations").glob("*/items.csv"))


@pytest.mark.parametrize("folder", SITUATIONS, ids=lambda folder: folder.name)
def test_a_setup_with_no_questions_runs(minimax, folder):
    tables = {}
    for path in folder.iterdir():
        Path(path.name).write_bytes(path.read_bytes())
        tables[path.stem.replace("sales", "history")] = path.name
    steps = xlfuncs.setup(**tables, output="buying.xlsx", today=TODAY)
    if folder.name in ("currencies", "currencies_with_no_rate", "two_sales_units"):
        assert asked()
    else:
        assert "0 open questions" in steps[0] and not any(row["error"] for row in rows())


def test_only_a_new_setup_starts_weekly_and_with_no_planned_shortage(minimax):
    def starting():
        settings = {row["Setting"]: row["Value"] for row in sheet("Settings")}
        return settings["review_lag_days"], settings["min_safety_stock"]

    set_up(minimax, [ITEM])
    assert starting() == (7, 0) and rows()[0]["stock_level"] == 210
    book = openpyxl.load_workbook("buying.xlsx")
    for row in reversed(list(book["Settings"].iter_rows())):
        if row[0].value in ("review_lag_days", "min_safety_stock"):
            book["Settings"].delete_rows(row[0].row)
    book.save("buying.xlsx")
    before = rows()
    xlfuncs.setup("buying.xlsx")
    assert starting() == (None, None) and rows() == before
