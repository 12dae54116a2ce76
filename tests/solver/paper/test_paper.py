"""The paper's Tables 2 and 3, its Remark and its section 5, with unrounded values from numerical minimisation."""

import numpy as np
import pytest
from cases import COMPONENTS, PAPER, random_item
from pytest import approx

import solver


def test_table_2():
    table = solver.solve(**PAPER).continuous_candidates
    assert table.lead_time_days.tolist() == [56, 42, 28, 21]
    assert table.crash_cost_per_order == approx([0, 5.6, 22.4, 57.4])
    assert table.order_quantity == approx([159.5255, 149.9103, 142.0564, 143.7143], abs=5e-5)
    assert table.safety_factor.tolist() == approx([1.9477, 1.7752, 1.4903, 1.2283], abs=5e-5)
    assert table.reorder_point == approx([126.5619, 96.4376, 64.8647, 47.8920], abs=5e-5)
    assert table.annual_cost == approx([3142.653, 2953.233, 2798.512, 2831.172], abs=5e-4)


def test_table_3():
    table = solver.solve(**PAPER).periodic_candidates
    assert table.review_days / 7 == approx([9.8009, 9.9371, 10.3351, 11.1187], abs=5e-5)
    assert table.safety_factor.tolist() == approx([2.2922, 2.4341, 2.5769, 2.5980], abs=5e-5)
    assert table.target_level == approx([263.5063, 243.3278, 225.9833, 223.6397], abs=5e-5)
    assert table.annual_cost == approx([3523.972, 3556.940, 3646.589, 3817.986], abs=5e-4)


@pytest.mark.parametrize(
    "weeks, quantity, k, printed",
    [(8, 160, 1.94, 3142.21), (6, 150, 1.77, 2951.93), (4, 142, 1.49, 2798.23), (3, 144, 1.23, 2832.29)],
)
def test_printed_costs_of_table_2(weeks, quantity, k, printed):
    level = 11 * weeks + k * 7 * weeks**0.5
    policy = solver.evaluate(order_quantity=quantity, reorder_point=level, at_lead_time_days=7 * weeks, **PAPER)
    assert round(policy.annual_cost, 2) == printed


@pytest.mark.parametrize(
    "weeks, review, delta, printed",
    [(8, 9.80, 2.29, 3522.67), (6, 9.94, 2.43, 3554.85), (4, 10.34, 2.58, 3648.44), (3, 11.12, 2.60, 3819.08)],
)
def test_printed_costs_of_table_3(weeks, review, delta, printed):
    level = 11 * (review + weeks) + delta * 7 * (review + weeks) ** 0.5
    policy = solver.evaluate(review_days=7 * review, target_level=level, at_lead_time_days=7 * weeks, **PAPER)
    assert round(policy.annual_cost, 2) == printed


def test_the_example_in_any_component_order():
    plan = solver.solve(**PAPER | {"lead_time": COMPONENTS[::-1]})
    assert (plan.continuous.lead_time_days, plan.periodic.lead_time_days) == (28, 56)
    assert plan.days_saved.tolist() == [0, 14, 14]
    assert plan.continuous.breakeven_per_day == approx(3.89, abs=5e-3)
    assert plan.continuous.guaranteed_fill_rate == approx(0.985)
    assert plan.periodic.guaranteed_fill_rate == approx(0.9714, abs=5e-5)
    assert plan.crash_saving == approx(3142.653 - 2798.512, abs=1e-3)
    assert plan.price_of_periodic_review == approx(1440.66, abs=5e-3)


def test_cost_split_of_the_example():
    policy, orders = solver.solve(**PAPER).continuous, 600 / 142.0564
    assert policy.ordering_cost == approx(200 * orders, rel=1e-6)
    assert policy.crashing_cost == approx(22.4 * orders, rel=1e-6)
    assert policy.cycle_stock_cost == approx(1420.564, rel=1e-6)
    assert policy.safety_stock_cost == approx(20 * 20.8647, rel=1e-5)
    assert policy.lost_sales_stock_cost == approx(20 * 0.5 * 0.015 * 142.0564, rel=1e-6)


def test_cycle_basis():
    policy = solver.solve(**PAPER, service_basis="cycle").periodic
    found = policy.review_days / 7, policy.target_level, policy.lead_time_days, policy.guaranteed_fill_rate
    assert found == approx((12.7103, 279.3232, 28, 0.985), abs=5e-5)
    assert policy.annual_cost == approx(4239.176, abs=5e-4)


def test_full_backorders():
    policy = solver.solve(**PAPER | {"backorder_rate": 1}).continuous
    assert (policy.order_quantity, policy.reorder_point) == approx((143.1506, 64.6725), abs=5e-5)
    assert policy.annual_cost == approx(2777.122, abs=5e-4)


@pytest.mark.parametrize(
    "rate, quantity, level, cost", [(1, 123.9275, 54.4009, 2524.05), (0.5, 122.9283, 54.4666, 2542.565)]
)
def test_the_remark(rate, quantity, level, cost):
    best = solver.solve_normal(**PAPER | {"backorder_rate": rate}).optimum
    assert (best.order_quantity, best.reorder_point, best.lead_time_days) == approx((quantity, level, 28), abs=1e-4)
    assert best.annual_cost == approx(cost, abs=5e-3)


def test_the_remarks_comparison():
    item = PAPER | {"backorder_rate": 1, "at_lead_time_days": 28, "demand": "normal"}
    assert round(solver.evaluate(order_quantity=116, reorder_point=44 + 0.845 * 14, **item).annual_cost, 2) == 2546.94


@pytest.mark.parametrize("seed", range(20))
def test_section_5_against_finite_differences(seed):
    item = random_item(seed) | {"lead_time": 21}
    alpha, rate, step = 1 - item["fill_rate"], item["backorder_rate"], 1e-6

    def slope(values):
        return (values[2] - values[0]) / (2 * step)

    by_rate = solver.sensitivity("backorder_rate", rate + np.array([-step, 0, step]), **item)
    quantity = by_rate.continuous.order_quantity
    assert slope(by_rate.continuous.annual_cost) == approx(-item["holding_cost"] * alpha * quantity[1], rel=1e-4)
    assert slope(by_rate.periodic.annual_cost) < 0
    assert slope(quantity) == approx(alpha * quantity[1] / (1 - 2 * alpha * rate), rel=1e-4)

    by_fill = solver.sensitivity("fill_rate", 1 - alpha + np.array([-step, 0, step]), **item)
    assert slope(by_fill.continuous.safety_factor) > 0
    assert slope(by_fill.continuous.reorder_point) > 0
    assert slope(by_fill.periodic.target_level) > 0
    years = by_fill.periodic.review_days / 364
    claimed = -item["holding_cost"] * item["annual_demand"] * rate * years[1] ** 3 / (2 * item["order_cost"])
    assert slope(years) == approx(claimed, rel=1e-4)


def test_section_5_claim_3_has_the_slope_of_a_fixed_order_quantity():
    rates = 0.985 + np.array([-1e-7, 0, 1e-7])
    k = solver.sensitivity("fill_rate", rates, **PAPER | {"lead_time": 28}, min_order=142, max_order=142)
    k = k.continuous.safety_factor
    root = (1 + k[1] ** 2) ** 0.5
    assert (k[2] - k[0]) / 2e-7 == approx(2 * 142 / 14 * root / (root - k[1]), rel=1e-5)


def test_section_5_claim_5_a_large_safety_factor_leaves_no_shortage_term():
    policy = solver.evaluate(order_quantity=142, reorder_point=44 + 14e6, at_lead_time_days=28, **PAPER)
    assert policy.annual_cost == approx(600 * 222.4 / 142 + 20 * (71 + 14e6), abs=1e-3)
