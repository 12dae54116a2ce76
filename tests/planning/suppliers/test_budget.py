"""The budget; and that no mix of terms breaks a limit."""

import datetime as dt

import numpy as np
import pytest
from histories import by_pencil, monday, ordered, shop
from pytest import approx
from trading import column, items, listed

from solver import InputError


def test_enough_money_changes_nothing_and_none_buys_nothing():
    rows = items(0, 100, 500)
    assert listed(rows, budget=600).rows == listed(rows).rows
    none = listed(rows, budget=0)
    assert (column(none), column(none, "deferred")) == ([0, 0, 0], column(listed(rows)))


def test_the_money_goes_where_it_prevents_shortage():
    result = listed(items(40, 140), budget=240)
    first, second = column(result)
    assert first + second == approx(120, abs=3) and 40 + first >= 140 + second - 5
    assert "The budget puts off" in result.rows[1]["notes"] and "budget of 240.00 puts off" in str(result.screen())


def test_a_shortage_cost_counts_before_the_price():
    rows = items(100, {"on_hand": 100, "fill_rate": None, "shortage_cost": 50})
    first, second = column(listed(rows, budget=200))
    assert second > 3 * first


def test_a_supplier_gets_its_minimum_or_nothing():
    rows = items(0, {"on_hand": 100, "supplier": "Other"})
    assert column(listed(rows, terms={"min_order_value": 350}, budget=300)) == [0, 100]
    assert column(listed(rows, terms={"min_order_value": 350}, budget=360))[0] >= 175


@pytest.mark.parametrize("budget", [-1, "lots", "nan"])
def test_a_bad_budget_is_refused(budget):
    with pytest.raises(InputError, match="--budget"):
        listed(items(0), budget=budget)


@pytest.mark.parametrize("seed", range(3))
def test_half_the_money_leaves_less_short_than_the_plain_ways(seed):
    """By the week after the delivery. One future turns on two or three lines, so 500 are drawn from the weeks near."""
    rng, sold = np.random.default_rng(seed), shop(130, 150, seed)
    price, stock = (
        np.exp(rng.uniform(0, 4, 150)).round(2),
        np.round(sold[112:125].mean(axis=0) * rng.uniform(0, 5, 150)),
    )
    rows = [{"sku": f"P{at}", "unit_cost": price[at], "on_hand": stock[at]} for at in range(150)]
    costs = {"order_cost": 2}
    full = ordered(sold[:125], rows, costs)
    wanted = np.array(column(full))
    half, urgent = wanted @ price / 2, np.argsort([each or "never" for each in column(full, "stockout_date")])
    first = np.zeros(150)
    first[urgent] = np.diff(np.minimum(np.cumsum((wanted * price)[urgent]), half), prepend=0) / price[urgent]
    ours = np.array(column(ordered(sold[:125], rows, costs, budget=half)))
    assert 0.99 * half < ours @ price <= half
    futures = sold[rng.integers(110, 130, (500, 3))].sum(axis=1)
    short = [np.maximum(futures - stock - each, 0).mean(axis=0) @ price for each in (ours, wanted / 2, first)]
    assert short[0] < min(short[1:])


@pytest.mark.parametrize("seed", range(12))
def test_no_mix_of_terms_breaks_a_limit(seed):
    rng, count, week = np.random.default_rng(seed), 60, 100
    sold, today = shop(week, count, seed), monday(week) + dt.timedelta(int(rng.integers(3)))

    def some(**fields):
        return {name: value for name, value in fields.items() if rng.random() < 0.3}

    rules = {"backorder_rate": 0, "pack_size": 6, "min_order": 24, "max_order": 300, "max_cover_days": 70}
    rules |= {"fixed_review_days": 14, "shelf_life_days": 50, "backorders": 3, "min_safety_stock": 2}
    rows = [
        {"sku": f"P{at}", "supplier": f"S{at % 10}", "unit_cost": round(rng.uniform(1, 30), 2)}
        | {"on_hand": round(mean * rng.uniform(0, 9)), "discontinued": "yes" if at == 7 else None}
        | ({"demand_mean": mean, "demand_sd": mean / 2} if rng.random() < 0.3 else {})
        | some(**rules)
        for at, mean in enumerate(sold.mean(axis=0).tolist())
    ]
    suppliers = {
        f"S{at}": {"supplier": f"S{at}"}
        | some(order_cost=80, order_days="Tue, Fri")
        | ({"min_order_value": round(rng.uniform(500, 20_000))} if at % 2 else {})
        | ({"free_freight_value": round(rng.uniform(500, 20_000)), "freight_cost": 200} if at % 3 == 0 else {})
        for at in range(10)
    }
    breaks = {row["sku"]: [(50, 0.95 * row["unit_cost"]), (200, 0.8 * row["unit_cost"])] for row in rows[::3]}
    told = {
        "suppliers": list(suppliers.values()),
        "prices": [
            {"sku": sku, "min_quantity": least, "unit_cost": price} for sku in breaks for least, price in breaks[sku]
        ],
        "events": [
            {
                "name": "Shut",
                "kind": "supplier closed",
                "supplier": name,
                "start": today + dt.timedelta(wait),
                "end": today + dt.timedelta(20),
            }
            for name, wait in (("S1", 0), ("S2", -3), ("S3", 2))
        ],
        "today": today,
    }
    full = ordered(sold, rows, {"order_cost": 5}, **told)
    budget = sum(column(full, "order_value")) * rng.uniform(0.1, 0.9)
    cut = ordered(sold, rows, {"order_cost": 5}, budget=budget, **told)
    assert 0 < sum(column(cut, "order_value")) <= budget + 1e-6 and not full.failed
    assert np.add(column(cut), column(cut, "deferred")) == approx(column(full))

    for result in (full, cut):
        worth = dict.fromkeys(suppliers, 0.0)
        for row, line in zip(rows, result.rows, strict=True):
            if line["order_now"] or line["status"] == "waiting":
                assert by_pencil(line["reason"]) == approx((line["order_now"],) * 2, abs=0.051), line["reason"]
            if not (units := line["order_now"]):
                says_why = line["check"] or line["notes"] or "the fill rate allows a shortage" in line["reason"]
                assert line["status"] not in ("out of stock", "will run out", "waiting") or says_why
                continue
            price = [row["unit_cost"], *(price for least, price in breaks.get(row["sku"], ()) if units >= least)][-1]
            worth[row["supplier"]] += units * price
            assert line["order_value"] == approx(units * price) and 0 <= line["top_up"] <= units
            assert units % row.get("pack_size", 1) == 0 and row.get("min_order", 0) <= units <= row.get(
                "max_order", 1e9
            )
            assert row["supplier"] not in ("S1", "S2") and not row["discontinued"]
            assert "order_days" not in suppliers[row["supplier"]] or today.weekday() == 1
            if "demand_mean" in row and line["position"] > 0:
                days = min(row.get("max_cover_days", 1e9), 14 + row.get("shelf_life_days", 1e9))
                assert line["position"] + units <= days * row["demand_mean"] / 7 + 1e-6
        assert all(
            not value or value >= suppliers[name].get("min_order_value", 0) - 1e-4 for name, value in worth.items()
        )


def test_a_line_that_is_put_off_promises_no_fill_rate():
    rows = [{"sku": "P0", "unit_cost": 2}, {"sku": "P1", "unit_cost": 2, "on_hand": 5000}]
    cut, whole = column(ordered(shop(60, 2), rows, budget=10), "expected_fill_rate")
    assert cut is None and whole > 0.9
