"""Cost at equal fill rate beside statsforecast's AutoETS, on six catalogues: python benchmarks/auto_ets.py FOLDER

AutoETS is fitted anew for every plan, on a seeded sample of each catalogue's items. Its forecasts and errors set
the reorder points, with the EOQ and one safety factor. That factor is tuned in hindsight, which favours it, until it
delivers what our plans for the same items did when 98% was asked.
"""

import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from common import finish, report
from service import DATA, replayed, tuned
from statsforecast.models import AutoETS

from solver.base import DAYS_PER_YEAR
from xlfuncs.planning.replay import REVIEWS

SAMPLE, HORIZON = 40, 16


def fitted(sales, days):
    """Forecasts of shape (HORIZON, items), and the SD of the errors one period ahead."""
    model, forecasts, errors = AutoETS(season_length=round(DAYS_PER_YEAR / days)), [], []
    for series in sales.T:
        found = (
            model.forecast(series, HORIZON, fitted=True) if series.std() else {"mean": series[:HORIZON], "fitted": 0}
        )
        forecasts.append(np.maximum(found["mean"], 0))
        errors.append(np.std(series - found["fitted"]))
    return np.array(forecasts).T, np.array(errors)


def outlook(forecasts, sd, span, standing):
    """As in our plans, the level protects the busiest span that starts while the plan stands."""
    busiest = np.max([forecasts[start : start + span].sum(axis=0) for start in range(standing)], axis=0)
    return busiest, sd * np.sqrt(span), busiest / span


def measure(folder, name):
    """(fill rate, our cost over theirs) for each review model."""
    warnings.simplefilter("ignore")
    found, days = replayed(folder, name)
    sample = np.sort(np.random.default_rng(0).choice(len(found.items), SAMPLE, replace=False))
    items, demand, results = found.items.take(sample), found.demand[:, sample], []
    trials = [each for each in found.trials if each.policy == "minimax"]
    fits, standing = {time: fitted(demand[:time], days) for time in trials[0].plans}, max(round(28 / days), 1)
    for trial in trials:
        is_periodic, score = trial.review == "periodic", trial.score
        span = round(items.components.normal_lead_time[0] / days) + (standing if is_periodic else 1)
        outlooks = {time: outlook(*fit, span, 1 if is_periodic else standing) for time, fit in fits.items()}
        fill_rate = score.served_at_once[sample].sum() / score.demanded[sample].sum()
        theirs = tuned(items, demand, days, outlooks, fill_rate, is_periodic)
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
