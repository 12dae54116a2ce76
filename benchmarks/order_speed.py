"""How quickly an order list comes: in a cell after an edit, from the command, and for a warehouse with its shops.

Two of the peers are earlier commits, so it needs this repository's history.
"""

import datetime as dt
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from common import MINIMAX, ROOT, call_in_child, child, in_turn, seconds, write_csv
from figures import MEMORY_RATIO, SECONDS, TIME_RATIO, Kind, Report, command_line

#: The latest release; and the last commit that kept nothing between calls but whole answers.
RELEASED, WITHOUT_MEMORY = "6829f51", "f1a6fcd"
LAYOUTS = ("wide", "long")
WEEKS, LOCATIONS, WEEKS_AT_LOCATIONS = 156, 50, 104
TODAY = dt.date(2026, 3, 2)
SETTINGS = {"order_cost": 5.0, "holding_rate": 0.25, "fill_rate": 0.98}
SHARE_OF_THE_TIME = Kind("{:.3f} times the time", "lower", factor=2)


def tables(count):
    """Return seeded items, and their sales in each layout as a function that yields rows. A third have seasons."""
    rng = np.random.default_rng(0)
    weeks = [TODAY - dt.timedelta(weeks=WEEKS - week) for week in range(WEEKS)]
    mean = np.exp(rng.uniform(-1, 4, count))
    wave = np.sin(2 * np.pi * (np.arange(WEEKS)[:, None] / 52 + rng.random(count)))
    sales = rng.poisson(rng.gamma(4, mean * (1 + 0.6 * wave * (rng.random(count) < 1 / 3)) / 4)).T
    columns = {
        "sku": [f"P{item}" for item in range(count)],
        "supplier": [f"S{item % 40}" for item in range(count)],
        "unit_cost": rng.uniform(1, 60, count).round(2).tolist(),
        "lead_time_days": rng.choice([7, 14, 28, 42], count).tolist(),
        "on_hand": (mean * rng.uniform(0, 16, count)).astype(int).tolist(),
    }

    def history(layout):
        yield ["sku", *weeks] if layout == "wide" else ["sku", "date", "quantity"]
        for sku, sold in zip(columns["sku"], sales, strict=True):
            if layout == "wide":
                yield [sku, *sold.tolist()]
            else:
                yield from ([sku, week, units] for week, units in zip(weeks, sold.tolist(), strict=True))

    return [list(columns), *map(list, zip(*columns.values(), strict=True))], history


def write_inputs(folder, count):
    """Write items.csv, wide.csv and long.csv."""
    items, history = tables(count)
    write_csv(Path(folder, "items.csv"), items)
    for layout in LAYOUTS:
        write_csv(Path(folder, f"{layout}.csv"), history(layout))


def write_network(folder, count):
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
        yield ["sku", "location", *(TODAY - dt.timedelta(weeks=back) for back in range(WEEKS_AT_LOCATIONS, 0, -1))]
        for key, rate in zip(keys, mean.flat, strict=True):
            yield [*key, *rng.poisson(rng.gamma(4, rate / 4, WEEKS_AT_LOCATIONS)).tolist()]

    write_csv(Path(folder, "wide.csv"), history())


def orders(folder, layout, *flags, output="out.csv", code=ROOT):
    """Return what the command uses, when it is run from the ``code`` in some folder."""
    files = (f"{folder}/items.csv", f"--history={folder}/{layout}.csv", "-o", f"{folder}/{output}")
    settings = (f"--set={name}={value}" for name, value in SETTINGS.items())
    return child(*MINIMAX, "orders", *files, *settings, f"--today={TODAY}", *flags, folder=code)


def print_cell_times(code, count, layout):
    """Print the time of a first call, and then of one after each kind of edit. Each gets new cells, as from Excel."""
    sys.path.insert(0, code)
    from xlfuncs import MINIMAX_ORDERS

    def sent(cell):
        if isinstance(cell, dt.date):
            return dt.datetime(cell.year, cell.month, cell.day)
        return cell[:1] + cell[1:] if isinstance(cell, str) else float(cell)

    items, history = tables(count)
    open_orders = [["sku", "quantity", "due_date"], ["P1", 5, TODAY + dt.timedelta(7)]]
    options = [["budget", 1e9], *map(list, SETTINGS.items())]
    for row, column, value in ((items[1], -1, 0), (items[2], -1, 0), (open_orders[1], 1, 9), (options[0], 1, 2e9)):
        row[column] = value
        *ranges, settings = (
            [list(map(sent, row)) for row in table] for table in (items, history(layout), open_orders, options)
        )
        print(seconds(partial(MINIMAX_ORDERS, *ranges, today=sent(TODAY), options=settings, view="list")))


def cell_times(code, count, layout):
    """Return those times, from a new process."""
    program = f"from order_speed import print_cell_times; print_cell_times({str(code)!r}, {count}, {layout!r})"
    printed = subprocess.run([sys.executable, "-c", program], cwd=ROOT / "benchmarks", capture_output=True, check=True)
    return list(map(float, printed.stdout.split()))


def pandas_seconds(folder, layout):
    """Return the time that pandas takes to read the two files, once it is loaded."""
    program = (
        "import pandas, sys, time; start = time.perf_counter(); [pandas.read_csv(path) for path in sys.argv[1:]]; "
        "print(time.perf_counter() - start)"
    )
    paths = (f"{folder}/items.csv", f"{folder}/{layout}.csv")
    return float(subprocess.run([sys.executable, "-c", program, *paths], capture_output=True, check=True).stdout)


def checked_out(commit, folder):
    """Return a new folder with the packages of a commit."""
    archive = subprocess.run(["git", "archive", commit, "solver", "xlfuncs"], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(Path(folder, commit))
    return Path(folder, commit)


def time_independent_items(add, folder, count, rounds, released, without_memory):
    """Report each layout's figures, for ``count`` items and for ten times as many."""

    def add_time(row, ours, peer, kind=TIME_RATIO):
        add(row, kind.of(ours / peer), SECONDS.of(ours), column=layout.title())

    def timer(*arguments, **keywords):
        return lambda: orders(*arguments, **keywords).seconds

    few, many = (tempfile.mkdtemp(dir=folder) for _ in range(2))
    call_in_child(write_inputs, few, count)
    call_in_child(write_inputs, many, 10 * count)
    for code in (ROOT, released, without_memory):  # so that each has its bytecode, as an installed package does
        orders(few, "wide", output="out.xlsx", code=code)
    for layout in LAYOUTS:
        runs = [[cell_times(code, count, layout) for code in (without_memory, ROOT)] for _ in range(rounds)]
        before, now = np.median(runs, axis=0)
        add_time("MINIMAX_ORDERS after an edit", max(now[1:]), before[0], SHARE_OF_THE_TIME)
        add_time("Its first call", now[0], before[0])

        whole, then = in_turn(timer(few, layout), timer(few, layout, code=released), rounds=2 * rounds - 1)
        add_time("The command, 2,000 items", whole, then)
        timers = timer(many, layout), timer(many, layout, output="out.xlsx"), partial(pandas_seconds, many, layout)
        as_csv, as_workbook, read = in_turn(*timers, rounds=rounds)
        add_time("20,000 items, CSV to CSV", as_csv, read)
        add_time("The same, as a workbook", as_workbook, as_csv)
        add_time("Ten times the items", as_csv, whole)
        ours, theirs = (orders(many, layout, code=code).megabytes for code in (ROOT, without_memory))
        add("Memory for the 20,000", MEMORY_RATIO.of(ours / theirs), column=layout.title())


def main():
    arguments = command_line(__doc__, reads_data=False).parse_args()
    count, rounds = (6, 1) if arguments.tiny else (2000, 3)
    report = Report(arguments)
    with tempfile.TemporaryDirectory() as folder:
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = f"{folder}/bytecode"
        peers = [ROOT if arguments.tiny else checked_out(commit, folder) for commit in (RELEASED, WITHOUT_MEMORY)]
        time_independent_items(partial(report.add, "order speed"), folder, count, rounds, *peers)

        call_in_child(write_network, folder, count)
        timers = (
            lambda flags=flags: orders(folder, "wide", *flags).seconds for flags in ([], ["--set=supplied_from=L0"])
        )
        plain, supplied = in_turn(*timers, rounds=min(rounds, 2))
    report.add("warehouse speed", "2,000 items at 50 locations", TIME_RATIO.of(supplied / plain), SECONDS.of(supplied))
    report.finish()


if __name__ == "__main__":
    main()
