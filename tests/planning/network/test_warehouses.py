"""A warehouse buys for the shops that it supplies."""

import datetime as dt

import numpy as np
import pytest
from chain import Chain
from pytest import approx
from shop import COSTS, TODAY, WEEKS, day, said

import xlfuncs

WAREHOUSE = {"sku": "A", "location": "Depot", "supplier": "Acme", "unit_cost": 2, "lead_time_days": 28}
SHOP = {"sku": "A", "supplied_from": "Depot", "lead_time_days": 3, "order_cost": 1}
RATES = {"North": 70, "South": 35}
TYPED = {"North": {"demand_mean": 70, "demand_sd": 8}, "South": {"demand_mean": 35, "demand_sd": 6}}


def history(rates=RATES):
    rng = np.random.default_rng(0)
    return [
        ["sku", "location", *WEEKS],
        *(["A", place, *rng.poisson(rate, 26).tolist()] for place, rate in rates.items()),
    ]


def run(depot=1000, north=20, south=10, fields=None, command=xlfuncs.orders, **keywords):
    """``fields`` has further fields by location."""
    items = [WAREHOUSE | {"on_hand": depot}]
    items += [SHOP | {"location": place, "on_hand": units} for place, units in (("North", north), ("South", south))]
    items = [item | (fields or {}).get(item["location"], {}) for item in items]
    return command(items, **{"history": history(), "today": TODAY, "set": COSTS} | keywords)


def in_each_shop(fields):
    return dict.fromkeys(RATES, fields)


def column(result, name):
    return [row[name] for row in result.rows]


def test_shops_get_transfers_which_have_no_supplier_and_no_value():
    result = run(fields={"North": {"supplier": "Acme", "unit_cost": 2}})
    assert column(result, "supplied_from") == [None, "Depot", "Depot"]
    assert column(result, "status") == ["fine", "will run out", "will run out"]
    assert (column(result, "supplier"), column(result, "order_value")) == (["Acme", None, None], [0, None, None])
    assert result.rows[0]["recent_sales"] == sum(column(result, "recent_sales")[1:])
    assert "Warning" not in said(result)


def test_one_setting_supplies_every_other_location():
    fields = in_each_shop({"supplied_from": None})
    assert run(fields=fields, set=COSTS | {"supplied_from": "depot"}).rows == run().rows


@pytest.mark.parametrize("typed", [False, True])
def test_a_warehouse_allows_for_what_its_shops_hold_but_one_shops_excess_serves_no_other(typed):
    given = {"fields": TYPED, "history": None} if typed else {}
    empty, usual, one_full, much_fuller, both_full = (
        run(0, *stock, **given).rows[0] for stock in ((0, 0), (170, 100), (3000, 100), (30_000, 100), (3000, 3000))
    )
    assert empty["position"] < usual["position"] - 200
    assert one_full["stock_level"] < usual["stock_level"] / 2
    assert one_full["order_now"] > 0
    assert much_fuller["stock_level"] == one_full["stock_level"]
    assert both_full["order_now"] == 0


def test_a_short_warehouse_sends_all_that_it_has_and_says_who_gets_less():
    result = run(100, open_orders=[{"sku": "A", "location": "Depot", "quantity": 900, "due_date": day(7)}])
    _, north, south = column(result, "order_now")
    assert north + south == 100
    assert (20 + north) / 70 == approx((10 + south) / 35, rel=0.15)  # they last about as long
    assert "These get less, by so much: North (" in result.rows[0]["notes"]
    assert f"Depot is short, so it gets {south:g} of the" in result.rows[2]["notes"]


def test_the_only_pack_goes_to_the_shop_that_would_run_out():
    packs = in_each_shop({"pack_size": 48})
    assert column(run(50, 95, 0, packs), "order_now")[1:] == [0, 48]
    assert column(run(50, 0, 45, packs), "order_now")[1:] == [48, 0]


def test_a_warehouse_keeps_stock_for_its_own_customers():
    with_own_sales = {"history": history(RATES | {"Depot": 100})}
    result = run(200, **with_own_sales)
    assert 70 < sum(column(result, "order_now")[1:]) < 130
    assert run(command=xlfuncs.plan, **with_own_sales).rows[0]["fill_rate"] > 0.955
    assert run(command=xlfuncs.plan).rows[0]["fill_rate"] < 0.9


def test_a_transfer_is_in_no_budget_and_meets_no_minimum():
    suppliers = [{"supplier": "Acme", "min_order_value": 5000, "order_days": "Thu", "lead_time_days": 60}]
    prices = [{"sku": "A", "min_quantity": 100, "unit_cost": 1, "pack_size": 50}]
    fields = in_each_shop({"supplier": "Acme", "purchase_uom": "Box", "units_per_purchase_uom": 25})
    result = run(fields=fields, suppliers=suppliers, prices=prices, budget=1)
    assert column(result, "order_now")[1:] == approx(column(run(), "order_now")[1:], rel=0.05)
    assert column(result, "purchase_uom")[1:] == [None, None]


def test_a_warehouse_in_cases_sends_to_shops_in_units():
    fields = {"Depot": {"uom": "Case of 12", "unit_cost": 24}, "North": {"uom": "Each"}, "South": {"uom": "Each"}}
    in_cases, in_units = run(10, fields=fields), run(120)
    assert sum(column(in_cases, "order_now")[1:]) == 120
    assert in_cases.rows[0]["order_now"] % 1 == 0
    assert 12 * in_cases.rows[0]["order_now"] == approx(in_units.rows[0]["order_now"], rel=0.05)


def test_a_warehouse_buys_ahead_for_a_shops_event_forecast_and_promise():
    quiet = run()
    key = {"sku": "A", "location": "South"}
    tables = {
        "events": [key | {"name": "Fair", "start": day(38), "end": day(41), "extra_units": 900}],
        "forecast": [key | {"date": day(35), "quantity": 935}, key | {"date": day(42), "quantity": 35}],
        "customer_orders": [key | {"quantity": 935, "due_date": day(40)}],
    }
    for name, table in tables.items():
        result = run(**{name: table})
        assert result.rows[0]["stock_level"] > quiet.rows[0]["stock_level"] + 750, name
        assert column(result, "order_now")[1] == approx(column(quiet, "order_now")[1], rel=0.1), name


def test_a_shops_promise_cannot_be_met_from_an_empty_warehouse():
    promise = [{"sku": "A", "location": "South", "quantity": 900, "due_date": day(25)}]
    assert "890 of the 900 promised by" in run(0, customer_orders=promise).rows[2]["check"]
    assert run(2000, customer_orders=promise).rows[2]["check"] is None


def test_a_discontinued_shop_is_not_bought_for():
    result = run(fields={"North": {"discontinued": "yes"}})
    assert result.rows[0]["forecast_sales"] == approx(result.rows[2]["forecast_sales"], rel=0.1)


def test_a_kit_that_a_shop_sells_reaches_the_warehouse():
    sold = [*history(), ["GIFT", "North", *[10] * 26]]
    result = run(history=sold, kits=[{"sku": "GIFT", "part": "A", "quantity": 3}])
    assert result.rows[0]["recent_sales"] == run().rows[0]["recent_sales"] + 13 * 30
    assert "of its demand comes from kits: GIFT" in result.rows[0]["notes"]


def test_a_purchase_says_where_the_item_is_in_excess():
    assert "Before buying: it is in excess at North (2," in run(0, 3000).rows[0]["notes"]
    alone = in_each_shop({"supplied_from": None, "unit_cost": 2})
    assert "Before buying: it is in excess at North (2," in run(0, 3000, fields=alone).rows[2]["notes"]


def test_a_supplier_that_is_a_location_gets_a_warning():
    bought = in_each_shop({"supplied_from": None, "supplier": "depot", "unit_cost": 2})
    assert 'supplier = "depot" is also a location' in said(run(fields=bought))
    assert "supplied_from" in said(run(fields=bought))


@pytest.mark.parametrize(
    "fields, row, problem",
    [
        ({"North": {"supplied_from": "Dpot"}}, 1, 'supplied_from = "Dpot" has no row for "A"'),
        ({"Depot": {"supplied_from": "North"}}, 0, 'supplied_from = "North" leads round in a circle'),
        ({"Depot": {"on_hand": "#N/A"}}, 2, 'cannot be followed while "A" at "Depot" has an error'),
    ],
)
def test_a_link_that_cannot_be_followed_is_an_error_by_its_cell(fields, row, problem):
    assert problem in run(fields=fields).rows[row]["error"]


def test_a_shop_with_an_error_gives_its_warehouse_a_check():
    assert "Its row at North has an error" in run(north="#N/A").rows[0]["check"]


def test_a_live_workbook_is_refused():
    with pytest.raises(ValueError, match="cannot follow kits or supplied_from"):
        run(command=xlfuncs.plan, live=True)


def test_an_overall_fill_rate_is_the_shops():
    result = run(command=xlfuncs.plan, overall_fill_rate=0.95)
    assert np.average(column(result, "expected_fill_rate")[1:], weights=[70, 35]) == approx(0.95, abs=0.006)


def test_a_cells_list_names_the_source_in_place_of_a_supplier():
    header = ["sku", "location", "supplied_from", "unit_cost", "lead_time_days", "on_hand"]
    items = [header, ["A", "Depot", None, 2, 28, 9000], ["A", "North", "Depot", None, 3, 0]]
    options = list(map(list, COSTS.items()))
    labels, first, _ = xlfuncs.MINIMAX_ORDERS(items, history()[:2], today=TODAY, options=options, view="list")
    assert first[labels.index("Supplier")] == "Transfer from Depot"


def chain_of(seed, weeks, **fields):
    """Four products at a warehouse and four shops, with erratic demand."""
    rng = np.random.default_rng(seed)
    items = []
    for sku in "ABCD":
        items.append(WAREHOUSE | {"sku": sku, "lead_time_days": 21})
        items += [SHOP | {"sku": sku, "location": place, "lead_time_days": 7} | fields for place in "NESW"]
    means = np.array([0 if item["location"] == "Depot" else rng.uniform(5, 60) for item in items])
    demand = rng.poisson(rng.gamma(6, means / 6, (weeks, len(items)))).astype(float)
    return Chain(items, demand, dt.date(2024, 1, 1), set=COSTS)


@pytest.mark.parametrize("backorder_rate", [1, 0])
def test_following_the_list_gives_the_shops_at_least_their_rate_and_the_backtest_agrees(backorder_rate):
    chain = chain_of(0, 120, backorder_rate=backorder_rate)
    chain.open_with(68)
    outcome = chain.follow(68, 80)
    assert outcome.fill_rate() >= 0.98
    if backorder_rate:
        sold = zip(chain.items, chain.demand.T.tolist(), strict=True)
        table = [
            ["sku", "location", *chain.starts[:-1]],
            *([each["sku"], each["location"], *row] for each, row in sold),
        ]
        rows = xlfuncs.backtest(chain.items, history=table, set=COSTS).rows
        totals = {row["policy"]: row for row in rows if row["sku"] is None and row["review"] == "continuous"}
        assert totals["minimax"]["fill_rate_delivered"] == approx(outcome.fill_rate(), abs=0.01)
        assert totals["minimax"]["average_stock"] == approx(outcome.stock.sum(), rel=0.1)
        assert totals["standing"]["fill_rate_delivered"] >= 0.98


def random_network(seed):
    """Return a chain of up to three tiers, in which packs, minimums, lost sales, reviews and own sales are mixed."""
    rng = np.random.default_rng(seed)
    items, means = [], []
    for sku in "ABC":
        for number in range(rng.integers(2, 7)):
            item = {"sku": sku, "location": f"L{number}", "supplier": "Acme", "unit_cost": 4}
            item |= {"lead_time_days": int(rng.integers(1, 30)), "order_cost": rng.choice([0.5, 5, 50])}
            item |= {"backorder_rate": rng.choice([0, 0.5, 1, 1]), "pack_size": rng.choice([1, 1, 6, 25])}
            item |= {"min_order": rng.choice([0, 0, 10])} | ({"fixed_review_days": 7} if rng.random() < 0.15 else {})
            items.append(item | ({"supplied_from": f"L{rng.integers(number)}"} if number else {}))
            means.append(rng.choice([0, 0.3, 5, 80], p=[0.2, 0.2, 0.3, 0.3] if number else [0.7, 0.1, 0.1, 0.1]))
    demand = rng.poisson(rng.gamma(2, np.array(means) / 2, (34, len(items)))).astype(float)
    chain = Chain(items, demand, dt.date(2025, 1, 6), set=COSTS)
    chain.net = (rng.choice([0, 1, 4, 30], len(items)) * rng.uniform(0, 100, len(items))).round()
    return chain


@pytest.mark.parametrize("seed", range(25))
def test_no_transfer_is_beyond_the_stock_no_unit_is_made_or_lost_and_none_is_ordered_twice(seed):
    chain = random_network(seed)
    is_bought = np.array([source is None for source in chain.source])

    def in_the_business():
        return chain.net.sum() + sum(units for _, units, _ in chain.coming)

    def watch(week, lines):
        quantity = np.array([line["order_now"] for line in lines])
        sent = np.zeros(len(lines))
        np.add.at(sent, [source for source in chain.source if source is not None], quantity[~is_bought])
        assert (sent <= np.maximum(chain.net, 0)).all()
        assert [line["supplied_from"] is None for line in lines] == is_bought.tolist()
        for item, units in zip(chain.items, quantity, strict=True):
            assert units == 0 or (units % item["pack_size"] == 0 and units >= item["min_order"])

        net, coming, before = chain.net.copy(), list(chain.coming), in_the_business()
        chain.place(week, lines)
        again = chain.lines(week)
        listed = sum(line["on_hand"] - line["backorders"] + line["on_order"] for line in again)
        assert listed == approx(in_the_business()) == approx(before + quantity[is_bought].sum())
        assert [line["reason"] for line in again if line["order_now"]] == []
        chain.net, chain.coming = net, coming

    chain.follow(30, 30, watch)


@pytest.mark.parametrize("backorder_rate", [0, 0.5])
def test_an_order_that_lost_sales_hold_down_is_not_topped_up_by_a_second_list(backorder_rate):
    item = {"sku": "A", "unit_cost": 2, "lead_time_days": 28, "on_hand": 0, "backorder_rate": backorder_rate}
    given = {"history": [["sku", *WEEKS], ["A", *[5, 150, 20, 0, 210] * 5, 60]], "today": TODAY, "set": COSTS}
    (first,) = xlfuncs.orders([item], **given).rows
    assert "since any shortage until it arrives is lost" in first["reason"]
    placed = [{"sku": "A", "quantity": first["order_now"], "due_date": day(28)}]
    assert xlfuncs.orders([item], open_orders=placed, **given).rows[0]["order_now"] == 0
