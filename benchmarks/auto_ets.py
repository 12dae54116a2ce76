"""Cost at equal fill rate beside statsforecast's AutoETS, on seven catalogues: python benchmarks/auto_ets.py FOLDER

AutoETS is fitted anew for every plan, on a seeded sample of each catalogue's items, and that model takes in each later
period's sales. Its forecasts and errors set the reorder points, with the EOQ and one safety factor. That factor is
tuned in hindsight, which favours it, until it delivers what our list did for the same items when 98% was asked.
"""

import warnings
from dataclasses import replace
from functools import partial

import numpy as np
from common import geometric_mean, on_every_core
from figures import COST_RATIO, Report, command_line
from inputs.catalogues import DATA
from service import PeerForecast, protection_interval, replayed, score_of, tuned
from statsforecast.models import AutoETS

from solver.base import DAYS_PER_YEAR
from xlfuncs.planning.contenders import REVIEWS

SAMPLE_SIZE = 40
#: The periods that are forecast, which is more than any protection interval here.
HORIZON = 16


def ets_forecasts(sales, plan_times, period_days):
    """Return, by period, one item's next ``HORIZON`` forecasts and the SD of its errors one period ahead."""
    by_period = {}
    for period in range(plan_times[0], len(sales)):
        past = sales[:period]
        if period in plan_times:
            model = AutoETS(season_length=round(DAYS_PER_YEAR / period_days)).fit(past) if past.std() else None
        if model:
            forecast = model.forward(past, HORIZON, fitted=True)
            by_period[period] = np.maximum(forecast["mean"], 0), np.std(past - forecast["fitted"])
        else:
            by_period[period] = np.full(HORIZON, past.mean()), np.std(past)
    return by_period


def peer_forecast(forecasts_by_item, span, period):
    """Return the sampled items' demand over the next ``span`` periods."""
    forecasts, error_sds = zip(*(by_period[period] for by_period in forecasts_by_item), strict=True)
    mean = np.array([forecast[:span].sum() for forecast in forecasts])
    return PeerForecast(mean=mean, spread=np.array(error_sds) * np.sqrt(span), rate=mean / span)


def cost_ratios(folder, name, sample_size):
    """Return our cost over the peer's, by review."""
    warnings.simplefilter("ignore")
    ratios = {}
    forecasts_by_item = None
    for review in REVIEWS:
        backtest, calendar = replayed(folder, name, review)
        sample = np.sort(np.random.default_rng(0).choice(len(backtest.items), sample_size, replace=False))
        sampled = replace(backtest, items=backtest.items.take(sample), demand=backtest.demand[:, sample])
        if forecasts_by_item is None:  # both reviews replay the same items, and plan at the same times
            forecasts_by_item = [ets_forecasts(each, backtest.times, calendar.period_days) for each in sampled.demand.T]
        span = round(protection_interval(sampled, calendar, review)[0])
        ours = score_of(backtest, "minimax")
        fill_rate = ours.served_at_once[sample].sum() / ours.demanded[sample].sum()
        theirs = tuned(sampled, calendar, review, partial(peer_forecast, forecasts_by_item, span), fill_rate)
        ratios[review] = ours.annual_cost[sample].sum() / theirs.annual_cost.sum()
    return ratios


def main():
    arguments = command_line(__doc__).parse_args()
    sample_size = 2 if arguments.tiny else SAMPLE_SIZE
    results = on_every_core(cost_ratios, [(arguments.folder, name, sample_size) for name in DATA])
    report = Report(arguments)
    for review in REVIEWS:
        ratios = [result[review] for result in results]
        for name, ratio in zip(DATA, ratios, strict=True):
            report.add("AutoETS", review, COST_RATIO.of(ratio), column=name)
        mean_ratio = COST_RATIO.of(geometric_mean(ratios))
        report.add("AutoETS, summary", "Geometric mean of the cost ratio", mean_ratio, column=review)
    report.finish()


if __name__ == "__main__":
    main()
