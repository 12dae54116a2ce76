"""Stage one: demand for the items that have none typed, from their sales."""

from dataclasses import dataclass

import numpy as np

from solver.base import DAYS_PER_YEAR, DEFAULT_PERIOD_DAYS, PERIOD_DAYS, Floats, Mask
from solver.estimation import FEWEST_PERIODS, History

from .catalogue import Catalogue, filled, in_period
from .cells import counted
from .log import Log
from .sales import Sales


@dataclass(frozen=True)
class Demand:
    """The demand fields to plan with, typed or estimated, for every row."""

    values: dict[str, Floats]
    history: History
    sd_estimated: Mask
    periods: Floats
    headline: str
    log: Log


def estimate(catalogue: Catalogue, sales: Sales, method: str, checked: Log) -> Demand:
    log, demand = checked.copy(), sales.demand
    history = History(demand, sales.calendar.period_days, method)
    bucket = history.period_days
    recorded = (~np.isnan(demand)).sum(axis=0)
    no_mean, no_sd = catalogue.blank("demand_mean", "annual_demand"), catalogue.blank("demand_sd")
    typed = ~catalogue.blank("demand_mean", "demand_sd")
    period = filled(catalogue.column("period"), np.where(typed, DEFAULT_PERIOD_DAYS, PERIOD_DAYS[sales.calendar.unit]))
    lag = filled(catalogue.column("review_lag_days"), np.where(no_sd, history.lag_days, 0.0))
    found = history.estimate(np.clip(np.nan_to_num(catalogue.normal_lead_time() + lag), 0, 100 * DAYS_PER_YEAR))
    mean = np.where(no_mean, in_period("demand_mean", found.mean, bucket, period), np.nan)
    values = {
        "period": period,
        "review_lag_days": lag,
        "service_basis": filled(catalogue.column("service_basis"), 1.0),
        "demand_mean": filled(catalogue.column("demand_mean"), mean),
        "demand_sd": filled(catalogue.column("demand_sd"), in_period("demand_sd", found.sd, bucket, period)),
    }
    needed, short = no_mean | no_sd, found.periods * bucket < DAYS_PER_YEAR - 1
    for row in np.flatnonzero(needed).tolist():
        if row in sales.errors:
            log.fail(row, sales.errors[row])
        elif np.isnan(found.sd[row]):
            why = f"fewer than {FEWEST_PERIODS} periods" if recorded[row] else "no periods"
            reason = f"is required, since the history has {why} for {catalogue.keys[row]}; type it or check the code"
            log.fail(row, catalogue.origin.problem("demand_sd" if no_sd[row] else "demand_mean", row, reason))
        elif found.new[row]:
            since = counted(int(found.periods[row]), sales.calendar.noun)
            log.note(row, f"New item: planned from the {since} since its first sale.")
        elif short[row]:
            log.note(row, "Less than a year of history, so a season may be missing.")
    used = needed & ~np.isnan(found.sd)
    headline = (
        f"Estimated demand for {counted(used.sum(), 'item')} by the {method} method: {(used & found.new).sum():,} new, "
        f"{(used & (found.mean == 0)).sum():,} with no demand. Typed demand is kept for {(~needed).sum():,}."
    )
    return Demand(values, history, no_sd, found.periods, headline, log)
