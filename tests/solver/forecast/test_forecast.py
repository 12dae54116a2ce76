"""Forecasts of invented demand whose true mean and variance are known."""

import numpy as np
import pytest
from histories import christmas, steady
from pytest import approx

from solver import forecast
from solver.forecast import Forecast, sample_of


def drawn(mean, seed=0):
    return np.random.default_rng(seed).poisson(mean).astype(float)


def test_a_season_that_no_item_shows_alone_is_found_across_the_catalogue():
    ahead = Forecast.of(drawn(0.5 * christmas(104)[:, None] * np.ones(400)), 7).ahead(52)
    assert ahead.mean(axis=1) == approx(0.5 * christmas(52), rel=0.25)


def test_each_item_keeps_its_own_season():
    peaks = np.stack([np.roll(christmas(156), shift) for shift in (0, 13, 26)], axis=1)
    ahead = Forecast.of(drawn(200 * peaks), 7).ahead(52)
    assert ahead == approx(200 * peaks[:52], rel=0.25)


@pytest.mark.parametrize("weeks", [30, 52, 60, 110])
def test_noise_is_no_season_and_growth_is_a_trend(weeks):
    assert Forecast.of(steady(weeks), 7).ahead(26) == approx(np.full((26, 1), 20), rel=0.2)
    line = 100 + 2.0 * np.arange(weeks + 8)[:, None]
    ahead = Forecast.of(drawn(line[:weeks]), 7).ahead(8)
    assert ahead == approx(line[weeks:], rel=0.12 if weeks > 30 else 0.2) and ahead.mean() > 1.1 * line[:weeks].mean()


def test_the_variance_is_that_of_the_span():
    """Independent weeks have a Poisson's variance; weeks that come in runs of eight have several times more."""
    runs = drawn(np.repeat(np.random.default_rng(1).choice([10, 30], (20, 200)), 8, axis=0))
    found = [Forecast.of(each, 7).outlook(np.full(200, 4), 1) for each in (steady(160, 200), runs)]
    assert found[0].dispersion.mean() == approx(1.15, abs=0.15)
    assert found[1].dispersion.mean() > 2 * runs.var(axis=0).mean() / 20


def test_intermittent_demand_keeps_its_mean():
    demand = (np.random.default_rng(0).random((60, 500)) < 0.15) * 4.0
    assert Forecast.of(demand, 364 / 12).ahead(1).mean() == approx(0.6, rel=0.15)


def test_the_outlook_is_the_busiest_span_that_starts_while_the_plan_stands():
    found = Forecast.of(drawn(500 * christmas(144)[:, None]), 7)
    spans = np.convolve(found.ahead(20)[:, 0], np.ones(3) / 3, "valid")
    for standing, every, starts in ((1, 1, [0]), (4, 1, range(4)), (13, 1, range(13)), (13, 5, [0, 5, 10])):
        assert found.outlook(np.array([3]), standing, every).mean == approx([spans[list(starts)].max()], rel=0.01)


def test_items_are_forecast_alike_in_any_number_of_chunks(monkeypatch):
    demand = drawn(5 * christmas(110)[:, None] * np.ones(120))
    whole = Forecast.of(demand, 7).ahead(5)
    monkeypatch.setattr(forecast, "_CELLS_AT_ONCE", 1)
    assert Forecast.of(demand[:, ::-1], 7).ahead(5)[:, ::-1] == approx(whole)


def test_a_sample_stands_for_the_whole():
    size = np.random.default_rng(0).lognormal(0, 2, 20_000)
    items, weight = sample_of(size)
    assert len(items) == approx(forecast.SAMPLE, abs=2) and size.argmax() in items
    assert weight @ size[items] == approx(size.sum(), rel=0.01)
