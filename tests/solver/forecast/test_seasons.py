"""Seasonal indices, by pencil and on invented demand whose true index is known."""

import numpy as np
from pytest import approx

from solver.forecast import parameters
from solver.forecast.seasons import Seasons
from solver.forecast.seasons.decomposition import from_earlier_years, moving_average, smooth_and_rough
from solver.forecast.seasons.item import item_season

WAVE = np.sin(2 * np.pi * np.arange(12) / 12)


def everywhere(values):
    return np.ones(values.shape, dtype=bool)


def coming_index(demand, year=12):
    return Seasons.of(demand, year).index(demand, everywhere(demand))[len(demand) :]


def drawn(monthly_means, years):
    return np.random.default_rng(0).poisson(np.tile(monthly_means, (years, 1))).astype(float)


def test_the_moving_average_is_centred_and_stops_moving_at_the_ends():
    sales = np.array([[3.0], [6.0], [9.0], [18.0], [0.0]])
    assert moving_average(sales, everywhere(sales), year=3).ravel() == approx([6, 6, 11, 9, 9])


def test_the_smooth_component_is_a_triangular_mean_and_the_rough_one_the_rest():
    smooth, rough = smooth_and_rough(np.array([0.0, 0.0, 4.0, 0.0, 0.0]), reach=1)
    assert smooth.departure == approx([0, 1, 2, 1, 0])
    assert rough.departure == approx([0, -1, 2, -1, 0])
    # Each filter's weights are 1/4, 1/2 and 1/4 in size, and their squares add up to 3/8.
    assert (smooth.noise_share, rough.noise_share) == approx((3 / 8, 3 / 8))


def test_earlier_years_are_shrunk_by_the_spearman_brown_formula(monkeypatch):
    """At a reliability of 1/2, one year counts for 1/2, and the mean of two for 2/3."""
    monkeypatch.setattr(parameters, "SEASON_DISCOUNT_PER_YEAR", 1.0)
    departure = np.array([0.4, -0.4, 0.8, -0.8])
    expected = from_earlier_years(departure, everywhere(departure), year=2, reliability=0.5)
    assert expected == approx([0.2, -0.2, 0.2, -0.2, 0.4, -0.4])


def test_with_a_flat_prior_the_loading_is_the_slope_on_the_group_season(monkeypatch):
    monkeypatch.setattr(parameters, "LOADING_VARIANCE", 1e12)
    group = np.tile(0.3 * WAVE, 3)
    sales = 100 * (1 + group[:, None] * [0.5, 1.0, 2.0])
    season = item_season(sales, np.full(sales.shape, 100.0), group, year=12)
    assert season.loading == approx([0.5, 1, 2])
    assert season.departure == approx(0, abs=1e-9)


def test_slow_items_take_the_season_that_they_share():
    true_index = (1 + 0.5 * WAVE)[:, None] * np.ones(300)
    index = coming_index(drawn(2 * true_index, years=4))
    assert index.mean(axis=1) == approx(true_index[:, 0], abs=0.07)
    # An item's own mean of four years would be out by √(1/8), or 0.35.
    assert np.sqrt(np.mean((index - true_index) ** 2)) < 0.15


def test_fast_items_keep_their_own_seasons():
    true_index = np.stack([1 + 0.5 * np.roll(WAVE, months) for months in range(12)], axis=1)
    assert coming_index(drawn(5000 * true_index, years=4)) == approx(true_index, abs=0.06)


def test_noise_is_shrunk_away():
    """An item's own mean of three years would be out by √(1/60), or 0.13."""
    index = coming_index(drawn(np.full((12, 200), 20), years=3))
    assert np.sqrt(np.mean((index - 1) ** 2)) < 0.03


def test_less_than_a_year_shows_no_season():
    demand = drawn(100 * (1 + 0.5 * WAVE)[:, None] * np.ones(10), years=1)[:11]
    assert (coming_index(demand) == 1).all()
