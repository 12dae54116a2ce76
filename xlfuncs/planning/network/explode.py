"""The explode stage: give each part and each warehouse all the demand that reaches it, as in MRP.

A row's history becomes its own sales plus those of its dependents, each times its quantity, and is then forecast like
any other. So a part is planned as if its history had been multiplied out by hand. ``adjustments.py`` passes on the
events and the user's forecast. A row's *own* demand, typed or sold, never includes that of its dependents.
"""

import datetime as dt
from dataclasses import replace

import numpy as np

from solver.base import Floats, Mask, divide
from solver.forecast import sample_moments
from solver.forecast.adjustments import ForecastAdjustments
from solver.items import filled

from ...model.catalogue import Catalogue
from ...model.diagnostics import Log, rows_where
from ...model.options import DEMAND, ESTIMATES
from ...model.sales import Sales, SteadyDemand
from ...model.structure import Flows, Structure
from ..demand.estimate import typed_daily_demand
from ..demand.like_items import with_borrowed_history
from ..demand.link_units import without_noise
from ..demand.phase_out import days_on_sale
from .adjustments import Origins, passed_events, passed_forecast

#: With less than this share of its demand recorded, a period's total is not recorded either.
_LEAST_RECORDED = 0.5


def explode(
    catalogue: Catalogue, sales: Sales | None, day: dt.date, origin: int | None = None
) -> tuple[Catalogue, Sales | None]:
    """Return the catalogue and the sales with dependent demand added. A row that has ended by a day passes on none.

    A backtest gives the ``origin``: the number of periods from which shares and lifts may be learned.
    """
    structure = catalogue.structure
    if structure is None:
        return catalogue, sales
    days_left = days_on_sale(catalogue, day)
    has_ended = days_left <= 0
    structure = replace(structure, source=np.where(has_ended, -1, structure.source))
    flows = _flows_by_target(structure, has_ended)
    is_target = structure.has_dependents
    log = catalogue.log.copy()
    typed = _typed_demand(catalogue, log)

    own = recorded = np.zeros((0, len(catalogue)))
    rate = np.nan_to_num(typed.mean)
    if sales:
        own = with_borrowed_history(catalogue, sales, origin)
        history = ForecastAdjustments(own, sales.calendar, len(own), sales.events)
        recorded = history.recorded()
        typed = _with_sample_variance(typed, recorded[:origin], sales.calendar.period_days)
        rate = filled(typed.mean, _usual_rate(history, origin))
        if sales.user_forecast:
            rate = np.where(rate > 0, rate, np.nan_to_num(sales.user_forecast.daily_mean))
    share = _shares(flows, rate)
    structure = _with_shares(structure, flows, share)

    is_typed = ~np.isnan(typed.mean)
    needs_forecast = np.zeros(len(catalogue), dtype=bool)
    steady = SteadyDemand(
        mean=flows.pushed(np.nan_to_num(typed.mean)),
        variance=flows._replace(factor=flows.factor**2).pushed(np.nan_to_num(typed.variance) * is_typed),
    )
    if sales:
        has_sold = (own > 0).any(axis=0) | (rate > 0)
        needs_forecast = is_target & ((flows.pushed(has_sold & ~is_typed) > 0) | (flows.pushed(is_typed) == 0))
        origins = Origins(flows, share, own, rate, typed.mean, np.where(structure.is_kit, days_left, np.nan), origin)
        sales = _with_totals(sales, origins, recorded, structure, day)
        sales = replace(sales, steady=SteadyDemand._make(each * needs_forecast for each in steady))
        _fail_for_bad_sales(structure, sales, is_typed, log)
    _fail_parts(structure, log)
    values = _with_typed_totals(catalogue, steady, is_target, needs_forecast)
    return replace(catalogue, values=values, structure=structure, log=log), sales


def _flows_by_target(structure: Structure, has_ended: Mask) -> Flows:
    """Return the flows to each row that has dependents, with one from itself, in the order of those rows."""
    flows = structure.all_flows()
    targets = np.flatnonzero(structure.has_dependents)
    flows = Flows(targets, targets, np.ones(len(targets))).joined(flows.take(~has_ended[flows.origin]))
    return flows.take(np.argsort(flows.target, kind="stable"))


def _typed_demand(catalogue: Catalogue, log: Log) -> SteadyDemand:
    """Return each row's typed mean and variance a day, or NaN. A negative one fails its row before it is added up."""
    for name in DEMAND:
        for row in rows_where(catalogue.column(name) < 0):
            log.fail(row, catalogue.origin.problem(name, row, "must be 0 or more", catalogue.column(name)[row]), name)
    return typed_daily_demand(catalogue)


def _with_sample_variance(typed: SteadyDemand, past: Floats, period_days: float) -> SteadyDemand:
    """Return the typed demand, in which a mean with no SD has its history's variance, or at least a Poisson one."""
    rows = np.flatnonzero(~np.isnan(typed.mean) & np.isnan(typed.variance))
    variance = typed.variance.copy()
    variance[rows] = np.fmax(sample_moments(past[:, rows])[1] / period_days, typed.mean[rows])
    return typed._replace(variance=variance)


def _usual_rate(history: ForecastAdjustments, origin: int | None) -> Floats:
    """Return each row's sales a day in the last year since its launch: outside its events, if it sold there."""
    past, calendar = history.recorded()[:origin], history.calendar
    last_year = past[-calendar.year :]
    launch = (past > 0).argmax(axis=0) - (len(past) - len(last_year))
    is_counted = (np.arange(len(last_year))[:, None] >= launch) & ~np.isnan(last_year)

    def rate_in(periods: Mask) -> Floats:
        return divide(np.sum(last_year, axis=0, where=periods), periods.sum(axis=0) * calendar.period_days)

    if not history.events:
        return rate_in(is_counted)
    in_event = history.periods_touched(~history.events.ignored)[:origin][-calendar.year :]
    outside = rate_in(is_counted & ~in_event)
    return np.where(outside > 0, outside, rate_in(is_counted))


def _shares(flows: Flows, rate: Floats) -> Floats:
    """Return each flow's share of its target's demand. Where nothing sells, its dependents have equal shares."""
    is_dependent = flows.origin != flows.target
    has_dependents = np.bincount(flows.target, is_dependent)[flows.target] > 0
    weight = np.where(
        flows.pushed(rate)[flows.target] > 0, rate[flows.origin] * flows.factor, is_dependent | ~has_dependents
    )
    return divide(weight, np.bincount(flows.target, weight)[flows.target])


def _with_shares(structure: Structure, flows: Flows, share: Floats) -> Structure:
    """Return the structure with each row's share from kits, and its share of its source's demand."""
    count = len(structure.source)
    from_kits = np.bincount(flows.target, share * structure.is_kit[flows.origin], count).astype(float)
    # A row's part of its source's demand is its own sales, and those of every origin that flows through it.
    # An index has 32 bits in xlwings Lite, which a pair of them can pass.
    pair = flows.origin.astype(np.int64) * count + flows.target
    by_pair = np.argsort(pair)
    shops = np.flatnonzero(structure.source >= 0)
    through = flows.take(flows.origin != flows.target).joined(Flows(shops, shops, np.ones(len(shops))))
    through = through.take(structure.source[through.target] >= 0)
    wanted = through.origin.astype(np.int64) * count + structure.source[through.target]
    place = by_pair[np.searchsorted(pair[by_pair], wanted)]
    of_source = np.bincount(through.target, share[place], count).astype(float)
    return replace(structure, share_of_source=of_source, share_from_kits=from_kits)


def _with_totals(sales: Sales, origins: Origins, recorded: Floats, structure: Structure, day: dt.date) -> Sales:
    """Return the sales in which each target has its total, and a kit has nothing left to forecast."""
    flows = origins.flows
    is_changed = structure.has_dependents | structure.is_kit
    demand = sales.demand.copy()
    if len(flows.target):
        demand[:, np.unique(flows.target)] = _totals(recorded, origins)
    demand[:, structure.is_kit] = 0.0
    unfinished = sales.unfinished
    if unfinished is not None:
        unfinished = np.where(is_changed, flows.pushed(unfinished), unfinished)
    errors = dict(sales.errors)
    for row, problem in sales.errors.items():
        if np.isnan(origins.typed_mean[row]):
            errors.update(dict.fromkeys(flows.target[flows.origin == row].tolist(), problem))
    return replace(
        sales,
        demand=demand,
        errors=errors,
        events=passed_events(sales, origins, is_changed, day),
        user_forecast=passed_forecast(sales, origins, is_changed),
        like_items=[
            replace(like, donor_row=None) if like.donor_row is not None and is_changed[like.donor_row] else like
            for like in sales.like_items
            if not is_changed[like.row]
        ],
        of_replaced={**{row: sales.demand[:, row] for row in rows_where(structure.is_kit)}, **sales.of_replaced},
        unfinished=unfinished,
    )


def _totals(recorded: Floats, origins: Origins) -> Floats:
    """Return each target's total by period. Origins that were not recorded are taken to have sold as the others did."""
    flows = origins.flows
    starts = np.flatnonzero(np.diff(flows.target, prepend=-1))
    is_from_history = np.isnan(origins.typed_mean)[flows.origin]
    sold = recorded[:, flows.origin] * (flows.factor * is_from_history)
    is_missing = np.isnan(sold)
    if not is_missing.any():
        return without_noise(np.add.reduceat(sold, starts, axis=1), 1.0)
    sold[is_missing] = 0.0
    total = without_noise(np.add.reduceat(sold, starts, axis=1), 1.0)
    weight = np.logical_or.accumulate(sold > 0) * (origins.share * is_from_history)  # 0 before its launch
    recorded_weight = np.add.reduceat(weight * ~is_missing, starts, axis=1)
    share_recorded = divide(recorded_weight, np.add.reduceat(weight, starts, axis=1), 1.0)
    estimated = divide(total, share_recorded)
    estimated = np.where((total % 1 == 0).all(axis=0), estimated.round(), estimated)
    sells = (sold > 0).any(axis=0)
    none_recorded = np.add.reduceat(~is_missing & sells, starts, axis=1) == 0
    is_unknown = none_recorded & (np.add.reduceat(sells, starts) > 0) | np.logical_and.reduceat(is_missing, starts, 1)
    return np.where(is_unknown | (share_recorded < _LEAST_RECORDED), np.nan, estimated)


def _fail_for_bad_sales(structure: Structure, sales: Sales, is_typed: Mask, log: Log) -> None:
    """Fail each kit with a bad cell in its history. It is not forecast, so no later stage would."""
    for row, problem in sales.errors.items():
        if structure.is_kit[row] and not is_typed[row]:
            log.fail(row, problem)


def _fail_parts(structure: Structure, log: Log) -> None:
    """Give the parts of a kit with an error that error too, since their demand is in doubt."""
    for kit, part in zip(structure.parts.origin.tolist(), structure.parts.target.tolist(), strict=True):
        if kit in log.errors and part not in log.errors:
            log.fail(part, log.errors[kit][0], *DEMAND)


def _with_typed_totals(
    catalogue: Catalogue, steady: SteadyDemand, is_target: Mask, needs_forecast: Mask
) -> dict[str, Floats]:
    """Return the catalogue's values, with a target's demand typed if all of it is, and otherwise blank."""
    period_days = catalogue.period_days()
    values = {name: np.where(is_target, np.nan, catalogue.column(name)) for name in (*DEMAND, *ESTIMATES)}
    is_all_typed = is_target & ~needs_forecast
    values["demand_mean"][is_all_typed] = (steady.mean * period_days)[is_all_typed]
    values["demand_sd"][is_all_typed] = np.sqrt(steady.variance * period_days)[is_all_typed]
    return {**catalogue.values, **values}
