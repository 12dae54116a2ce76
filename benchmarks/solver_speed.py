"""The solver and the cell functions, per item, beside stockpyl's (r, Q) approximation."""

import numpy as np
from common import call_in_child, in_turn, item_columns, item_rows, seconds
from figures import MEGABYTES, TIMES_FASTER, Kind, Report, command_line

import solver
import xlfuncs

COMPONENTS = [[20.0, 6.0, 0.4], [20.0, 6.0, 1.2], [16.0, 9.0, 5.0]]
MICROSECONDS = Kind("{:,.2f} µs")


def solving(count):
    """Return a function that solves both models for items that each have three components of their own."""
    items = item_columns(count)
    del items["lead_time_days"]
    lead_time = np.array(COMPONENTS) * np.random.default_rng(1).uniform(0.5, 2, (count, 3, 1))

    def solve():
        plan = solver.solve(**items, lead_time=lead_time)
        return plan.continuous, plan.periodic

    return solve


def solve_once(count):
    """Solve the items, so that a child process can show the memory that it takes."""
    solving(count)()


def main():
    arguments = command_line(__doc__, reads_data=False).parse_args()
    item_count, row_count, calls = (1000, 100, 5) if arguments.tiny else (1_000_000, 10_000, 500)
    report = Report(arguments)
    memory = MEGABYTES.of(call_in_child(solve_once, item_count).megabytes)
    report.add("solver speed", "Memory for the million", memory)

    # Imported only here, so that it does not count in that memory.
    from stockpyl.rq import r_q_eil_approximation

    def peer():
        return seconds(lambda: r_q_eil_approximation(20, 50, 200, 600, 7 * 52**0.5, 4 / 52), repeats=100)

    solve = solving(item_count)
    table = item_rows(row_count)
    cells = [[[value]] for value in (600.0, 200.0, 20.0, 7.0, 0.985)] + [COMPONENTS, [[0.5]], [[11.0]]]
    timers = {
        "`solver.solve`, a million items": lambda: seconds(solve) / item_count,
        "OPT_POLICY, 10,000 rows": lambda: seconds(lambda: xlfuncs.OPT_POLICY(table)) / row_count,
        "One MINIMAX_Q call": lambda: seconds(lambda: xlfuncs.MINIMAX_Q(*cells), repeats=calls),
    }
    for row, timer in timers.items():
        theirs, ours = in_turn(peer, timer)
        report.add("solver speed", row, TIMES_FASTER.of(theirs / ours), MICROSECONDS.of(ours * 1e6))
    report.finish()


if __name__ == "__main__":
    main()
