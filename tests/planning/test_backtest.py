"""The backtest against a shop that follows the order list, and items against their neighbours."""

import datetime as dt

import numpy as np
import pytest
from histories import COSTS, christmas, monday, planned, shop, steady, wide
from pytest import approx
from simulator import Shop

import xlfuncs


def random_items(rng, demand):
    for at, mean in enumerate(demand.mean(axis=0).tolist()):
        rules = {
            "backorder_rate": float(rng.choice([0, 0, 0.5])),
            "pack_size": int(rng.choice([2, 6, 24])),
            "min_order": round(mean * 2),
            "max_order": round(mean * 3) + 24,
            "max_cover_days": int(rng.integers(25, 70)),
            "shelf_life_days": int(rng.integers(20, 60)),
            "review_lag_days": 14,
            "min_safety_stock": round(mean),
        }
        yield (
            {
                "sku": f"P{at}",
                "holding_cost": 5,
                "order_cost": int(rng.choice([1, 30])),
                "fill_rate": rng.choice([0.9, 0.98]),
            }
            | {"lead_time_days": int(rng.choice([0, 3, 7, 14, 17]))}
            | {name: value for name, value in rules.items() if rng.random() < 0.35}
        )


def compared(seed, count, review, **keywords):
    """Each item's backtest row, and its totals in the shop. Of 45 weeks, 15 count and 12 warm up."""
    rng, demand = np.random.default_rng(seed), shop(70, count, seed)[25:]
    demand[:2] += [[1], [3]]
    demand[28:36, 0], demand[32:35, 1] = 0, 40 * demand[:, 1].max()
    items = list(random_items(rng, demand))
    items[2]["lead_time_days"] = 28
    if review == "periodic":
        items = [item | {"fixed_review_days": int(rng.choice([7, 14, 28]))} for item in items]
    every = [item.get("fixed_review_days", item.get("review_lag_days", 7)) // 7 for item in items]
    rows = xlfuncs.backtest(items, history=wide(demand), **keywords).rows
    ours = [row for row in rows if row["sku"] and (row["review"], row["policy"]) == (review, "minimax")]

    def due(today):
        return [today + dt.timedelta(item["lead_time_days"]) for item in items]

    store, shares = (
        Shop(items, demand, [monday(week) for week in range(46)], due),
        [0] if review == "periodic" else [0.25, 0.75],
    )
    runs = [store.follow(18, 30, store.opening(18, share), every) for share in shares]
    return ours, {name: np.mean([run[name] for run in runs], axis=0) for name in runs[0]}


@pytest.mark.parametrize("review", ["continuous", "periodic"])
@pytest.mark.parametrize("seed, count", [(0, 14), (1, 14), (2, 14), (3, 40)])
def test_the_backtest_is_what_following_the_list_delivers(seed, count, review):
    rows, followed = compared(seed, count, review, replan_every="week")
    assert [row["units_short"] for row in rows] == approx(followed["demanded"] - followed["served"], abs=1e-5)
    assert [row["orders_per_year"] for row in rows] == approx(followed["orders"])
    assert [row["average_stock"] for row in rows] == approx(followed["stock"])
    assert followed["orders"].min() < followed["orders"].max() and (followed["served"] < followed["demanded"]).any()


def test_and_nearly_so_when_it_plans_once_a_month():
    rows, followed = compared(4, 40, "continuous")
    assert [row["fill_rate_delivered"] for row in rows] == approx(followed["served"] / followed["demanded"], abs=0.05)
    assert sum(row["average_stock"] for row in rows) == approx(followed["stock"].sum(), rel=0.05)


def total(demand, policy="minimax", **fields):
    rows = xlfuncs.backtest(history=wide(demand), set=COSTS | fields).rows
    return next(row for row in rows if (row["sku"], row["review"], row["policy"]) == (None, "continuous", policy))


@pytest.mark.parametrize("fields", [{"lead_time_sd_days": 7}, {"review_lag_days": 28}, {"review_lag_days": 1}])
def test_late_deliveries_and_rare_looks_are_replayed_and_allowed_for(fields):
    """A fixed rule shows what they do; ours still delivers its rate."""
    demand, rule = steady(156, 12, 100), {"current_order_quantity": 300, "current_reorder_point": 260}
    usual, changed = (total(demand, "current", **rule, **each)["fill_rate_delivered"] for each in ({}, fields))
    assert changed > usual + 0.005 if fields.get("review_lag_days") == 1 else changed < usual - 0.04
    ours = total(demand, **fields)
    assert ours["fill_rate_delivered"] > 0.975 and ours["weeks_of_stock"] < 4


def test_an_item_launched_during_the_replay_is_left_out():
    demand = steady(90, 3)
    demand[:70, 1], demand[:70, 2] = np.nan, 0
    result = xlfuncs.backtest(history=wide(demand), set=COSTS, blanks="missing")
    assert not result.failed and {row["sku"] for row in result.rows} == {None, "P0"}


def intruders(weeks):
    week, flat = np.arange(weeks), np.full(weeks, 2000.0)
    return {
        "a spike": np.where(week == weeks - 20, 1e6, flat),
        "a spike a year ago": np.where(abs(week - weeks + 50) < 3, 1e5, flat),
        "spikes": np.where(week % 9 == 0, 1e5, flat),
        "another season": np.round(1e5 * np.roll(christmas(weeks), 6) ** 2),
        "a surge": np.round(np.geomspace(1, 1e6, weeks)),
        "a collapse": np.where(week < weeks - 30, 1e6, 1.0),
        "one sale": (week == weeks - 51) * 5000.0,
    }


@pytest.mark.parametrize(
    "demand", [shop(110, 50), shop(146, 50, 1) * 9, steady(60, 50, 100), shop(40, 120, 2)], ids=range(4)
)
def test_no_one_item_moves_the_rest(demand):
    alone = np.array([row["reorder_point"] for row in planned(demand)])
    for name, sales in intruders(len(demand)).items():
        beside = np.array([row["reorder_point"] for row in planned(np.column_stack([sales, demand]))[1:]])
        assert np.mean(np.abs(beside - alone) < np.maximum(0.05 * alone, 1e-9)) >= 0.9, name


def test_slow_and_erratic_items_get_their_rate_beside_large_steady_ones():
    rng = np.random.default_rng(0)
    erratic = rng.poisson(rng.gamma(0.3, 10, (156, 60)))
    demand = np.hstack([steady(156, 60, 0.4), erratic, steady(156, 30, 5000)])
    rows = xlfuncs.backtest(history=wide(demand), set=COSTS | {"order_cost": 2, "fill_rate": 0.95}).rows
    rates = [row["fill_rate_delivered"] for row in rows if row["sku"] and row["policy"] == "minimax"][:150]
    assert [np.mean(rates[:60]), np.mean(rates[60:120]), np.mean(rates[120:])] == approx([0.96] * 3, abs=0.025)


def test_the_expected_fill_rate_is_each_items_own():
    """Whole units serve a slow item above or below its rate, and a limit on cover serves one below."""
    items = [{"sku": f"P{at}", "max_cover_days": 16 if at == 0 else None} for at in range(30)]
    demand = np.hstack([steady(104, 1, 100), np.random.default_rng(0).poisson(np.geomspace(0.05, 1, 29), (104, 29))])
    first, *slow = (row["expected_fill_rate"] for row in xlfuncs.plan(items, history=wide(demand), set=COSTS).rows)
    slow = [rate for rate in slow if rate]  # one has not sold for a year, and is planned no stock
    assert first < 0.7 and len(slow) > 26 and min(slow) > 0.955 and np.ptp(slow) > 0.015


@pytest.mark.parametrize("lead, price", [(2, 1.0), (4, 1.0), (2, 4.0)])
def test_a_price_on_lost_sales_gives_nearly_the_cheapest_target(lead, price):
    """Against every target, tried on Poisson demand with a mean of 5, where a unit left after a week costs 0.2."""
    targets, cost = np.arange(60.0), 0.0
    shelf, coming = targets.copy(), [0 * targets] * lead
    for sold in steady(20_000, 1, 5, 1)[:, 0]:
        shelf = shelf + coming.pop(0)
        coming.append(targets - shelf - sum(coming))
        cost, shelf = cost + np.maximum(0.2 * (shelf - sold), price * (sold - shelf)), np.maximum(shelf - sold, 0)
    item = {"order_cost": 0, "holding_cost": 10.4, "shortage_cost": price, "backorder_rate": 0, "on_hand": 0}
    item |= {"lead_time_days": 7 * lead, "fixed_review_days": 7}
    lines = xlfuncs.orders(history=wide(steady(156, 20, 5)), set=item, today=monday(156)).rows
    assert np.mean([cost[int(line["stock_level"])] for line in lines]) < 1.15 * cost.min()
