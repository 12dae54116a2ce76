"""Items that replace others, or are like them, in another unit. O is counted singly, and N in dozens."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from trading import MONDAY, day, items

from xlfuncs.files.inputs import load
from xlfuncs.keywords import request_and_options
from xlfuncs.model.diagnostics import Log
from xlfuncs.model.purchasing import Lots
from xlfuncs.planning.pipeline import list_orders
from xlfuncs.views.orders import order_listing

COSTS = {"unit_cost": 2, "order_cost": 20, "holding_rate": 0.25, "fill_rate": 0.98, "lead_time_days": 14}
UNTYPED = {"annual_demand": None, "demand_sd": None}


def weekly(sku, quantities, first_week):
    return [
        {"sku": sku, "date": MONDAY + dt.timedelta(weeks=week), "quantity": quantity}
        for week, quantity in enumerate(quantities, first_week)
    ]


SOLD = weekly("O", [60] * 26, -26)


def pair(link, old=0, new=0):
    return [COSTS | {"sku": "O", "on_hand": old}, COSTS | {"sku": "N", "on_hand": new, link: "O"}]


def lines(rows, lots=None, **keywords):
    request, options = request_and_options(rows, {"today": MONDAY} | keywords, is_buying=True)
    inputs = load(request, options.ignored, Log())
    catalogue = replace(inputs.catalogue, link_factors={(0, 1): 1 / 12}, lots=lots)
    listing = order_listing(list_orders(catalogue, inputs.sales, options, inputs.side_tables, inputs.open_orders))
    columns = {field.name: listing.cells(field.name) for field in listing.fields}
    return [dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True)]


@pytest.mark.parametrize("link", ["replaces", "like"])
def test_the_history_is_converted_and_each_line_keeps_its_unit(link):
    old, new = lines(pair(link), history=SOLD)
    assert (old["recent_sales"], new["forecast_sales"]) == (13 * 60, approx(13 * 5, rel=0.01))


def test_old_and_new_sales_add_up_in_the_new_unit():
    _, new = lines(pair("replaces"), history=SOLD + weekly("N", [2] * 26, -26))
    assert new["recent_sales"] == 13 * 7


def test_stock_backorders_and_open_orders_are_converted():
    rows = pair("replaces", old=150, new=1)
    rows[0]["backorders"] = 30
    old, new = lines(rows, history=SOLD, open_orders=[{"sku": "O", "quantity": 48, "due_date": day(3)}])
    assert (old["position"], new["position"]) == (168, 15)
    assert "(with 14 of the old code)" in new["reason"]
    assert (old["days_of_cover"], new["stockout_date"]) == (approx(14, rel=0.01), day(21))


def test_the_users_forecast_is_converted():
    forecast = weekly("O", [120] * 13, 0) + weekly("N", [1] * 13, 0)
    assert lines(pair("replaces"), history=SOLD, forecast=forecast)[1]["forecast_sales"] == approx(13 * 11)


@pytest.mark.parametrize("sku, added", [("O", 20), ("N", 240), (None, 240)])
def test_an_events_extra_units_are_in_the_unit_of_the_code_that_it_names(sku, added):
    events = [{"event": "Fair", "sku": sku, "start": day(7), "end": day(13), "extra_units": 240}]
    assert lines(pair("replaces"), history=SOLD, events=events)[1]["forecast_sales"] == approx(65 + added, rel=0.01)


@pytest.mark.parametrize("link", ["replaces", "like"])
def test_typed_demand_is_converted(link):
    _, new = lines(items(0, UNTYPED | {"on_hand": 0, link: "A"}))
    assert new["forecast_sales"] == approx(910 / 12)


def test_the_old_codes_excess_is_in_its_own_unit():
    # B sells 10 dozen a day, and holds at most 240. It has 300 of A's, and 20 of its own.
    old, new = lines(items(3600, {"on_hand": 20, "replaces": "A"}))
    assert (old["excess_units"], new["excess_units"], old["days_of_cover"]) == (60 * 12, 20, approx(30))


def test_the_old_codes_lots_are_converted():
    lots = Lots(np.array([0]), np.array([3600.0]), np.array([day(9).toordinal() + 0.0]))
    old, new = lines(items(3600, {"on_hand": 20, "replaces": "A"}), lots=lots)
    assert (old["position"], new["position"]) == (1200, 120)
    assert "About 2,400 will expire" in old["notes"]
