"""Forecasts of invented demand whose true mean and variance are known."""

import numpy as np
import pytest
from histories import christmas, steady
from pytest import approx

from solver import forecast
from solver.calendar import Calendar
from solver.forecast import Forecast
from solver.forecast.sampling import sample_of


def forecast_of(demand, days=7.0, first=None):
    return Forecast.of(demand, Calendar.undated(len(demand), days), first)


def drawn(mean, seed=0):
    return np.random.default_rng(seed).poisson(mean).astype(float)


def test_a_season_that_no_item_shows_alone_is_found_across_the_catalogue():
    ahead = forecast_of(drawn(0.5 * christmas(104)[:, None] * np.ones(400))).baseline_ahead(52)
    assert ahead.mean(axis=1) == approx(0.5 * christmas(52), rel=0.25)


def test_each_item_keeps_its_own_season():
    peaks = np.stack([np.roll(christmas(156), shift) for shift in (0, 13, 26)], axis=1)
    ahead = forecast_of(drawn(200 * peaks)).baseline_ahead(52)
    assert ahead == approx(200 * peaks[:52], rel=0.25)


@pytest.mark.parametrize("weeks", [30, 52, 60, 110])
def test_noise_is_no_season_and_growth_is_a_trend(weeks):
    assert forecast_of(steady(weeks)).baseline_ahead(26) == approx(np.full((26, 1), 20), rel=0.2)
    line = 100 + 2.0 * np.arange(weeks + 8)[:, None]
    ahead = forecast_of(drawn(line[:weeks])).baseline_ahead(8)
    assert ahead == approx(line[weeks:], rel=0.12 if weeks > 30 else 0.2) and ahead.mean() > 1.1 * line[:weeks].mean()


def test_the_variance_is_that_of_the_span():
    """Independent weeks have a Poisson's variance; weeks that come in runs of eight have several times more."""
    runs = drawn(np.repeat(np.random.default_rng(1).choice([10, 30], (20, 200)), 8, axis=0))
    found = [forecast_of(each).outlook().busiest_span(np.full(200, 28.0), 1) for each in (steady(160, 200), runs)]
    independent, lasting = ((variance / mean).mean() for mean, variance in found)
    assert 1 < independent < 1.6 and lasting > 1.2 * runs.var(axis=0).mean() / 20


def test_intermittent_demand_keeps_its_mean():
    demand = (np.random.default_rng(0).random((60, 500)) < 0.15) * 4.0
    assert forecast_of(demand, 364 / 12).baseline_ahead(1).mean() == approx(0.6, rel=0.15)


def test_the_outlook_is_the_busiest_span_that_starts_while_the_plan_stands():
    found = forecast_of(drawn(500 * christmas(144)[:, None]))
    spans = np.convolve(found.baseline_ahead(20)[:, 0], np.ones(3) / 3, "valid")
    for standing, every, starts in ((1, 1, [0]), (4, 1, range(4)), (13, 1, range(13)), (13, 5, [0, 5, 10])):
        assert 7 * found.outlook().busiest_span(np.array([21.0]), standing, every)[0] == approx(
            [spans[list(starts)].max()]
        )


def test_items_are_forecast_alike_in_any_number_of_chunks(monkeypatch):
    demand = drawn(5 * christmas(110)[:, None] * np.ones(120))
    whole = forecast_of(demand).baseline_ahead(5)
    monkeypatch.setattr(forecast.arrays, "_CELLS_AT_ONCE", 1)
    assert forecast_of(demand[:, ::-1]).baseline_ahead(5)[:, ::-1] == approx(whole)


def test_given_its_seasons_a_forecast_uses_no_later_sales():
    demand = drawn(30 * christmas(130)[:, None] * np.ones(8))
    demand[100:104, 0], demand[105:, 1], demand[98:, 2] = 900, 0, 200
    whole = forecast_of(demand, first=95)
    for seen in range(96, 130, 3):
        then = forecast_of(demand[:seen], first=95)
        assert all((each[-1] == later[seen - 95]).all() for each, later in zip(then.states, whole.states, strict=True))


def test_a_sample_stands_for_the_whole_and_stays_when_an_item_is_added():
    rng = np.random.default_rng(0)
    demand = rng.poisson(rng.lognormal(2, 2, 20_000), (20, 20_000)) * 1.0
    size = demand.sum(axis=0)
    items, weight = sample_of(demand, size, 1500)
    assert len(items) == approx(1500, abs=100) and size.argmax() in items
    assert weight @ size[items] == approx(size.sum(), rel=0.03)
    assert len(np.setxor1d(items, sample_of(demand[:, 1:], size[1:], 1500).items + 1)) < 5
