"""The search for a variance inflation on curves with a known answer, and the replay on demand of a known kind."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import solver
from solver.buying import parameters
from solver.buying.calibration import Calibration
from solver.buying.inflation_search import ReplayedShortage, VarianceInflation, log_inflations
from solver.buying.rule import Rule
from solver.calendar import Calendar
from solver.forecast import Forecast

ALLOWED = 0.02
ITEMS = 300
FULLY_CREDIBLE = 1e6


def replayed(needed_by_third, was_limited=False):
    """A hundred equal items in each third, whose shortfall is the allowed one times needed / inflation."""
    demanded = np.repeat(np.eye(3), ITEMS // 3, axis=1) * 100
    shortfall = ALLOWED * np.array(needed_by_third)[:, None] / parameters.TRIAL_INFLATIONS
    limited = np.broadcast_to(was_limited, (len(parameters.TRIAL_INFLATIONS), ITEMS))
    return ReplayedShortage(ALLOWED, demanded, shortfall[:, :, None] * demanded[:, None], limited, np.ones(ITEMS))


def inflations(shortage, item_count=FULLY_CREDIBLE, years=3):
    return VarianceInflation._make(np.exp(log_inflations(shortage, item_count, years)))


def test_each_third_gets_the_inflation_at_which_its_shortfall_is_the_allowed_one():
    result = inflations(replayed([0.5, 2, 4]))
    assert result.typical == approx([0.5, 2, 4], rel=0.01)
    assert result.excess_shortfall == approx(1, abs=0.01)


def test_the_applied_inflation_brings_the_total_to_its_aim():
    applied = inflations(replayed([2, 2, 2])).applied
    assert np.mean(ALLOWED * 2 / applied) == approx(parameters.TARGET_SHORTAGE_SHARE * ALLOWED, rel=0.01)


def test_with_half_credibility_the_inflation_is_the_square_root():
    half = inflations(replayed([4, 4, 4]), item_count=parameters.HALF_CREDIBILITY_ITEMS)
    assert half.typical == approx(2, rel=0.01)


def test_an_item_that_its_own_limits_held_down_teaches_nothing():
    is_held = np.arange(ITEMS) % 2 == 0
    shortage = replayed([2, 2, 2], was_limited=is_held)
    shortage = shortage._replace(short=np.where(is_held, 50.0, shortage.short))
    assert inflations(shortage).typical == approx(2, rel=0.01)


def calibration_of(demand):
    count = demand.shape[1]
    costs = {"order_cost": 5, "holding_cost": 5, "fill_rate": 1 - ALLOWED, "lead_time": 14}
    items = solver.solve(annual_demand=np.full(count, 52 * 50.0), demand_sd=10, **costs).items
    rule = replace(Rule.fixed(items, np.zeros(count), np.zeros(count), 7, False), follows_forecast=np.ones(count, bool))
    return Calibration.of(Forecast.of(demand, Calendar.undated(len(demand), 7.0)), np.arange(count), rule)


def applied_to(demand):
    shortfall = np.full(demand.shape[1], ALLOWED)
    calibration = calibration_of(demand).replayed_for(shortfall)
    return calibration.variance_inflation(shortfall, demand.mean(axis=0)).applied


def test_poisson_demand_needs_no_inflation_and_demand_that_turns_erratic_needs_much():
    rng = np.random.default_rng(0)
    rate = np.full((120, 200), 50.0)
    assert applied_to(rng.poisson(rate).astype(float)).max() < 1
    rate[-26:] *= rng.gamma(2, 1 / 2, (26, 200))
    assert applied_to(rng.poisson(rate).astype(float)).min() > 2


def test_a_few_items_are_not_replayed_and_keep_an_inflation_of_one():
    demand = np.random.default_rng(0).poisson(50, (120, 10)).astype(float)
    assert not calibration_of(demand).replayed_for(np.full(10, ALLOWED)).results
    assert (applied_to(demand) == 1).all()


def test_looking_an_inflation_up_never_starts_a_replay():
    calibration = calibration_of(np.random.default_rng(0).poisson(50, (120, 200)).astype(float))
    with pytest.raises(KeyError):
        calibration.variance_inflation(np.full(200, ALLOWED), np.full(200, 50.0))
