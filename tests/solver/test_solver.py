"""The solver against independent minimisation, its guarantee, its edge cases and its arguments."""

import numpy as np
import pytest
from cases import PAPER, brute_force, continuous_cost, lead_times, periodic_cost, random_item
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

import solver
from solver.paper.notes import Note


@pytest.mark.parametrize("seed", range(15))
def test_no_lead_time_beats_the_optimum(seed):
    item = random_item(seed)
    plan = solver.solve(**item)
    for cost, basis, policy in (
        (continuous_cost, "published", plan.continuous),
        (periodic_cost, "published", plan.periodic),
        (periodic_cost, "cycle", plan.periodic_cycle),
    ):
        least = min(brute_force(cost, item | {"service_basis": basis}, days) for days in lead_times(item, 6))
        assert policy.annual_cost == approx(least, rel=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_normal_optimum_against_scipy(seed):
    item = random_item(seed) | {"lead_time": 21}
    sd, alpha = item["demand_sd"] * 3**0.5, 1 - item["fill_rate"]

    def cost(k):
        quantity = sd * (stats.norm.pdf(k) - k * stats.norm.sf(k)) / alpha
        stock = quantity / 2 + k * sd + (1 - item["backorder_rate"]) * alpha * quantity
        return item["annual_demand"] * item["order_cost"] / quantity + item["holding_cost"] * stock

    least = optimize.minimize_scalar(cost, bounds=(-60, 5), options={"xatol": 1e-10}).fun
    assert solver.solve_normal(**item).optimum.annual_cost == approx(least, rel=1e-9)


@given(st.floats(0.1, 50), st.floats(-100, 300))
def test_two_points_attain_the_bound(sd, level):
    reach = np.hypot(sd, level - 40)
    points, high = np.array([level - reach, level + reach]), (1 - (level - 40) / reach) / 2
    chances = np.array([1 - high, high])
    assert chances @ points == approx(40)
    assert chances @ (points - 40) ** 2 == approx(sd**2)
    assert solver.shortage_bound(40, sd, level) == approx(chances @ np.maximum(points - level, 0))


@pytest.mark.parametrize("demand", [stats.norm(44, 14), stats.gamma(2, scale=22), stats.lognorm(1), stats.poisson(4)])
@pytest.mark.parametrize("k", [-1, 0, 0.5, 3])
def test_other_distributions_stay_below_the_bound(demand, k):
    level = demand.mean() + k * demand.std()
    shortage = demand.expect(lambda x: x - level, lb=np.ceil(level) if hasattr(demand, "pmf") else level)
    assert 0 < shortage < solver.shortage_bound(demand.mean(), demand.std(), level)


@given(st.integers(0, 10**6), st.sampled_from([("day", 1), ("Monthly", 364 / 12)]))
def test_the_period_unit_changes_no_policy(seed, period):
    item, (name, days) = random_item(seed), period
    scaled = {"demand_mean": item["demand_mean"] * days / 7, "demand_sd": item["demand_sd"] * (days / 7) ** 0.5}
    weekly, other = solver.solve(**item), solver.solve(**item | scaled, period=name)
    assert vars(other.continuous) == approx(vars(weekly.continuous))
    assert vars(other.periodic) == approx(vars(weekly.periodic))


@given(st.integers(0, 10**6))
def test_what_the_paper_does_not_say(seed):
    item = random_item(seed) | {"annual_demand": None}
    plan = solver.solve(**item)
    worth = [(b - a) * (c < plan.continuous.breakeven_per_day) for b, a, c in item["lead_time"]]
    assert plan.days_saved == approx(worth)
    assert plan.periodic.lead_time_days == sum(b for b, _, _ in item["lead_time"])
    assert plan.continuous.annual_cost == approx(plan.continuous_candidates.annual_cost.min())
    assert plan.periodic.annual_cost == approx(plan.periodic_candidates.annual_cost.min())
    gap = item["holding_cost"] * item["demand_sd"] ** 2 / (4 * (1 - item["fill_rate"]) * item["demand_mean"])
    assert plan.price_of_periodic_review == approx(gap)


def test_items_with_different_numbers_of_components_solve_together():
    items = [random_item(seed) for seed in range(30)]
    plan = solver.solve(**{name: [item[name] for item in items] for name in items[0]})
    assert plan.continuous.reorder_point == approx([solver.solve(**item).continuous.reorder_point for item in items])
    assert plan.periodic.target_level == approx([solver.solve(**item).periodic.target_level for item in items])


def test_arrays_broadcast_across_chunks():
    plan = solver.solve(**PAPER | {"order_cost": np.full((9000, 1), 200), "backorder_rate": [0.5, 1]})
    assert plan.continuous.order_quantity == approx(np.tile([142.0564, 143.1506], (9000, 1)), abs=5e-5)
    assert plan.continuous_candidates.annual_cost.shape == (4, 9000, 2)
    assert plan.notes.shape == (9000, 2)


@pytest.mark.parametrize(
    "change, quantity, days",
    [
        ({"demand_sd": 0}, (12000 / 0.985) ** 0.5, 56),
        ({"lead_time": 0}, (12000 / 0.985) ** 0.5, 0),
        ({"annual_demand": 0, "demand_mean": 0}, 0, 56),
        ({"lead_time": [(28, 0, 0)]}, (12000 / 0.985) ** 0.5, 0),
        ({"lead_time": [(28, 14, 0.8), (28, 14, 0.8)]}, 142.0564, 28),
        ({"lead_time": [(50, 50, 0.1), (6, None, None)]}, 159.5255, 56),
    ],
)
def test_edge_cases_are_finite(change, quantity, days):
    plan = solver.solve(**PAPER | change)
    assert (plan.continuous.order_quantity, plan.continuous.lead_time_days) == approx((quantity, days), abs=5e-5)
    normal = solver.solve_normal(**PAPER | change).optimum
    for policy in (plan.continuous, plan.periodic, plan.periodic_cycle, normal):
        assert np.isfinite(list(vars(policy).values())).all()


def test_one_model_without_an_answer_leaves_the_other():
    plan = solver.solve(**PAPER | {"demand_mean": 0.1})
    assert plan.continuous.order_quantity == approx(142.0564, abs=5e-5)
    assert plan.periodic.review_days is None
    assert Note.NO_PERIODIC.sentence in plan.notes
    assert solver.solve(**PAPER | {"demand_mean": [0.1, 11]}).periodic.annual_cost.mask.tolist() == [True, False]


@pytest.mark.parametrize(
    "change, note",
    [
        ({"annual_demand": 0}, Note.NO_DEMAND),
        ({"demand_mean": 13}, Note.MISMATCH),
        ({"lead_time": 300}, Note.OVERLAP),
        ({"lead_time": 300}, Note.PERIODIC_OVERLAP),
        ({"demand_sd": 0}, Note.NEGATIVE_SAFETY),
        ({"demand_sd": 0}, Note.PERIODIC_NEGATIVE_SAFETY),
        ({"lead_time": 0}, Note.NEGATIVE_REORDER),
        ({"demand_sd": 70}, Note.LARGE_ORDER),
        ({"demand_sd": 23, "fill_rate": 0.95, "lead_time": 7}, Note.UNDERSHOOT),
        ({"holding_cost": 0.1}, Note.LONG_REVIEW),
        ({"fill_rate": 0.6, "lead_time": 900, "service_basis": "published"}, Note.PERIODIC_NEGATIVE_COST),
        ({"service_basis": "published"}, Note.WEAKER),
    ],
)
def test_notes(change, note):
    sound = PAPER | {"service_basis": "cycle"}
    assert solver.solve(**sound).notes == ""
    assert note.sentence in solver.solve(**sound | change).notes


@pytest.mark.parametrize(
    "change, message",
    [
        ({"fill_rate": 1}, "fill_rate = 1 must be above 50% and below 100%"),
        ({"demand_sd": [7, -1]}, "demand_sd = -1 at item index 1 must be 0 or more"),
        ({"order_cost": np.inf}, "order_cost = inf is too large"),
        ({"order_cost": np.nan}, "order_cost is required"),
        ({"backorder_rate": np.nan}, "backorder_rate is not a number"),
        ({"holding_cost": True}, "holding_cost is True"),
        ({"period": "fortnight"}, "day, week or month"),
        ({"lead_time": [(5, 6, 1)]}, "minimum_days = 6 is above normal_days"),
        ({"lead_time": [(5, 6)]}, "shape"),
        ({"lead_time": None}, "lead_time_days is required"),
        ({"order_cost": [1, 2], "demand_sd": [1, 2, 3]}, "do not broadcast"),
        ({"pack": 3}, "pack is not an input"),
        ({"holding_cost": 1e-320}, "too extreme"),
    ],
)
def test_bad_arguments(change, message):
    with pytest.raises(solver.InputError, match=message):
        solver.solve(**PAPER | change)


def test_backorder_rate_against_scipy():
    assert solver.mean_backorder_rate("uniform", 0.2, 0.9) == approx(stats.uniform(0.2, 0.7).mean())
    assert solver.mean_backorder_rate("Triangular", 0.1, 0.3, 0.9) == approx(stats.triang(0.25, 0.1, 0.8).mean())
    assert solver.mean_backorder_rate("beta", 2, 5) == approx(stats.beta(2, 5).mean())
    for bad in (("uniform", 0.9, 0.2), ("beta", 0, 1), ("triangular", 0, 1), ("gamma", 1, 1)):
        with pytest.raises(solver.InputError):
            solver.mean_backorder_rate(*bad)


def test_customers_who_take_fifty_at_a_time_break_the_guarantee_and_get_a_note():
    """One comes every five weeks. Each is served from the position of one lead time ago, less the demand since."""
    item = {"demand_mean": 10, "demand_sd": 500**0.5, "order_cost": 5, "holding_cost": 5, "fill_rate": 0.95}
    plan, rng = solver.solve(**item, lead_time=2), np.random.default_rng(0)
    position = plan.continuous.reorder_point + rng.uniform(0, plan.continuous.order_quantity, 10**5)
    served = np.clip(position - 50 * rng.poisson(2 / 35, 10**5), 0, 50)
    assert served.mean() / 50 < 0.85 and Note.UNDERSHOOT.sentence in plan.notes
    assert Note.UNDERSHOOT.sentence not in solver.solve(**PAPER).notes
