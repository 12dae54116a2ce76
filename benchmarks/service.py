"""Fill rate, stock and cost on six public catalogues: python benchmarks/service.py FOLDER

docs/measurements.md says where the files in FOLDER come from.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
from common import finish, report

from solver.base import DAYS_PER_YEAR
from solver.buying import backtest
from solver.buying.replay import Standing
from xlfuncs.files.inputs import load
from xlfuncs.keywords import request_and_options
from xlfuncs.planning.log import Log
from xlfuncs.planning.replay import REVIEWS, replay_catalogue

#: History, items, lead time, order cost, and holding cost or rate. The data has no costs, so these are assumptions.
DATA = {
    "jewelry": ("jewelry.csv", None, "4 weeks", 50, 5),
    "carparts": ("carparts.csv", None, "1 month", 20, 10),
    "retail": ("online_retail_weekly.csv", None, "2 weeks", 20, 1),
    "vn2": ("vn2.csv", None, "2 weeks", 2, 10),
    "m5": ("m5.csv", "m5_items.csv", "2 weeks", 2, "25%"),
    "pbs": ("pbs.csv", "pbs_items.csv", "1 month", 500, "25%"),
}
ASKED = (0.95, 0.98)


def assumed(name):
    """A catalogue's lead time and costs, with 98% asked."""
    _, items, lead, order, holding = DATA[name]
    costs = {"order_cost": order, "holding_rate" if items else "holding_cost": holding}
    return costs | {"lead_time_days": lead, "fill_rate": 0.98}


def replayed(folder, name, **keywords):
    """The backtest of one catalogue, with periodic review once a month."""
    history, items, lead, *_ = DATA[name]
    settings = assumed(name) | {"fixed_review_days": "1 month" if "month" in lead else 28}
    blanks = "missing" if name == "carparts" else "zero"
    keywords |= {"history": folder / history, "set": settings, "blanks": blanks}
    request, options = request_and_options(items and folder / items, keywords)
    inputs = load(request, options.ignored, Log())
    return replay_catalogue(inputs.catalogue, inputs.sales, options), inputs.sales.calendar.period_days


def tuned(items, demand, days, outlooks, fill_rate, is_periodic):
    """The score of the EOQ with one safety factor for all items, tuned on the replayed periods to a fill rate.

    ``outlooks`` has, for each plan, the mean and SD of demand over the protected span, and the mean per period.
    """

    def score(factor):
        plans = {}
        for time, (mean, sd, rate) in outlooks.items():
            economic = np.sqrt(2 * rate * DAYS_PER_YEAR / days * items.order_cost / items.holding_cost)
            size = items.fixed_review_days if is_periodic else np.maximum(economic.round(), 1)
            rule = backtest.uncrashed_rule(items, size, np.maximum(np.ceil(mean + factor * sd), 0))
            plans[time] = Standing(rule, rate[None])
        return backtest.score(items, demand, days, plans, is_periodic=is_periodic)

    low, high = -3, 100
    for _ in range(18):
        factor = (low + high) / 2
        low, high = (factor, high) if score(factor).fill_rate < fill_rate else (low, factor)
    return score(high)


def cost_ratio(found, days, trial):
    """The trial's cost over the hindsight cost, which is that of ``tuned`` on the plain mean and SD."""
    is_periodic, items = trial.review == "periodic", found.items
    span = (items.components.normal_lead_time + (items.fixed_review_days if is_periodic else days)) / days
    pasts = {time: (found.demand[:time].mean(axis=0), found.demand[:time].std(axis=0, ddof=1)) for time in trial.plans}
    outlooks = {time: (mean * span, sd * np.sqrt(span), mean) for time, (mean, sd) in pasts.items()}
    hindsight = tuned(items, found.demand, days, outlooks, trial.score.fill_rate, is_periodic)
    return trial.score.annual_cost.sum() / hindsight.annual_cost.sum()


def rule_of_thumb(found, days, trial):
    """The 13-week mean times the lead time plus some weeks, which are tuned in hindsight to the trial's fill rate."""
    recent, lead = max(round(91 / days), 1), found.items.components.normal_lead_time / days
    means = {time: found.demand[time - recent : time].mean(axis=0) for time in trial.plans}
    outlooks = {time: (mean * lead, mean, mean) for time, mean in means.items()}
    return tuned(found.items, found.demand, days, outlooks, trial.score.fill_rate, is_periodic=False)


def measure(folder, name):
    """(fill rate, weeks of stock, cost ratio) under each label."""
    found, days = replayed(folder, name)
    trials = {(each.mean_asked, each.review): each for each in found.trade_off if each.mean_asked in ASKED}
    trials |= {(0.98, f"{each.review}, textbook"): each for each in found.trials if each.policy == "textbook"}
    ours = trials[0.98, "continuous"]
    trials[0.98, "continuous, rule of thumb"] = replace(ours, score=rule_of_thumb(found, days, ours))
    for label, keywords in {"overall rate": {"overall_fill_rate": 0.98}, "worst case": {"worst_case": True}}.items():
        others = [] if "--quick" in sys.argv else replayed(folder, name, **keywords)[0].trials
        trials |= {(0.98, f"{each.review}, {label}"): each for each in others if each.policy == "minimax"}
    return {
        key: (each.score.fill_rate, each.score.weeks_of_stock, cost_ratio(found, days, each))
        for key, each in trials.items()
    }


def main(folder):
    with ProcessPoolExecutor() as pool:
        found = list(pool.map(measure, [folder] * len(DATA), DATA))
    print("| Asked | Review |", " | ".join(DATA), "|")
    for key in found[0]:
        cells = ("{:.1%}, {:,.0f} wk ({:.2f})".format(*each[key]) for each in found)
        print(f"| {key[0]:.0%} | {key[1]} |", " | ".join(cells), "|")
    for asked, review in product(ASKED, REVIEWS):
        fill, _, ratio = np.array([each[asked, review] for each in found]).T
        gap, mean_ratio, what = 100 * (fill - asked), np.exp(np.log(ratio).mean()), f"{asked:.0%}, {review}"
        report(f"{what}, mean gap either way", f"{np.abs(gap).mean():.2f} points", "1", np.abs(gap).mean() <= 1)
        report(f"{what}, most short", f"{-gap.min():.2f} points", "2", gap.min() >= -2)
        report(f"{what}, cost ratio", f"{mean_ratio:.3f}", "0.68", mean_ratio <= 0.68)
    finish()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
