"""Cost at equal fill rate beside statsforecast's AutoETS, on seven catalogues: python benchmarks/auto_ets.py FOLDER

AutoETS is fitted anew for every plan, on a seeded sample of each catalogue's items, and that model takes in each later
period's sales. Its forecasts and errors set the reorder points, with the EOQ and one safety factor. That factor is
tuned in hindsight, which favours it, until it delivers what our list did for the same items when 98% was asked.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
from catalogues import DATA
from common import finish, report
from service import replayed, span_of, tuned
from statsforecast.models import AutoETS

from solver.base import DAYS_PER_YEAR
from xlfuncs.planning.backtest import REVIEWS

SAMPLE, HORIZON = 40, 16


def forecasts(sales, times, days):
    """By period: the forecasts of the next ``HORIZON``, and the SD of the errors one period ahead."""
    found = {}
    for period in range(times[0], len(sales)):
        past = sales[:period]
        if period in times:
            model = AutoETS(season_length=round(DAYS_PER_YEAR / days)).fit(past) if past.std() else None
        made = (
            model.forward(past, HORIZON, fitted=True) if model else {"mean": np.full(HORIZON, past.mean()), "fitted": 0}
        )
        found[period] = np.maximum(made["mean"], 0), np.std(past - made["fitted"])
    return found


def measure(folder, name):
    """(fill rate, our cost over theirs) for each review model."""
    warnings.simplefilter("ignore")
    results, made = [], None
    for review in REVIEWS:
        found, calendar = replayed(folder, name, review)
        sample = np.sort(np.random.default_rng(0).choice(len(found.items), SAMPLE, replace=False))
        some = replace(found, items=found.items.take(sample), demand=found.demand[:, sample])
        made = made or [forecasts(sales, found.times, calendar.period_days) for sales in some.demand.T]
        is_periodic, score = review == "periodic", next(each.score for each in found.trials if each.policy == "minimax")
        span = round(span_of(some, calendar, is_periodic)[0])

        def outlook(period, span=span, made=made):
            mean, sd = np.array([(each[period][0][:span].sum(), each[period][1]) for each in made]).T
            return mean, sd * np.sqrt(span), mean / span

        fill_rate = score.served_at_once[sample].sum() / score.demanded[sample].sum()
        theirs = tuned(some, calendar, outlook, fill_rate, is_periodic)
        results.append((fill_rate, score.annual_cost[sample].sum() / theirs.annual_cost.sum()))
    return results


def main(folder):
    with ProcessPoolExecutor() as pool:
        found = np.array(list(pool.map(measure, [folder] * len(DATA), DATA)))
    print("| Review |", " | ".join(DATA), "|")
    for review, results in zip(REVIEWS, found.transpose(1, 0, 2), strict=True):
        print(f"| {review} |", " | ".join(f"{ratio:.2f} at {fill:.1%}" for fill, ratio in results), "|")
    for review, ratio in zip(REVIEWS, np.exp(np.log(found[:, :, 1]).mean(axis=0)), strict=True):
        report(f"{review}, our cost over AutoETS's, geometric mean", f"{ratio:.2f}", "1 at most", ratio <= 1)
    finish()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
