"""An order list for 2,000 items at a warehouse and 49 shops, beside that for as many independent items."""

import datetime as dt
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from common import MINIMAX, child, in_turn, write_csv
from figures import SECONDS, TIME_RATIO, Report, command_line

LOCATIONS, WEEKS = 50, 104
TODAY = dt.date(2026, 3, 2)
SETTINGS = ("--set=order_cost=5", "--set=holding_rate=25%", "--set=fill_rate=98%", f"--today={TODAY}")


def write_inputs(folder, count):
    """Write the items and their sales. Location L0 holds up to eight weeks of all sales, so that it is often short."""
    rng = np.random.default_rng(0)
    mean = np.exp(rng.uniform(-1, 3, (count, 1)) + rng.uniform(-1, 1, (count, LOCATIONS)))
    on_hand = mean * rng.uniform(0, 14, mean.shape)
    on_hand[:, 0] = mean.sum(axis=1) * rng.uniform(0, 8, count)
    keys = [(f"P{item}", f"L{place}") for item in range(count) for place in range(LOCATIONS)]
    items = (
        [*key, 4, 28 if key[1] == "L0" else 7, units] for key, units in zip(keys, on_hand.round().flat, strict=True)
    )
    write_csv(Path(folder, "items.csv"), [["sku", "location", "unit_cost", "lead_time_days", "on_hand"], *items])

    def history():
        yield ["sku", "location", *(TODAY - dt.timedelta(weeks=WEEKS - week) for week in range(WEEKS))]
        for key, rate in zip(keys, mean.flat, strict=True):
            yield [*key, *rng.poisson(rng.gamma(4, rate / 4, WEEKS)).tolist()]

    write_csv(Path(folder, "history.csv"), history())


def order_list_seconds(folder, *options):
    """Return the time that the order list takes."""
    files = (f"{folder}/items.csv", f"--history={folder}/history.csv", "-o", f"{folder}/out.csv")
    return child(*MINIMAX, "orders", *files, *SETTINGS, *options).seconds


def main():
    arguments = command_line(__doc__, reads_data=False).parse_args()
    count, rounds = (6, 1) if arguments.tiny else (2000, 2)
    report = Report(arguments)
    with tempfile.TemporaryDirectory() as folder:
        write_inputs(folder, count)
        independent = partial(order_list_seconds, folder)
        plain, supplied = in_turn(independent, partial(independent, "--set=supplied_from=L0"), rounds=rounds)
    report.add("warehouse speed", "2,000 items at 50 locations", TIME_RATIO.of(supplied / plain), SECONDS.of(supplied))
    report.finish()


if __name__ == "__main__":
    main()
