"""The stages in their order: check, estimate, allocate, calibrate, solve."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats, Indices
from solver.buying.rule import Rule, static_rule
from solver.items import Items, filled
from solver.paper.policy import PeriodicPolicy
from solver.plan import Plan
from solver.shortage_cost import priced

from ..model.catalogue import Catalogue
from ..model.cells import counted
from ..model.diagnostics import Log, error
from ..model.options import DEMAND, Options
from ..model.sales import Sales
from ..model.side_tables import NO_SIDE_TABLES, OpenOrders, SideTables
from .demand.align import align_history
from .demand.estimate import Estimate, estimate, with_periodic_demand
from .demand.phase_out import days_left, with_endings
from .explain.adjustments import known_notes
from .explain.history import history_notes
from .policy import allocate
from .policy.calibrate import SafetyStockCalibration
from .policy.solve import TOO_EXTREME, cost_of_cover, lasting_years, sound_items
from .policy.validate import check
from .results import Results
from .suppliers.adjusted_items import SupplierAdjustedItems
from .suppliers.lead_times import with_lead_times
from .suppliers.terms import with_terms

DEFAULT = Options()


@dataclass(frozen=True)
class Prepared:
    """The sound ``rows`` as items with their demand, before any fill rate is shared out or calibrated."""

    catalogue: Catalogue
    options: Options
    log: Log
    items: Items
    rows: Indices
    estimate: Estimate | None
    calibration: SafetyStockCalibration | None
    supplier_adjusted: SupplierAdjustedItems | None

    def calibrated(self, shortfall: Floats | None = None) -> Items:
        """The items ready to solve: at their own fill rates, or with this shortfall in place of them."""
        items = self.items
        if shortfall is not None:
            none = np.full(len(items), np.nan)
            items = replace(items, shortfall=shortfall, periodic_shortfall=none, shortage_cost=none)
        return items if self.calibration is None or self.options.worst_case else self.calibration.calibrated(items)

    @property
    def floors(self) -> Floats:
        return allocate.floors(self.catalogue.column("min_fill_rate")[self.rows])

    @cached_property
    def plan(self) -> Plan:
        items, overall = self.calibrated(), self.options.overall_fill_rate
        if overall is None or not len(self.rows):
            return Plan(items)
        return Plan(self.calibrated(1 - allocate.shared_out(items, overall, self.floors)))

    def rule(self, plan: Plan, reviews: PeriodicPolicy | None = None) -> Rule:
        """How to buy under a plan: by continuous review, or else by these periodic ``reviews``."""
        found, evidence = self.estimate, self.calibration
        rounding = (found.used[self.rows], found.smallest[self.rows]) if found else (False, 1.0)
        if reviews is None:
            rule = static_rule(plan.items, plan.continuous, *rounding)
        else:
            rule = static_rule(plan.reviewed, reviews, *rounding)
        rule = self.supplier_adjusted.own_rule(rule) if self.supplier_adjusted else rule
        if evidence is None:
            return rule
        variance_inflation = evidence.variance_inflation(rule.shortfall).applied
        return replace(
            rule,
            follows_forecast=evidence.covers,
            variance_inflation=variance_inflation,
            worst_case=self.options.worst_case,
        )


def prepare(catalogue: Catalogue, sales: Sales | None, options: Options, seen: int | None = None) -> Prepared:
    """``sales`` has a column for each catalogue row. A backtest's plan has ``seen`` only its first periods."""
    overall = options.overall_fill_rate
    supplied = {} if overall is None else {"fill_rate": np.full(len(catalogue), overall)}
    log = check(catalogue, {*supplied, *(DEMAND if sales else ())})
    found = estimate(catalogue, sales, options, log, seen) if sales else None
    if options.is_buying:
        supplied["service_basis"] = filled(catalogue.column("service_basis"), 1.0)
    if found:
        log, supplied = found.log, supplied | found.values
    items, rows = sound_items(catalogue, log, supplied)
    supply, supplier_adjusted = catalogue.supply, None
    if supply.terms and supply.holds_at_a_rate is not None and len(rows):
        stands = seen is None and not options.is_buying
        items, supplier_adjusted = SupplierAdjustedItems.of(
            priced(items), supply.terms.take(rows), supply.holds_at_a_rate[rows], stands=stands
        )
    if found:
        items = with_periodic_demand(priced(items) if options.worst_case else items, rows, found)
    items = priced(items)
    alone = supplier_adjusted.own_items(items) if supplier_adjusted else items
    evidence = SafetyStockCalibration.of(alone, rows, found)
    if (measured := supply.measured) and (
        quoted := SafetyStockCalibration.of(measured.as_quoted(alone, rows), rows, found)
    ):
        evidence = quoted.with_late(measured.is_late[rows], evidence)
    return Prepared(catalogue, options, log, items, rows, found, evidence, supplier_adjusted)


def with_suppliers(
    catalogue: Catalogue, side_tables: SideTables, options: Options, day: dt.date, open_orders: OpenOrders | None = None
) -> Catalogue:
    """With the terms of the items that are still bought on a day, and the lead times that receipts show by today."""
    catalogue = with_terms(catalogue, side_tables, options.budget, ~(days_left(catalogue, day) <= 0))
    return with_lead_times(catalogue, side_tables, open_orders, options.today or dt.date.today())


def run_pipeline(
    catalogue: Catalogue,
    sales: Sales | None,
    options: Options,
    side_tables: SideTables = NO_SIDE_TABLES,
    open_orders: OpenOrders | None = None,
) -> Prepared:
    """Prepared so that its plan is finite, and with the notes on each item's history."""
    catalogue, sales = align_history(catalogue, sales, side_tables, options)
    today = options.day_after(sales.calendar if sales else None)
    catalogue = with_suppliers(catalogue, side_tables, options, today, open_orders)
    catalogue = with_endings(catalogue, today, has_history=sales is not None, is_buying=options.is_buying)
    prepared = prepare(catalogue, sales, options)
    if (extreme := prepared.plan.overflowed).any():
        log = catalogue.log.copy()
        for row in prepared.rows[extreme].tolist():
            log.fail(row, error("overflow", catalogue.origin.place(row), TOO_EXTREME))
        prepared = prepare(replace(catalogue, log=log), sales, options)
    if (found := prepared.estimate) is None:
        return prepared
    log = prepared.log.copy()
    for row, note in (*known_notes(catalogue, found, side_tables, log), *history_notes(found, log)):
        if row not in log.errors:
            log.add_text(row, note)
    return replace(prepared, log=log)


def plan_catalogue(
    catalogue: Catalogue,
    sales: Sales | None = None,
    options: Options = DEFAULT,
    side_tables: SideTables = NO_SIDE_TABLES,
) -> Results:
    """The plan, with its further fields, notes and headlines."""
    prepared = run_pipeline(catalogue, sales, replace(options, budget=None), side_tables)
    plan, found, overall, rows = prepared.plan, prepared.estimate, options.overall_fill_rate, prepared.rows
    results = Results(
        prepared.catalogue,
        prepared.log.copy(),
        plan,
        rows,
        estimate=found,
        supplier_adjusted=prepared.supplier_adjusted,
    )
    evidence = prepared.calibration
    typical, expected = (evidence.fill_rates(plan, typical=each) if evidence else [] for each in (True, False))
    extra, headlines = dict[str, Floats](), list[str]()
    notes = [
        note for at in (0, 1) for note in cost_of_cover(plan, typical[at] if typical else None, is_periodic=bool(at))
    ]
    yearly, is_forecast = plan.items.annual_demand, np.zeros(len(rows), dtype=bool)
    if found:
        extra |= _estimated_fields(results, found, typical)
        if found.used.any() or not found.sales.is_blank:
            headlines.append(_estimate_headline(found, prepared))
    if found and found.outlook:
        is_forecast, yearly = found.used[rows], found.outlook.profile.cumulative(DAYS_PER_YEAR, rows)
    if overall is not None and len(rows):
        extra["fill_rate"] = results.spread(1 - plan.items.shortfall)
        even = prepared.calibrated(1 - np.maximum(prepared.floors, overall))
        estimated = expected[0] if expected and not options.worst_case else None
        headlines += allocate.headlines(plan, even, prepared.floors, estimated, is_estimate=found is not None)
    if bought := prepared.supplier_adjusted:
        extra |= {name: results.spread(values) for name, values in bought.price_fields(plan).items()}
        notes += bought.notes(plan, prepared.catalogue, rows)
    if options.budget is not None:
        results.log.info("budget-unused", "A plan does not use the budget; an order list and a backtest do.")
    most_stock = plan.continuous.reorder_point + plan.continuous.order_quantity
    for item, note in (*notes, *lasting_years(most_stock * (is_forecast | (overall is not None)), yearly)):
        results.log.add_text(int(rows[item]), note)
    return replace(results, extra=extra, headlines=headlines, total_fill_rates=expected)


def _estimated_fields(results: Results, found: Estimate, expected: list[Floats]) -> dict[str, Floats]:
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
    calendar, new = found.sales.calendar, np.count_nonzero(used & found.forecast.is_new[prepared.rows])
    if options.worst_case:
        how = "Stock is set for the worst demand with the forecast's mean and SD."
    elif prepared.calibration and prepared.calibration.calibration.credibility >= 0.5:
        how = "Stock is set from each item's own errors, and checked by replaying your past."
    else:
        how = "Stock is set from each item's own errors; there is too little to check them by a replay."
    return (
        f"Forecast {counted(used.sum(), 'item')} from {calendar.label(len(calendar) + found.skip)} on, for a plan "
        f"that stands a {options.replan_every}: {new:,} new, {none:,} with no demand.{typed} {how}"
    )
