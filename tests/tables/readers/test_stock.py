"""Stock reports, items that are no longer bought, and open orders, each beside the other features."""

import datetime as dt

import pytest
from histories import COSTS, monday, steady, wide
from spreadsheets import workbook

import xlfuncs
from solver import InputError
from xlfuncs.functions.registry import FUNCTIONS
from xlfuncs.tables.schema import TABLES

TYPED, TODAY = COSTS | {"demand_mean": 70, "demand_sd": 10}, dt.date(2026, 3, 30)
ITEMS = [["sku", "on_hand"], ["A", 999], ["B", 999], ["C", 999]]
STOCK = [
    ["Item", "Bin", "Quantity", "Reserved", "Best before"],
    ["A", "1", 30, 5, "2026-03-29"],
    ["A", "2", 40, 1, "2026-03-30"],
    ["b", "1", 7, None, None],
    ["A", "3", 2, 0, "2027-01-01"],
]


def lines(items=ITEMS, *names, **keywords):
    rows = xlfuncs.orders(items, **{"set": TYPED, "today": TODAY} | keywords).rows
    return [tuple(row[name] for name in names) for row in rows]


def test_lines_are_added_up_and_replace_the_items_own_count():
    assert lines(ITEMS, "on_hand", "backorders", stock=STOCK) == [(42, 6), (7, 0), (0, 0)]
    notes = [each for (each,) in lines(ITEMS, "notes", stock=STOCK)]
    assert "30 units have expired" in notes[0] and "not in stock" in notes[2]


def test_a_flag_a_sheet_and_a_cell_argument_give_the_same(minimax):
    settings = [part for name, value in TYPED.items() for part in ("--set", f"{name}={value}")] + ["--today", TODAY]
    by_flag = minimax.rows(minimax.csv(ITEMS), "--stock", minimax.csv(STOCK, "s.csv"), *settings, command="orders")
    by_sheet = minimax.rows(workbook("in.xlsx", Items=ITEMS, Stock=STOCK), *settings, command="orders")
    header, *cells = xlfuncs.MINIMAX_ORDERS(ITEMS, today=TODAY, options=list(map(list, TYPED.items())), stock=STOCK)
    assert [row["on_hand"] for row in by_flag] == [row["on_hand"] for row in by_sheet] == [42, 7, 0]
    assert [row[header.index("Order now")] for row in cells] == [row["order_now"] for row in by_flag]


def test_every_declared_list_is_an_argument_of_the_cell_function():
    arguments = {each.name for each in FUNCTIONS["MINIMAX_ORDERS"].arguments}
    assert {name for name, kind in TABLES.items() if kind.required} <= arguments


def test_locations_are_kept_apart_or_totalled_as_the_items_are():
    stock = [["sku", "location", "on_hand"], ["A", "N", 3], ["A", "S", 4], ["A", "N", 10]]
    assert lines([["sku", "location"], ["A", "S"], ["A", "N"]], "on_hand", stock=stock) == [(4,), (13,)]
    assert lines([["sku"], ["A"]], "on_hand", stock=stock) == [(17,)]
    assert lines(None, "location", "on_hand", stock=stock) == [("N", 13), ("S", 4)]


@pytest.mark.parametrize("cell, said", [("#N/A", "stock!C3"), (None, "on_hand is required"), ("-", "stock!C3")])
def test_a_bad_line_fails_its_item_and_is_never_zero(cell, said):
    stock = [STOCK[0], STOCK[1], ["A", "2", cell, 0, None], STOCK[3]]
    (error, order), second, _ = lines(ITEMS, "error", "order_now", stock=stock)
    assert said in error and order is None and second[0] is None


def test_a_report_of_other_items_stops_the_run():
    with pytest.raises(InputError, match="No item is in stock"):
        lines(stock=[["sku", "on_hand"], ["X", 1]])


def test_one_header_can_mean_stock_in_one_table_and_sales_in_another():
    history = [["sku", "date", "Menge"], *(["A", monday(week), 70] for week in range(9))]
    given = {"history": history, "stock": [["sku", "Menge"], ["A", 140]], "map": "Menge=on_hand"}
    assert lines(None, "days_of_cover", set=COSTS, today=monday(9), **given) == [(14,)]


@pytest.mark.parametrize(
    "header, stopped, live",
    [("Active", "No", "Yes"), ("Disabled", 1, 0), ("Lifecycle", "EOL", "Live"), ("Discontinued", "2026-01-31", None)],
)
def test_ways_to_say_that_an_item_is_not_bought(header, stopped, live):
    items = [["sku", "on_hand", header], ["P0", 0, stopped], ["P1", 0, live]]
    found = lines(items, "order_now", history=wide(steady(30, 2)), set=COSTS | {"pack_size": 6})
    assert found[0] == (0,) and found[1] > (0,)


def test_blocked_stock_is_no_blocked_item():
    assert lines([["sku", "on_hand", "Blocked"], ["A", 0, 25]], "status") == [("out of stock",)]


def test_an_item_is_ordered_only_for_the_days_that_it_has_left():
    """10 a day, and 14 days of lead time."""
    items = [
        ["sku", "on_hand", "discontinued"],
        *(["A" * days, 100, TODAY + dt.timedelta(days - 1)] for days in (10, 20, 999)),
    ]
    (none, _), (some, note), (usual, _) = lines(items, "order_now", "notes")
    assert (none, some) == (0, 100) and usual > 200 and "last day" in note


@pytest.mark.parametrize(
    "own, unit, size, on_order",
    [
        ("pcs", "Box of 6", None, 60),
        ("kg", "g", None, 0.01),
        ("Each", "Carton", 24, 240),
        ("Box", "BOXES", None, 10),
        ("Each", "Carton", None, None),
    ],
)
def test_open_orders_are_converted_or_fail(own, unit, size, on_order):
    due = [["sku", "quantity", "UoM", "Conversion factor"], ["A", 10, unit, size]]
    ((units, error),) = lines([["sku", "on_hand", "UoM"], ["A", 0, own]], "on_order", "error", open_orders=due)
    assert units == on_order and (error is None) == (on_order is not None)


def test_what_is_received_is_not_taken_off_twice():
    due = [["sku", "Ordered qty", "Received qty", "Outstanding qty", "due date"], ["A", 300, 295, 5, "2026-04-03"]]
    assert lines(ITEMS[:2], "on_order", open_orders=due) == [(5,)]


def test_a_kind_of_line_among_the_items_can_be_subtracted():
    items = [["sku", "demand_mean", "on_hand", "Art"], ["A", 70, 100, "frei"], ["A", 70, 30, "gesperrt1"]]
    values = [
        ["Table", "Header", "Value", "Counts as"],
        ["items", "Art", "frei", "count"],
        ["items", "Art", "gesperrt1", "subtract"],
    ]
    header, first, _ = xlfuncs.MINIMAX_ORDERS(items, today=TODAY, options=list(map(list, TYPED.items())), values=values)
    assert first[header.index("On hand")] == 70


def test_a_stock_reports_costs_are_not_passed_over_in_silence(minimax):
    stock = minimax.csv([["sku", "On hand", "Vendor", "Cost price"], ["A", 5, "Acme", 2]], "stock.csv")
    flags = [f"--set={name}={value}" for name, value in (TYPED | {"demand_mean": 70}).items()]
    said = '"Vendor", "Cost price" cannot be used from a stock report'
    assert said in minimax("orders", "--stock", stock, *flags).stderr
    assert said in minimax("setup", "--stock", stock, "-o", "shop.xlsx").stdout
    assert said not in minimax("orders", minimax.csv([["sku", "unit_cost"], ["A", 2]]), "--stock", stock, *flags).stderr
