"""An order list for 100,000 items from 1,000 suppliers, with every table and a budget, beside the plain list."""

import csv
import datetime as dt
import sys
import tempfile
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np
from common import ROOT, child, finish, in_turn, report

ITEMS, SUPPLIERS, WEEKS, TODAY = 100_000, 1000, 104, dt.date(2026, 3, 2)


def tables():
    """A fifth of the items have two price breaks, and each supplier has 100 receipts."""
    rng = np.random.default_rng(0)
    mean, price = np.exp(rng.uniform(0, 4, ITEMS)), np.exp(rng.uniform(0, 4, ITEMS)).round(2)
    items = zip(range(ITEMS), price.tolist(), (mean * rng.uniform(2, 14, ITEMS)).round().tolist(), strict=True)
    yield (
        "items",
        ["sku", "supplier", "unit_cost", "on_hand"],
        ([f"P{at}", f"S{at % SUPPLIERS}", *rest] for at, *rest in items),
    )
    weeks = [TODAY - dt.timedelta(weeks=WEEKS - week) for week in range(WEEKS)]
    yield (
        "history",
        ["sku", *weeks],
        ([f"P{at}", *rng.poisson(rng.gamma(4, mean[at] / 4, WEEKS)).tolist()] for at in range(ITEMS)),
    )
    terms = (
        [f"S{at}", 50 * (at % 4), ("", "Mon, Thu", "Tue")[at % 3], 20_000 * (at % 5), 90_000, 300]
        for at in range(SUPPLIERS)
    )
    yield (
        "suppliers",
        ["supplier", "order_cost", "order_days", "min_order_value", "free_freight_value", "freight_cost"],
        terms,
    )
    breaks = (
        [f"P{at}", least, round(price[at] * share, 2)]
        for at in range(0, ITEMS, 5)
        for least, share in ((100, 0.97), (500, 0.94))
    )
    yield "prices", ["sku", "min_quantity", "unit_cost"], breaks
    placed = ((at, TODAY - dt.timedelta(60 + 7 * int(rng.integers(40)))) for at in range(ITEMS))
    came = (
        [f"S{at % SUPPLIERS}", f"P{at}", day, day + dt.timedelta(14 + int(rng.poisson(at % 4 * 3)))]
        for at, day in placed
    )
    yield "receipts", ["supplier", "sku", "order_date", "receipt_date"], came


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name, header, rows in tables():
            with Path(folder, f"{name}.csv").open("w", newline="") as file:
                csv.writer(file).writerows(chain([header], rows))
        costs = ("order_cost=5", "holding_rate=25%", "fill_rate=98%", "lead_time_days=14")
        history, *more = (f"--{name}={folder}/{name}.csv" for name in ("history", "suppliers", "prices", "receipts"))
        typed, more = ["--set=demand_mean=13", "--set=demand_sd=6"], [*more, "--budget=20000000"]

        def timed(kind, *arguments):
            plain = (f"{folder}/items.csv", f"--today={TODAY}", *(f"--set={each}" for each in costs))
            command = sys.executable, "-m", "xlfuncs", "orders", *plain, *arguments, "-o", f"{folder}/out.{kind}"
            return child(*command, folder=ROOT)[0]

        for what, kind, demand, terms in (
            ("from history, every table", "csv", [history], more),
            ("the same as a workbook", "xlsx", [history], more),
            ("typed demand, suppliers alone", "csv", typed, more[:1]),
            ("typed demand, every table", "csv", typed, more),
        ):
            plain, ours = in_turn(
                partial(timed, kind, *demand), partial(timed, kind, *demand, *terms), rounds=3 if demand is typed else 1
            )
            figure = f"{ours / plain:.2f} of the plain list's time ({ours:.0f} s against {plain:.0f} s)"
            report(what, figure, "1.5 at most", ours <= 1.5 * plain)
    finish()


if __name__ == "__main__":
    main()
