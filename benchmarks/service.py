"""Fill rate, stock and cost in the backtests of seven public catalogues: python benchmarks/service.py FOLDER

docs/measurements.md says where the files in FOLDER come from.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
from catalogues import DATA, read
from common import finish, report

from solver.base import DAYS_PER_YEAR
from solver.buying.backtest import Scorer
from solver.buying.rule import Rule
from xlfuncs.files.inputs import load
from xlfuncs.keywords import request_and_options
from xlfuncs.model.diagnostics import Log
from xlfuncs.planning.backtest import REVIEWS, replay_catalogue

ASKED = (0.95, 0.98)


def replayed(folder, name, review, **keywords):
    """The backtest of one catalogue with 98% asked, and its calendar. Periodic review is once a month.

    Only the trials of one ``review`` are kept, since the caution is found for the review that the items have.
    """
    catalogue, settings = read(folder, name), {"fill_rate": 0.98}
    if review == "periodic":
        settings["fixed_review_days"] = "1 month" if catalogue.is_monthly else 28
    keywords |= {"history": catalogue.history(), "set": settings}
    request, options = request_and_options(catalogue.items, keywords)
    inputs = load(request, options.ignored, Log())
    found = replay_catalogue(inputs.catalogue, inputs.sales, inputs.side_tables, options)
    trials, trade_off = (
        [each for each in listed if each.review == review] for listed in (found.trials, found.trade_off)
    )
    return replace(found, trials=trials, trade_off=trade_off), inputs.sales.calendar


def tuned(found, calendar, outlook, fill_rate, is_periodic):
    """The score of the EOQ with one safety factor for all items, tuned on the replayed periods to a fill rate.

    ``outlook`` gives, at the start of a period, the mean and SD over the protected span, and the mean a period.
    As with our list, it is new every period.
    """
    items, days = found.items, calendar.period_days
    outlooks = {period: outlook(period) for period in range(found.times[0], len(calendar))}

    def score(factor):
        scorer = Scorer(calendar)
        for period, (mean, sd, rate) in outlooks.items():
            economic = np.sqrt(2 * rate * DAYS_PER_YEAR / days * items.order_cost / items.holding_cost)
            size, level = np.maximum(economic.round(), 1) * (rate > 0), np.maximum(np.ceil(mean + factor * sd), 0)
            rule = Rule.fixed(items, size, level, items.fixed_review_days if is_periodic else days, is_periodic)
            scorer.run(period, found.demand[period], rule, counts=period >= found.start)
        return scorer.score()

    low, high = -3, 200
    for _ in range(18):
        factor = (low + high) / 2
        low, high = (factor, high) if score(factor).fill_rate < fill_rate else (low, factor)
    return score(high)


def span_of(found, calendar, is_periodic):
    """The lead time and one look, in periods."""
    look = found.items.fixed_review_days if is_periodic else calendar.period_days
    return (found.items.components.normal_lead_time + look) / calendar.period_days


def cost_ratio(found, calendar, trial):
    """The trial's cost over the hindsight cost, which is that of ``tuned`` on the plain mean and SD."""
    span = span_of(found, calendar, is_periodic := trial.review == "periodic")

    def plain(period):
        mean, sd = found.demand[:period].mean(axis=0), found.demand[:period].std(axis=0, ddof=1)
        return mean * span, sd * np.sqrt(span), mean

    hindsight = tuned(found, calendar, plain, trial.score.fill_rate, is_periodic)
    return trial.score.annual_cost.sum() / hindsight.annual_cost.sum()


def rule_of_thumb(found, calendar, trial):
    """The 13-week mean times the lead time plus some weeks, which are tuned in hindsight to the trial's fill rate.

    An item with no sale in those weeks takes the mean of its whole history, or the rule could never reach that rate.
    """
    recent, span = max(round(91 / calendar.period_days), 1), span_of(found, calendar, is_periodic=False)

    def outlook(period):
        mean = found.demand[:period][-recent:].mean(axis=0)
        mean = np.where(mean > 0, mean, found.demand[:period].mean(axis=0))
        return mean * span, mean, mean

    return tuned(found, calendar, outlook, trial.score.fill_rate, is_periodic=False)


def measure(folder, name):
    """(fill rate, weeks of stock, cost ratio) under each label."""
    figures = {}
    for review in REVIEWS:
        found, calendar = replayed(folder, name, review)
        trials = {(each.mean_asked, review): each for each in found.trade_off if each.mean_asked in ASKED}
        trials |= {(0.98, f"{review}, {each.policy}"): each for each in found.trials if each.policy != "minimax"}
        if review == "continuous":
            ours = trials[0.98, review]
            trials[0.98, "continuous, rule of thumb"] = replace(ours, score=rule_of_thumb(found, calendar, ours))
        for label, keywords in {"overall": {"overall_fill_rate": 0.98}, "worst case": {"worst_case": True}}.items():
            others = [] if "--quick" in sys.argv else replayed(folder, name, review, **keywords)[0].trials
            trials |= {(0.98, f"{review}, {label}"): each for each in others if each.policy == "minimax"}
        for key, each in trials.items():
            figures[key] = each.score.fill_rate, each.score.weeks_of_stock, cost_ratio(found, calendar, each)
    return figures


def main(folder):
    with ProcessPoolExecutor() as pool:
        found = list(pool.map(measure, [folder] * len(DATA), DATA))
    print("| Asked | Review |", " | ".join(DATA), "|")
    for key in found[0]:
        cells = ("{:.1%}, {:,.0f} ({:.2f})".format(*each[key]) for each in found)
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
