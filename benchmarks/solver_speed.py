"""The solver and the cell functions, per item, beside stockpyl's (r, Q) approximation."""

import sys

import numpy as np
from common import catalogue, child, finish, in_turn, report, rows, seconds

import solver
import xlfuncs

MILLION = 1_000_000
COMPONENTS = [[20.0, 6.0, 0.4], [20.0, 6.0, 1.2], [16.0, 9.0, 5.0]]


def million():
    """Every item has three components of its own, and both models are read."""
    items = catalogue(MILLION)
    del items["lead_time_days"]
    lead_time = np.array(COMPONENTS) * np.random.default_rng(1).uniform(0.5, 2, (MILLION, 3, 1))

    def solve():
        plan = solver.solve(**items, lead_time=lead_time)
        return plan.continuous, plan.periodic

    return solve


def main():
    megabytes = child(sys.executable, __file__, "--once")[1]
    from stockpyl.rq import r_q_eil_approximation

    def peer():
        return seconds(lambda: r_q_eil_approximation(20, 50, 200, 600, 7 * 52**0.5, 4 / 52), 100)

    solve, table = million(), rows(10_000)
    cells = [[[value]] for value in (600.0, 200.0, 20.0, 7.0, 0.985)]
    for what, target, timer in (
        ("solver.solve, a million items", 2000, lambda: seconds(solve) / MILLION),
        ("OPT_POLICY, 10,000 rows", 100, lambda: seconds(lambda: xlfuncs.OPT_POLICY(table)) / 10_000),
        (
            "one MINIMAX_Q call",
            4,
            lambda: seconds(lambda: xlfuncs.MINIMAX_Q(*cells, COMPONENTS, [[0.5]], [[11.0]]), 500),
        ),
    ):
        theirs, ours = in_turn(peer, timer)
        figure = f"{theirs / ours:,.1f} times faster ({ours * 1e6:,.2f} against {theirs * 1e6:,.0f} µs an item)"
        report(what, figure, f"{target:,} times", theirs / ours >= target)
    report("memory for a million items", f"{megabytes:,.0f} MB", "under 1 GB", megabytes < 1000)
    finish()


if __name__ == "__main__":
    million()() if "--once" in sys.argv else main()
