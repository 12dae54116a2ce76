"""Items that are bought in another unit than their own, or whose own unit cannot be split."""

import datetime as dt
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from trading import MONDAY, items

from xlfuncs.files.inputs import load
from xlfuncs.keywords import request_and_options
from xlfuncs.model.diagnostics import Log
from xlfuncs.planning.backtest import replay_catalogue
from xlfuncs.planning.pipeline import list_orders, plan_catalogue

FORECAST = {"annual_demand": None, "demand_sd": None, "min_safety_stock": None}
POUND = 0.45359237


def sold(*quantities):
    return [
        {"sku": "A", "date": MONDAY - dt.timedelta(weeks=week + 1), "quantity": quantity}
        for week, quantity in enumerate(quantities * 13)
    ]


def loaded(rows, factor, is_indivisible=False, is_buying=True, **keywords):
    request, options = request_and_options(rows, {"today": MONDAY} | keywords, is_buying=is_buying)
    inputs = load(request, options.ignored, Log())
    purchasing = replace(
        inputs.catalogue.purchasing,
        units_per_purchase_uom=np.full(len(rows), factor, dtype=float),
        is_indivisible=np.full(len(rows), is_indivisible),
    )
    return replace(inputs.catalogue, purchasing=purchasing), inputs.sales, options, inputs.side_tables


def orders(rows, factor, **keywords):
    return list_orders(*loaded(rows, factor, **keywords), None).orders


@pytest.mark.parametrize(
    "factor, pack, quantity", [(48, None, 96), (10, 8, 120), (36, 12, 108), (12, 36, 108), (2.5, 7, 105)]
)
def test_the_economic_order_of_100_goes_to_the_nearest_common_multiple(factor, pack, quantity):
    assert orders(items(135, pack_size=pack), factor).quantity.tolist() == [quantity]
    results = plan_catalogue(*loaded(items(135, pack_size=pack), factor, is_buying=False))
    assert results.plan.continuous.order_quantity.tolist() == [quantity]


def test_a_pack_with_no_near_multiple_is_rounded_up_and_says_so():
    listed = orders(items(135, pack_size=10), POUND)
    assert listed.quantity[0] == approx(10 * 23 * POUND)
    assert "Its pack of 10 is rounded up to 10.4326, which is 23 " in listed.log.notes[0][0].text


def test_a_smaller_purchase_unit_leaves_whole_units_alone_but_binds_fractions():
    assert orders(items(0, **FORECAST), 1 / 12, history=sold(1, 2)).quantity[0] % 1 == 0
    singles = orders(items(0, **FORECAST), 1 / 12, history=sold(0.31, 0.52)).quantity[0] * 12
    assert singles > 0 and singles == approx(round(singles))


@pytest.mark.parametrize(
    "keywords, quantity",
    [
        ({"suppliers": [{"supplier": "Acme", "min_order_value": 500}]}, 264),
        ({"prices": [{"sku": "A", "min_quantity": 250, "unit_cost": 1}]}, 264),
        ({"budget": 150}, 72),
    ],
)
def test_minimums_breaks_and_a_budget_keep_to_whole_boxes(keywords, quantity):
    assert orders(items(50), 24, **keywords).quantity.tolist() == [quantity]


def test_the_backtest_buys_whole_boxes():
    catalogue, sales, options, side_tables = loaded(items(0, **FORECAST), 1000, is_buying=False, history=sold(63, 77))
    backtest = replay_catalogue(catalogue, sales, side_tables, options)
    assert all(trial.score.average_stock[0] > 300 for trial in backtest.trials)


@pytest.mark.parametrize("cases", [(0.25, 0.75), (5.25, 6.75)])
def test_an_indivisible_unit_is_ordered_whole_although_it_sells_in_fractions(cases):
    rows = items(0.25, **FORECAST)
    assert orders(rows, 1, history=sold(*cases)).quantity[0] % 1 > 0
    (quantity,) = orders(rows, 1, is_indivisible=True, history=sold(*cases)).quantity
    assert quantity % 1 == 0 and quantity > 3 * np.mean(cases)
