"""How often the list is run is a setting, and no property of the export."""

import datetime as dt

import pytest
from pytest import approx
from takeaway import START, daily_sales, exported, follow

import xlfuncs

COSTS = {"order_cost": 2, "holding_cost": 2, "fill_rate": 0.98, "lead_time_days": 7, "on_hand": 0}
SOLD = daily_sales(24, 100, seed=0)


def listed(way, days=420, **keywords):
    return xlfuncs.orders(
        history=exported(SOLD[:days], way), today=START + dt.timedelta(days), **{"set": COSTS} | keywords
    )


@pytest.mark.parametrize("days", [420, 423])
def test_sales_by_day_by_week_and_line_by_line_give_one_list(days):
    by_day, by_week, by_line = (
        {row["sku"]: (row["order_now"], row["reason"]) for row in listed(way, days).rows}
        for way in ("day", "week", "transactions")
    )
    assert by_day == by_week == by_line


@pytest.mark.parametrize(
    "way, keywords, days",
    [
        ("day", {}, 7),
        ("month", {}, 30),
        ("day", {"bucket": "day"}, 1),
        ("day", {"set": COSTS | {"review_lag_days": 2}}, 2),
        ("month", {"set": COSTS | {"review_lag_days": 7}}, 7),
    ],
)
def test_the_list_covers_the_days_until_the_next_and_says_if_it_assumed_them(way, keywords, days):
    result = listed(way, **keywords)
    assert f"for {7 + days} days" in result.rows[-1]["reason"]
    assert ("review-assumed" in {each.code for each in result.diagnostics}) == ("set" not in keywords)


def test_a_backtest_of_daily_sales_is_that_of_weekly_ones():
    by_day, by_week = (xlfuncs.backtest(history=exported(SOLD[:280, -3:], way), set=COSTS) for way in ("day", "week"))
    assert by_day.rows == by_week.rows


def test_a_weekly_list_from_months_delivers_the_same_with_little_more_stock():
    (weekly_rate, weekly_stock), (rate, stock) = (
        follow(SOLD, way, 66, 4, review_lag_days=7) for way in ("week", "month")
    )
    assert weekly_rate >= 0.98 and rate == approx(weekly_rate, abs=0.01) and stock <= 1.25 * weekly_stock
