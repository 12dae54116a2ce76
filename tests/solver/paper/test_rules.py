"""Ordering rules against brute force."""

import numpy as np
import pytest
from cases import PAPER, brute_force, continuous_cost, lead_times, least_cost, periodic_cost, random_item
from pytest import approx

import solver
from solver.paper import periodic


def ruled(seed):
    """A random item under a random mix of rules, sized so that they often bind."""
    item, rng = random_item(seed), np.random.default_rng(seed + 1000)
    free = solver.solve(**item).continuous
    rules = {
        "min_order": free.order_quantity * rng.uniform(0.3, 1.3),
        "max_order": free.order_quantity * rng.uniform(0.5, 1.5),
        "min_safety_stock": abs(free.safety_stock) * rng.uniform(0, 2.5),
        "lead_time_sd_days": rng.uniform(0, 6),
        "fixed_review_days": rng.integers(1, 9) * 7,
    }
    rules["max_order"] = max(rules["max_order"], rules["min_order"] * 1.4)
    item |= {name: value for name, value in rules.items() if rng.random() < (0.8 if "safety" in name else 0.4)}
    return item, free.order_quantity, rng


def continuous_found(item):
    policy = solver.solve(**item).continuous
    cost, allowed = continuous_cost(item, policy.order_quantity, policy.reorder_point, policy.lead_time_days)
    assert allowed and cost == approx(policy.annual_cost)
    assert item.get("min_order", 0) <= policy.order_quantity <= item.get("max_order", np.inf)
    return policy


def packs(item, scale):
    sizes = item["pack_size"] * np.arange(1, 4 * scale / item["pack_size"] + 3)
    return sizes[(sizes >= item.get("min_order", 0)) & (sizes <= item.get("max_order", np.inf))]


@pytest.mark.parametrize("seed", range(25))
def test_continuous_limits_and_floor(seed):
    item, _, _ = ruled(seed)
    limits = item.get("min_order", 1e-2), item.get("max_order", 1e5)
    least = min(brute_force(continuous_cost, item, days, *limits) for days in lead_times(item, 12))
    assert least * 0.99 < continuous_found(item).annual_cost <= least * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(40))
def test_fractional_packs(seed):
    item, scale, rng = ruled(seed)
    item["pack_size"] = scale * rng.uniform(0.02, 0.12)
    policy = continuous_found(item)
    least = min(least_cost(continuous_cost, item, packs(item, scale), days).min() for days in lead_times(item, 40))
    assert policy.annual_cost <= least * (1 + 1e-7)
    assert np.isclose(packs(item, scale), policy.order_quantity).any()


@pytest.mark.parametrize("seed", range(60))
def test_whole_packs_count_the_rounding_of_r(seed):
    item, scale, rng = ruled(seed)
    item["pack_size"] = max(1, int(scale * rng.choice([0, 0.01, 0.1])))
    policy = continuous_found(item)
    sizes = packs(item, scale)
    least = min(least_cost(continuous_cost, item, sizes, days, whole=True).min() for days in lead_times(item, 0))
    assert policy.annual_cost <= least * (1 + 1e-9)
    assert policy.order_quantity % item["pack_size"] == policy.reorder_point % 1 == 0
    exact, whole = solver.solve(**item | {"pack_size": None}), solver.solve(**item)
    assert whole.periodic.target_level % 1 == 0
    assert 0 <= whole.periodic.annual_cost - exact.periodic.annual_cost + 1e-6 <= item["holding_cost"]


@pytest.mark.parametrize("basis", ["published", "cycle"])
@pytest.mark.parametrize("seed", range(20))
def test_periodic_rules(seed, basis):
    item = ruled(seed)[0] | {"service_basis": basis}
    if "min_safety_stock" in item:
        free = solver.solve(**item | {"min_safety_stock": None}).periodic.safety_stock
        item["min_safety_stock"] = abs(free) * (0.9 + seed / 50)
    policy = solver.solve(**item).periodic
    cost, allowed = periodic_cost(item, policy.review_days, policy.target_level, policy.lead_time_days)
    assert allowed and cost == approx(policy.annual_cost)
    limits = [item["fixed_review_days"]] * 2 if "fixed_review_days" in item else []
    assert policy.review_days == item.get("fixed_review_days", policy.review_days)
    assert cost <= min(brute_force(periodic_cost, item, days, *limits) for days in lead_times(item, 12)) * (1 + 1e-7)


@pytest.mark.parametrize(
    "cost, change",
    [
        (continuous_cost, {"min_safety_stock": 30}),
        (periodic_cost, {"min_safety_stock": 105, "service_basis": "cycle"}),
        (periodic_cost, {"min_safety_stock": 190, "service_basis": "cycle", "fixed_review_days": 28}),
        (periodic_cost, {"min_safety_stock": 68.4, "backorder_rate": 0, "lead_time": [(56, 7, 0.01)]}),
    ],
)
def test_a_floor_can_put_the_lead_time_between_breakpoints(cost, change):
    item = PAPER | change
    plan = solver.solve(**item)
    policy = plan.continuous if cost is continuous_cost else plan.periodic
    limits = [item["fixed_review_days"]] * 2 if "fixed_review_days" in item else []
    assert policy.annual_cost < min(brute_force(cost, item, days, *limits) for days in lead_times(item, 0)) - 1e-3
    assert policy.annual_cost == approx(brute_force(cost, item, policy.lead_time_days, *limits))
    assert policy.annual_cost <= min(brute_force(cost, item, days, *limits) for days in lead_times(item, 30)) + 1e-4


def test_a_need_of_six_in_packs_of_ten_orders_ten():
    item = {"annual_demand": 18, "order_cost": 1, "holding_cost": 1, "demand_sd": 0, "fill_rate": 0.999, "lead_time": 7}
    assert solver.solve(**item).continuous.order_quantity == approx(6, abs=0.01)
    assert solver.solve(**item, pack_size=10).continuous.order_quantity == 10
    assert solver.solve(**item, pack_size=1.27, min_order=62.23).continuous.order_quantity == 62.23
    assert solver.solve(**item, pack_size=1.27, min_order=62.23, max_order=62.23).continuous.order_quantity == 62.23
    assert solver.solve(**item | {"annual_demand": 0}, pack_size=10).continuous.order_quantity == 10


def test_items_without_a_rule_are_untouched_by_their_neighbours():
    none = np.nan
    plan = solver.solve(**PAPER, pack_size=[none, 50], min_safety_stock=[none, 40], fixed_review_days=[none, 7])
    assert plan.continuous.reorder_point[0] == approx(64.8647, abs=5e-5)
    assert plan.periodic.target_level[0] == approx(263.5063, abs=5e-5)


@pytest.mark.parametrize("rules", [{"min_order": 9, "max_order": 8}, {"pack_size": 10, "max_order": 8}])
def test_contradictory_rules(rules):
    with pytest.raises(solver.InputError, match="max_order = 8"):
        solver.solve(**PAPER, **rules)


@pytest.mark.parametrize("seed", range(30))
def test_whole_units_with_a_floor_that_takes_over_near_the_optimum(seed):
    item = random_item(seed)
    item["lead_time"] = [(normal, normal, 0) for normal, _, _ in item["lead_time"]]
    free = solver.solve(**item).continuous
    item |= {"pack_size": 1, "min_safety_stock": max(free.safety_stock, 0) + 0.3}
    least = least_cost(continuous_cost, item, packs(item, free.order_quantity), free.lead_time_days, whole=True).min()
    assert continuous_found(item).annual_cost == approx(least, rel=1e-9)


def test_the_published_interval_with_an_uncertain_lead_time_is_the_root_of_its_condition():
    per_cycle, late, days = np.exp(np.random.default_rng(0).uniform([[-5], [-8], [-3]], [[14], [16], [6]], (3, 3000)))
    found = periodic._late_review(per_cycle, late, np.ones(3000), days)
    low, high = np.zeros(3000), np.full(3000, 1e5)
    for _ in range(80):
        middle = (low + high) / 2
        is_short = per_cycle / middle**2 + late / (middle + days) ** 2 > 1
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    assert found == approx(high, rel=1e-9)
