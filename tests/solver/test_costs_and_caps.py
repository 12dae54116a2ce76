"""A shortage cost, free orders, a limit on cover and a calibration, against direct minimisation and integration."""

import numpy as np
import pytest
from cases import PAPER, bound, continuous_cost, crash_cost, lead_times, periodic_cost, random_item
from pytest import approx
from scipy import optimize, stats

import solver


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("is_periodic", [False, True])
def test_a_shortage_cost_gives_the_least_total_cost(seed, is_periodic):
    item = random_item(seed)
    item["annual_demand"] = 52 * item["demand_mean"]
    price = 2 * item["holding_cost"] + 20 * item["order_cost"] / item["annual_demand"]
    plan = solver.solve(**item | {"fill_rate": None, "shortage_cost": price})

    def total(point, days):
        size, level = np.exp(point[0]), point[1]
        cost = (periodic_cost if is_periodic else continuous_cost)(item, size, level, days)[0]
        cycles = 364 / size if is_periodic else item["annual_demand"] / size
        return cost + price * cycles * bound(item, days + size * is_periodic, level)[0]

    found = plan.periodic if is_periodic else plan.continuous
    size, level = (
        (found.review_days, found.target_level) if is_periodic else (found.order_quantity, found.reorder_point)
    )
    start = [np.log(size) + 0.2, level * 1.1]
    best = min(optimize.minimize(total, start, (days,), "Nelder-Mead", tol=1e-9).fun for days in lead_times(item, 0))
    assert total([np.log(size), level], found.lead_time_days) == approx(best, rel=1e-3)


def test_a_fill_rate_prevails_over_a_shortage_cost():
    assert solver.solve(**PAPER, shortage_cost=1).continuous.order_quantity == approx(142.0564, abs=5e-5)


def test_orders_may_be_free():
    plan = solver.solve(**PAPER | {"order_cost": 0, "lead_time": 28, "demand_sd": [7, 0]})
    assert plan.continuous.order_quantity == approx([(49 * 4 / 0.03 / 0.985) ** 0.5, 0])
    assert plan.periodic.review_days == approx([1, 1]) and plan.continuous.reorder_point[1] == approx(44)


@pytest.mark.parametrize("days", [130, 115, 102])
def test_within_a_cover_the_cheapest_policy_that_keeps_the_fill_rate(days):
    item = PAPER | {"lead_time": [(28, 28, 0)]}
    found, cap = solver.solve(**item, max_cover_days=days).continuous, days * 11 / 7
    sizes = np.linspace(1, cap, 20_001)
    levels = np.minimum(44 + 196 / (4 * 0.015 * sizes) - 0.015 * sizes, cap - sizes)
    costs, allowed = continuous_cost(item, sizes, levels, 28)
    assert found.order_quantity + found.reorder_point <= cap + 1e-9 and found.guaranteed_fill_rate >= 0.985 - 1e-9
    assert found.annual_cost == approx(costs[allowed].min(), rel=1e-3)


def test_a_cover_too_tight_loses_as_little_as_it_can():
    # With H above lead-time demand to share between Q and safety stock, the best worst case is H² / (V + H²).
    plan = solver.solve(**PAPER | {"lead_time": 28}, max_cover_days=56)
    assert plan.continuous.order_quantity + plan.continuous.reorder_point == approx(88)
    assert plan.continuous.guaranteed_fill_rate == approx(44**2 / (196 + 44**2), abs=1e-6)
    assert plan.periodic.target_level == approx(88)


def test_a_shorter_lead_time_is_bought_to_keep_the_fill_rate_within_a_cover():
    found = solver.solve(**PAPER, max_cover_days=90).continuous
    assert (found.lead_time_days, found.guaranteed_fill_rate) == approx((21, 0.985))


def test_a_calibrated_level_gives_the_planned_shortage_under_logistic_demand():
    found = solver.solve(**PAPER | {"lead_time": 28}, fixed_review_days=14, calibration=1).periodic
    demand = stats.logistic(66, 7 * 6**0.5 * 3**0.5 / np.pi)
    assert demand.expect(lambda units: units - found.target_level, lb=found.target_level) == approx(0.015 / np.e * 22)


@pytest.mark.parametrize("seed", range(20))
def test_a_calibrated_policy_is_all_but_the_cheapest_in_quantity_and_lead_time(seed):
    item = random_item(seed) | {"backorder_rate": 1, "fill_rate": 0.99}
    found = solver.solve(**item, calibration=1).continuous

    def cost(size, days):
        scale = item["demand_sd"] * (days / 7) ** 0.5 * 3**0.5 / np.pi + 1e-9
        ratio = 0.01 / np.e * size / scale
        safety = -scale * (ratio + np.log(-np.expm1(-ratio)))
        ordering = item["annual_demand"] * (item["order_cost"] + crash_cost(item["lead_time"], days)) / size
        return ordering + item["holding_cost"] * (size / 2 + safety)

    sizes = found.order_quantity * np.geomspace(0.3, 3, 400)
    best = min(cost(sizes, days).min() for days in lead_times(item, 0))
    assert best <= cost(found.order_quantity, found.lead_time_days) * (1 + 1e-5) <= 1.02 * best
