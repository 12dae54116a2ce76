"""A price counts while it is valid, and stock as it was last counted."""

import datetime as dt

import pytest
from shop import COSTS, day, line, run, said

from solver import InputError


def price(*lines, **keywords):
    prices = [["sku", "unit_cost", "valid_from", "valid_to"], *(["A", *each] for each in lines)]
    return line(prices=prices, **keywords)["unit_price"]


@pytest.mark.parametrize(
    "first, last, expected",
    [(0, 0, 1), (None, 0, 1), (0, None, 1), (None, None, 1), (-9, -1, 2), (1, None, 2)],
)
def test_both_days_of_a_price_count(first, last, expected):
    assert price([1, *(None if offset is None else day(offset) for offset in (first, last))]) == expected


def test_the_latest_price_that_has_begun_counts():
    assert price([1.5, day(-400), None], [1.7, day(-30), None], [1.9, day(30), None]) == 1.7


def test_a_price_with_a_bad_date_fails_its_item():
    for dates in (["soon", None], [day(-1), day(-9)]):
        assert "valid_" in line(prices=[["sku", "unit_cost", "valid_from", "valid_to"], ["A", 1, *dates]])["error"]


@pytest.mark.parametrize("header, field", [("Einddatum", "valid_from"), ("Hasta", "valid_to")])
def test_a_price_lists_unused_dates_are_a_question(header, field):
    with pytest.raises(InputError, match=f'--map "{header}={field}"'):
        run(prices=[{"sku": "A", "unit_cost": 1, header: day(-9)}])
    assert line(prices=[{"sku": "A", "unit_cost": 1, "Last updated": day(-9)}])["unit_price"] == 1


def test_a_break_under_an_unknown_header_is_not_every_orders_price():
    with pytest.raises(InputError, match='--map "Staffel=min_quantity"'):
        run(prices=[{"sku": "A", "unit_cost": 1, "Staffel": 5000}])


NO_DATES = ["1900-01-01", "01/01/1753", "0001-01-01", "00.00.0000", "31.12.9999", "1970-01-01", "1899-12-30", 0, "NULL"]


@pytest.mark.parametrize("cell", [*NO_DATES, dt.time(), dt.datetime(1900, 1, 1)])
def test_a_systems_no_date_is_none(cell):
    stock = [{"sku": "A", "on_hand": 600, "expiry_date": cell}]
    orders = [{"sku": "A", "quantity": 5, "due_date": cell}]
    row = line({"on_hand": None}, stock=stock, open_orders=orders)
    assert (row["on_hand"], row["expiring_units"]) == (600, 0) and "no due date" in row["notes"]
    assert price([1, cell, cell]) == 1


def test_no_last_day_does_not_end_an_item():
    assert line({"discontinued": "1900-01-01"})["order_now"] == line()["order_now"]


def counted(header, *lines, **keywords):
    stock = [["sku", *header, "on_hand"], *(["A", *each] for each in lines)]
    return run({"on_hand": None, "uom": "Each"}, stock=stock, **keywords)


@pytest.mark.parametrize(
    "header, lines, on_hand",
    [
        (["Count date"], [[day(-2), 30], [day(-33), 310]], 30),
        (["As of"], [[day(-2), 30], [day(-2), 5], [day(-33), 310]], 35),
        (["Period"], [["2026-09", 310], ["2026-10", 30]], 30),
        (["Date"], [[day(-2), 30], [day(9), 999]], 30),
        (["Date", "Bin"], [[day(-33), "1", 300], [day(-33), "2", 10], [day(-2), "1", 20], [day(-2), "2", 5]], 25),
        (["Date", "Lot"], [[day(-33), "L1", 300], [day(-33), "L2", 10], [day(-2), "L2", 5]], 5),
        (["Date", "Warehouse"], [[day(-33), "N", 300], [day(-9), "N", 7], [day(-2), "S", 5]], 12),
        (["Count date", "uom"], [[day(-33), "Each", 300], [day(-2), "Dozen", 2]], 24),
        (["Date", "Lot"], [[day(-33), "L1", 300], [day(-2), "L2", 5]], 305),
        (["Count date", "Bin"], [[day(-33), "1", 300], [day(-2), "2", 5]], 305),
        (["Receipt date"], [[day(-33), 300], [day(-2), 5]], 305),
        (["Date", "Expiry"], [[day(-33), day(300), 300], [day(-2), day(400), 5]], 305),
    ],
)
def test_only_the_latest_count_is_stock_and_lots_are_added_up(header, lines, on_hand):
    assert counted(header, *lines).rows[0]["on_hand"] == on_hand


@pytest.mark.parametrize(
    "header, lines",
    [
        (["Teldatum"], [[day(-33), 310], [day(-2), 30]]),
        (["Date"], [[day(-33), 310], [day(-2), -30]]),
        (["Date", "Vak"], [[day(-33), "a", 310], [day(-2), "b", 30]]),
    ],
)
def test_dates_that_may_or_may_not_be_counts_are_a_question(header, lines):
    with pytest.raises(InputError, match=f'--map "{header[0]}=count_date"'):
        counted(header, *lines)
    total = sum(each[-1] for each in lines)
    assert counted(header, *lines, map=f"{header[0]}=batch").rows[0]["on_hand"] == total
    assert counted(header, *lines, map=f"{header[0]}=count_date").rows[0]["on_hand"] == lines[-1][-1]


@pytest.mark.parametrize("header, periods", [("Maand", ("Sep", "Oct")), ("Month", (9, 10)), ("Week", ("W43", "W44"))])
def test_counts_by_a_period_with_no_year_are_not_added_up(header, periods):
    with pytest.raises(InputError, match=f'--map "{header}=count_date"'):
        counted([header], [periods[0], 310], [periods[1], 30])


def test_a_count_with_no_date_among_others_fails_its_item():
    assert "count_date" in counted(["Count date"], [day(-2), 30], [None, 310]).rows[0]["error"]


def test_a_lot_that_the_latest_count_lacks_is_named():
    lines = [day(-33), "L1", 300], [day(-33), "L2", 10], [day(-2), "L2", 5]
    assert "stock row 2: its lot or bin is not in" in said(counted(["Date", "Lot"], *lines))


def test_the_items_may_be_the_counts():
    assert line({"count_date": day(-33), "on_hand": 310}, {"count_date": day(-2), "on_hand": 30})["on_hand"] == 30


def test_a_blank_line_of_stock_is_zero_only_if_the_user_says_so():
    lines = ["L1", 30], ["L2", None]
    assert "on_hand" in counted(["Lot"], *lines).rows[0]["error"]
    assert counted(["Lot"], *lines, set=COSTS | {"on_hand": 0}).rows[0]["on_hand"] == 30


def test_a_lot_that_sells_before_it_expires_is_still_stock():
    (row,) = counted(["Lot", "Expiry"], ["L1", day(70), 600], ["L2", day(400), 40]).rows
    assert (row["position"], row["expiring_units"], row["order_now"]) == (640, 0, 0)
