"""Outliers and level shifts that are planted in steady sales of 100 a week."""

import numpy as np
import pytest
from pytest import approx

from solver.forecast.life_cycle import LifeCycle
from solver.forecast.shifts import ShiftDetector
from solver.forecast.tracking import track

STEADY = [95.0, 105.0] * 20


def tracked(sales):
    """Return the last states and the latest shifts of some items, which have no season."""
    demand = np.array(sales).reshape(len(sales), -1)
    granularity = np.ones(demand.shape[1])
    return track(LifeCycle.of(demand), np.ones(demand.shape), 52, granularity, first_period=len(demand) - 1)


def detector_at(baseline, dispersion):
    detector = ShiftDetector.empty(1)
    detector.set_baseline(np.array([baseline]), np.array([dispersion]), np.zeros(1))
    return detector


def test_the_z_score_is_a_difference_of_square_roots():
    """2 (√144 − √100) / √4 is 2."""
    assert detector_at(50.0, 4.0).z_score(np.array([144.0]), 2.0, granularity=0.0) == approx([2], rel=1e-3)


@pytest.mark.parametrize("mean", [5.0, 30.0, 200.0])
def test_poisson_sales_of_any_size_have_a_z_score_with_an_sd_of_one(mean):
    sales = np.random.default_rng(0).poisson(mean, 20_000)
    assert detector_at(mean, 1.0).z_score(sales, 1.0, granularity=1.0).std() == approx(1, abs=0.03)


def test_a_short_peak_is_an_outlier_and_leaves_no_trace():
    states, shifts = tracked([*STEADY, 900.0, 700.0, *STEADY[:4]])
    outlier = shifts.outlier
    assert (outlier.last_period[0], outlier.periods[0], outlier.level[0]) == approx((41, 2, 800))
    assert outlier.baseline[0] == approx(100, abs=2)
    assert states.level[0, 0] == approx(100, abs=2)
    assert states.peak_demand[0, 0] == approx(105)
    assert not shifts.level_shift.periods.any()


@pytest.mark.parametrize("new_level", [20.0, 400.0])
def test_a_lasting_change_is_a_level_shift(new_level):
    states, shifts = tracked(STEADY + [new_level] * 12)
    assert shifts.level_shift.level[0] == approx(new_level)
    assert states.level[0, 0] == approx(new_level)
    assert not shifts.outlier.periods.any()


def test_an_unfinished_run_is_followed_part_of_the_way():
    """After two weeks the level has gone 4 / (4 + 2) of the way, on a log scale: 100 × 8 ** (2/3)."""
    states, shifts = tracked([*STEADY, 800.0, 800.0])
    assert shifts.ongoing.periods[0] == 2
    assert states.level[0, 0] == approx(400, rel=0.01)


def test_a_sudden_run_of_zeros_keeps_the_level_and_is_dormant():
    states, _ = tracked(STEADY + [0.0] * 6)
    assert states.level[0, 0] == approx(100, abs=2)
    assert states.is_dormant[0, 0]
    assert not states.has_stopped[0, 0]


def test_noise_alone_gives_neither_outliers_nor_shifts():
    _, shifts = tracked(np.random.default_rng(0).poisson(100, (104, 200)).astype(float))
    assert not shifts.outlier.periods.any()
    assert not shifts.level_shift.periods.any()
