"""Exports after the layouts of real systems: each gives the right numbers, a warning, or a question that works."""

import datetime as dt
import re
import shutil
from pathlib import Path

import pytest
from pytest import approx

import xlfuncs
from solver import InputError

FOLDER = Path(__file__).with_name("misread")
COSTS = {"order_cost": 50, "holding_cost": 2, "fill_rate": "95%", "lead_time_days": 14}
TYPED = COSTS | {"demand_mean": 20, "demand_sd": 5}
TODAY = "2026-03-30"


def sales(name, **keywords):
    return xlfuncs.plan(history=FOLDER / f"{name}.csv", estimate="sample", **{"set": COSTS, "today": TODAY} | keywords)


def orders(name, **keywords):
    files = {key: FOLDER / f"{value}.csv" for key, value in keywords.items() if key in ("history", "open_orders")}
    return xlfuncs.orders(next(FOLDER.glob(f"{name}.*")), **{"set": TYPED, "today": TODAY} | keywords | files)


def column(result, name):
    return {row["sku"]: row[name] for row in result.rows}


def warnings(result):
    return [line for line in result.messages if line.startswith("Warning")]


def refusal(call, *arguments, **keywords):
    with pytest.raises(InputError) as error:
        call(*arguments, **keywords)
    return str(error.value)


def suggested(text):
    """The first flag that a question names."""
    flag, value = re.search(r'--(map|where) "([^"]+)"', text).groups()
    return {flag: value}


@pytest.mark.parametrize(
    "name, keywords, means",
    [
        ("caps_headers", {}, {"P1": 10}),
        ("key_sales", {}, {"214": 10, "215": 10}),
        ("side_calendar", {}, {"AX1": 111 / 28, "BX2": 8.5}),
        ("side_calendar", {"map": "Year=ignore"}, {"AX1": 111 / 28, "BX2": 8.5}),
        ("month_ru", {"map": "Артикул=sku", "today": "2026-04-01"}, {"A1": 10, "A2": 20}),
    ],
)
def test_histories_that_are_read(name, keywords, means):
    result = sales(name, **keywords)
    assert column(result, "demand_mean") == approx(means) and not warnings(result)


@pytest.mark.parametrize(
    "name, keywords, headers",
    [
        ("ledger_es", {}, ["tipo_mov"]),
        ("ledger_pt", {"where": "Quantidade<0"}, ["Tipo de movimento", "Txt.tipo movimento"]),
        ("receipts_es", {}, ["Clase de movimiento"]),
    ],
)
def test_one_warning_names_every_column_that_sorts_the_lines(name, keywords, headers):
    (warning,) = warnings(sales(name, **keywords))
    assert all(f'"{header}"' in warning for header in headers) and "minimax setup" in warning


@pytest.mark.parametrize(
    "name, means",
    [
        ("transfers", {"A1": 10}),
        ("credit", {"A1": 10}),
        ("row_id", {"Test kit": 10, "Syrup": 10}),
        ("shop_blank_sku", {"Blue mug": 10, "Red cap": 10}),
        ("ledger_pt", {"M1": 40}),
    ],
)
def test_the_first_flag_that_a_history_suggests_works(name, means):
    assert column(sales(name, **suggested(refusal(sales, name))), "demand_mean") == approx(means)


def test_days_with_no_year_are_not_taken_for_months():
    assert 'B1: "Jan 06" looks like a day with no year' in refusal(sales, "weeks_no_year")


@pytest.mark.parametrize("name", ["blocked_items", "status_items"])
def test_blocked_items_are_not_ordered(name):
    first, *others = (result := orders(name)).rows
    assert first["order_now"] > 0 and not warnings(result)
    assert {(row["order_now"], row["status"], row["order_by_date"]) for row in others} == {(0, "discontinued", None)}


@pytest.mark.parametrize(
    "name, on_hand, inbound",
    [
        ("inbound_items", {"A1": 5}, "afn-inbound-shipped-quantity"),
        ("erpn", {"A1": 5}, "Ordered Qty"),
        ("total_pt", {"501": 5, "502": 10}, None),
    ],
)
def test_the_column_of_stock_that_is_suggested_is_the_right_one(name, on_hand, inbound):
    result = orders(name, **suggested(refusal(orders, name)))
    assert column(result, "on_hand") == on_hand
    assert [f'"{inbound}"' in each for each in warnings(result)] == [True] * bool(inbound)


def test_a_setup_asks_about_inbound_stock_even_while_it_guesses_the_stock(tmp_path):
    said = xlfuncs.setup(shutil.copy(FOLDER / "erpn.csv", tmp_path), output=tmp_path / "buying.xlsx")
    assert any("Ordered Qty: These numbers are not used" in line for line in said)


def test_several_columns_of_inbound_stock_are_added_up():
    named = {f"afn-inbound-{each}-quantity": "on_order" for each in ("working", "shipped", "receiving")}
    result = orders("inbound_items", map=named | {"afn-fulfillable-quantity": "on_hand"})
    assert column(result, "on_order") == {"A1": 400} and not warnings(result)


@pytest.mark.parametrize(
    "name, on_hand",
    [
        ("lots", [("A1", 170)]),
        ("lots_expired", [("A1", 0)]),
        ("subtotal_items", [("A1", 10), ("A2", 20), ("A1", 7)]),
        ("not_stocked", [("A1", 5)]),
        ("vendor_items", [("A1", 5), ("A2", 3)]),
    ],
)
def test_stock_lists_that_are_read(name, on_hand):
    result = orders(name)
    assert [(row["sku"], row["on_hand"]) for row in result.rows] == on_hand and not warnings(result)
    assert (result.rows[0]["order_now"] > 0) == (name != "lots")
    assert result.rows[0]["supplier"] == ("ACME" if name == "vendor_items" else None)


def test_an_item_with_no_code_is_named_and_never_numbered():
    result = orders("blank_sku_items")
    assert column(result, "on_hand") == {"Rice 5kg": 4, "Tea 100g": 900, "K-3": 12} and "C2" in warnings(result)[0]
    rows = xlfuncs.orders([["sku", "on_hand"], [None, 4], ["1", 9]], set=TYPED).rows
    assert [row["sku"] for row in rows] == ["(row 2)", "1"]


def test_a_header_of_several_rows():
    on_hand = column(orders("tally_stock"), "on_hand")
    assert len(on_hand) == 40 and on_hand["Card 2"] == 20


@pytest.mark.parametrize("name, count", [("letters_hml", 2), ("sizes_items", 4)])
def test_lone_letters_are_no_symbols(name, count):
    settings = TYPED | {"on_hand": 0}
    (plain,) = xlfuncs.orders([["sku"], ["A"]], set=settings, today=TODAY).rows
    lines = [(row["order_now"], row["stock_level"]) for row in orders(name, set=settings).rows]
    assert lines == [(plain["order_now"], plain["stock_level"])] * count


def test_plants_do_not_each_get_the_sales_of_all():
    given = {"history": "plants_sales", "set": COSTS, "estimate": "sample"}
    rows = orders("plants_stock", **given, **suggested(refusal(orders, "plants_stock", **given))).rows
    assert [(row["location"], row["days_of_cover"]) for row in rows] == [(f"P{at}", approx(10.5)) for at in (1, 2, 3)]


@pytest.mark.parametrize("name, units", [("received", 5), ("cancelled", 0), ("dozens", 300), ("no_date", 300)])
def test_open_orders(name, units):
    result = orders("stock_uom" if name == "dozens" else "stock", open_orders=f"po_{name}")
    (row,) = result.rows
    assert row["on_order"] == units and not warnings(result)
    assert ("no due date" in (row["notes"] or "")) == (name == "no_date")


def test_every_question_comes_in_one_run_and_each_suggestion_settles_its_own():
    tables = {
        "history": [["Wann", "Was", "Wieviel"], *([f"2026-01-{day:02}", "A-1", day] for day in (5, 12, 19, 26))],
        "stock": [["Ding", "Da"], ["A-1", 5]],
        "open_orders": [["Ding", "Kommt", "Am"], ["A-1", 30, "2026-04-03"]],
        "today": TODAY,
    }
    text = refusal(xlfuncs.orders, **tables, set={"order_cost": 50})
    flags = [
        each for each in re.findall(r'--map "([^"]+)"', text) if not each.endswith("ignore") and "HEADER" not in each
    ]
    assert all(f"--set {name}=VALUE" in text for name in ("holding_cost", "fill_rate", "lead_time_days"))
    (row,) = xlfuncs.orders(**tables, map=flags, set=COSTS).rows
    assert (row["sku"], row["on_hand"], row["on_order"]) == ("A-1", 5, 30)


def test_a_column_that_only_orders_read_is_not_called_misspelt():
    assert "did you mean" not in " ".join(xlfuncs.plan([["sku", "on_hand"], ["A", 3]], set=TYPED).messages)


def test_a_run_accounts_for_every_line_and_unit():
    history = [
        ["sku", "date", "quantity", "Type"],
        *(["A", f"2026-03-{day:02}", 10, "Sale"] for day in (2, 9, 16, 23, 30)),
    ]
    history += [["B", "2026-03-09", 7, "Sale"], [None, "2026-03-09", 1, "Sale"], ["A", "2026-03-09", 99, "Receipt"]]
    result = xlfuncs.plan([["sku"], ["A"]], history=history, where="Type=Sale", set=COSTS, today=TODAY)
    assert (
        "history: read 8 lines, 157 units; left out 1 line, 99 units by --where; left out 1 line, 1 unit with no item "
        "code; left out 1 line, 10 units in periods that are incomplete or not over; left out 1 line, 7 units for no "
        "item; used 4 lines, 40 units."
    ) in result.messages


def ledger(header, cell):
    days = [dt.date(2026, 1, 5) + dt.timedelta(day) for day in range(70)]
    return [["sku", "date", "quantity", header], *(["A", day, at % 7 + 1, cell(at)] for at, day in enumerate(days * 3))]


@pytest.mark.parametrize(
    "header, cell, warns",
    [
        ("Rodzaj ruchu", lambda at: 201 if at % 2 else 101 if at > 40 else 300 + at, True),
        ("Order class", lambda at: "ZS" if at % 3 else "ZT", True),
        ("区分", lambda at: "出庫" if at % 3 else "入庫", True),
        ("Customer", lambda at: f"C{at % 4}", False),
        ("Order line", lambda at: at % 3 + 1, False),
        ("Importe", lambda at: (at % 7 + 1) * 12, False),
        ("Kunde", lambda at: f"K{at % 30}", False),
    ],
)
def test_kinds_are_found_by_sense_and_clean_files_raise_nothing(header, cell, warns):
    assert len(warnings(xlfuncs.plan(history=ledger(header, cell), set=COSTS, today=TODAY))) == warns


def test_items_with_no_known_header_of_codes_are_not_matched_by_their_row_numbers():
    items = [["Famille", "Référence", "on_hand"], ["x", "2", 0], ["x", "1", 0]]
    given = {"open_orders": [["sku", "quantity"], ["1", 300]], "set": TYPED}
    named = suggested(refusal(xlfuncs.orders, items, **given))
    assert column(xlfuncs.orders(items, **given, **named), "on_order") == {"2": 0, "1": 300}
