"""MINIMAX_ORDERS as a list, most urgent first."""

import datetime as dt

import pytest

import xlfuncs
from solver import InputError

TODAY = dt.date(2026, 3, 2)
RULES = [["order cost", 52], ["holding cost", 5], ["fill rate", 0.95], ["lead time", 14], ["today", TODAY]]
ITEMS = [
    ["sku", "demand_mean", "demand_sd", "on_hand"],
    ["plenty", 10, 2, 90],
    ["low", 10, 2, 9],
    [None] * 4,
    ["bad", 10, "two", 9],
    ["none", 10, 2, 0],
]


def lines(items=ITEMS, **more):
    header, *rows = xlfuncs.MINIMAX_ORDERS(items, options=RULES, **more)
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_failed_lines_come_first_and_then_the_most_urgent():
    bad, *good = lines(view="List")
    assert [each["SKU"] for each in good] == ["none", "low", "plenty"]
    assert (bad["Status"], bad["Order now"]) == ("error", "") and "items row 5, column 3" in bad["Check"]
    beside = {each["SKU"]: each for each in lines()}
    for line in good:
        assert {**beside[line["SKU"]], "Warnings": ""}.items() >= line.items()
    passed = ["MINIMAX_ORDERS", ITEMS, *[None] * 4, RULES, *[None] * 8, "list"]
    assert xlfuncs.MINIMAX_CHECK(*passed) == bad["Error"]


def test_warnings_have_a_column_of_their_own_however_short_the_list():
    strays = {
        "open_orders": [["sku", "quantity"], ["Y", 5]],
        "prices": [["sku", "min_quantity", "unit_cost"], ["Z", 5, 1]],
    }
    first, second = lines(ITEMS[:2], view="list", **strays)
    assert {'"Y"' in each["Warnings"] for each in (first, second)} == {True, False} and second["SKU"] == ""
    assert "Warning" not in first["Notes"]


def test_what_cannot_be_listed():
    with pytest.raises(InputError, match='view is "urgent"; it must be "beside" or "list"'):
        lines(view="urgent")
    with pytest.raises(InputError, match="items has no rows"):
        lines(ITEMS[:1], view="list")


def test_a_history_or_stock_that_is_only_a_header_is_left_out():
    emptied = {"history": [["SKU", "Date", "Quantity"], [None] * 3], "stock": [["SKU", "On hand"], [None] * 2]}
    assert lines(**emptied) == lines()
    with pytest.raises(InputError, match="nothing for: on_hand"):
        lines([row[:3] for row in ITEMS], **emptied)


def test_stock_beside_no_items():
    (line,) = lines([ITEMS[0], [None] * 4], stock=[["SKU", "On hand"], ["A", 5]])
    assert "1 line for no item" in line["Notes"]
