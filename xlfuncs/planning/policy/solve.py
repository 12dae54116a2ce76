"""The policy stage: each item's fill rate, order size, level and lead time, and the rule that carries them out."""

from dataclasses import dataclass, replace

import numpy as np

from solver.base import Floats, Mask
from solver.buying.network.service import with_network_service
from solver.buying.rule import Rule, static_rule
from solver.items import Items
from solver.paper.policy import ContinuousPolicy, PeriodicPolicy
from solver.plan import Plan

from ...model.options import Options
from .allocate import allocated_fill_rates, at_shortfall
from .calibrate import SafetyStockCalibration
from .items import ValidItems


@dataclass(frozen=True)
class Policy:
    """The valid items' solved ``plan``, and the calibration at the fill rates that they were given."""

    valid: ValidItems
    plan: Plan
    calibration: SafetyStockCalibration | None
    worst_case: bool
    #: The items whose numbers are too large or too small to solve.
    has_overflowed: Mask
    #: The shortfall that each shop can expect from its warehouse. The plan's own is lower than was asked by that much.
    shortfall_from_source: Floats

    def rule(self) -> Rule:
        """Return each item's rule: periodic if it has a fixed review interval and an answer, and else continuous."""
        has_interval = ~np.isnan(self.valid.items.fixed_review_days)
        if not has_interval.any():
            return self.continuous_rule()
        periodic = self.plan.periodic
        return self.periodic_rule(periodic).where(
            has_interval & ~np.isnan(periodic.review_days), self.continuous_rule()
        )

    def continuous_rule(self) -> Rule:
        """Return the rule of every item under continuous review."""
        return self._rule(self.plan.items, self.plan.continuous)

    def periodic_rule(self, policy: PeriodicPolicy) -> Rule:
        """Return the rule of every item under a periodic policy."""
        return self._rule(self.plan.reviewed, policy)

    def _rule(self, items: Items, policy: ContinuousPolicy | PeriodicPolicy) -> Rule:
        rule = static_rule(items, policy, self.valid.is_estimated, self.valid.default_pack)
        if self.valid.supplier_adjusted:
            rule = self.valid.supplier_adjusted.rule_without_terms(rule, policy.crash_cost_per_order)
        if self.calibration is None:
            return rule
        return replace(
            rule,
            follows_forecast=self.calibration.follows_forecast,
            variance_inflation=self.calibration.variance_inflation(rule.shortfall).applied,
            worst_case=self.worst_case,
        )


def choose_policy(valid: ValidItems, calibration: SafetyStockCalibration | None, options: Options) -> Policy:
    """Return the items' policy at their own fill rates, or at those that reach an overall rate at least cost."""
    items = valid.items
    if options.overall_fill_rate is not None and len(items):
        sells = ~valid.network.is_warehouse
        to_share = with_static_levels(items, calibration, options, also_periodic=False).take(sells)
        fill_rates = np.full(len(items), options.overall_fill_rate)
        fill_rates[sells] = allocated_fill_rates(to_share, options.overall_fill_rate, valid.fill_rate_floors[sells])
        items = at_shortfall(items, 1 - fill_rates)
    items, shortfall_from_source = with_network_service(items, valid.network)
    if items is not valid.items:
        calibration = calibration and calibration.replayed_for(items.shortfall)
    if _uses_static_levels(items, calibration, options):
        items = with_static_levels(items, calibration, options, also_periodic=valid.needs_periodic_review)
    # Continuous review is solved here. Periodic review is solved when it is first asked for, if it ever is.
    plan = Plan(items)
    return Policy(valid, plan, calibration, options.worst_case, plan.overflowed, shortfall_from_source)


def with_static_levels(
    items: Items, calibration: SafetyStockCalibration | None, options: Options, *, also_periodic: bool
) -> Items:
    """Return the items ready to solve. Typed demand, and the worst case, go to the paper's models as they are."""
    if calibration is None or options.worst_case:
        return items
    return calibration.with_static_levels(items, also_periodic=also_periodic)


def _uses_static_levels(items: Items, calibration: SafetyStockCalibration | None, options: Options) -> bool:
    """Return whether anything depends on a forecast item's static levels.

    An order list works out such an item's levels from the day's forecast. All that it takes from the plan is the lead
    time worth paying for.
    """
    if calibration is None:
        return False
    return not options.is_buying or bool((items.components.can_be_shortened & calibration.follows_forecast).any())
