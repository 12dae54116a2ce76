"""Lead times from receipts."""

import numpy as np
import pytest
from histories import monday, ordered, shop, warnings
from pytest import approx
from trading import MONDAY, column, day, items, listed

import xlfuncs
from solver import InputError


def receipt(ago, took, supplier="Acme", **more):
    """With ``took`` None, it is still open."""
    return {"supplier": supplier, "order_date": day(-ago), "receipt_date": took and day(took - ago)} | more


def weekly(took, since=70, **more):
    """The latest first."""
    return [receipt(since + 7 * at, each, **more) for at, each in enumerate(took)]


def scored(receipts, rows=None, **keywords):
    return xlfuncs.lead_times(receipts, rows, today=MONDAY, **keywords)


def planned(rows, receipts, **keywords):
    return column(xlfuncs.plan(rows, receipts=receipts, today=MONDAY, **keywords), "lead_time_days")


def test_the_scorecard_of_a_known_record():
    took = np.array([14, 28, 14, 21, 14, 14, 35, 14, 12, 14])
    weight = 0.5 ** (7 * np.arange(10) / 120)
    mean = np.average(took, weights=weight)
    quotes = [{"supplier": "Acme", "lead_time_days": 14}, {"supplier": "Best", "lead_time_days": 10}]
    late, punctual = scored(weekly([10] * 5, supplier="Best") + weekly(took.tolist()), suppliers=quotes).rows
    assert (late["supplier"], late["orders"], late["quoted_days"], late["on_time"]) == ("Acme", 10, approx(14), 0.7)
    assert (late["lead_time_days"], late["lead_time_sd_days"]) == approx(
        (mean, np.cov(took, aweights=weight) ** 0.5), 1e-4
    )
    assert (punctual["lead_time_days"], punctual["lead_time_sd_days"], punctual["on_time"]) == (approx(10), 0, 1)


def test_recent_orders_count_most():
    better, worse = (
        scored(weekly(each)).rows[0]["lead_time_days"] for each in ([10] * 40 + [30] * 40, [30] * 40 + [10] * 40)
    )
    assert better < 14 and worse > 26


def test_open_orders_count_as_at_least_their_age():
    done = weekly([14] * 10)
    assert scored([*done, receipt(3, None)]).rows[0]["lead_time_days"] == approx(14)
    stuck = [receipt(ago, None) for ago in (35, 42, 49, 56)]
    ages = np.array([35, 42, 49, 56, *range(70, 140, 7)])
    expected = np.average([*ages[:4], *[14] * 10], weights=0.5 ** (ages / 120))
    assert scored(done + stuck).rows[0]["lead_time_days"] == approx(expected, abs=1e-3)
    coming = [{"sku": "A", "quantity": 5, "due_date": day(14 - ago)} for ago in (35, 42, 49, 56)]
    assert scored(done, items(0), open_orders=coming).rows[0]["lead_time_days"] == approx(expected, abs=1e-3)


def test_the_latest_orders_do_not_flatter_a_slow_supplier():
    """Of recent orders only the quick ones have come. Taking those alone would give about 33 days."""
    took = np.random.default_rng(0).choice([10, 70], (60, 120))
    rows = [
        receipt(ago, int(days) if days <= ago else None, sku=f"P{at}")
        for at, own in enumerate(took)
        for ago, days in enumerate(own, 1)
    ]
    assert scored(rows).rows[0]["lead_time_days"] == approx(40, abs=1)


def test_part_deliveries_count_by_their_units():
    parts = [
        receipt(ago, took, sku="A", quantity=units) for ago in (60, 90, 120) for took, units in ((10, 90), (30, 10))
    ]
    (row,) = scored(parts, items(0)).rows
    assert (row["orders"], row["lead_time_days"], row["on_time"]) == (3, approx(12), approx(0.9))


def test_impossible_dates_are_left_out_and_counted():
    wrong = [receipt(30, -2), receipt(5, 40), receipt(-3, None), receipt(2000, 1500), receipt(500, None)]
    wrong += [receipt(30, 5) | {"order_date": each} for each in (None, "#N/A", "soon")]
    result = scored(weekly([14] * 5) + wrong)
    assert (result.rows[0]["lead_time_days"], result.rows[0]["left_out"]) == (approx(14), 8)
    assert "left out 8 lines" in warnings(result) and "receipts!C7" in warnings(result)
    with pytest.raises(InputError, match="No line of receipts can be measured"):
        scored(wrong)


def test_one_forgotten_order_does_not_double_the_stock():
    (row,) = scored([*weekly([14] * 30), receipt(300, None)]).rows
    assert row["lead_time_days"] < 14.5 and row["lead_time_sd_days"] < 4


def test_an_item_departs_from_its_supplier_as_far_as_its_receipts_justify():
    usual = [each for sku in "ABCD" for each in weekly([19, 21, 23, 21] * 5, sku=sku)]
    receipts = usual + weekly([45] * 20, sku="E") + weekly([45], sku="F")
    *_, usual, slow, once, never = planned(items(*[0] * 7), receipts)
    assert (usual, slow) == approx((21, 45), abs=0.5) and 21 < never < once < 38


def test_items_keep_the_difference_between_their_quotes():
    rows = items(0, {"lead_time_days": 60}, {"lead_time_days": 30})
    assert planned(rows, weekly([19] * 5, sku="A") + weekly([65] * 5, sku="B")) == [19, 65, 35]


def test_two_orders_are_weighed_with_the_quote():
    assert planned(items(0), weekly([20, 20])) == [18]


def test_receipts_may_name_only_items_and_may_be_all_that_is_known():
    rows = [
        {name: value for name, value in row.items() if name not in ("lead_time_days", "supplier")}
        for row in items(0, 0)
    ]
    result = xlfuncs.plan(rows, receipts=weekly([9] * 4, supplier=None, sku="a"), today=MONDAY)
    assert result.rows[0]["lead_time_days"] == 9 and "lead_time_days is required" in result.rows[1]["error"]


def test_a_punctual_supplier_gets_no_more_stock_beside_a_late_one():
    rows = items(100, {"on_hand": 100, "supplier": "Slow"}, demand_sd=20, fill_rate=0.98)
    receipts = weekly([14] * 8) + weekly([14, 35] * 4, supplier="Slow")
    before, after = listed(rows).rows, listed(rows, receipts=receipts).rows
    assert after[0] == before[0] and after[1]["stock_level"] > before[1]["stock_level"] + 100
    assert "where 14 are quoted" in after[1]["notes"]


def test_lateness_is_a_component_that_cannot_be_shortened():
    parts = [["Making", 10, 4, 0], ["Freight", 8, 8, 0]]
    components = [["component", "normal_days", "minimum_days", "crash_cost_per_day"], *parts]
    rows = items(0, demand_sd=20, lead_time_days=None)
    assert planned(rows, weekly([25] * 5), components=components) == [4 + 8 + 7]
    assert planned(rows, weekly([12] * 5), components=components) == approx([4 + 8])


def test_an_overdue_order_is_expected_when_the_record_says():
    coming, receipts = [{"sku": "A", "quantity": 900, "due_date": day(-2)}], weekly([14, 34] * 10)
    trusting, knowing = (listed(items(50), open_orders=coming, receipts=each).rows[0] for each in (None, receipts))
    assert (trusting["stockout_date"], knowing["stockout_date"]) == (str(day(95)), str(day(5)))
    assert f"expected by {day(18)}" in knowing["notes"]


def test_what_lateness_costs_and_a_day_is_worth_follow_the_paper():
    """Eq. 14 in its cost: √(h(1 − 2α)(2DA + hV / 2α)), with V the variance over the lead time."""
    item = {"annual_demand": 3640, "demand_sd": 35, "order_cost": 50, "holding_cost": 4, "min_safety_stock": None}

    def cost(days):
        return np.sqrt(4 * 0.96 * (2 * 3640 * 50 + 4 * 35**2 * days / 7 / 0.04))

    (row,) = scored(weekly([28] * 6), items(0, **item)).rows
    assert (row["lateness_cost"], row["day_saves"]) == approx((cost(28) - cost(14), cost(28.5) - cost(27.5)), 1e-4)
    assert row["breakeven_per_day"] == approx(4 * 35**2 / 7 / (4 * 0.02 * 3640))


def test_items_with_no_costs_still_give_their_quotes():
    result = scored(weekly([20] * 4, supplier=None, sku="A"), [{"sku": "A", "supplier": "Acme", "lead_time_days": 14}])
    assert (result.rows[0]["supplier"], result.rows[0]["on_time"], result.failed) == ("Acme", 0, 0)
    assert "lateness is not priced" in warnings(result)


def test_nor_with_a_history_whose_caution_the_items_share():
    rows = [{"sku": f"P{at}", "supplier": "Slow" if at % 2 else "Acme"} for at in range(80)]
    receipts = weekly([14] * 8) + weekly([14, 49] * 4, supplier="Slow")
    receipts = [
        each | {name: each[name] - (MONDAY - monday(156)) for name in ("order_date", "receipt_date")}
        for each in receipts
    ]
    before, after = (column(ordered(shop(), rows, receipts=each), "stock_level") for each in (None, receipts))
    assert after[::2] == before[::2] and sum(after[1::2]) > 1.5 * sum(before[1::2])


def test_a_due_date_that_allows_for_lateness_brings_no_second_order():
    (first,) = listed(items(0), receipts=weekly([35] * 5)).rows
    coming = [{"sku": "A", "quantity": first["order_now"], "due_date": first["arrival_date"]}]
    assert column(listed(items(0), receipts=weekly([35] * 5), open_orders=coming)) == [0]
