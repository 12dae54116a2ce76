"""One order a supplier. The published examples are Silver's, and those of Silver, Pyke and Peterson."""

import datetime as dt
from itertools import pairwise

import numpy as np
import pytest
from histories import monday, ordered, steady, warnings
from pytest import approx
from simulator import Shop
from trading import MONDAY, column, day, items, listed

import xlfuncs

SILVER = 10, [1.87, 5.27, 7.94, 8.19, 8.87], 0.2, [1736, 656, 558, 170, 142], 218.686
PYKE = 40, [15] * 4, 0.24, [86_000, 12_500, 1400, 3000], 2067.655


def example(shared, lines, holding, demands):
    same = {"supplier": "Acme", "demand_sd": 0, "holding_cost": holding, "fill_rate": 0.98, "min_safety_stock": 0}
    rows = [
        same | {"sku": f"P{at}", "annual_demand": demand, "order_cost": line, "lead_time_days": 0}
        for at, (line, demand) in enumerate(zip(lines, demands, strict=True))
    ]
    return rows, [{"supplier": "Acme", "order_cost": shared}]


@pytest.mark.parametrize("case, multiples", [(SILVER, [1, 1, 2, 3, 3]), (PYKE, [1, 1, 4, 3])])
def test_the_plan_costs_no_more_than_the_published_one(case, multiples):
    (shared, lines, holding, demands, published), (rows, suppliers) = case, example(*case[:4])
    plan = xlfuncs.plan(rows, suppliers=suppliers).rows
    sizes = np.array([row["order_quantity"] for row in plan])
    years = sizes / demands
    assert years / years[0] == approx(multiples) and [row["review_days"] for row in plan] == approx(364 * years)
    cost = shared / years[0] + (lines / years).sum() + holding * sizes.sum() / 2
    assert sum(row["annual_cost"] for row in plan) == approx(cost) and cost <= published


@pytest.mark.parametrize("case", [SILVER, PYKE])
def test_so_does_following_the_list_day_by_day(case):
    """Over whole rounds of 12 orders. Whole days and whole units may add a thousandth."""
    (shared, lines, holding, demands, published), (rows, suppliers) = case, example(*case[:4])
    stock, daily, placed, today = np.zeros(len(rows)), np.array(demands) / 364, [], 0
    while len(placed) < 14:
        now = [row | {"on_hand": units} for row, units in zip(rows, stock.tolist(), strict=True)]
        found = xlfuncs.orders(now, suppliers=suppliers, today=day(today))
        bought = np.array(column(found), dtype=float)
        wait = (
            1
            if bought.any()
            else max(min(dt.date.fromisoformat(each) - day(today) for each in column(found, "order_by_date")).days, 1)
        )
        placed += [(today, bought, stock + bought)] * bool(bought.any())
        stock, today = stock + bought - wait * daily, today + wait
    cost = 0
    for (start, bought, after), (end, *_) in pairwise(placed[1:]):
        cost += (
            shared + lines @ (bought > 0) + holding * (after - daily * (end - start) / 2).sum() * (end - start) / 364
        )
    assert cost * 364 / (placed[-1][0] - placed[1][0]) <= published * 1.001


def test_what_would_be_due_soon_joins_the_order():
    result = listed(items(140, 200, 900), terms={"order_cost": 20})
    first, second, third = column(result)
    assert first - second == 60 and second > 0 and third == 0
    assert "not due yet" in result.rows[1]["notes"]
    assert column(listed(items(141, 200, 900), terms={"order_cost": 20})) == [0, 0, 0]


def test_a_line_needs_no_order_cost_of_its_own():
    rows = [
        {name: value for name, value in row.items() if name not in ("order_cost", "lead_time_days")}
        for row in items(140)
    ]
    assert column(listed(rows, terms={"order_cost": 5, "lead_time_days": 14})) == [100]


def test_a_suppliers_quote_comes_after_the_items_own_and_before_a_default():
    rows = items(0, {"on_hand": 0, "lead_time_days": None}, {"on_hand": 0, "lead_time_days": None, "supplier": "Z"})
    result = listed(rows, terms={"lead_time_days": 20}, set={"lead_time_days": 5})
    assert column(result, "arrival_date") == [str(day(each)) for each in (14, 20, 5)]
    assert 'whose supplier "Z" is not listed' in warnings(result)


SUPPLIER = {"suppliers": [{"supplier": "Acme", "order_cost": 60}]}
LINES = {"supplier": "Acme", "order_cost": 1, "holding_cost": 5, "fill_rate": 0.98, "lead_time_days": 14}


def followed(days_a_period, weeks=10):
    """The same demand, with the list run every week or every day. Its looks are a week apart in both."""
    daily = np.random.default_rng(1).poisson(np.linspace(1, 8, 12), (7 * (12 + weeks), 12)).astype(float)
    sold, rows = daily.reshape(-1, days_a_period, 12).sum(axis=1), [LINES | {"sku": f"P{at}"} for at in range(12)]
    starts = [monday(0) + dt.timedelta(days_a_period * at) for at in range(len(sold) + 1)]
    shop = Shop(rows, sold, starts, lambda today: today + dt.timedelta(14), set={"review_lag_days": 7}, **SUPPLIER)
    first, counted = (7 * week // days_a_period for week in (12, 14))
    found = shop.follow(first, counted, shop.opening(first, 0.5))
    return shop.purchase_orders(starts[counted]), found["served"].sum() / found["demanded"].sum()


def test_running_the_list_every_day_does_not_multiply_the_orders():
    """The economic cycle is two weeks: √(2 × 72 ÷ (5 × 54 × 364)) years. Eight weeks count."""
    (weekly, served), (daily, served_daily) = followed(7), followed(1)
    assert 3 <= weekly <= 5 and daily <= weekly + 2 and min(served, served_daily) > 0.97


def test_nothing_more_is_ordered_once_todays_order_is_entered():
    sold, rows = steady(104, 12), [LINES | {"sku": f"P{at}", "on_hand": 40 + 5 * at} for at in range(12)]
    first = ordered(sold, rows, **SUPPLIER).rows
    placed = [
        {"sku": row["sku"], "quantity": row["order_now"], "due_date": row["arrival_date"]}
        for row in first
        if row["order_now"]
    ]
    again = ordered(sold, rows, open_orders=placed, **SUPPLIER)
    assert len(placed) > 9 and not any(column(again)) and set(column(again, "status")) <= {"fine", "will run out"}


def test_one_item_that_is_just_due_waits_but_one_that_is_out_does_not():
    sold, rows = steady(104, 40), [LINES | {"sku": f"P{at}", "on_hand": 100} for at in range(40)]
    level = ordered(sold, rows, **SUPPLIER).rows[0]["stock_level"]
    waiting = ordered(sold, [rows[0] | {"on_hand": level - 2}, *rows[1:]], **SUPPLIER)
    assert not any(column(waiting)) and waiting.rows[0]["status"] == "waiting"
    assert waiting.rows[0]["order_by_date"] == str(monday(105))
    assert ordered(sold, [rows[0] | {"on_hand": 0}, *rows[1:]], **SUPPLIER).rows[0]["order_now"] > 0


def test_an_item_whose_companions_are_overstocked_is_bought_for_longer():
    sold = steady(104, 20)
    together, alone = (
        ordered(
            sold, [LINES | {"sku": f"P{at}", "on_hand": others if at else 45} for at in range(20)], **SUPPLIER
        ).rows[0]
        for others in (45, 2000)
    )
    economic = np.sqrt(2 * 1040 * 61 / 5)
    assert together["order_now"] < 0.6 * economic and alone["order_now"] == approx(economic, rel=0.25)


@pytest.mark.parametrize(
    "lines, words",
    [
        ([{"order_cost": 20}, {"order_cost": 30}], "contradicts suppliers!B2"),
        ([{"order_days": "Mon"}, {"order_days": "Tue"}], "contradicts"),
        ([{"order_days": "Someday"}], "must name weekdays"),
        ([{"min_order_value": -1}], "0 or more"),
        ([{"order_cost": "#REF!"}], "#REF!"),
        ([{"free_freight_value": 500}], "needs a freight_cost"),
    ],
)
def test_contradictory_terms_are_an_error_for_that_supplier_alone(lines, words):
    suppliers = [*({"supplier": "acme "} | each for each in lines), {"supplier": "Other", "order_days": "Mon"}]
    result = xlfuncs.orders(items(100, {"on_hand": 140, "supplier": "Other"}), today=MONDAY, suppliers=suppliers)
    assert words in result.rows[0]["error"] and result.failed == 1 and result.rows[1]["order_now"] == 100


def test_lines_of_one_supplier_that_agree_are_merged():
    suppliers = [{"supplier": "Acme", "order_cost": 15}, {"supplier": "ACME", "order_cost": 15, "order_days": "Tue"}]
    assert [column(listed(items(100), day(at), suppliers=suppliers)) for at in (0, 1)] == [[0], [approx(305, abs=30)]]
