"""What the pipeline's shared stages hand on, and the numbers of a finished plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices
from solver.buying.network.service import with_network_service
from solver.items import filled
from solver.plan import Plan

from ..model.catalogue import Catalogue
from ..model.diagnostics import Log
from ..model.options import Options
from ..model.side_tables import SideTables
from .demand.accuracy import ForecastAccuracy
from .demand.estimate import Estimate
from .policy.allocate import at_shortfall
from .policy.limits import LimitEffect, limit_effect
from .policy.solve import Policy, with_static_levels
from .suppliers.adjusted_items import SupplierAdjustedItems


@dataclass(frozen=True)
class Planned:
    """A catalogue with its demand and its policy, before any order is decided and before any word is said of it."""

    catalogue: Catalogue
    options: Options
    side_tables: SideTables
    #: None with no history, events or forecast.
    estimate: Estimate | None
    policy: Policy
    #: None unless the user gave a forecast.
    user_forecast_accuracy: ForecastAccuracy | None


class OverallRate(NamedTuple):
    """What sharing one fill rate among the items came to, under continuous review."""

    #: The fill rate weighted by demand, and whether it is an expected one and not the worst case.
    reached: float
    is_expected: bool
    #: The annual cost if every item had the overall rate, or its floor if that is higher.
    cost_at_one_rate: float


@dataclass(frozen=True)
class Results:
    """A finished plan. ``plan`` has one entry for each of the catalogue's ``rows`` that have no error."""

    catalogue: Catalogue
    log: Log
    plan: Plan
    rows: Indices
    #: Further result fields, for every row.
    extra: Mapping[str, Floats] = field(default_factory=dict)
    #: Sentences about the run as a whole.
    headlines: Sequence[str] = ()
    estimate: Estimate | None = None
    #: With a forecast: what each solved item adds to a total, under continuous and under periodic review.
    total_fill_rates: Sequence[Floats] = ()
    supplier_adjusted: SupplierAdjustedItems | None = None
    limit_effects: Sequence[LimitEffect] = ()
    overall_rate: OverallRate | None = None
    #: The share of each solved item's demand that is from customers, and not from the locations that it supplies.
    customers_share: Floats | float = 1.0

    def spread(self, values: Floats) -> Floats:
        """Return values of the solved rows lined up with all rows, with NaN in the others."""
        whole = np.full(len(self.catalogue), np.nan)
        whole[self.rows] = values
        return whole


def plan_results(planned: Planned) -> Results:
    """Return a plan's numbers: its policy, and the further fields that a history, an overall rate or prices add."""
    policy = planned.policy
    plan, valid = policy.plan, policy.valid
    typical: list[Floats | None] = [None, None]
    in_total = []
    if policy.calibration:
        continuous = policy.calibration.expected_fill_rates(plan.items, plan.continuous)
        periodic = policy.calibration.expected_fill_rates(plan.reviewed, plan.periodic)
        typical = [each.typical - policy.shortfall_from_source for each in (continuous, periodic)]
        in_total = [each.in_total - policy.shortfall_from_source for each in (continuous, periodic)]
    effects = limit_effect(plan, typical[0], is_periodic=False), limit_effect(plan, typical[1], is_periodic=True)
    results = Results(
        catalogue=planned.catalogue,
        log=valid.log,
        plan=plan,
        rows=valid.rows,
        estimate=planned.estimate,
        total_fill_rates=in_total,
        supplier_adjusted=valid.supplier_adjusted,
        customers_share=valid.network.own_share,
        limit_effects=list(filter(None, effects)),
    )

    extra = _estimated_fields(results, planned.estimate, *typical) if planned.estimate else {}
    overall_rate = None
    if valid.network.tiers:
        extra["fill_rate"] = results.spread(1 - plan.items.shortfall)
    if planned.options.overall_fill_rate is not None and len(valid.rows):
        extra["fill_rate"] = results.spread(1 - plan.items.shortfall)
        overall_rate = _overall_rate(planned, planned.options.overall_fill_rate, in_total[0] if in_total else None)
    if valid.supplier_adjusted:
        extra |= {name: results.spread(values) for name, values in valid.supplier_adjusted.price_fields(plan).items()}
    return replace(results, extra=extra, overall_rate=overall_rate)


def _estimated_fields(
    results: Results, estimate: Estimate, continuous_rate: Floats | None, periodic_rate: Floats | None
) -> dict[str, Floats]:
    """Return the result fields that show what the history gave, with demand per each item's own period."""
    items, reviewed, spread = results.plan.items, results.plan.reviewed, results.spread
    period = estimate.values["period"]
    unknown = np.full(len(items), np.nan)
    return {
        "demand_mean": spread(items.mean) * period,
        "demand_sd": np.sqrt(spread(items.variance) * period),
        "periodic_demand_sd": np.sqrt(spread(reviewed.variance) * period),
        "review_lag_days": spread(items.review_lag_days),
        "period": period,
        "history_periods": estimate.periods,
        "expected_fill_rate": spread(unknown if continuous_rate is None else continuous_rate),
        "periodic_expected_fill_rate": spread(unknown if periodic_rate is None else periodic_rate),
        "periodic_demand_mean": spread(reviewed.mean) * period,
        "calibration": spread(items.calibration),
        "periodic_calibration": spread(reviewed.calibration),
    }


def _overall_rate(planned: Planned, overall: float, expected: Floats | None) -> OverallRate:
    policy, options = planned.policy, planned.options
    fill_rates = policy.plan.continuous.guaranteed_fill_rate - policy.shortfall_from_source
    is_expected = expected is not None and not options.worst_case
    if expected is not None and is_expected:
        fill_rates = filled(expected, fill_rates)
    demand = policy.plan.items.annual_demand * policy.valid.network.own_share
    reached = float(np.average(fill_rates, weights=demand if demand.any() else None))

    items = at_shortfall(policy.valid.items, 1 - np.maximum(policy.valid.fill_rate_floors, overall))
    items = with_network_service(items, policy.valid.network)[0]
    if policy.calibration and not options.worst_case:
        items = with_static_levels(
            items, policy.calibration.replayed_for(items.shortfall), options, also_periodic=False
        )
    return OverallRate(reached, is_expected, cost_at_one_rate=Plan(items).continuous.annual_cost.sum())
