"""The replay on cases worked out step by step."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import solver
from solver.buying.backtest import score
from solver.buying.ordering import Rule
from solver.buying.replay import Standing, replay


def items(rate, **rules):
    demand = {"annual_demand": 52, "demand_sd": 1, "order_cost": 10, "holding_cost": 1, "fill_rate": 0.9}
    return solver.solve(**demand, lead_time=0, backorder_rate=rate, **rules).items


def rule(size, level, lead, expected=0):
    """In days, which are also the periods."""
    parts = (np.atleast_1d(value) * 1.0 for value in (size, level, lead, 10, np.nan))
    return Standing(Rule(*parts), np.array([[expected]], dtype=float))


def run(demand, rules, opening, rate=1.0, first_review=None, **limits):
    rules = rules if isinstance(rules, dict) else {0: rules}
    first = None if first_review is None else np.array([float(first_review)])
    totals = replay(items(rate, **limits), np.array(demand, dtype=float)[:, None], 1, rules, np.array([opening]), first)
    return {name: values[0] for name, values in vars(totals).items()}


def has(totals, **expected):
    assert {name: totals[name] for name in expected} == approx(expected)


def test_continuous_review():
    # Q 5, r 3, L 1.   opening  demand  served  closing  position  order
    # 1                  6        3       3       3        3        5, for period 3
    # 2                  3        4       3      -1        4
    # 3                  4        2       2       2        2        5, for period 5
    # 4                  2        9       2      -7       -2        10, for period 6
    # 5                 -2        1       0      -3        7
    totals = run([3, 4, 2, 9, 1], rule(5, 3, 1), 6)
    has(totals, served_at_once=10, orders=3, order_costs=30, ordered=20, backorders=3, on_order=10, on_hand=0)
    has(totals, stock_periods=4.5 + 1.5 + 3 + 1 + 0)


def test_partial_backorders():
    # Of 4 units short, 1 waits and 3 are lost. Position -1 orders 4; it arrives, clears the backorder, and serves 3.
    has(run([6, 3], rule(4, 0, 0), 2, rate=0.25), served_at_once=5, lost=3, orders=2, backorders=0, on_hand=0)


def test_a_lead_time_that_ends_inside_a_period():
    # The order of period 1 arrives a quarter into period 2: of the first 2 units only 1 is in stock, then 6 of 6.
    totals = run([2, 8], rule(10, 1, 0.25), 3)
    has(totals, served_at_once=2 + 1 + 6, on_hand=3, stock_periods=2 + 0.25 * 0.5 + 0.75 * 6)


def test_several_orders_outstanding():
    # An order every period, each three periods on its way: the first arrives in period 5.
    has(run([2] * 5, rule(2, 4, 3), 6), orders=5, on_order=8, served_at_once=6, backorders=2)


def test_periodic_review():
    # T 2, R 10, L 1. Reviews end periods 1, 3 and 5 and order 7, 8 and 2; the first two arrive in periods 3 and 5.
    totals = run([3, 4, 4, 1, 1], rule(2, 10, 1), 6, first_review=1)
    has(totals, served_at_once=12, ordered=17, orders=3, on_hand=8, stock_periods=4.5 + 1.5 + 4 + 1.5 + 8.5)


def test_a_new_plan_is_first_used_at_the_review_that_ends_its_last_period():
    has(run([1, 1], {0: rule(5, 0, 0), 2: rule(7, 9, 0)}, 10), ordered=7, on_order=7, on_hand=8)


def test_periodic_orders_are_whole_packs_within_the_limits():
    has(run([1], rule(1, 20, 0), 20, first_review=1, pack_size=6, min_order=10), ordered=12)
    has(run([31], rule(1, 20, 0), 20, first_review=1, pack_size=6, max_order=25), ordered=24)


def test_demand_that_will_be_lost_before_an_order_arrives_is_not_ordered():
    # 3 are left and 4 a period are expected for 2 periods, so 5 will be lost: order 12 − 3 − 5.
    has(run([1], rule(1, 12, 2, expected=4), 4, rate=0, first_review=1), ordered=4)
    has(run([1], rule(1, 12, 2, expected=4), 4, rate=1, first_review=1), ordered=9)


def test_a_backtest_starts_with_orders_on_their_way():
    # 10 a day with a lead time of 30 days needs r = 300. With r = 30 and Q = 10, a position of 40 serves nothing,
    # though a start with nothing on order would serve the first days from stock.
    demand = np.full((100, 1), 10.0)
    assert score(items(1), demand, 1, {90: rule(10, 30, 30)}, is_periodic=False).fill_rate == 0
    assert score(items(1), demand, 1, {90: rule(10, 310, 30)}, is_periodic=False).fill_rate == 1


@given(st.integers(0, 10**6), st.booleans())
def test_units_are_conserved(seed, is_periodic):
    rng = np.random.default_rng(seed)
    demand, opening, rate = (
        rng.poisson(rng.gamma(1, 5, (30, 8))).astype(float),
        rng.uniform(0, 30, 8),
        rng.uniform(0, 1, 8),
    )
    rules = {
        at: Standing(
            Rule(
                rng.integers(1, 9, 8) * 1.0, rng.uniform(0, 40, 8), rng.uniform(0, 6, 8), np.ones(8), np.full(8, np.nan)
            ),
            rng.uniform(0, 9, (3, 8)),
        )
        for at in (0, 13)
    }
    totals = replay(items(rate), demand, 1, rules, opening, np.ones(8) if is_periodic else None)
    delivered = totals.demanded - totals.lost - totals.backorders
    assert opening + totals.ordered == approx(delivered + totals.on_hand + totals.on_order)
    assert totals.lost == approx((totals.demanded - totals.served_at_once) * (1 - rate))
