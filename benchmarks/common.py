"""Seeded catalogues, timing, and the peak memory of a child process."""

import io
import os
import statistics
import subprocess
import tarfile
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[1]


@contextmanager
def earlier_release():
    """A folder with the last release whose order list was not time-phased, from this repository's history."""
    archive = subprocess.run(["git", "archive", "5ef12b5"], cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)


def catalogue(count):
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


def rows(count):
    columns = catalogue(count)
    body = np.column_stack(list(columns.values())).tolist()
    return [["sku", *columns], *([f"P{at:07}", *row] for at, row in enumerate(body))]


def seconds(action, repeats=1):
    start = time.perf_counter()
    for _ in range(repeats):
        action()
    return (time.perf_counter() - start) / repeats


def in_turn(*timers, rounds=5):
    """The median of each timer, run in turn so that a busy moment slows them alike."""
    return [
        statistics.median(each) for each in zip(*([timer() for timer in timers] for _ in range(rounds)), strict=True)
    ]


def child(*command, folder=None):
    """Seconds and peak megabytes of a command. Call it while this process is small, since a child inherits its peak."""
    start = time.perf_counter()
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"Failed: {command}")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


MISSED = []


def report(what, figure, target, met):
    print(f"{'ok  ' if met else 'MISS'} {what}: {figure} (target: {target})", flush=True)
    MISSED.extend([what] * (not met))


def finish():
    """Exit non-zero if any target was missed."""
    if MISSED:
        raise SystemExit(f"Missed: {'; '.join(MISSED)}")
