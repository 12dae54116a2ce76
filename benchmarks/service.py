"""Fill rate, stock and cost in the backtests of seven public catalogues: python benchmarks/service.py FOLDER

With --record it also draws the README's chart.
"""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
import service_chart
from common import geometric_mean, on_every_core
from figures import COST_RATIO, FILL_RATE, MEAN_COST_RATIO, POINTS, WEEKS_OF_STOCK, Report, command_line
from inputs.catalogues import DATA, read

from solver.base import DAYS_PER_YEAR
from solver.buying.backtest import Scorer
from solver.buying.rule import Rule
from xlfuncs.files.inputs import load
from xlfuncs.keywords import request_and_options
from xlfuncs.model.diagnostics import Log
from xlfuncs.planning.backtest import replay_catalogue
from xlfuncs.planning.contenders import REVIEWS

ASKED = (0.95, 0.98)
#: The other ways to plan, each of which needs a backtest of its own.
VARIANTS = {"overall": {"overall_fill_rate": 0.98}, "worst case": {"worst_case": True}}


class PeerForecast(NamedTuple):
    """A peer's reorder point is ``mean`` plus a safety factor times ``spread``. ``rate`` is its demand a period."""

    mean: np.ndarray
    spread: np.ndarray
    rate: np.ndarray


class Outcome(NamedTuple):
    """One cell of the table."""

    fill_rate: float
    weeks_of_stock: float
    cost_ratio: float


def replayed(folder, name, review, **keywords):
    """Return the backtest of one catalogue with 98% asked, and its calendar. Periodic review is once a month.

    Only the trials of one ``review`` are kept, since safety stock is calibrated for the review that the items have.
    """
    catalogue = read(folder, name)
    settings = {"fill_rate": 0.98}
    if review == "periodic":
        settings["fixed_review_days"] = "1 month" if catalogue.is_monthly else 28
    keywords |= {"history": catalogue.history(), "set": settings}
    request, options = request_and_options(catalogue.items, keywords)
    inputs = load(request, options.ignored, Log())
    backtest = replay_catalogue(inputs.catalogue, inputs.sales, inputs.side_tables, options)
    trials = [trial for trial in backtest.trials if trial.review == review]
    trade_off = [trial for trial in backtest.trade_off if trial.review == review]
    return replace(backtest, trials=trials, trade_off=trade_off), inputs.sales.calendar


def score_of(backtest, policy):
    """Return the score of one policy. The order list's is "minimax"."""
    return next(trial.score for trial in backtest.trials if trial.policy == policy)


def review_period_days(backtest, calendar, review):
    """Return the days between two looks at the stock."""
    return backtest.items.fixed_review_days if review == "periodic" else calendar.period_days


def protection_interval(backtest, calendar, review):
    """Return the lead time and one review period, in periods of the history."""
    lead_time_days = backtest.items.components.normal_lead_time
    return (lead_time_days + review_period_days(backtest, calendar, review)) / calendar.period_days


def tuned(backtest, calendar, review, forecast_at, fill_rate):
    """Return the score of the EOQ with one safety factor for all items, tuned on the replayed periods to a fill rate.

    ``forecast_at`` gives the ``PeerForecast`` at the start of a period. As with our list, it is new every period.
    """
    items = backtest.items
    review_days = review_period_days(backtest, calendar, review)
    forecasts = {period: forecast_at(period) for period in range(backtest.times[0], len(calendar))}

    def score(factor):
        scorer = Scorer(calendar)
        for period, forecast in forecasts.items():
            annual_demand = forecast.rate * DAYS_PER_YEAR / calendar.period_days
            economic = np.sqrt(2 * annual_demand * items.order_cost / items.holding_cost)
            quantity = np.where(forecast.rate > 0, np.maximum(economic.round(), 1), 0.0)
            level = np.maximum(np.ceil(forecast.mean + factor * forecast.spread), 0)
            rule = Rule.fixed(items, quantity, level, review_days, is_periodic=review == "periodic")
            scorer.run(period, backtest.demand[period], rule, counts=period >= backtest.start)
        return scorer.score()

    low, high = -3, 200
    for _ in range(18):
        factor = (low + high) / 2
        if score(factor).fill_rate < fill_rate:
            low = factor
        else:
            high = factor
    return score(high)


def hindsight_cost(backtest, calendar, review, fill_rate):
    """Return the cost a year of ``tuned`` on the plain mean and SD of all past sales."""
    span = protection_interval(backtest, calendar, review)

    def forecast_at(period):
        past = backtest.demand[:period]
        mean = past.mean(axis=0)
        return PeerForecast(mean=mean * span, spread=past.std(axis=0, ddof=1) * np.sqrt(span), rate=mean)

    return tuned(backtest, calendar, review, forecast_at, fill_rate).annual_cost.sum()


def rule_of_thumb(backtest, calendar, fill_rate):
    """Return the score of the 13-week mean times the lead time plus some weeks, which are tuned to a fill rate.

    An item with no sale in those weeks takes the mean of its whole history, or the rule could never reach that rate.
    """
    recent_periods = max(round(91 / calendar.period_days), 1)
    span = protection_interval(backtest, calendar, "continuous")

    def forecast_at(period):
        past = backtest.demand[:period]
        recent_mean = past[-recent_periods:].mean(axis=0)
        mean = np.where(recent_mean > 0, recent_mean, past.mean(axis=0))
        return PeerForecast(mean=mean * span, spread=mean, rate=mean)

    return tuned(backtest, calendar, "continuous", forecast_at, fill_rate)


def measure(folder, name, review, variant):
    """Return the outcomes of one backtest, by their rows in the table. ``variant`` is one of ``VARIANTS``, or None."""
    backtest, calendar = replayed(folder, name, review, **VARIANTS.get(variant, {}))
    ours = score_of(backtest, "minimax")
    if variant:
        scores = {f"98%, {review}, {variant}": ours}
    else:
        by_rate = {trial.mean_asked: trial.score for trial in backtest.trade_off}
        scores = {f"{asked:.0%}, {review}": by_rate[asked] for asked in ASKED}
        scores |= {f"98%, {review}, {policy}": score_of(backtest, policy) for policy in ("textbook", "standing")}
        if review == "continuous":
            scores["98%, continuous, rule of thumb"] = rule_of_thumb(backtest, calendar, by_rate[0.98].fill_rate)
    outcomes = {}
    for row, score in scores.items():
        cost_ratio = score.annual_cost.sum() / hindsight_cost(backtest, calendar, review, score.fill_rate)
        outcomes[row] = Outcome(score.fill_rate, score.weeks_of_stock, cost_ratio)
    return outcomes


def add_summary(report, outcomes):
    """Report the order list over all the catalogues. ``outcomes`` is by row and catalogue."""
    for review, asked in product(REVIEWS, ASKED):
        label = f"{asked:.0%}, {review}"
        gaps = [100 * (outcomes[label, name].fill_rate - asked) for name in DATA]
        cost_ratios = [outcomes[label, name].cost_ratio for name in DATA]
        summary = {
            "Mean gap from the rate asked, in points": POINTS.of(np.abs(gaps).mean()),
            "Most points short": POINTS.of(-min(gaps)),
            "Geometric mean of the cost ratio": MEAN_COST_RATIO.of(geometric_mean(cost_ratios)),
        }
        for row, figure in summary.items():
            report.add("backtests, summary", row, figure, column=label)


def main():
    arguments = command_line(__doc__).parse_args()
    cases = list(product([arguments.folder], DATA, REVIEWS, (None, *VARIANTS)))
    outcomes = {}
    for (_, name, _, _), by_row in zip(cases, on_every_core(measure, cases), strict=True):
        outcomes |= {(row, name): outcome for row, outcome in by_row.items()}
    report = Report(arguments)
    for (row, name), (fill_rate, weeks, cost_ratio) in outcomes.items():
        figures = FILL_RATE.of(fill_rate), WEEKS_OF_STOCK.of(weeks), COST_RATIO.of(cost_ratio)
        report.add("backtests", row, *figures, column=name)
    add_summary(report, outcomes)
    report.finish()
    if arguments.record:
        service_chart.draw()


if __name__ == "__main__":
    main()
