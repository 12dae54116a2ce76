"""Checks on lines that order nothing, on a peak that was seen once, and on the last unit of a dear part.

Unless a test says otherwise, the item sells 10 a day and takes 14 days to come, and is reviewed every 7.
"""

import datetime as dt
import re

import numpy as np
import openpyxl
import pytest
from histories import christmas, ordered, steady
from pytest import approx
from shop import COSTS, TODAY, day, line, run, sales


def due(offset, quantity=600, sku="A"):
    return [{"sku": sku, "quantity": quantity, "due_date": None if offset is None else day(offset)}]


@pytest.mark.parametrize(
    "on_hand, days_late, is_checked",
    [(60, 609, True), (150, 30, True), (20, 3, True), (0, 1, True), (60, 3, False), (300, 3, False), (500, 609, False)],
)
def test_an_overdue_order_is_a_check_once_the_line_leans_on_it(on_hand, days_late, is_checked):
    row = line({"on_hand": on_hand}, open_orders=due(-days_late))
    said, silent = (row["check"], row["notes"]) if is_checked else (row["notes"], row["check"])
    assert row["order_now"] == 0 and silent is None
    assert f"600 are overdue, the oldest since {day(-days_late)}" in said


def test_a_forgotten_order_under_an_old_code_is_a_check_on_the_new():
    old, new = run({"sku": "O", "on_hand": 0}, {"replaces": "O"}, open_orders=due(-609, 2000, "O")).rows
    assert new["order_now"] == 0 and "2,000 are overdue" in new["check"] and old["check"] is None


def test_a_shortage_before_an_open_order_comes():
    """20 on hand last 2 days, so 10 more days go short. With 120 on hand, none do."""
    row = line(open_orders=due(12))
    assert (row["order_now"], row["notes"]) == (0, None)
    assert row["check"] == (
        f"It runs out on {day(2)}, and nothing is ordered today: about 100 will go short. "
        "Ask for the 600 on order sooner."
    )
    assert line({"on_hand": 120}, open_orders=due(12))["check"] is None


def test_a_shortage_that_the_fill_rate_allows_is_no_check():
    row = line({"on_hand": 115}, open_orders=due(12))
    assert row["status"] == "will run out" and row["check"] is None and "sooner" in row["notes"]


@pytest.mark.parametrize("told", [{"open_orders": due(None)}, {"set": COSTS | {"on_order": 600}}])
def test_an_empty_shelf_whose_order_has_no_date(told):
    row = line({"on_hand": 0}, **told)
    assert "ask when it comes" in row["check"] and row["notes"] is None
    assert line({"on_hand": 200}, **told)["check"] is None


def test_an_item_that_ends_before_its_smallest_order_can_sell():
    """All 35 days to its last go short."""
    row = line({"lead_time_days": 28, "on_hand": 0, "discontinued": day(34), "min_order": 300, "backorder_rate": 0})
    assert row["order_now"] == 0 and "about 350 will go short" in row["check"]
    assert "no order fits its last day" in row["reason"]
    assert line({"on_hand": 0, "discontinued": "yes"})["check"] is None


@pytest.mark.parametrize("days, is_checked", [(7, True), (60, False)])
def test_stock_that_expires_soon_on_a_line_with_enough_left(days, is_checked):
    lots = [{"sku": "A", "on_hand": 900, "expiry_date": day(days)}, {"sku": "A", "on_hand": 500, "expiry_date": None}]
    row = line({"on_hand": None}, stock=lots)
    assert row["order_now"] == 0 and "will expire unsold" in row["check" if is_checked else "notes"]
    assert row["notes" if is_checked else "check"] is None


def test_stock_that_has_stopped_selling_may_not_be_there():
    sold = steady(104, 2, 50)
    sold[-8:, 0] = sold[-60:, 1] = 0
    lately, long_ago = ordered(sold, [{"sku": "P0", "on_hand": 5}, {"sku": "P1", "on_hand": 0}]).rows
    assert lately["order_now"] == 0 and "Is the count right?" in lately["check"]
    assert (long_ago["check"], long_ago["notes"]) == (None, None) and "no demand is expected" in long_ago["reason"]


@pytest.mark.parametrize("on_hand, sold_on, is_checked", [(0, 0, True), (39, 0, True), (500, 0, False), (0, 30, False)])
def test_a_new_item_that_sold_out_before_its_first_week_ended(on_hand, sold_on, is_checked):
    """A line dated next month is no sale yet. Today's sales of an item that has a forecast need no check."""
    history = [
        *sales(),
        {"sku": "N", "date": day(sold_on), "quantity": 40},
        {"sku": "A", "date": TODAY, "quantity": 999},
    ]
    new, usual = run({"sku": "N", "on_hand": on_hand}, {"on_hand": 900}, history=history).rows
    assert (new["order_now"], usual["check"]) == (0, None)
    assert "It has sold 40 since the last whole week" in new["check"] if is_checked else new["check"] is None


def test_a_sudden_rise_is_a_check_only_if_it_would_empty_the_shelf():
    sold = steady(104, 1, 50)
    sold[-1] = 600
    low, high = (ordered(sold, costs={"on_hand": on_hand}).rows[0] for on_hand in (900, 5000))
    assert low["order_now"] == 0 and "will it last?" in low["check"]
    assert (high["check"], high["notes"]) == (None, None)


def test_lines_with_and_without_an_order_share_one_ranking_and_one_cap(tmp_path):
    """Each L goes 100 short, at 1 to 6 a unit. B orders 8,000, of which 8,000 − 3,640 outlast a year, at 0.1."""
    late = [{"sku": f"L{cost}", "unit_cost": cost} for cost in range(1, 7)]
    arrivals = [order for item in late for order in due(12, 5000, item["sku"])]
    result = run(*late, {"sku": "B", "unit_cost": 0.1, "min_order": 8000, "on_hand": 0}, open_orders=arrivals)
    assert "Check 5 lines before you order, 4 of them with no order." in result.screen()
    assert [row["sku"] for row in result.rows if "go short" in (row["notes"] or "")] == ["L1", "L2"]
    result.save(tmp_path / "orders.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "orders.xlsx", data_only=True)["Check"].values
    at_risk = [(row[0], round(row[header.index("At risk")])) for row in rows]
    assert at_risk == [("L6", 600), ("L5", 500), ("B", 436), ("L4", 400), ("L3", 300)]
    assert "Check 1 line with no order." in run(open_orders=due(12)).screen()


def monthly(*sold):
    """The line of an item with these sales up to October 2026, 20 on hand and a lead time of 30 days."""
    months = [dt.date(2026 + (10 - back) // 12, (10 - back) % 12 + 1, 1) for back in range(len(sold), 0, -1)]
    return line({"unit_cost": 4, "lead_time_days": 30}, history=[["sku", *months], ["A", *sold]])


def test_a_peak_is_a_check_until_a_second_year_confirms_it():
    year = (4, 73, 6, 5, 2, 6, 4, 7, 5, 6, 3, 4)
    once = monthly(4, 5, 3, 6, 5, *year)
    assert once["order_now"] > 10 and "a peak seen only once: 73 in 2025-12" in once["check"]
    assert once["notes"] is None
    twice = monthly(4, 5, 3, 6, 5, *year, *year)
    assert twice["order_now"] > 50 and twice["check"] is None and "A season is coming" in twice["notes"]


def test_a_peak_that_the_other_items_share_is_no_check():
    index = 1 + 8 * (christmas(97) > 1.5)
    sold = np.random.default_rng(0).poisson(20 * index[:, None], (97, 30))
    assert all(row["order_now"] and "seen only once" not in (row["check"] or "") for row in ordered(sold).rows)


def slow_part(**fields):
    """It sells 0.15 a week with a variance of 0.18, takes 8 weeks, and costs 2,000."""
    sold = np.tile([1.0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0], 6)
    item = {"sku": "P0", "unit_cost": 2000, "holding_cost": 500, "lead_time_days": 56, "demand_sd": 0.18**0.5}
    return ordered(sold, [item | fields]).rows[0]


def simulated_fill_rate(mean, variance, point, up_to, lead_weeks=8, weeks=300_000):
    """Weekly review with backorders, on negative binomial demand."""
    demand = np.random.default_rng(0).negative_binomial(mean**2 / (variance - mean), mean / variance, weeks).tolist()
    net = position = up_to
    arrivals, served = [0] * (weeks + lead_weeks), 0
    for week, units in enumerate(demand):
        if position <= point:
            arrivals[week + lead_weeks] += up_to - position
            position = up_to
        net += arrivals[week]
        served += min(max(net, 0), units)
        net -= units
        position -= units
    return served / sum(demand)


def test_a_dear_slow_part_says_what_one_unit_fewer_saves_and_leaves():
    row = slow_part()
    left, now = re.fullmatch(
        r"One unit fewer saves 2,000\.00, and leaves a fill rate of ([\d.]+)% in place of ([\d.]+)%\.", row["check"]
    ).groups()
    point, up_to, mean = row["stock_level"], row["order_now"], row["forecast_sales"] / 13
    assert float(now) / 100 == approx(simulated_fill_rate(mean, 0.18, point, up_to), abs=0.007)
    assert float(left) / 100 == approx(simulated_fill_rate(mean, 0.18, point - 1, up_to - 1), abs=0.015)
    assert float(now) - float(left) > 2


def test_the_only_unit_of_a_part_is_its_whole_fill_rate():
    row = slow_part(lead_time_days=1, fill_rate=0.8, order_cost=1)
    assert row["order_now"] == 1 and "leaves a fill rate of 0.0%" in row["check"]


def test_with_no_price_the_saving_is_the_holding_cost():
    assert "One unit fewer saves up to 500.00 a year" in slow_part(unit_cost=None)["check"]


@pytest.mark.parametrize("fields", [{"unit_cost": 2, "holding_cost": 0.5}, {"pack_size": 4}, {"on_hand": 9}])
def test_nothing_is_said_of_a_unit_that_is_cheap_or_cannot_be_left(fields):
    row = slow_part(**fields)
    assert "One unit fewer" not in f"{row['check']} {row['notes']}"


@pytest.mark.parametrize("share", [0.8, 1.2])
def test_a_very_steady_items_ordinary_week_is_not_far_from_usual(share):
    """A week with a holiday in it sells a fifth less, which is many standard deviations here."""
    sold = np.random.default_rng(0).normal(5000, 75, 60)
    sold[-1] *= share
    weeks = [day(-7 * back) for back in range(60, 0, -1)]
    row = line({"on_hand": 9000}, history=[["sku", *weeks], ["A", *sold.round().tolist()]])
    assert row["check"] is None and row["forecast_sales"] == approx(13 * 5000, rel=0.04)
