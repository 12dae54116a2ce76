"""The pipeline does each piece of work once, and only if something uses it."""

import datetime as dt
from collections import Counter
from unittest.mock import patch

import numpy as np
import pytest

import xlfuncs
from solver import curves
from solver.buying.calibration import Calibration

TODAY = dt.date(2026, 3, 2)
SETTINGS = {"order_cost": 20, "holding_cost": 5, "fill_rate": 0.98, "lead_time_days": 14, "on_hand": 30}


@pytest.fixture(scope="module")
def history():
    weeks = [TODAY - dt.timedelta(weeks=weeks) for weeks in range(60, 0, -1)]
    sales = np.random.default_rng(0).poisson(20, (100, len(weeks))).tolist()
    return [["sku", *weeks], *([f"P{item}", *sold] for item, sold in enumerate(sales))]


def work_done(call, *arguments, **keywords):
    with (
        patch.object(curves, "continuous_optimum", wraps=curves.continuous_optimum) as continuous,
        patch.object(curves, "periodic_optimum", wraps=curves.periodic_optimum) as periodic,
        patch.object(Calibration, "_replay", autospec=True, side_effect=Calibration._replay) as replay,
    ):
        assert not call(*arguments, today=TODAY, **keywords).failed
    return Counter(continuous=continuous.call_count, periodic=periodic.call_count, replays=replay.call_count)


def test_an_order_list_from_a_history_solves_once_and_replays_once(history):
    assert work_done(xlfuncs.orders, history=history, set=SETTINGS) == Counter(continuous=1, replays=1)


def test_an_order_list_solves_periodic_review_only_for_a_review_interval():
    items = [{"sku": "A", "demand_mean": 10, "demand_sd": 3}]
    assert work_done(xlfuncs.orders, items, set=SETTINGS) == Counter(continuous=1)
    reviewed = SETTINGS | {"fixed_review_days": 14}
    assert work_done(xlfuncs.orders, items, set=reviewed) == Counter(continuous=1, periodic=1)


def test_a_plan_solves_each_model_to_match_its_static_level_and_then_for_good(history):
    assert work_done(xlfuncs.plan, history=history, set=SETTINGS) == Counter(continuous=2, periodic=2, replays=1)
