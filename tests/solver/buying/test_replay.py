"""The replay on cases worked out step by step."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import solver
from solver.buying.replay import Replay
from solver.buying.rule import Rule, in_packs
from solver.calendar import Calendar
from solver.forecast.outlook import Outlook

DAYS = Calendar.undated(0, 1.0)


def rule(size, level, lead, rate=1.0, review=None, **limits):
    """In days, which are also the periods."""
    demand = {"annual_demand": 52, "demand_sd": 1, "order_cost": 10, "holding_cost": 1, "fill_rate": 0.9}
    items = in_packs(solver.solve(**demand, lead_time=lead, backorder_rate=rate, **limits).items)
    return Rule.fixed(items, np.atleast_1d(size) * 1.0, np.atleast_1d(level) * 1.0, review or 1, review is not None)


def run(demand, rule, opening, expected=0.0, calendar=DAYS, daily=False):
    replay, outlook = (
        Replay(calendar, np.array([opening]), daily=daily),
        Outlook.steady(np.full(1, expected), np.zeros(1)),
    )
    periods = [
        replay.run(period, np.array([units * 1.0]), rule, lambda _: outlook) for period, units in enumerate(demand)
    ]
    totals = dict(zip(periods[0]._fields, np.sum(periods, axis=0)[:, 0], strict=True))
    return totals | {"net": replay.net[0], "on_order": replay.on_order[0]}


def has(totals, **expected):
    assert {name: totals[name] for name in expected} == approx(expected)


def test_continuous_review():
    # Q 5, r 3, L 1.   position  order  received  demand  served  closing
    # 1                  6                           3       3       3
    # 2                  3         5                 4       3      -1
    # 3                  4                  5        2       2       2
    # 4                  2         5                 9       2      -7
    # 5                 -2        10        5        1       0      -3
    totals = run([3, 4, 2, 9, 1], rule(5, 3, 1), 6)
    has(totals, served_at_once=10, orders=3, order_costs=30, net=-3, on_order=10)
    has(totals, stock_days=4.5 + 1.5 * 3 / 4 + 3 + 1 * 2 / 9 + 0)


def test_partial_backorders():
    # Of 4 units short, 1 waits and 3 are lost. Position -1 orders 4; it arrives, clears the backorder, and serves 3.
    has(run([6, 3], rule(4, 0, 0, rate=0.25), 2), served_at_once=5, orders=1, net=0)


def test_a_lead_time_that_ends_inside_a_period():
    # The order of period 2 arrives a quarter into it: of the first 2 units only 1 is in stock, then 6 of 6.
    has(run([2, 8], rule(10, 1, 0.25), 3), served_at_once=2 + 1 + 6, net=3, stock_days=2 + 0.125 * 0.5 + 0.75 * 6)


def test_several_orders_outstanding():
    # An order every period from the second, each three periods on its way: the first arrives in period 5.
    has(run([2] * 5, rule(2, 4, 3), 6), orders=4, on_order=6, served_at_once=6, net=-2)


def test_periodic_review():
    # T 2, R 10, L 1. Periods 1, 3 and 5 begin with orders of 7, 8 and 2; the first two arrive in periods 2 and 4.
    has(run([4, 4, 1, 1, 1], rule(0, 10, 1, review=2), 3), served_at_once=10, orders=3, net=7, on_order=2)


def test_periodic_orders_are_whole_packs_within_the_limits():
    has(run([0], rule(0, 20, 1, review=1, pack_size=6, min_order=10), 19), on_order=12)
    has(run([0], rule(0, 20, 1, review=1, pack_size=6, max_order=25), -11), on_order=24)


def test_demand_that_will_be_lost_before_an_order_arrives_is_not_ordered():
    # 3 are left and 4 a period are expected for 2 periods, so 5 will be lost: order 12 − 3 − 5.
    has(run([0], rule(0, 12, 2, rate=0, review=1), 3, expected=4), on_order=4)
    has(run([0], rule(0, 12, 2, rate=1, review=1), 3, expected=4), on_order=9)


def test_reviews_within_a_week():
    # 10 a day, r 20 and two days of lead time. A daily review is in time; a weekly one sees 30 and orders nothing.
    weeks = Calendar.undated(0, 7.0)
    has(run([70], rule(100, 20, 2), 30, calendar=weeks, daily=True), served_at_once=70, orders=1)
    has(run([70], rule(100, 20, 2), 30, calendar=weeks), served_at_once=30, orders=0)


def test_lead_times_vary_by_their_sd():
    late, outlook = rule([1] * 4000, 0, [30] * 4000, lead_time_sd_days=5), Outlook.steady(*np.zeros((2, 4000)))
    replay, days = Replay(DAYS, np.zeros(4000)), 0
    for day in range(60):
        days = days + 1 - replay.run(day, np.zeros(4000), late, lambda _: outlook).stock_days
    assert (days.mean(), days.std()) == approx((30, 5), abs=0.25)


@given(st.integers(0, 10**6), st.booleans())
def test_units_are_conserved(seed, is_periodic):
    """Every order is 7 units, and all demand waits."""
    rng = np.random.default_rng(seed)
    demand, opening = rng.poisson(rng.gamma(1, 3, 30)), rng.uniform(0, 30)
    limits = {
        "pack_size": 7,
        "max_order": 7,
        "lead_time_sd_days": rng.uniform(0, 3),
        "review": 2 if is_periodic else None,
    }
    totals = run(demand, rule(7, rng.uniform(0, 40), rng.uniform(0, 6), **limits), opening)
    assert opening + 7 * totals["orders"] == approx(demand.sum() + totals["net"] + totals["on_order"])
