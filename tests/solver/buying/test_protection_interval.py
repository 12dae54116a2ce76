"""The tabled gamma against SciPy, and the shortfall against a simulation."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from solver.buying.gamma import Gamma
from solver.buying.protection_interval import ProtectionIntervalDemand


@pytest.mark.parametrize("shape", [0.1, 1, 5, 100])
def test_the_gamma_tables(shape):
    gamma, chances = Gamma.of(*np.array([[shape], [shape], [2.0 * shape]])), np.array([0.3, 0.02, 0.001])
    levels = stats.gamma.isf(chances, shape)
    assert gamma.level_with_tail(chances) == approx(levels, rel=0.02) and gamma.tail(levels) == approx(
        chances, rel=0.08
    )
    assert gamma.loss(levels) == approx(shape * stats.gamma.sf(levels, shape + 1) - levels * chances, rel=0.1)


@pytest.mark.parametrize("shortfall", [0.05, 0.02])
@pytest.mark.parametrize(
    "mean, dispersion, lead, width", [(100, 4, 2, 250), (100, 30, 2, 30), (0.5, 3, 2, 2), (3, 8, 2, 6), (10, 50, 1, 40)]
)
def test_the_shortfall_of_negative_binomial_demand(mean, dispersion, lead, width, shortfall):
    interval = ProtectionIntervalDemand(
        *np.array([[mean * lead], [mean], [dispersion * mean * (lead + 1)], [0], [1.0]])
    )
    width, undershoot = np.array([width * 1.0]), interval.undershoot
    exact = interval.reorder_point(shortfall, width, undershoot)
    assert interval.shortfall(exact, width, undershoot) == approx([shortfall], rel=0.02)

    demand = np.random.default_rng(0).negative_binomial(mean / (dispersion - 1), 1 / dispersion, (200, 2000))
    point, positions = exact.round(), [exact.round() + width + np.zeros(demand.shape[1])]
    for units in demand:
        positions.append(np.where(positions[-1] - units <= point, point + width, positions[-1] - units))
    short = sum(
        (
            demand[period]
            - np.clip(positions[period - lead] - demand[period - lead : period].sum(axis=0), 0, demand[period])
        ).sum()
        for period in range(40, 200)
    )
    assert interval.shortfall(point, width, undershoot) == approx([short / demand[40:].sum()], rel=0.12)
