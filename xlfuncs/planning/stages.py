"""The stages in their order: check, estimate, allocate, solve."""

from dataclasses import replace

import numpy as np

from solver import periodic
from solver.base import DAYS_PER_YEAR
from solver.plan import Plan, in_chunks

from .allocate import shared_out
from .catalogue import Catalogue
from .check import check
from .estimate import estimate
from .matching import lined_up
from .options import DEMAND, Options
from .results import Results
from .sales import Sales
from .solve import solved, sound_items

DEFAULT = Options()


def plan_catalogue(
    catalogue: Catalogue, sales: Sales | None = None, options: Options = DEFAULT, *, share_out: bool = True
) -> Results:
    if sales:
        sales, log = lined_up(catalogue, sales)
        catalogue = replace(catalogue, log=log)
    overall = options.overall_fill_rate
    supplied = {} if overall is None else {"fill_rate": np.full(len(catalogue), overall)}
    log = check(catalogue, {*supplied, *(DEMAND if sales else ())})
    demand = sales and estimate(catalogue, sales, options.estimate, log)
    if demand:
        log, supplied = demand.log, supplied | demand.values
    results = solved(catalogue, log, *sound_items(catalogue, log, supplied))
    if overall is not None and share_out and len(results.rows):
        results = shared_out(results, overall)
    if not demand:
        return results
    items, rows, period = results.plan.items, results.rows, demand.values["period"]
    history = replace(demand.history, demand=demand.history.demand[:, rows])
    span = np.fmin(in_chunks(periodic.optimum, items).review_days, DAYS_PER_YEAR) + items.components.normal_lead_time
    variance = history.estimate(span).sd ** 2 / history.period_days * (items.annual_demand > 0)
    reviewed = replace(items, variance=np.where(demand.sd_estimated[rows], variance, items.variance))
    extra = {
        "demand_mean": results.spread(items.mean) * period,
        "demand_sd": np.sqrt(results.spread(items.variance) * period),
        "periodic_demand_sd": np.sqrt(results.spread(reviewed.variance) * period),
        "review_lag_days": results.spread(items.review_lag_days),
        "period": period,
        "history_periods": demand.periods,
    }
    return replace(
        results,
        plan=Plan(items, periodic_items=reviewed),
        extra={**results.extra, **extra},
        headlines=[demand.headline, *results.headlines],
    )
