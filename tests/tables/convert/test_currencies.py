"""Amounts in other currencies than the home one."""

import openpyxl
import pytest
from pytest import approx
from shop import COSTS, ITEM, TODAY, line, run, said, sales

import xlfuncs
from solver import InputError

RATES = {"currency": "EUR", "rate": {"USD": 0.5, "JPY": "1/160", "SEK": 0.1}}


def priced(row):
    return row["unit_price"], row["purchase_price"], row["currency"]


@pytest.mark.parametrize(
    "item",
    [
        {"unit_cost": 4, "currency": "USD"},
        {"unit_cost": 4, "Währung": "usd"},
        {"unit_cost": 4, "Currency code": "US$"},
        {"unit_cost": "$4.00"},
        {"unit_cost": "4,00 USD"},
        {"unit_cost": "USD $4"},
        {"unit_cost": "$4", "currency": "USD"},
        {"unit_cost": None, "Unit cost (USD)": 4},
        {"unit_cost": None, "Cost USD": 4},
    ],
)
def test_each_way_of_naming_a_currency(item):
    assert priced(line(item, **RATES)) == (2, 4, "USD")


def test_a_blank_is_the_suppliers_currency_or_else_the_home_one():
    suppliers = [{"supplier": "Acme", "currency": "JPY"}]
    assert priced(line({"unit_cost": 320}, suppliers=suppliers, **RATES)) == (2, 320, "JPY")
    assert priced(line({"unit_cost": 320}, **RATES)) == (320, 320, "EUR")


def test_an_order_is_in_its_suppliers_currency_whatever_the_price_is_in():
    suppliers = [{"supplier": "Acme", "currency": "JPY"}]
    assert priced(line({"unit_cost": 4, "currency": "USD"}, suppliers=suppliers, **RATES)) == (2, 320, "JPY")
    assert priced(line({"unit_cost": None, "Unit cost (LCY)": 2, "currency": "JPY"}, **RATES)) == (2, 320, "JPY")


def test_a_suppliers_minimum_is_in_its_currency_and_its_order_cost_is_not():
    at_home = line(suppliers=[{"supplier": "Acme", "order_cost": 30, "min_order_value": 3000}])
    in_yen = [{"supplier": "Acme", "order_cost": 30, "min_order_value": 480_000, "currency": "JPY"}]
    assert line({"unit_cost": 320}, suppliers=in_yen, **RATES)["order_now"] == at_home["order_now"] >= 1500


def test_a_budget_and_a_default_are_at_home_unless_they_say_otherwise():
    item = {"unit_cost": 320, "currency": "JPY"}
    assert line(item, budget=400, **RATES)["order_now"] == line(item, budget="$800", **RATES)["order_now"]
    assert 380 < line(item, budget=400, **RATES)["order_value"] <= 400
    assert line(item, set=COSTS | {"order_cost": "200 kr"}, **RATES)["order_now"] == line()["order_now"]


@pytest.mark.parametrize("cost", ["$2.00", "2 USD", "Rs. 2", "R$ 2,00", "2,00 zł", "CHF 2"])
def test_one_currency_needs_no_rate(cost):
    first, second = run({"unit_cost": cost}, {"sku": "B"}).rows
    assert first["unit_price"] == second["unit_price"] == 2


def test_a_sign_and_its_code_are_one_currency():
    assert [row["currency"] for row in run({"unit_cost": "$2"}, {"sku": "B", "unit_cost": "USD 2"}).rows] == ["USD"] * 2


def test_yen_have_no_decimals():
    assert line({"unit_cost": "¥1,600"}, **RATES)["unit_price"] == 10


@pytest.mark.parametrize(
    "items, keywords, asked",
    [
        ([{"currency": "USD"}, {"sku": "B", "currency": ""}], {}, "--currency"),
        ([{"currency": "GBP"}], RATES, '--rate "GBP=NUMBER"'),
        ([{"unit_cost": "$2"}], {"currency": "CAD", "rate": "USD=1.3"}, "could be CAD or USD"),
        ([{"unit_cost": "€2"}], {"prices": [{"sku": "A", "unit_cost": "£1.50"}]}, "GBP"),
        ([{"unit_cost": "€2"}], {"budget": "$500"}, "the budget"),
        ([{"Valuuta": "EUR"}, {"sku": "B", "Valuuta": "JPY"}], {}, '--map "Valuuta=currency"'),
        ([{}], {"currency": "EUR", "rate": "EUR=2"}, "home currency"),
        ([{}], {"rate": "USD=0"}, "above 0"),
    ],
)
def test_a_doubt_is_a_question(items, keywords, asked):
    with pytest.raises(InputError, match=asked):
        run(*items, **keywords)


@pytest.mark.parametrize(
    "item",
    [
        {"unit_cost": "€2", "currency": "JPY"},
        {"currency": "#N/A"},
        {"unit_cost": None, "Cost ($)": 2, "currency": "JPY"},
    ],
)
def test_a_line_whose_currency_is_in_doubt_fails_alone(item):
    first, second = run(item, item | {"sku": "B", "currency": ""}, **RATES).rows
    assert "currency" in first["error"] and second["order_now"] > 0


def test_a_price_with_no_currency_gets_a_warning_where_its_item_has_one():
    prices = [{"sku": "A", "min_quantity": 500, "unit_cost": 1.9}]
    assert "taken to be in the home currency" in said(
        run({"unit_cost": 320, "currency": "JPY"}, prices=prices, **RATES)
    )


def test_classes_go_by_the_value_at_home():
    items = {"unit_cost": 100, "currency": "EUR"}, {"sku": "B", "unit_cost": 320, "currency": "JPY"}
    assert [row["abc_class"] for row in run(*items, **RATES).rows] == ["A", "C"]


def test_a_cells_number_format_may_give_its_currency(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(list(ITEM))
    for row, (sku, cost, shown) in enumerate([("A", 2, "#,##0.00\\ [$€-407]"), ("B", 320, "[$¥-411]#,##0")], 2):
        book.active.append(list((ITEM | {"sku": sku, "unit_cost": cost}).values()))
        book.active.cell(row, 3).number_format = shown
    book.save(path := tmp_path / "items.xlsx")
    keywords = {"history": [*sales(), *sales(sku="B")], "today": TODAY, "set": COSTS}
    assert [row["unit_price"] for row in xlfuncs.orders(path, **keywords, **RATES).rows] == approx([2, 2])
    with pytest.raises(InputError, match="¥"):
        xlfuncs.orders(path, **keywords)


def test_an_unused_column_that_names_currencies_in_words_is_a_question():
    with pytest.raises(InputError, match='--map "Munt=currency"'):
        run({"Munt": "Yen"}, {"sku": "B", "Munt": "Euro"})
