"""Small invented businesses whose numbers are easy to read and to misunderstand. Each sells 917 in 13 weeks."""

import shutil
from pathlib import Path

import pytest
from pytest import approx
from setups import answer, sheet

import xlfuncs
from solver import InputError

FOLDER = Path(__file__).parent / "situations"
COSTS = {"order_cost": 20, "holding_rate": "25%", "fill_rate": "98%"}
ALL_COSTS = {"order_cost": 20, "holding_cost": 1, "fill_rate": "98%", "lead_time_days": 14}
TYPED = ALL_COSTS | {"demand_mean": 5, "demand_sd": 2}
YEN = {"currency": "EUR", "rate": "JPY=0.00625"}


def lines(case, **keywords):
    tables = {name: path for name in ("stock", "prices") if (path := FOLDER / case / f"{name}.csv").exists()}
    history = FOLDER / case / "sales.csv"
    return xlfuncs.orders(
        FOLDER / case / "items.csv", history=history, set=COSTS, today="2026-11-02", **tables, **keywords
    ).rows


@pytest.mark.parametrize(
    "case, keywords, right",
    [
        ("sales_in_another_unit", {}, {"recent_sales": approx(917 / 12), "order_now": 0}),
        ("two_sales_units", {"unit": "Carton=24"}, {"recent_sales": approx(7 * 132 + 6 * 108)}),
        ("replaced_by_dozens", {}, {"forecast_sales": approx(76, abs=0.5), "position": approx(100 / 12)}),
        ("price_per_box", {}, {"unit_price": approx(22 / 12)}),
        ("expired_price", {}, {"unit_price": 2}),
        ("lead_time_in_price_list", {}, {"unit_price": 2, "arrival_date": "2027-01-01"}),
        ("two_suppliers", {}, {"supplier": "Bolt", "on_hand": 20, "unit_price": 2}),
        ("currency_code", {}, {"unit_price": 12, "currency": "SAR"}),
        ("stock_counts_by_date", {}, {"on_hand": 30}),
        ("lot_expires_first", {}, {"on_hand": 940, "expiring_units": approx(900 - 80, abs=2)}),
        ("no_date_written_as_one", {}, {"on_hand": 600, "expiring_units": 0}),
        ("working_days", {}, {"arrival_date": "2026-12-14"}),
    ],
)
def test_the_line_is_right(case, keywords, right):
    first = lines(case, **keywords)[0]
    assert {name: str(first[name]) if name.endswith("date") else first[name] for name in right} == right


def test_an_item_bought_in_boxes_is_ordered_in_whole_ones():
    (row,) = lines("bought_in_boxes")
    assert row["order_now"] == 10 * row["purchase_quantity"] > 0 and row["purchase_quantity"] % 1 == 0
    assert (row["purchase_uom"], row["purchase_price"], row["unit_price"]) == ("Box", 20, 2)


def test_two_suppliers_give_one_line_that_names_the_quicker():
    (row,) = lines("two_suppliers")
    assert row["order_now"] > 0 and "Acme could deliver by 2026-11-09" in row["notes"]


def test_a_lot_that_expires_first_gives_an_order_and_a_check():
    (row,) = lines("lot_expires_first")
    assert row["order_now"] > 0 and "expire" in row["check"]


@pytest.mark.parametrize("case", ["currencies", "currencies_with_no_rate"])
def test_the_same_price_in_two_currencies_gives_the_same_order(case):
    euros, yen = lines(case, **YEN)
    assert (yen["order_now"], yen["order_value"]) == (euros["order_now"], euros["order_now"] * 2)
    assert [(row["purchase_price"], row["currency"]) for row in (euros, yen)] == [(2, "EUR"), (320, "JPY")]


@pytest.mark.parametrize("case, name", [("currencies", "JPY"), ("currencies_with_no_rate", "¥")])
def test_a_currency_with_no_rate_is_a_question(case, name):
    with pytest.raises(InputError, match=f'--rate "{name}=NUMBER"'):
        lines(case)


def test_a_unit_that_nothing_explains_is_its_items_error():
    (row,) = lines("two_sales_units")
    assert row["order_now"] is None and '--unit "Carton=NUMBER"' in row["error"]


def test_subtotals_without_a_word_are_no_items():
    history = FOLDER / "subtotals_without_a_word" / "sales.xlsx"
    result = xlfuncs.plan(history=history, map="Количество=quantity", set=ALL_COSTS, today="2026-11-02")
    assert [row["sku"] for row in result.rows] == ["К-1", "К-2", "К-3"]
    assert any("used 4 lines, 436 units" in message for message in result.messages)


@pytest.mark.parametrize("table", ["items", "stock"])
def test_a_total_under_blanks_is_skipped_and_a_blank_may_be_zero(table):
    report = {table: FOLDER / "total_under_blanks" / "stock.xlsx"}
    assert [row["on_hand"] for row in xlfuncs.orders(**report, set=TYPED).rows] == [None, 20, None, -4, 35.5]
    zeros = TYPED | {"on_hand": 0}
    assert [row["on_hand"] for row in xlfuncs.orders(**report, set=zeros).rows] == [0, 20, 0, -4, 35.5]


def test_an_orders_number_is_no_code():
    keywords = {"history": FOLDER / "order_id_as_code" / "sales.csv", "set": ALL_COSTS, "today": "2026-11-02"}
    with pytest.raises(InputError, match='--map "Item Name=sku"'):
        xlfuncs.plan(**keywords)
    assert len(xlfuncs.plan(**keywords, map="Item Name=sku").rows) == 3


def test_a_grouped_report_has_its_headings_for_items():
    history = FOLDER / "grouped_report" / "sales.csv"
    result = xlfuncs.plan(history=history, bucket="day", set=ALL_COSTS, today="2026-11-02")
    assert [row["sku"] for row in result.rows] == [f"P{number:03}" for number in range(14)]
    assert any(message.endswith("787 units.") for message in result.messages)


def copied(case):
    shutil.copytree(FOLDER / case, ".", dirs_exist_ok=True)


def test_a_grouped_report_can_be_set_up(minimax):
    copied("grouped_report")
    xlfuncs.setup(history="sales.csv", bucket="day", set={"on_hand": 0}, output="buying.xlsx")
    assert len(xlfuncs.orders("buying.xlsx", today="2026-10-19").rows) == 14


def test_repeated_headers_are_told_apart_by_those_above_them(minimax):
    copied("repeated_headers")
    xlfuncs.setup(stock="stock.xlsx", set=TYPED, output="buying.xlsx")
    fields = {row["Header"]: row["Field"] for row in sheet("Columns") if "Количество" in row["Header"]}
    assert fields == {f"{upper} Количество": "ignore" for upper in ("Нач. ост.", "Приход", "Расход")} | {
        "Кон. ост. Количество": "on_hand"
    }
    assert sum(row["on_hand"] for row in xlfuncs.orders("buying.xlsx").rows) == 50
    answer(columns={"Кон. ост. Количество": "ignore", "Нач. ост. Количество": "on_hand"})
    assert sum(row["on_hand"] for row in xlfuncs.orders("buying.xlsx").rows) == 69


def test_naming_a_repeated_header_alone_does_not_add_its_columns_up():
    stock = FOLDER / "repeated_headers" / "stock.xlsx"
    with pytest.raises(InputError, match="has 4 columns"):
        xlfuncs.orders(stock=stock, set=TYPED, map={"Номенклатура": "sku", "Количество": "on_hand"})
    named = {"Номенклатура": "sku", "Кон. ост. Количество": "on_hand"}
    assert sum(row["on_hand"] for row in xlfuncs.orders(stock=stock, set=TYPED, map=named).rows) == 50


def test_receipts_alone_can_be_set_up(minimax):
    copied("receipts_alone")
    steps = xlfuncs.setup(receipts="receipts.csv", output="buying.xlsx")
    assert {row["Header"]: row["Field"] for row in sheet("Columns")}["PO Sent Date"] == "order_date"
    assert "minimax lead-times" in steps[-1]
    assert "17" in minimax("lead-times", "buying.xlsx").stdout


def test_an_item_with_no_labels_is_no_total_of_one_like_it():
    stock = [["sku", "like", "on_hand"], ["A", None, 20], ["N", "A", 20], ["B", "A", 5], ["C", None, 5]]
    assert len(xlfuncs.orders(stock, set=TYPED).rows) == 4


def test_a_stock_report_may_have_subtotals_without_a_word():
    stock = [["sku", "description", "on_hand"], ["North", None, 30], ["A", "Nut", 10], ["B", "Bolt", 20]]
    stock += [["South", None, 9], ["C", "Pin", 4], ["D", "Cap", 5]]
    assert [row["sku"] for row in xlfuncs.orders(stock, set=TYPED).rows] == list("ABCD")
