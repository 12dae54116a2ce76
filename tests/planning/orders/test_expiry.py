"""Lots that expire before they sell. Unless a test says otherwise, the item sells 10 a day and takes 14 to come."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from trading import MONDAY, day, items

from xlfuncs.files.inputs import load
from xlfuncs.keywords import request_and_options
from xlfuncs.model.diagnostics import Log
from xlfuncs.model.purchasing import Lots
from xlfuncs.planning.orders.spend import purchases
from xlfuncs.planning.pipeline import list_orders
from xlfuncs.views.orders import order_listing


def order_list(rows, lots, **keywords):
    """Each lot is its row, its quantity, and for how many days it can be sold, with today."""
    request, options = request_and_options(rows, {"today": MONDAY} | keywords, is_buying=True)
    inputs = load(request, options.ignored, Log())
    row, quantity, days = np.array(lots, dtype=float).reshape(-1, 3).T
    catalogue = replace(inputs.catalogue, lots=Lots(row.astype(np.intp), quantity, MONDAY.toordinal() + days - 1))
    return list_orders(catalogue, inputs.sales, options, inputs.side_tables, inputs.open_orders)


def lines(rows, lots, **keywords):
    listed = order_list(rows, lots, **keywords)
    listing = order_listing(listed)
    columns = {field.name: listing.cells(field.name) for field in listing.fields}
    columns["expiring_units"] = listed.orders.expiring
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


def test_a_lot_that_expires_within_the_lead_time_is_no_part_of_the_position():
    (line,) = lines(items(940), [(0, 900, 8), (0, 40, 400)])
    assert (line["expiring_units"], line["position"], line["order_now"], line["on_hand"]) == (820, 120, 100, 940)
    assert (line["status"], line["stockout_date"], line["covers_until"]) == ("will run out", day(12), day(22))
    assert line["reason"].startswith("Position 120 (without 820 that will expire) is at or below reorder point 140")
    assert line["check"] == f"About 820 will expire unsold by {day(7)}."


def test_a_lot_that_sells_in_time_changes_nothing():
    assert lines(items(130, 500), [(0, 80, 8), (1, 300, 30), (1, 200, 50)]) == lines(items(130, 500), [])


def test_later_waste_is_no_cover_but_causes_no_order_today():
    (line,) = lines(items(940), [(0, 900, 60)])
    assert (line["expiring_units"], line["position"], line["order_now"], line["check"]) == (300, 940, 0, None)
    assert (line["days_of_cover"], line["stockout_date"], line["covers_until"]) == (approx(64), day(64), day(64))
    assert line["order_by_date"] == day(50)
    assert line["excess_units"] == approx(640 - 240 + 300)
    assert line["notes"] == f"About 300 will expire unsold by {day(59)}."


def test_a_slow_item_is_ordered_one_lead_time_before_its_stock_expires():
    (line,) = lines(items(5, annual_demand=1, min_safety_stock=2), [(0, 5, 150)])
    assert (line["expiring_units"], line["order_now"]) == (5, 0)
    assert (line["stockout_date"], line["order_by_date"]) == (day(150), day(136))


def test_stock_that_will_all_expire_is_not_out_of_stock_yet():
    (line,) = lines(items(5, annual_demand=1, min_safety_stock=1), [(0, 5, 10)])
    assert (line["status"], line["position"], line["stockout_date"]) == ("will run out", 0, day(10))
    assert line["order_now"] > 0


def test_backorders_take_the_oldest_lot_first():
    assert lines(items(940, backorders=500), [(0, 900, 8)])[0]["expiring_units"] == 900 - 500 - 80


def test_lots_beyond_the_stock_on_hand_were_the_oldest():
    assert lines(items(200), [(0, 900, 8), (0, 40, 400)])[0]["expiring_units"] == 160 - 80


def test_the_note_tells_the_near_waste_from_the_rest():
    (line,) = lines(items(1000), [(0, 100, 5), (0, 900, 40)])
    assert line["check"] == f"About 600 will expire unsold by {day(39)}, 50 of them by {day(4)}."


def test_a_suppliers_order_days_bring_a_later_lot_within_the_interval():
    mondays = [{"supplier": "Acme", "order_days": "Mon"}]
    assert lines(items(900), [(0, 900, 18)])[0]["order_now"] == 0
    (line,) = lines(items(900), [(0, 900, 18)], suppliers=mondays)
    assert (line["position"], line["order_now"]) == (180, 100)


def test_an_old_codes_lots_sell_at_its_successors_rate():
    old, new = lines(items(300, {"on_hand": 20, "replaces": "A"}), [(0, 300, 10)])
    assert (old["expiring_units"], new["expiring_units"], new["position"], new["order_now"]) == (200, 0, 120, 100)
    assert "(with 100 of the old code, without 200 that will expire)" in new["reason"]
    assert f"About 200 will expire unsold by {day(9)}." in old["notes"]
    assert f"About 200 (with 200 of the old code) will expire unsold by {day(9)}." in new["check"]


def test_the_purchases_to_expect_replace_the_waste_but_not_before_it_is_near():
    def spend(stock, lots):
        return purchases(order_list(items(stock), lots).orders).values.ravel()

    assert spend(900, [(0, 900, 60)]).sum() == approx(spend(900, []).sum() + 300 * 2)
    assert spend(900, [(0, 900, 60)])[0] == 0


@pytest.mark.parametrize("seed", range(5))
def test_the_waste_and_the_stockout_are_those_of_a_day_by_day_count(seed):
    rng = np.random.default_rng(seed)
    lots = [(int(rng.integers(20)), int(rng.integers(1, 300)), int(rng.integers(1, 70))) for _ in range(60)]
    undated, owed = rng.integers(50, 150, 20).tolist(), rng.integers(0, 50, 20).tolist()
    on_hand = [undated[row] + sum(lot[1] for lot in lots if lot[0] == row) for row in range(20)]
    rows = items(*({"on_hand": stock, "backorders": back} for stock, back in zip(on_hand, owed, strict=True)))
    for row, line in enumerate(lines(rows, lots)):
        shelf = sorted(
            days for at, quantity, days in [*lots, (row, undated[row], 999)] if at == row for _ in range(quantity)
        )
        shelf, wasted, today = shelf[owed[row] :], 0, 0
        while len(shelf) >= 10:
            today += 1
            fresh = [days for days in shelf[10:] if days > today]
            wasted += len(shelf) - 10 - len(fresh)
            shelf = fresh
        assert (line["expiring_units"], line["stockout_date"]) == (wasted, day(today))
