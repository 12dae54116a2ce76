"""Plan a catalogue with what it lacks taken from a sales history, and under one overall fill rate if asked."""

from dataclasses import dataclass, replace

import numpy as np

from solver.allocation import allocate
from solver.base import DAYS_PER_YEAR, DEFAULT_PERIOD_DAYS, PERIOD_DAYS, Floats, Mask
from solver.estimation import FEWEST_PERIODS, History
from solver.fields import ITEM
from solver.items import as_share
from solver.plan import Plan

from .catalogue import CURRENT, Catalogue, in_period
from .cells import Problem, code_key, counted, shown
from .history import Sales
from .results import Results, listed, solve
from .units import UNIT_NAMES


@dataclass(frozen=True)
class Planner:
    """How to plan: ``method`` estimates demand from a history, and ``overall_fill_rate`` is shared among items."""

    method: str = "forecast"
    overall_fill_rate: float | None = None
    #: False gives every item the overall rate, as the textbook policy does.
    share_out: bool = True

    @property
    def ignored(self) -> set[str]:
        """The fields that this way of planning does not read, so that a stray value there fails no row."""
        return {*CURRENT, "min_fill_rate" if self.overall_fill_rate is None else "fill_rate"}

    def plan(self, catalogue: Catalogue, sales: Sales | None = None) -> Results:
        """Solve a catalogue. It is changed on the way: blanks are filled, and errors and notes added."""
        if self.overall_fill_rate is not None:
            catalogue.values["fill_rate"] = np.full(len(catalogue), self.overall_fill_rate)
        catalogue.require_fields(("demand_mean", "demand_sd") if sales else ())
        if sales is None:
            return self._shared(solve(catalogue))
        history = History(lined_up(catalogue, sales), PERIOD_DAYS[sales.period], self.method)
        estimated, periods, findings = _fill_from(history, catalogue, sales)
        results = self._shared(solve(catalogue))
        rows, period = results.rows, catalogue.values["period"]
        solved = replace(history, demand=history.demand[:, rows])
        reviewed = solved.for_periodic_review(results.plan.items, estimated[rows])
        results.plan = Plan(results.plan.items, periodic_items=reviewed)
        results.findings[:0] = findings
        results.extra |= {
            "demand_mean": listed(results.spread(results.plan.items.mean) * period),
            "demand_sd": listed(np.sqrt(results.spread(results.plan.items.variance) * period)),
            "periodic_demand_sd": listed(np.sqrt(results.spread(reviewed.variance) * period)),
            "review_lag_days": listed(results.spread(results.plan.items.review_lag_days)),
            "period": [UNIT_NAMES[days] for days in period.tolist()],
            "history_periods": [int(count) for count in periods.tolist()],
        }
        return results

    def _shared(self, results: Results) -> Results:
        """The same items with the overall fill rate shared out among them."""
        if self.overall_fill_rate is None or not self.share_out or not len(results.rows):
            return results
        catalogue, items = results.catalogue, results.plan.items
        catalogue.fill("min_fill_rate", ITEM["min_fill_rate"].default or 0.0)
        floor = as_share(catalogue.values["min_fill_rate"][results.rows])
        rates = allocate(items, self.overall_fill_rate, floor)
        plan = Plan(replace(items, shortfall=1 - rates))
        before = Plan(
            replace(items, shortfall=1 - np.maximum(floor, self.overall_fill_rate))
        ).continuous.annual_cost.sum()
        after, demand = plan.continuous.annual_cost.sum(), items.annual_demand
        reached = np.average(plan.continuous.guaranteed_fill_rate, weights=demand if demand.any() else None)
        floors = f"{floor.min():.1%}" + (f" to {floor.max():.1%}" if floor.max() > floor.min() else "")
        findings = [
            f"Overall fill rate: {reached:.2%} guaranteed, weighted by demand. Each item's rate is chosen "
            f"(from {rates.min():.2%} to {rates.max():.2%}, floor {floors}) in place of any fill_rate typed.",
            f"Continuous review costs {after:,.2f} a year, against {before:,.2f} with one rate for all: "
            f"a saving of {before - after:,.2f} ({1 - after / before if before else 0:.1%}).",
        ]
        return Results(catalogue, plan, results.rows, {"fill_rate": listed(results.spread(rates))}, findings)


def lined_up(catalogue: Catalogue, sales: Sales) -> Floats:
    """The history with one column a catalogue row; all NaN for an item that it does not mention."""
    places = {sku: place for place, sku in enumerate(sales.skus)}
    columns = np.array([places.get(code_key(sku), -1) for sku in catalogue.skus], dtype=np.intp)
    return np.column_stack([sales.demand, np.full(len(sales.demand), np.nan)])[:, columns]


def _fill_from(history: History, catalogue: Catalogue, sales: Sales) -> tuple[Mask, Floats, list[str]]:
    """Fill blank demand from the history. Returns whose SD was estimated, each item's periods, and findings."""
    bucket = history.period_days
    recorded = (~np.isnan(history.demand)).sum(axis=0)
    no_mean = np.isnan(catalogue.column("demand_mean")) & np.isnan(catalogue.column("annual_demand"))
    no_sd = np.isnan(catalogue.column("demand_sd"))
    typed = ~np.isnan(catalogue.column("demand_mean")) | ~no_sd
    catalogue.fill("period", np.where(typed, DEFAULT_PERIOD_DAYS, bucket))  # a history does not rescale typed figures
    catalogue.fill("service_basis", 1.0)
    catalogue.fill("review_lag_days", np.where(no_sd, history.lag_days, 0.0))
    span = catalogue.normal_lead_time() + catalogue.values["review_lag_days"]
    estimate, period = (
        history.estimate(np.clip(np.nan_to_num(span), 0, 100 * DAYS_PER_YEAR)),
        catalogue.values["period"],
    )
    catalogue.fill("demand_mean", np.where(no_mean, in_period("demand_mean", estimate.mean, bucket, period), np.nan))
    catalogue.fill("demand_sd", in_period("demand_sd", estimate.sd, bucket, period))

    needed, short = no_mean | no_sd, estimate.periods * bucket < DAYS_PER_YEAR - 1
    for row in np.flatnonzero(needed).tolist():
        sku, count = code_key(catalogue.skus[row]), int(estimate.periods[row])
        if sku in sales.errors:
            catalogue.errors.setdefault(row, []).append(sales.errors[sku])
        elif np.isnan(estimate.sd[row]):
            why = f"fewer than {FEWEST_PERIODS} periods" if recorded[row] else "no periods"
            catalogue.fail(
                "demand_sd" if no_sd[row] else "demand_mean",
                row,
                f"is required, since the history has {why} for {shown(sku)}; type it or check the code",
            )
        elif estimate.new[row]:
            catalogue.note(row, f"New item: planned from the {counted(count, sales.period)} since its first sale.")
        elif short[row]:
            catalogue.note(row, "Less than a year of history, so a season may be missing.")
        if np.isnan(estimate.sd[row]):
            catalogue.reported |= {("annual_demand", row), ("demand_sd", row)}
    known = set(map(code_key, catalogue.skus))
    if strays := [sku for sku in sales.skus if sku not in known]:
        catalogue.warnings.append(
            Problem(
                "History",
                f"it has {counted(len(strays), 'code')} not among the items, such as {shown(strays[0])}.",
            )
        )
    used = needed & ~np.isnan(estimate.sd)
    finding = (
        f"Estimated demand for {counted(used.sum(), 'item')} by the {history.method} method: "
        f"{(used & estimate.new).sum():,} new, "
        f"{(used & (estimate.mean == 0)).sum():,} with no demand. Typed demand is kept for {(~needed).sum():,}."
    )
    return no_sd, estimate.periods, [finding]
