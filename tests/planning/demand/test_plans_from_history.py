"""Plans from a history, as a planner would judge them."""

import numpy as np
import openpyxl
import pytest
from histories import COSTS, christmas, monday, planned, shop, steady, wide
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from spreadsheets import by_libreoffice, named

import solver
import xlfuncs
from solver.buying.replay import Replay


def changed(demand, weeks, units):
    demand = demand.copy()
    demand[weeks] = units
    return demand


def test_sales_that_stopped_get_no_stock():
    (row,) = planned(changed(steady(), slice(52, None), 0))
    assert (row["order_quantity"], row["reorder_point"]) == (0, 0) and "Sales have stopped" in row["notes"]


@pytest.mark.parametrize("week", [20, 100])
def test_a_one_off_order_does_not_set_the_stock(week):
    (usual,), (row,) = planned(steady()), planned(changed(steady(), week, 5000))
    assert row["reorder_point"] == approx(usual["reorder_point"], rel=0.15)
    assert f"One-off order: 5,000 in {monday(week):%G-W%V}" in row["notes"] and "One-off" not in (usual["notes"] or "")


def test_lumpy_demand_stays_lumpy():
    (row,) = planned(changed(steady(), slice(5, None, 11), 500))
    assert row["reorder_point"] > 400 and "One-off" not in (row["notes"] or "")


def test_a_recent_run_of_zeros_is_taken_for_a_stock_out_and_blanks_are_no_demand_at_all():
    (zeros,) = planned(changed(steady(), slice(-6, None), 0))
    assert (
        zeros["demand_mean"] == approx(20, rel=0.15) and "Looks like a stock-out: no sale for 6 weeks" in zeros["notes"]
    )
    gaps = planned(changed(steady(items=2), (slice(60, 95), 0), np.nan), blanks="missing")[0]
    assert gaps["demand_mean"] == approx(20, rel=0.15) and gaps["history_periods"] == 69


@pytest.mark.parametrize("weeks, note, busiest", [(146, "A season is coming", 45), (156, "just over", 0)])
def test_seasons_are_planned_for_and_noted(weeks, note, busiest):
    row = planned(np.random.default_rng(0).poisson(20 * christmas(weeks)[:, None] * np.ones(9)))[0]
    assert note in row["notes"] and row["demand_mean"] == approx(
        20 * christmas(52)[busiest : busiest + 3].mean(), rel=0.15
    )


def test_a_longer_standing_plan_looks_further_ahead_and_today_moves_it_on():
    demand = np.random.default_rng(0).poisson(200 * christmas(142)[:, None])
    means = [
        planned(demand, **keywords)[0]["demand_mean"]
        for keywords in ({"replan_every": "week"}, {"replan_every": "quarter"})
    ]
    assert means == approx([200 * christmas(52)[38], 200 * christmas(52)[47:50].mean()], rel=0.15)
    assert planned(demand, replan_every="week", today=monday(151))[0]["demand_mean"] == approx(means[1], rel=0.05)


def test_the_guarantee_is_the_true_worst_case_of_the_mean_and_sd_shown():
    for row in planned(shop(items=5)):
        variance, safety = row["demand_sd"] ** 2 * 3, row["reorder_point"] - 3 * row["demand_mean"]
        short = (np.sqrt(variance + safety**2) - safety) / 2
        assert row["guaranteed_fill_rate"] == approx(max(1 - short / row["order_quantity"], 0))


def test_the_worst_case_is_the_papers_policy_on_the_forecast():
    demand = shop(items=5)
    rows = planned(demand, worst_case=True)
    for row, (mean, sd, lag) in zip(rows, xlfuncs.MINIMAX_ESTIMATE(demand.T.tolist(), 14), strict=True):
        assert (row["demand_mean"], row["demand_sd"], row["review_lag_days"]) == approx((mean, sd, 7))
        assert row["reorder_point"] == approx(xlfuncs.MINIMAX_ROP(None, 50, 5, sd, 0.98, 14 + lag, None, mean))
        assert (row["guaranteed_fill_rate"], row["periodic_guaranteed_fill_rate"]) == approx((0.98, 0.98))
        assert row["review_days"] <= 364 and row["calibration"] is None


@pytest.mark.parametrize("name", ["demand_sd", "demand_mean"])
@pytest.mark.parametrize("keywords", [{}, {"worst_case": True}])
def test_typing_a_figure_that_the_plan_shows_changes_nothing(name, keywords):
    history = wide(np.random.default_rng(0).poisson(np.random.default_rng(1).gamma(3, 20, (40, 1))))
    (shown,) = xlfuncs.plan(history=history, set=COSTS, **keywords).rows
    (typed,) = xlfuncs.plan([{"sku": "P0", name: shown[name]}], history=history, set=COSTS, **keywords).rows
    same = ("order_quantity", "reorder_point", "target_level", "demand_mean", "demand_sd", "review_lag_days")
    assert [typed[each] for each in same] == approx([shown[each] for each in same], rel=0.01)


def test_a_typed_mean_with_no_sales_to_go_by_gets_a_usual_sd_and_stock():
    demand = np.column_stack([np.zeros(104), changed(steady(), slice(52, None), 0)])
    items = [{"sku": sku, "demand_mean": 20} for sku in ("P0", "P1", "new")]
    for row in xlfuncs.plan(items, history=wide(demand), set=COSTS).rows:
        assert 8 < row["demand_sd"] < 16 and row["reorder_point"] > 60
        assert "SD is assumed" in row["notes"] and "no stock is planned" not in row["notes"]


def test_crashing_and_ordering_rules_hold_from_a_history():
    parts = [["component", "normal", "minimum", "cost"], ["cheap", 20, 6, 0.01], ["dear", 10, 2, 500]]
    rules = {"pack_size": 12, "min_order": 100, "max_order": 240, "min_safety_stock": 5, "fixed_review_days": 28}
    for row in planned(shop(items=8)[:, :] + 9, rules, components=parts):
        assert row["order_quantity"] % 12 == 0 and 100 <= row["order_quantity"] <= 240 and row["review_days"] == 28
        assert min(row["safety_stock"], row["periodic_safety_stock"]) >= 5 and row["lead_time_days"] in (16, 30)
    assert {row["lead_time_days"] for row in planned(shop(items=8) * 3, components=parts)} == {16}


def test_a_limit_on_cover_holds_and_says_what_it_costs():
    for row in planned(shop(items=8) + 5, {"max_cover_days": 21}):
        assert max(row["order_quantity"] + row["reorder_point"], row["target_level"]) <= 3 * row["demand_mean"]
        assert f"lowers the fill rate from 98.0% to {row['expected_fill_rate']:.1%}" in row["notes"]


def test_stock_for_years_is_flagged_and_reviews_are_within_a_year():
    (row,) = planned(steady(mean=1), {"holding_cost": 0.001})
    assert "Stock would last up to" in row["notes"] and row["review_days"] == 364


def totals(demand, costs=(), **keywords):
    rows = xlfuncs.backtest(history=wide(demand), set=COSTS | {"fixed_review_days": 28} | dict(costs), **keywords).rows
    return {(row["review"], row["policy"]): row for row in rows if row["sku"] is None}


@pytest.mark.parametrize("asked, keywords", [(0.9, {}), (0.98, {}), (0.96, {"overall_fill_rate": 0.96})])
def test_the_rate_asked_is_delivered(asked, keywords):
    demand = shop(156)
    found = totals(demand, {"fill_rate": asked}, **keywords)
    for review in ("continuous", "periodic"):
        assert found[review, "minimax"]["fill_rate_delivered"] == approx(asked, abs=0.002 + (1 - asked) / 3)
        assert found[review, "standing"]["fill_rate_delivered"] == approx(asked, abs=0.01 + (1 - asked) / 3)
        assert found[review, "textbook"]["fill_rate_delivered"] < asked - 0.01
        assert found[review, "minimax"]["units_demanded"] == demand[104:].sum()


@pytest.mark.parametrize("keywords", [{}, {"overall_fill_rate": 0.98}, {"worst_case": True}])
def test_future_demand_changes_no_earlier_order(monkeypatch, keywords):
    def orders(demand):
        placed, run = [], Replay.run

        def watched(self, period, *given):
            found = run(self, period, *given)
            placed.append((period, (self.net + self.on_order + given[0]).tolist()))
            return found

        items = [["sku", "demand_sd"], *([f"P{at}", sd] for at, sd in enumerate(demand.std(axis=0)))]
        with monkeypatch.context() as patch:
            patch.setattr(Replay, "run", watched)
            xlfuncs.backtest(items, history=wide(demand), set=COSTS, replan_every="quarter", **keywords)
        return [[position for period, position in placed if low <= period < high] for low, high in ((0, 87), (87, 104))]

    demand = shop(104, 12)
    before, after = orders(demand), orders(changed(demand, slice(86, None), 77))
    assert before[0] == after[0] and before[1] != after[1]


def test_the_backtest_beside_the_current_policy_and_at_several_rates(minimax):
    demand = shop(104, 12)
    items = [["sku", "Order qty", "Reorder point"], ["P0", 1e6, 0], *([f"P{at}"] for at in range(1, 12))]
    result = xlfuncs.backtest(items, history=wide(demand), set=COSTS)
    current = next(row for row in result.rows if row["policy"] == "current")
    # Half a million units on average when the twelve weeks of warm-up begin, no order ever, and a steady drain.
    stock = 5e5 - (demand[57:, 0].cumsum() - demand[57:, 0] / 2)[12:].mean()
    assert [current[name] for name in ("items", "orders_per_year", "average_stock", "annual_cost")] == approx(
        [1, 0, stock, 5 * stock]
    )
    assert current["weeks_of_stock"] == approx(stock / demand[69:, 0].mean())
    result.save("out.xlsx")
    book = openpyxl.load_workbook("out.xlsx")
    ours = [row for row in result.rows if row["sku"] and row["policy"] == "minimax"]
    short = {(row["sku"], row["review"]) for row in ours if row["fill_rate_delivered"] < 0.98}
    assert short and {row[:2] for row in list(book["Fell short"].values)[1:]} == short
    asked, delivered, weeks = zip(*(row[2:5] for row in book["Summary"].values if row[1] == "Continuous"), strict=True)
    assert asked == (0.8, 0.9, 0.95, 0.98, 0.99) and sorted(weeks) == list(weeks) and delivered[0] < delivered[-1]
    assert delivered[3] == approx(result.rows[0]["fill_rate_delivered"]) and len(book["Summary"]._charts) == 1


def test_the_workbook_calls_no_estimate_a_guarantee_and_reads_back(minimax):
    result = xlfuncs.plan(history=wide(shop(items=4)), set=COSTS)
    result.save("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx", data_only=True)
    assert not [cell for sheet in book for row in sheet.values for cell in row if "guarantee" in str(cell).lower()]
    forecast = xlfuncs.MINIMAX_FORECAST(wide(shop(items=4)), 52)
    assert [list(row) for row in book["Forecast"].values] == [approx(row, abs=1e-3) for row in forecast]
    decisions = ("order_quantity", "reorder_point", "review_days", "target_level")
    for before, after in zip(result.rows, xlfuncs.plan("plan.xlsx").rows, strict=True):
        assert [after[name] for name in decisions] == approx([before[name] for name in decisions], abs=0.5)


@pytest.mark.system
def test_the_chart_follows_the_item_picked(minimax, tmp_path):
    history = wide(shop(60, 3))
    history[1][0], history[2][0], history[3][0] = "a*", "ab", "A*"
    rows = (result := xlfuncs.plan(history=history, set=COSTS)).rows
    result.save("plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    named(book, "chart_item").value = "A*"
    book.save("plan.xlsx")
    sheet = openpyxl.load_workbook(by_libreoffice(["plan.xlsx"], tmp_path / "out")[0], data_only=True)["Chart"]
    assert [cell.value for cell in sheet["C"][32:92]] == history[3][1:] and sheet["G33"].value == rows[2][
        "reorder_point"
    ]


def test_the_cell_functions_give_the_commands_plan(excel):
    history = [[str(cell) if at == 0 else cell for cell in row] for at, row in enumerate(wide(shop(60, 3)))]
    items = [["sku", "Order cost"], ["P2", 50.0], [None, None], ["P0", 50.0]]
    options = [["Holding cost", 5.0], ["fill rate", 0.98], ["lead time (weeks)", 2.0], ["Replan every", "Week"]]
    header, first, blank, second = excel("MINIMAX_PLAN", items, history, ..., ..., options)
    expected = xlfuncs.plan(items, history=history, set=COSTS, replan_every="week").rows
    for cells, row in zip((first, second), expected, strict=True):
        assert [cells[header.index(label)] for label in ("Reorder point", "Expected fill rate")] == [
            row["reorder_point"],
            row["expected_fill_rate"],
        ]
    assert set(blank) == {""} and first[header.index("Notes")].startswith("Warning: History: it has 1 code not among")
    assert "1 code not among" in excel("MINIMAX_CHECK", "MINIMAX_PLAN", items, history, ..., ..., options)
    assert xlfuncs.MINIMAX_FORECAST([[4] * 9, [7] * 9], 2) == [approx([4, 4]), approx([7, 7])]
    with pytest.raises(solver.InputError, match='"speed" is no option'):
        xlfuncs.MINIMAX_PLAN(items, history, None, None, [["speed", 1]])


@settings(max_examples=60)
@given(st.integers(0, 10**6))
def test_any_history_gives_finite_plans_and_orders(seed):
    rng = np.random.default_rng(seed)
    weeks, count = rng.choice([2, 3, 7, 30, 52, 53, 120]), rng.integers(1, 5)
    demand = rng.lognormal(rng.uniform(-3, 9), rng.uniform(0, 3), (weeks, count)) * (
        rng.random((weeks, count)) < rng.random()
    )
    demand = np.where(rng.random(demand.shape) < rng.choice([0, 0.2]), np.nan, demand.round(rng.choice([0, 2])))
    demand[[0, -1]] = np.nan_to_num(demand[[0, -1]])
    extras = {"order_cost": 0, "backorder_rate": 0, "pack_size": 6, "max_cover_days": 40, "fixed_review_days": 10}
    extras |= {
        "min_safety_stock": 2,
        "lead_time_sd_days": 3,
        "lead_time_days": rng.choice([0, 3, 700]),
        "max_order": 30,
    }
    costs = COSTS | {name: value for name, value in extras.items() if rng.random() < 0.3} | {"on_hand": 5}
    costs |= {"fill_rate": None, "shortage_cost": 3} if rng.random() < 0.3 else {}
    keywords = [{}, {}, {"worst_case": True}, {"overall_fill_rate": 0.95}, {"estimate": "sample"}][rng.integers(5)]
    keywords |= {"history": wide(demand), "set": costs, "today": monday(int(weeks))}
    for plan, order in zip(xlfuncs.plan(**keywords).rows, xlfuncs.orders(**keywords).rows, strict=True):
        assert not plan["error"] and None not in [
            plan[name] for name in ("reorder_point", "target_level", "annual_cost")
        ]
        assert order["order_now"] >= 0 and order["status"]


def test_a_first_christmas_is_not_paid_for_twice():
    """After it, no reorder point needs to be far above what the peak itself took in a lead time and a week."""
    demand = np.random.default_rng(0).poisson(80 * christmas(55)[10:, None], (45, 60))
    peak = max(demand[week : week + 3].sum(axis=0).mean() for week in range(43))
    assert np.mean([row["reorder_point"] for row in planned(demand)]) < 1.5 * peak
