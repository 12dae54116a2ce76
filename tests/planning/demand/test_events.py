"""Promotions, closures and moving holidays. Steady items sell exactly 70 a week, so that a pencil gives the answers."""

import datetime as dt
import json

import numpy as np
import pytest
from histories import COSTS, FIRST_MONDAY, christmas, event, monday, ordered, planned, steady, warnings, wide
from pytest import approx
from simulator import Shop

import xlfuncs
from solver import InputError

FLAT, QUARTER = np.full((104, 1), 70.0), 910
EASTERS = [dt.date(2022, 4, 17), dt.date(2023, 4, 9), dt.date(2024, 3, 31), dt.date(2025, 4, 20)]


def forecast(result):
    return [row["forecast_sales"] for row in result.rows]


@pytest.mark.parametrize(
    "events, added",
    [
        ([event("Sale", 106, 2, lift="30%")], 42),
        ([event("Sale", 106, 2, extra_units=500)], 500),
        ([event("Sale", 106, 2, lift=0.5, extra_units=100)], 170),
        ([event("Shut", 106, 2, lift="-100%")], -140),
        ([event("Shut", 106, 1, lift=-1), event("Sale", 106, 2, lift=1)], -70 + 70),
        ([event("Sale", 106, 1, lift=1), event("Leaflet", 106, 1, lift=0.5)], 105),
        ([event("Sale", 106, 1, lift=1), event("sale", 106, 1, lift=0.5, sku="P0")], 35),
        ([event("Sale", 106, 1, lift=1)] * 2, 70),
        ([event("Sale", 103, 2, extra_units=100)], 50),
        ([event("Sale", 116, 3, lift=1)], 70),
        ([event("Odd", 106, 2, kind="ignore")], 0),
    ],
)
def test_a_stated_event_adds_what_it_says(events, added):
    assert forecast(ordered(FLAT, events=events)) == approx([QUARTER + added])


def test_an_event_is_exact_to_the_day_even_in_a_monthly_history():
    months = [["sku", *(dt.date(2024 + at // 12, at % 12 + 1, 1) for at in range(11))], ["A", *[300] * 11]]
    fair = [{"name": "Fair", "start": "2024-12-05", "end": "2024-12-09", "extra_units": 1000}]

    def line(today, **more):
        return xlfuncs.orders(history=months, set=COSTS | {"on_hand": 400}, today=today, **more).rows[0]

    assert line("2024-12-01", events=fair)["stockout_date"] == "2024-12-06"
    assert line("2024-12-10", events=fair)["forecast_sales"] == approx(line("2024-12-10")["forecast_sales"])


def test_events_are_narrowed_by_code_location_and_supplier():
    keys = [("A", "North", "Acme"), ("A", "South", "Acme"), ("B", "North", "Bolt")]
    items = [dict(zip(("sku", "location", "supplier"), key, strict=True)) for key in keys]
    history = [["sku", "location", *map(monday, range(104))], *([*key[:2], *[70] * 104] for key in keys)]
    narrowings = [{"sku": "a"}, {"location": "North"}, {"supplier": "Bolt"}, {"sku": "A", "location": "South"}]
    events = [event(f"E{at}", 105, 1, extra_units=10**at, **each) for at, each in enumerate(narrowings)]
    assert forecast(ordered(FLAT, items, history=history, events=events)) == approx(QUARTER + np.array([11, 1001, 110]))


@pytest.mark.parametrize("how", [{}, {"lift": "50%"}, {"extra_units": 10}, {"kind": "ignore"}])
def test_past_events_leave_no_trace_in_level_season_or_errors(how):
    usual = steady(130, 6, 70)
    sold, weeks = usual.copy(), (30, 56, 82, 108, 127)
    for week in weeks:
        sold[week : week + 3] *= 5
    told, plain = ordered(sold, events=[event("Sale", week, 3, **how) for week in weeks]), ordered(usual)
    assert forecast(told) == approx(forecast(plain), rel=0.07)
    assert [row["stock_level"] for row in told.rows] == approx([row["stock_level"] for row in plain.rows], rel=0.12)


def test_a_promotion_in_season_is_not_counted_twice():
    index, sales = christmas(170), (10, 30, 47, 70, 99, 120)
    sold = np.random.default_rng(0).poisson(100 * index[:148, None] * np.ones(8)) * 1.0
    for week in sales:
        sold[week] *= 2
    found = ordered(sold, events=[event("Sale", week, 1) for week in (*sales, 151)])
    assert np.mean(forecast(found)) == approx(100 * (index[148:161].sum() + index[151]), rel=0.08)


def test_a_closed_shop_is_no_fall_in_demand():
    sold = FLAT.copy()
    sold[100:] = 0
    (line,) = ordered(sold, costs={"on_hand": 20}, events=[event("Shut", 100, 4, lift=-1)]).rows
    assert line["forecast_sales"] == approx(QUARTER) and line["order_now"] > 200 and not line["check"]


def lifted(lifts, items=1):
    sold, weeks = steady(104, items, 100), range(10, 100, 90 // len(lifts))
    for week, lift in zip(weeks, lifts, strict=True):
        sold[week] *= 1 + np.asarray(lift)
    return sold, [event("Sale", week, 1) for week in weeks]


def test_a_lift_is_each_items_own_and_the_stock_allows_for_its_spread():
    sold, past = lifted([[3, 1, 0]] * 6, 3)
    assert forecast(ordered(sold, events=[*past, event("Sale", 106, 1)])) == approx([1600, 1400, 1300], rel=0.04)

    def level(lifts, **how):
        sold, past = lifted(lifts)
        return ordered(sold, events=[*past, event("Sale", 105, 4, **how)]).rows[0]["stock_level"]

    assert level([1, 5] * 3) > level([3] * 6) + 200 and level([3] * 6) > level([3] * 6, lift=3)


def test_events_that_overlap_share_what_they_add():
    sold = steady(104, 1, 100)
    sold[[10, 30, 50]] += 400
    sold[[30, 50, 70, 90]] += 100
    past = [*(event("Big", week, 1) for week in (10, 30, 50)), *(event("Small", week, 1) for week in (30, 50, 70, 90))]
    found = [forecast(ordered(sold, events=[*past, event(name, 106, 1)]))[0] for name in ("Big", "Small")]
    assert found == approx([1700, 1400], abs=50)


def test_an_item_with_no_such_event_takes_the_others_lift():
    sold, past = lifted([[2, 2, 2, 0]] * 5, 4)
    past = [each | {"sku": f"P{at}"} for each in past for at in range(3)]
    assert forecast(ordered(sold, events=[*past, event("Sale", 106, 1)]))[3] == approx(1500, rel=0.04)


def test_idle_events_change_next_to_nothing():
    sold, rng = steady(104, 30, 20), np.random.default_rng(1)
    events = [event("Idle", int(week), 2, sku=f"P{at}") for at in range(30) for week in (*rng.choice(100, 6), 105)]
    levels = [[row["stock_level"] for row in ordered(sold, **more).rows] for more in ({"events": events}, {})]
    assert levels[0] == approx(levels[1], rel=0.03)


def easter(usual, weeks=180):
    sold = steady(weeks, 1, usual)
    for sunday in EASTERS:
        week = (sunday - FIRST_MONDAY).days // 7
        sold[week - 2 : week + 1] = steady(3, 1, 300, week)
    return sold, [{"name": "Easter", "start": day - dt.timedelta(20), "end": day} for day in EASTERS]


@pytest.mark.parametrize("usual", [20, 0])
@pytest.mark.parametrize("item", [{}, {"fixed_review_days": 7}, {"backorder_rate": 0, "pack_size": 12}])
def test_easter_is_bought_in_time_and_not_after(usual, item):
    (sold, events), bought = easter(usual), {}
    store = Shop(
        [COSTS | {"sku": "Egg"} | item],
        sold,
        list(map(monday, range(181))),
        lambda day: day + dt.timedelta(14),
        events=events,
    )
    found = store.follow(
        160, 160, np.array([4.0 * usual]), watch=lambda week, lines: bought.update({week: lines[0]["order_now"]})
    )
    assert monday(172) - dt.timedelta(1) == EASTERS[-1]
    assert found["served"] / found["demanded"] > 0.93
    assert sum(bought[week] for week in range(160, 166)) <= 12 * usual
    assert sum(bought[week] for week in range(170, 180)) <= 12 * usual and sum(bought.values()) < 1200 + 25 * usual


def test_no_position_is_left_short_of_the_first_week_of_an_event():
    (line,) = ordered(FLAT, costs={"order_cost": 500}, events=[event("Sale", 106, 3, lift="400%")]).rows
    assert line["stock_level"] >= 70 + 70 + 350 - 0.02 * (line["order_now"] + 350)


def test_a_holiday_with_no_coming_date_or_no_past_is_said():
    sold, events = easter(20)
    assert 'A4: name = "Easter" has come round before' in warnings(ordered(sold[:160], events=events[:3]))
    assert not warnings(ordered(sold[:160], events=events)) and not warnings(ordered(sold[:130], events=events[:3]))
    result = ordered(FLAT, events=[event("New", 105, 1)])
    assert "no earlier event" in warnings(result) and "adds nothing" in result.rows[0]["check"]


def test_typed_demand_follows_events_with_no_history():
    item, today = COSTS | {"demand_mean": 70, "demand_sd": 0, "on_hand": 500, "pack_size": 10}, monday(104)
    sale = [event("Sale", 105, 1, extra_units=1000, sku="A")]
    items = [item | {"sku": "A"}, item | {"sku": "B"}]
    told, plain = (xlfuncs.orders(items, today=today, **more).rows for more in ({"events": sale}, {}))
    assert told[0]["stock_level"] == approx(plain[0]["stock_level"] + 1000, abs=1) and told[0]["order_now"] > 600
    assert told[1] | {"abc_class": ""} == plain[1] | {"abc_class": ""}
    told, plain = (xlfuncs.plan(items, today=today, **more).rows for more in ({"events": sale}, {}))
    assert told[0]["reorder_point"] > 1000 and plain[1].items() <= told[1].items()


def test_a_plan_covers_the_events_of_its_month():
    soon, later = (planned(FLAT, events=[event("Sale", week, 1, extra_units=700)])[0] for week in (108, 115))
    assert soon["reorder_point"] > 800 and later["reorder_point"] == planned(FLAT)[0]["reorder_point"]


def test_a_plan_and_a_forecast_narrow_events_by_supplier_too():
    items, sold = [["sku", "supplier"], ["P0", "Acme"], ["P1", "Bolt"]], wide(np.hstack([FLAT, FLAT]))
    events = [["name", "start", "end", "supplier", "lift"], ["Sale", monday(104), monday(120), "Bolt", 1]]
    assert [row["demand_mean"] for row in xlfuncs.plan(items, history=sold, events=events, set=COSTS).rows] == approx(
        [70, 140]
    )
    assert [row[1] for row in xlfuncs.MINIMAX_FORECAST(sold, 1, events=events, items=items)[1:]] == approx([70, 140])


def test_a_backtest_knows_events_ahead_but_learns_from_the_past_alone():
    def rate(weeks):
        sold = steady(120, 3, 50)
        sold[list(weeks)] *= 9
        rows = xlfuncs.backtest(history=wide(sold), set=COSTS, events=[event("Sale", week, 1) for week in weeks]).rows
        return next(row for row in rows if row["policy"] == "minimax")["fill_rate_delivered"]

    assert rate((20, 45, 100)) > 0.96 and rate((100,)) < 0.9


def test_the_backtest_with_events_is_what_following_the_list_delivers():
    sold, weeks = steady(45, 4, 30), (5, 14, 22, 29, 37)
    sold[list(weeks)] *= [4, 2, 1, 6]
    events = [*(event("Sale", week, 1) for week in weeks), event("Shut", 40, 1, lift=-0.5)]
    theirs = [["sku", *map(monday, range(10, 50))], ["P2", *steady(40, 1, 30, 1)[:, 0].tolist()]]
    items = [COSTS | {"sku": f"P{at}", "lead_time_days": 28, "backorder_rate": at % 2} for at in range(4)]
    told = {"events": events, "forecast": theirs}
    rows = xlfuncs.backtest(items, history=wide(sold), replan_every="week", **told).rows
    rows = [row for row in rows if row["sku"] and (row["review"], row["policy"]) == ("continuous", "minimax")]
    store = Shop(items, sold, list(map(monday, range(46))), lambda day: day + dt.timedelta(28), **told)
    runs = [store.follow(18, 30, store.opening(18, share)) for share in (0.25, 0.75)]
    assert [row["average_stock"] for row in rows] == approx(np.mean([run["stock"] for run in runs], axis=0))


@pytest.mark.parametrize(
    "bad, said",
    [
        ({"end": monday(100)}, "C2: end = 2023-12-04 is before its start"),
        ({"end": None}, "C2: end is required"),
        ({"start": "soon"}, 'B2: start = "soon" is not a date'),
        ({"lift": 30}, "lift = 30 would sell 31 times the usual; type 30%"),
        ({"lift": "-120%"}, "must be from -100%"),
        ({"lift": "#N/A"}, "lift = #N/A is an error"),
        ({"extra_units": -5}, "extra_units = -5 must be 0 or more"),
        ({"kind": "sale"}, 'kind = "sale" must be promotion'),
        ({"kind": "ignore", "lift": 0.2}, "cannot have a lift"),
        ({"name": ""}, "A2: name is required"),
    ],
)
def test_a_bad_event_is_named_by_its_cell_and_fails_what_it_covers(bad, said):
    both = np.hstack([FLAT, FLAT])
    first, second = ordered(both, events=[event("Sale", 105, 1, sku="P0") | bad]).rows
    assert said in first["error"] and first["order_now"] is None and second["order_now"]
    with pytest.raises(InputError, match=said[:20]):
        ordered(both, events=[event("Sale", 105, 1) | bad])


@pytest.mark.parametrize("field", ["sku", "location", "supplier"])
def test_an_unknown_code_is_named_by_its_cell(field):
    result = ordered(FLAT, events=[event("Sale", 105, 1, **{field: "Z9"}, lift=1)])
    assert f'D2: {field} = "Z9" is not among the items' in warnings(result) and forecast(result) == approx([QUARTER])


def test_what_may_not_be_what_was_meant():
    with pytest.raises(InputError, match='"Category" cannot narrow'):
        ordered(FLAT, events=[event("Sale", 105, 1, Category="Tea", lift=1)])
    assert "over a year after its start" in warnings(ordered(FLAT, events=[event("Sale", 105, 520, lift=1)]))
    assert "if you meant 10%" in warnings(ordered(FLAT, events=[event("Sale", 105, 1, lift=10)]))
    assert (
        "no periods that no event ignores"
        in ordered(FLAT, events=[event("Odd", 0, 104, kind="ignore")]).rows[0]["error"]
    )


def test_a_long_events_stated_lift_is_not_trusted_once_it_is_over():
    assert forecast(ordered(FLAT, events=[event("Sale", 84, 20, lift=2)])) == approx([QUARTER])


def test_codes_under_an_unknown_header_are_not_taken_for_every_item():
    with pytest.raises(InputError, match='--map "Ware=sku"'):
        ordered(FLAT, events=[event("Sale", 105, 1, Ware="P0", lift=1)])


@pytest.mark.parametrize("seed", [*range(10), 15, 141, 171, 186, 193, 471])
def test_any_mix_of_events_and_limits_gives_sound_lines(seed):
    rng = np.random.default_rng(seed)
    sold = rng.poisson(rng.choice([0, 0.1, 3, 200], 14), (int(rng.choice([3, 30, 110])), 14)) * rng.choice([1, 0.37])
    end, hows = len(sold), [{}, {}, {"lift": -1}, {"lift": 2}, {"extra_units": 90}, {"kind": "ignore"}]
    events = [
        event(f"E{rng.integers(3)}", int(rng.integers(-2, end + 8)), int(rng.choice([1, 2, 30])), **rng.choice(hows))
        | ({"sku": f"P{rng.integers(14)}"} if rng.random() < 0.7 else {})
        for _ in range(25)
    ]
    events = [each for each in events if end > 3 or "kind" not in each]  # or no sales would be left
    rules = {"backorder_rate": 0, "pack_size": 6, "max_order": 60, "max_cover_days": 30, "fixed_review_days": 7}
    rules |= {"shelf_life_days": 20, "demand_mean": 9, "demand_sd": 3, "like": "P0", "shortage_cost": 4}
    items = [
        {"sku": f"P{at}"} | {name: value for name, value in rules.items() if at and rng.random() < 0.25}
        for at in range(14)
    ]
    theirs = [
        ["sku", *map(monday, range(end - 2, end + 5))],
        *([f"P{at}", *rng.choice([None, 0, 8], 7)] for at in (1, 2)),
    ]
    told = {
        "events": events,
        "forecast": theirs,
        "worst_case": seed % 3 == 0,
        "today": monday(end) + dt.timedelta(seed % 7),
    }
    result = ordered(sold, items, **told)
    assert not [row["error"] for row in result.rows if row["error"]]
    assert "nan" not in json.dumps(result.rows, allow_nan=False) and " inf" not in str(result.rows)
    for item, row in zip(items, result.rows, strict=True):
        assert 0 <= row["order_now"] <= item.get("max_order", 30_000) and row["forecast_sales"] >= 0
        assert "pack_size" not in item or row["order_now"] % 6 == 0
    assert not xlfuncs.plan(items, history=wide(sold), set=COSTS, **told).failed
