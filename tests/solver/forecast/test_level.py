"""The smoothers and the trend, against weighted means and least squares that are worked out directly."""

import numpy as np
import pytest
from pytest import approx

from solver.forecast import parameters
from solver.forecast.level import SmoothingEnsemble

YEAR = 52
AGES = np.arange(40)[::-1]


def smoothed(sales, exposure=None, frequency=1.0):
    """Return the smoothers of one item after these periods. NaN is a period that was not observed."""
    ensemble = SmoothingEnsemble.empty(1)
    for sold, index in zip(sales, np.ones(len(sales)) if exposure is None else exposure, strict=True):
        is_observed = np.array([not np.isnan(sold)])
        sold = np.nan_to_num([sold])
        ensemble.update(sold, index * is_observed, is_observed, np.array([frequency]), np.array([0.99]), YEAR)
    return ensemble


def level_and_slope(ensemble, dispersion):
    level, slope = ensemble.level_and_slope(np.array([dispersion]), YEAR)
    return level[0], slope[0]


@pytest.fixture
def one_smoother(monkeypatch):
    """Leave one smoother, with a half-life of 13 weeks."""
    monkeypatch.setattr(parameters, "LEVEL_HALF_LIVES_YEARS", (1 / 4,))


def test_each_smoother_is_a_discounted_mean_of_demand_without_its_season():
    rng = np.random.default_rng(0)
    index = rng.uniform(0.5, 2, 40)
    sales = rng.poisson(30 * index)
    ensemble = smoothed(sales, index)
    expected = [
        np.average(sales / index, weights=index * 0.5 ** (AGES / (years * YEAR)))
        for years in parameters.LEVEL_HALF_LIVES_YEARS
    ]
    assert (ensemble.sales / ensemble.exposure).ravel() == approx(expected)


def test_with_no_noise_the_level_and_slope_are_those_of_weighted_least_squares(one_smoother):
    sales = np.random.default_rng(1).poisson(200 - 2 * AGES)
    slope, intercept = np.polyfit(-AGES, sales, 1, w=np.sqrt(0.5 ** (AGES / 13)))
    assert level_and_slope(smoothed(sales), dispersion=0.0) == approx((intercept, slope))


def test_a_slope_that_noise_explains_is_dropped(one_smoother):
    sales = 100 - 0.1 * AGES
    mean = np.average(sales, weights=0.5 ** (AGES / 13))
    assert level_and_slope(smoothed(sales), dispersion=1.0) == approx((mean, 0))


def test_all_the_smoothers_agree_on_a_straight_line():
    assert level_and_slope(smoothed(200.0 - 3 * AGES), dispersion=0.0) == approx((200, 3))


def test_the_smoothers_that_missed_least_count_most():
    """Twelve weeks after sales double, the plain mean of the five smoothers is still under 165."""
    level, _ = level_and_slope(smoothed([100.0] * 60 + [200.0] * 12), dispersion=1e9)
    assert 180 < level < 200


def test_periods_that_were_not_observed_do_not_age_the_others():
    with_gap = smoothed([10.0, 20.0, np.nan, np.nan, 40.0])
    without_gap = smoothed([10.0, 20.0, 40.0])
    assert level_and_slope(with_gap, 0.0) == approx(level_and_slope(without_gap, 0.0))


def test_a_restart_forgets_the_old_level_and_trend():
    ensemble = smoothed(200.0 - 3 * AGES)
    ensemble.restart_at(np.array([50.0]), np.array([True]))
    assert level_and_slope(ensemble, dispersion=0.0) == approx((50, 0), abs=1e-9)
