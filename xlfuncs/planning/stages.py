"""The stages in their order: check, estimate, allocate, calibrate, solve."""

from dataclasses import dataclass, replace

import numpy as np

from solver.base import Floats, Indices
from solver.items import Items
from solver.plan import Plan
from solver.pricing import priced

from . import allocate
from .calibrate import Calibrated, Past, calibrate, expected_fill_rates
from .catalogue import Catalogue
from .cells import counted
from .check import check
from .estimate import Estimate, estimate, with_periodic_demand
from .log import Log, Problem
from .matching import lined_up
from .options import DEMAND, Options
from .results import Results
from .sales import Sales
from .solve import TOO_EXTREME, cost_of_cover, lasting_years, sound_items

DEFAULT = Options()
#: An expected fill rate this far below the one asked gets a note.
_NOTICEABLE = 0.005


@dataclass(frozen=True)
class Prepared:
    """The sound ``rows`` as items with their demand, before any fill rate is shared out or calibrated."""

    catalogue: Catalogue
    options: Options
    log: Log
    items: Items
    rows: Indices
    estimate: Estimate | None
    past: Past | None

    def calibrated(self, shortfall: Floats | None = None, *, to_a_total: bool = False) -> Calibrated:
        """The items ready to solve: at their own fill rates, or with this shortfall in place of them."""
        items = self.items
        if shortfall is not None:
            none = np.full(len(items), np.nan)
            items = replace(items, shortfall=shortfall, periodic_shortfall=none, shortage_cost=none)
        if self.past is None or self.options.worst_case:
            return Calibrated(items)
        return calibrate(items, self.past, to_a_total=to_a_total)

    @property
    def floors(self) -> Floats:
        return allocate.floors(self.catalogue.column("min_fill_rate")[self.rows])

    def final(self) -> Calibrated:
        overall = self.options.overall_fill_rate
        if overall is None or not len(self.rows):
            return self.calibrated()
        return self.calibrated(1 - allocate.shared_out(self.calibrated().items, overall, self.floors), to_a_total=True)


def prepare(catalogue: Catalogue, sales: Sales | None, options: Options) -> Prepared:
    """``sales`` has a column for each of the catalogue's rows."""
    overall = options.overall_fill_rate
    supplied = {} if overall is None else {"fill_rate": np.full(len(catalogue), overall)}
    log = check(catalogue, {*supplied, *(DEMAND if sales else ())})
    found = estimate(catalogue, sales, options, log) if sales else None
    if found:
        log, supplied = found.log, supplied | found.values
    items, rows = sound_items(catalogue, log, supplied)
    if found:
        items = with_periodic_demand(priced(items) if options.worst_case else items, rows, found)
    items = priced(items)
    return Prepared(catalogue, options, log, items, rows, found, Past.of(items, rows, found))


def plan_catalogue(catalogue: Catalogue, sales: Sales | None = None, options: Options = DEFAULT) -> Results:
    if sales:
        sales, log = lined_up(catalogue, sales)
        catalogue = replace(catalogue, log=log)
    prepared = prepare(catalogue, sales, options)
    final = prepared.final()
    plan = Plan(final.items)
    if (extreme := plan.overflowed).any():
        log = catalogue.log.copy()
        for row in prepared.rows[extreme].tolist():
            log.fail(row, Problem(catalogue.origin.place(row), TOO_EXTREME))
        prepared = prepare(replace(catalogue, log=log), sales, options)
        final = prepared.final()
        plan = Plan(final.items)
    return _described(prepared, plan, final.shifts)


def _described(prepared: Prepared, plan: Plan, shifts: tuple[float, float]) -> Results:
    """The plan, with its further fields, notes and headlines."""
    found, overall, rows, items = prepared.estimate, prepared.options.overall_fill_rate, prepared.rows, plan.items
    results = Results(prepared.catalogue, prepared.log.copy(), plan, rows, estimate=found)
    expected = expected_fill_rates(plan, prepared.past, shifts) if prepared.past else None
    extra, headlines, notes = dict[str, Floats](), list[str](), list(cost_of_cover(plan, expected))
    yearly, is_forecast = items.annual_demand, np.zeros(len(rows), dtype=bool)
    if found:
        extra |= _estimated_fields(results, found, expected)
        headlines.append(_estimate_headline(found, prepared))
    if found and found.forecast:
        is_forecast = found.used[rows]
        yearly = np.maximum(found.ahead(items, rows, found.forecast.year).sum(axis=0), 0.0)
    if expected and not prepared.options.worst_case:
        capped = {item for item, _ in notes}
        short = np.flatnonzero((expected[0] < 1 - items.shortfall - _NOTICEABLE) & np.isnan(items.shortage_cost))
        text = "In your past, no sensible stock reached this fill rate: expect less."
        notes += [(item, text) for item in short.tolist() if item not in capped]
    if overall is not None and len(rows):
        extra["fill_rate"] = results.spread(1 - items.shortfall)
        even = prepared.calibrated(1 - np.maximum(prepared.floors, overall)).items
        estimated = expected[0] if expected and not prepared.options.worst_case else None
        headlines += allocate.headlines(plan, even, prepared.floors, estimated, is_estimate=found is not None)
    for item, note in (*notes, *lasting_years(plan, is_forecast | (overall is not None), yearly)):
        results.log.note(int(rows[item]), note)
    return replace(results, extra=extra, headlines=headlines)


def _estimated_fields(results: Results, found: Estimate, expected: list[Floats] | None) -> dict[str, Floats]:
    items, reviewed, period, spread = results.plan.items, results.plan.reviewed, found.values["period"], results.spread
    continuous, periodic = expected or [np.full(len(items), np.nan)] * 2
    return {
        "demand_mean": spread(items.mean) * period,
        "demand_sd": np.sqrt(spread(items.variance) * period),
        "periodic_demand_sd": np.sqrt(spread(reviewed.variance) * period),
        "review_lag_days": spread(items.review_lag_days),
        "period": period,
        "history_periods": found.periods,
        "expected_fill_rate": spread(continuous),
        "periodic_expected_fill_rate": spread(periodic),
        "periodic_demand_mean": spread(reviewed.mean) * period,
        "calibration": spread(items.calibration),
        "periodic_calibration": spread(reviewed.calibration),
    }


def _estimate_headline(found: Estimate, prepared: Prepared) -> str:
    used, options = found.used[prepared.rows], prepared.options
    none = np.count_nonzero(used & (prepared.items.annual_demand == 0))
    typed = f" Typed demand is kept for {count:,}." if (count := np.count_nonzero(~found.used)) else ""
    if found.forecast is None:
        return f"Took the plain mean and SD for {counted(used.sum(), 'item')}, {none:,} with no demand.{typed}"
    calendar, new = found.sales.calendar, np.count_nonzero(used & found.forecast.new[prepared.rows])
    trust = prepared.past.continuous.trust if prepared.past else 1.0
    if options.worst_case:
        how = "Stock is set for the worst demand with the forecast's mean and SD."
    else:
        how = "Stock is set by replaying your past" + (
            ", which is thin, so it leans towards the worst case." if trust < 0.8 else "."
        )
    return (
        f"Forecast {counted(used.sum(), 'item')} from {calendar.label(len(calendar) + found.skip)} on, for a plan "
        f"that stands a {options.replan_every}: {new:,} new, {none:,} with no demand.{typed} {how}"
    )
