"""Fill rate delivered on real demand, and its cost over the hindsight cost: python benchmarks/service.py FOLDER

FOLDER holds jewelry.csv, carparts.csv and online_retail_weekly.csv; docs/measurements.md says where they come from.
"""

import sys
import tempfile
from copy import deepcopy
from pathlib import Path

import numpy as np
from xlfuncs.tables.planning import Planner, lined_up

from solver import backtest
from solver.base import DAYS_PER_YEAR, PERIOD_DAYS
from solver.replay import Rule
from xlfuncs.files.inputs import Request, load
from xlfuncs.tables import backtest as backtests

#: File, lead time, order cost, holding cost. The data has no costs, so these are assumptions.
DATA = {
    "jewelry": ("jewelry.csv", "4 weeks", 50, 5),
    "carparts": ("carparts.csv", "1 month", 20, 10),
    "retail": ("online_retail_weekly.csv", "2 weeks", 20, 1),
}


def hindsight_cost(inputs, trial):
    """EOQ with one safety factor for all items, tuned on the replayed periods to the trial's own fill rate."""
    days, demand = PERIOD_DAYS[inputs.sales.period], lined_up(inputs.catalogue, inputs.sales)[:, trial.rows]
    times = backtest.planning_times(len(demand), days)
    results = Planner(overall_fill_rate=0.9, share_out=False).plan(
        deepcopy(inputs.catalogue), inputs.sales
    )  # for costs
    items = results.plan.items.take(np.searchsorted(results.rows, trial.rows))
    lead = items.components.normal_lead_time / days

    def rule(past, k):
        mean, sd = np.nanmean(past, axis=0), np.nanstd(past, axis=0, ddof=1)
        size = np.sqrt(2 * mean * DAYS_PER_YEAR / days * items.order_cost / items.holding_cost)
        level = mean * (lead + 1) + k * sd * np.sqrt(lead + 1)
        return Rule(np.maximum(size.round(), 1), np.maximum(np.ceil(level), 0), lead, items.order_cost)

    low, high = -3, 100
    for _ in range(20):
        k = (low + high) / 2
        plans = {time - times.start: rule(demand[:time], k) for time in times}
        score = backtest.score(demand[times.start :], plans, items, days, is_periodic=False)
        low, high = (k, high) if score.fill_rate < trial.score.fill_rate else (low, k)
    return score.annual_cost.sum()


def measure(items, history, settings, planner):
    """Each trial's delivered fill rate, with the cost ratio under continuous review."""
    inputs = load(Request(items, history=history, settings=settings), backtests.ignored(planner), [])
    found = {}
    for trial in backtests.run(inputs.catalogue, inputs.sales, planner).trials:
        ratio = (
            f" ({trial.score.annual_cost.sum() / hindsight_cost(inputs, trial):.2f})"
            if trial.review == "continuous"
            else ""
        )
        found[f"{trial.review}, {trial.policy}"] = f"{trial.score.fill_rate:.1%}{ratio}"
    return found


def spare_parts(folder):
    """Simulated, since we have no such real data: sales in one month of nine, long lead times, very uneven prices."""
    rng, count = np.random.default_rng(0), 3000
    chance = rng.uniform(0.05, 0.17, count) * np.linspace(1.15, 0.85, 84)[:, None]
    size = np.exp(rng.normal(1.2, 1.4, count))
    demand = (rng.random((84, count)) < chance) * np.ceil(size * np.exp(rng.normal(0, 0.7, (84, count))))
    lead, price = rng.choice([0, 3, 6, 6, 9, 9, 12, 12, 18, 24], count), np.exp(rng.normal(3.3, 1.9, count)) / size**0.4
    items, history = folder / "spares.csv", folder / "spares history.csv"
    items.write_text(
        "sku,lead time (months),unit cost\n" + "".join(f"P{at},{lead[at]},{price[at]}\n" for at in range(count))
    )
    header = ",".join(f"month {month + 1}" for month in range(84))
    history.write_text(
        f"sku,{header}\n" + "".join(f"P{at},{','.join(map(str, row))}\n" for at, row in enumerate(demand.T))
    )
    return items, history, ["order_cost=20", "holding_rate=25%"]


def main(data, folder):
    cases = {}
    for name, (file, lead, order, holding) in DATA.items():
        codes = dict.fromkeys(line.partition(",")[0] for line in (data / file).read_text().splitlines()[1:])
        (folder / file).write_text("\n".join(["sku", *codes]))
        cases[name] = (
            folder / file,
            data / file,
            [f"lead_time_days={lead}", f"order_cost={order}", f"holding_cost={holding}"],
        )
    cases["simulated spares"] = spare_parts(folder)
    print("| Asked | Policy |", " | ".join(cases), "|")
    runs = [(rate, "", Planner()) for rate in (90, 95, 98, 99)]
    for rate, label, planner in (
        *runs,
        (98, " on the sample", Planner("sample")),
        (98, ", overall rate", Planner(overall_fill_rate=0.98)),
    ):
        found = [
            measure(items, history, [*settings, f"fill_rate={rate}"], planner)
            for items, history, settings in cases.values()
        ]
        for policy in ["continuous, minimax"] if label else found[0]:
            print(f"| {rate}% | {policy}{label} |", " | ".join(each[policy] for each in found), "|", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
