"""What the scripts share: seeded items, work on every core, timing, and the peak memory of a child process."""

import csv
import inspect
import os
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

ROOT = Path(__file__).resolve().parents[1]
MINIMAX = (sys.executable, "-m", "xlfuncs")


def item_columns(count):
    """Return seeded items with typed demand, as an array for each field."""
    rng = np.random.default_rng(0)
    mean = np.exp(rng.uniform(0, 6, count)).round(2)
    return {
        "annual_demand": (mean * 52).round(),
        "demand_mean": mean,
        "demand_sd": (mean * rng.uniform(0.2, 1.5, count)).round(2),
        "order_cost": rng.integers(20, 300, count).astype(float),
        "holding_cost": np.exp(rng.uniform(-1, 4, count)).round(2),
        "fill_rate": rng.choice([0.9, 0.95, 0.98, 0.99], count),
        "backorder_rate": rng.uniform(0, 1, count).round(2),
        "lead_time_days": rng.integers(3, 90, count).astype(float),
    }


def item_rows(count):
    """Return the same items as a header and rows."""
    columns = item_columns(count)
    body = np.column_stack(list(columns.values())).tolist()
    return [["sku", *columns], *([f"P{number:07}", *row] for number, row in enumerate(body))]


def write_csv(path, rows):
    """Write rows, which may come from a generator."""
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(rows)


def geometric_mean(ratios):
    """Return the geometric mean, in which a half and a double cancel."""
    return np.exp(np.log(ratios).mean())


def on_every_core(function, cases):
    """Return ``function(*case)`` for each case, in order. Never use it for a timing."""
    with ProcessPoolExecutor() as pool:
        futures = [pool.submit(function, *case) for case in cases]
        return [future.result() for future in futures]


def seconds(action, repeats=1):
    """Return the mean time of an action."""
    start = time.perf_counter()
    for _ in range(repeats):
        action()
    return (time.perf_counter() - start) / repeats


def in_turn(*timers, rounds=5):
    """Return the median of each timer. They run in turn, so that a busy moment slows them alike."""
    times_by_round = [[timer() for timer in timers] for _ in range(rounds)]
    return [statistics.median(times) for times in zip(*times_by_round, strict=True)]


class Usage(NamedTuple):
    """The time and the peak memory of a process."""

    seconds: float
    megabytes: float


def child(*command, folder=ROOT):
    """Return what a command uses. Call it while this process is small, since a child inherits its peak memory."""
    with tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=errors)
        _, status, resources = os.wait4(process.pid, 0)
        elapsed = time.perf_counter() - start
        if status:
            errors.seek(0)
            raise SystemExit(f"Failed: {command}\n{errors.read()[-2000:]}")
    return Usage(elapsed, resources.ru_maxrss / 1024)


def call_in_child(function, *arguments):
    """Return what a script's function uses in a process of its own. Its arguments must be numbers or text."""
    script = Path(inspect.getfile(function))
    code = f"from {script.stem} import {function.__name__} as function; function(*{arguments!r})"
    return child(sys.executable, "-c", code, folder=script.parent)
