"""A kit's demand is its parts'."""

import numpy as np
import pytest
from pytest import approx
from shop import COSTS, TODAY, WEEKS, day, run, said, sales

import xlfuncs

KITS = [["sku", "part", "quantity"], ["GIFT", "A", 2], ["GIFT", "B", 1]]
PARTS = ({}, {"sku": "B"})
NUMBERS = (
    "status",
    "order_now",
    "stock_level",
    "forecast_sales",
    "recent_sales",
    "stockout_date",
    "expected_fill_rate",
)


def by_code(result):
    return {row["sku"]: row for row in result.rows}


def numbers(result, *codes, names=NUMBERS):
    rows = by_code(result)
    return [[rows[code][name] for name in names] for code in codes]


def gift_shop(*more, **keywords):
    """A sells 70 a week by itself, and 10 gift boxes hold two of A and one of B."""
    return run(*PARTS, *more, **{"kits": KITS, "history": sales() + sales(10, "GIFT")} | keywords)


def by_hand(a=None, b=None, **keywords):
    return run(a or {}, {"sku": "B"} | (b or {}), **{"history": sales(90) + sales(10, "B")} | keywords)


@pytest.mark.parametrize("kit_row", [(), ({"sku": "GIFT", "unit_cost": None, "on_hand": None},)])
def test_parts_are_ordered_for_a_kit_whether_or_not_the_items_list_it(kit_row):
    result = gift_shop(*kit_row)
    assert numbers(result, "A", "B") == numbers(by_hand(), "A", "B")
    assert numbers(result, "GIFT", names=("status", "order_now", "recent_sales")) == [["kit", 0, 130]]
    assert by_code(result)["A"]["notes"] == "22% of its demand comes from kits: GIFT."
    assert by_code(result)["B"]["notes"] == "All of its demand comes from kits: GIFT."
    assert "Warning" not in said(result)


@pytest.fixture(scope="module")
def seasonal():
    """Forty parts and six kits over two years, of which two hold other kits; and the history multiplied out."""
    rng = np.random.default_rng(0)
    weeks = [day(-7 * back) for back in range(110, 0, -1)]
    season = 1 + 0.6 * np.cos(np.arange(110) * 2 * np.pi / 52)[:, None]
    sold = rng.poisson(rng.gamma(3, season * np.geomspace(0.2, 20, 46)[rng.permutation(46)]))
    codes = [*(f"P{number}" for number in range(40)), *(f"K{number}" for number in range(6))]
    holds = np.zeros((46, 46), dtype=int)
    for kit in range(40, 46):
        holds[kit, rng.choice(40, 4, replace=False)] = rng.integers(1, 5, 4)
    holds[44, 40], holds[45, 44] = 2, 3
    totals = (sold @ np.linalg.inv(np.eye(46) - holds)).round()

    def table(units, count):
        return [["sku", *weeks], *([code, *row] for code, row in zip(codes[:count], units.T.tolist(), strict=False))]

    items = [{"sku": code, "unit_cost": 3, "lead_time_days": 14, "on_hand": 60} for code in codes[:40]]
    kits = [KITS[0], *([codes[kit], codes[part], int(holds[kit, part])] for kit, part in np.argwhere(holds))]
    return items, {"history": table(sold, 46), "kits": kits}, {"history": table(totals, 40)}


@pytest.mark.parametrize(
    "command, names",
    [
        (xlfuncs.orders, NUMBERS),
        (xlfuncs.plan, ("order_quantity", "reorder_point", "target_level")),
        pytest.param(xlfuncs.backtest, ("fill_rate_delivered", "annual_cost"), marks=pytest.mark.system),
    ],
)
def test_parts_get_what_a_history_multiplied_out_by_hand_gives(seasonal, command, names):
    items, *tables = seasonal
    ours, expected = (command(items, **each, today=TODAY, set=COSTS) for each in tables)
    codes = [item["sku"] for item in items]
    for row, expected_row in zip(*(numbers(each, *codes, names=names) for each in (ours, expected)), strict=True):
        assert row == approx(expected_row)


def test_kits_that_are_made_up_on_order_or_owed_count_as_their_parts():
    result = gift_shop({"sku": "GIFT", "on_hand": 30, "backorders": 5, "on_order": 10})
    assert numbers(result, "A", "B", names=("position", "on_hand")) == [[20 + 70, 20], [20 + 35, 20]]
    assert "(with 70 in made-up kits)" in by_code(result)["A"]["reason"]
    assert by_code(result)["GIFT"]["excess_units"] == 0


def test_an_unlisted_kits_stock_counts_too():
    stock = [["sku", "on_hand"], ["A", 20], ["B", 20], ["GIFT", 30]]
    result = run({"on_hand": None}, {"sku": "B", "on_hand": None}, kits=KITS, history=sales(10, "GIFT"), stock=stock)
    assert numbers(result, "A", "B", names=("position",)) == [[80], [50]]


def test_with_no_table_of_items_the_parts_come_from_the_kits():
    costs = COSTS | {"unit_cost": 2, "lead_time_days": 14, "on_hand": 20}
    result = xlfuncs.orders(history=sales() + sales(10, "GIFT"), kits=KITS, today=TODAY, set=costs)
    assert numbers(result, "A", "B") == numbers(by_hand(), "A", "B")


def test_typed_demand_adds_up_with_its_variance():
    typed = {"demand_mean": 70, "demand_sd": 6}
    kit = {"sku": "GIFT", "demand_mean": 10, "demand_sd": 4, "on_hand": 0}
    expected = by_hand({"demand_mean": 90, "demand_sd": 10}, {"demand_mean": 10, "demand_sd": 4}, history=None)
    result = run(typed, {"sku": "B"}, kit, kits=KITS, history=None)
    for row, expected_row in zip(numbers(result, "A", "B"), numbers(expected, "A", "B"), strict=True):
        assert row == approx(expected_row)


def test_a_new_kits_typed_demand_adds_to_a_parts_history():
    result = gift_shop({"sku": "GIFT", "demand_mean": 10, "demand_sd": 4}, history=sales())
    assert numbers(result, "A", "B", names=("forecast_sales",)) == [[approx(13 * 90)], [approx(13 * 10)]]


@pytest.mark.parametrize("effect, kits_added", [({"lift": 1.5}, 30), ({"extra_units": 100}, 100)])
def test_a_kits_event_adds_to_its_parts(effect, kits_added):
    events = [{"name": "Fair", "start": day(7), "end": day(20), "sku": "GIFT"} | effect]
    forecast = numbers(gift_shop(events=events), "A", "B", names=("forecast_sales",))
    assert forecast == [[approx(13 * 90 + 2 * kits_added)], [approx(13 * 10 + kits_added)]]


def test_a_kits_lift_is_learned_from_its_own_past():
    offers = (3, 9, 15, 21)
    history = sales() + [
        line | {"quantity": 40 if week in offers else 10} for week, line in enumerate(sales(10, "GIFT"))
    ]
    starts = [*(WEEKS[week] for week in offers), day(7)]
    events = [
        {"name": "Offer", "start": start, "end": day((start - TODAY).days + 6), "sku": "GIFT"} for start in starts
    ]
    (a,), (b,) = numbers(gift_shop(history=history, events=events), "A", "B", names=("forecast_sales",))
    assert (a - 13 * 90, b - 13 * 10) == (approx(60, abs=12), approx(30, abs=6))


def test_an_event_for_all_items_is_not_counted_twice():
    events = [{"name": "Closed", "start": day(7), "end": day(20), "lift": -1}]
    assert numbers(gift_shop(events=events), "A", "B") == numbers(by_hand(events=events), "A", "B")


def test_a_kits_forecast_adds_to_our_forecast_of_its_parts():
    forecast = [{"sku": "GIFT", "date": day(7 * week), "quantity": 50} for week in range(4)]
    result = numbers(gift_shop(forecast=forecast), "A", "B", names=("forecast_sales",))
    assert result == [[approx(13 * 90 + 2 * 160)], [approx(13 * 10 + 160)]]


def test_a_kit_asks_for_no_parts_after_its_last_day():
    ended, ending = (gift_shop({"sku": "GIFT", "discontinued": last}) for last in ("yes", day(13)))
    assert numbers(ended, "A", "B", names=("forecast_sales",)) == [[approx(13 * 70)], [0]]
    assert numbers(ending, "A", "B", names=("forecast_sales",)) == [[approx(13 * 70 + 40)], [approx(20)]]
    assert by_code(ending)["B"]["order_now"] == 0


def test_a_promised_kit_is_promised_parts():
    result = gift_shop(customer_orders=[{"sku": "GIFT", "quantity": 300, "due_date": day(18)}])
    parts = [{"sku": sku, "quantity": units, "due_date": day(18)} for sku, units in (("A", 600), ("B", 300))]
    names = (*NUMBERS, "committed")
    assert numbers(result, "A", "B", names=names) == numbers(by_hand(customer_orders=parts), "A", "B", names=names)


def test_a_kits_quantity_is_converted_to_its_parts_unit_and_follows_a_replaced_part():
    kits = [{"sku": "GIFT", "part": "A", "quantity": 250, "uom": "g"}, {"sku": "GIFT", "part": "OLD", "quantity": 1}]
    items = {"uom": "kg"}, {"sku": "B", "replaces": "OLD"}, {"sku": "OLD"}
    result = run(*items, kits=kits, history=sales(10, "GIFT"))
    assert numbers(result, "A", "B", names=("forecast_sales",)) == [[approx(13 * 2.5)], [approx(130)]]


def test_a_kit_takes_its_parts_at_its_own_location():
    items = [{"sku": "A", "location": place} for place in ("North", "South")]
    history = sales(10, "GIFT", location="North") + sales(70, location="South")
    rows = run(*items, kits=KITS[:2], history=history).rows
    assert [row["forecast_sales"] for row in rows] == approx([13 * 20, 13 * 70, 0])


def test_an_unrecorded_week_of_a_kit_is_no_week_without_it():
    history = [["sku", *WEEKS], ["A", *[70] * 26], ["GIFT", *[10] * 20, None, None, *[10] * 4]]
    result = gift_shop(history=history, blanks="missing")
    assert numbers(result, "A", "B", names=("forecast_sales",)) == [[approx(13 * 90)], [approx(130)]]


@pytest.mark.parametrize(
    "line, problem",
    [
        (["GIFT", "C", 1], 'kits!B4: part = "C" is not among the items; add a row for it'),
        (["GIFT", "GIFT", 1], 'kits!B4: part = "GIFT" leads round in a circle ("GIFT" → "GIFT")'),
        (["GIFT", "A", "two"], 'kits!C4: quantity = "two"'),
        (["GIFT", "A", None], "kits!C4: quantity is required"),
        (["GIFT", "A", -1], "kits!C4: quantity = -1 must be above 0"),
    ],
)
def test_a_bad_line_fails_its_kit_and_its_parts_by_its_cell(line, problem):
    rows = by_code(gift_shop({"sku": "Z"}, kits=[*KITS, line], history=sales() + sales(10, "GIFT") + sales(5, "Z")))
    assert all(problem in rows[code]["error"] for code in ("GIFT", "A", "B"))
    assert rows["Z"]["error"] is None


def test_a_longer_circle_is_named():
    error = by_code(gift_shop(kits=[*KITS, ["GIFT", "BOX", 1], ["BOX", "GIFT", 1]]))["GIFT"]["error"]
    assert 'kits!B5: part = "GIFT" leads round in a circle ("GIFT" → "BOX" → "GIFT")' in error


def test_a_bad_sale_or_count_of_a_kit_fails_its_parts():
    history = sales() + sales(10, "GIFT")[:-1] + sales("#N/A", "GIFT")[-1:]
    for result in (gift_shop(history=history), gift_shop({"sku": "GIFT", "on_hand": "#N/A"})):
        assert all("#N/A" in row["error"] for row in result.rows)


def test_a_kit_that_nothing_names_gets_a_warning():
    assert 'such as "GFIT"; check the codes' in said(run(kits=[KITS[0], ["GFIT", "A", 1]]))


def test_in_a_cell_an_unlisted_kit_adds_no_row_beside_the_items():
    items = [["sku", "unit_cost", "lead_time_days", "on_hand"], ["A", 2, 14, 20], ["B", 2, 14, 20]]
    history = [["sku", *WEEKS], ["A", *[70] * 26], ["GIFT", *[10] * 26]]
    given = {"history": history, "today": TODAY, "options": list(map(list, COSTS.items())), "kits": KITS}
    header, *lines = xlfuncs.MINIMAX_ORDERS(items, **given)
    assert [line[header.index("Order now")] for line in lines] == [row["order_now"] for row in by_hand().rows]
    assert len(xlfuncs.MINIMAX_PLAN(items, **given)) == 3
