"""Customers' orders take the place of the forecast around their dates."""

import pytest
from pytest import approx
from shop import WEEKS, day, line, run, said, sales

import xlfuncs

STOCKED = {"on_hand": 400}
TYPED = {"demand_mean": 70, "demand_sd": 5}


def promised(*orders):
    return [{"sku": "A", "quantity": quantity, "due_date": day(days)} for quantity, days in orders]


@pytest.mark.parametrize("days", [0, 3, 14, 21, 40])
@pytest.mark.parametrize("on_hand", [100, 400])
def test_a_usual_order_is_not_counted_twice(days, on_hand):
    plain, told = line({"on_hand": on_hand}), line({"on_hand": on_hand}, customer_orders=promised((70, days)))
    assert (told["order_now"], told["forecast_sales"]) == (plain["order_now"], approx(plain["forecast_sales"]))
    assert (plain["committed"], told["committed"]) == (0, 70)


def test_the_usual_order_of_a_lumpy_item_is_mostly_in_its_forecast_and_is_covered():
    history = [{"sku": "A", "date": week, "quantity": 300 * (number % 4 == 0)} for number, week in enumerate(WEEKS)]
    plain = line({"on_hand": 0}, history=history)
    told = line({"on_hand": 0}, history=history, customer_orders=promised((300, 18)))
    assert told["forecast_sales"] < plain["forecast_sales"] + 300 / 3
    assert told["order_now"] >= 300


@pytest.mark.parametrize("terms", [{}, {"backorder_rate": 0}, {"fixed_review_days": 14}, {"pack_size": 50}, TYPED])
def test_a_large_order_is_bought_for_in_time_with_no_safety_stock_of_its_own(terms):
    plain, told = line(STOCKED | terms), line(STOCKED | terms, customer_orders=promised((900, 14)))
    assert told["stock_level"] == approx(plain["stock_level"] + 900 - 70, abs=8)  # a week's forecast is in it
    assert 400 + told["order_now"] >= 900 + 140
    assert (told["status"], told["check"], told["stockout_date"]) == ("order now", None, str(day(14)))


def test_the_reason_shows_it():
    reason = line(STOCKED, customer_orders=promised((900, 14)))["reason"]
    assert "(210 for 21 days + 830 more promised" in reason


def test_a_distant_order_waits_until_it_must_be_bought():
    told = line({"on_hand": 900}, customer_orders=promised((900, 60)))
    assert (told["order_now"], told["excess_units"], told["order_by_date"]) == (0, 0, str(day(60 - 21)))


def test_stock_for_a_distant_order_is_no_excess():
    assert line({"on_hand": 1500})["excess_units"] > 700
    assert line({"on_hand": 1500}, customer_orders=promised((900, 60)))["excess_units"] == 0


def test_two_orders_of_one_week_share_its_forecast():
    told = line(STOCKED, customer_orders=promised((50, 13), (50, 13)))
    assert told["forecast_sales"] == approx(13 * 70 + 30)


def test_an_item_that_never_sold_is_bought_for_its_order_alone():
    rows = run(
        {}, {"sku": "B", "on_hand": 10}, history=sales(), customer_orders=[promised((900, 20))[0] | {"sku": "B"}]
    ).rows
    assert (rows[1]["order_now"], rows[1]["check"]) == (890, None)


@pytest.mark.parametrize("backorder_rate", [0, 1])
def test_an_order_that_cannot_be_met_says_so_and_is_still_bought_for(backorder_rate):
    told = line(STOCKED | {"backorder_rate": backorder_rate}, customer_orders=promised((900, 10)))
    assert told["check"].startswith(f"500 of the 900 promised by {day(10)} cannot be there in time.")
    assert told["status"] == "will run out"
    assert told["order_now"] >= 500 + 70


@pytest.mark.parametrize("due, is_in_time", [(10, True), (11, False)])
def test_an_open_order_meets_it_if_it_comes_by_the_day(due, is_in_time):
    coming = [{"sku": "A", "quantity": 1500, "due_date": day(due)}]
    told = line(STOCKED, customer_orders=promised((900, 10)), open_orders=coming)
    assert (told["order_now"], "promised by" not in (told["check"] or "")) == (0, is_in_time)


def test_it_does_not_wait_for_its_suppliers_next_order():
    suppliers = [{"supplier": "Acme", "order_cost": 500, "min_order_value": 1000}]
    others = [{"sku": f"B{number}", "on_hand": 900} for number in range(4)]
    history = [sale for item in others for sale in sales(sku=item["sku"])]
    rows = run({"on_hand": 0}, *others, history=history, suppliers=suppliers, customer_orders=promised((30, 16))).rows
    assert rows[0]["order_now"] >= 30


def test_an_overdue_order_is_owed_now():
    told = line(STOCKED, customer_orders=promised((450, -3)))
    assert (told["backorders"], told["position"], told["committed"]) == (450, -50, 450)
    assert told["order_now"] == line(STOCKED | {"backorders": 450})["order_now"]


def test_backorders_that_are_the_same_units_count_once_and_others_get_a_warning():
    same, other = (run(STOCKED | {"backorders": owed}, customer_orders=promised((900, 40))) for owed in (900, 20))
    assert (same.rows[0]["position"], other.rows[0]["position"]) == (400, 380)
    assert "is owed on top of its customers' orders" in said(other)


def test_units_shipped_parts_and_closed_lines_are_read_as_on_open_orders():
    header = ["Item", "Qty ordered", "Qty shipped", "UOM", "Ship date", "Status"]
    lines = [["A", 10, 4, "Box of 12", day(14), "Partially shipped"], ["A", 500, 0, "Each", day(14), "Cancelled"]]
    assert line({"uom": "Each"}, customer_orders=[header, *lines])["committed"] == 72


@pytest.mark.parametrize("cells, problem", [([5, None], "C2: due_date is required"), (["x", day(3)], "B2: ")])
def test_a_bad_line_fails_its_item_by_its_cell(cells, problem):
    assert problem in line(customer_orders=[["sku", "quantity", "due_date"], ["A", *cells]])["error"]


def test_sales_after_today_point_to_customer_orders():
    later = [{"sku": "A", "date": day(14), "quantity": 900}]
    assert '900 units, such as some of "A", are dated after' in said(run(history=sales() + later))
    assert "customer_orders" not in said(run(history=[*sales(), later[0] | {"date": day(0)}]))


def test_a_plan_says_that_it_does_not_use_them():
    result = run(command=xlfuncs.plan, customer_orders=promised((900, 14)))
    assert result.rows == run(command=xlfuncs.plan).rows
    assert "an order list buys for customers' orders" in said(result)
