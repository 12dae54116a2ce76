"""The calibrate stage: replay the last year, to find how far the forecast items' variance must be inflated."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.base import Floats, Mask
from solver.buying.calibration import Calibration
from solver.buying.inflation_search import VarianceInflation
from solver.buying.rule import Rule, in_packs
from solver.buying.static_levels import StaticLevels
from solver.forecast import Forecast
from solver.items import Items, filled
from solver.paper.policy import ContinuousPolicy, PeriodicPolicy

from ...model.memory import Memory
from ...model.options import Options
from ..demand.estimate import Estimate
from .items import ValidItems


class ExpectedFillRates(NamedTuple):
    """What a static policy should deliver, for each item. It is NaN for an item with typed demand."""

    #: What the item itself can expect.
    typical: Floats
    #: What it adds to the catalogue's total, which also bears the few items that surge.
    in_total: Floats


class _Group(NamedTuple):
    """Some of the forecast items, and the replay from which they take their inflation."""

    members: Mask
    replay: Calibration


@dataclass(frozen=True)
class SafetyStockCalibration:
    """What the history says of the valid items' safety stock. Each array has one entry an item."""

    #: The items whose stock is set from the forecast. The others have typed demand, and an inflation of 1.
    follows_forecast: Mask
    #: From the forecast, as ``Outlook`` describes them.
    level: Floats
    granularity: Floats
    peak_demand: Floats
    #: One group; or two, where receipts show that some items come late.
    groups: Sequence[_Group]
    memory: Memory

    @property
    def credibility(self) -> float:
        """From 0 to 1: how far the replay counts, by the number of items and the length of their past."""
        return self.groups[0].replay.credibility

    def replayed_for(self, shortfall: Floats) -> "SafetyStockCalibration":
        """Return the calibration after any further replays that these shortfalls need. This is the slow step."""
        asked = shortfall[..., self.follows_forecast]
        groups = []
        for members, replay in self.groups:
            trials = replay.missing_trials(asked)
            groups.append(
                _Group(members, self.memory.call(Calibration.replayed_at, replay, trials) if trials else replay)
            )
        return replace(self, groups=groups)

    def variance_inflation(self, shortfall: Floats) -> VarianceInflation:
        """Return each item's inflations at shortfalls that have been ``replayed_for``, which may have leading axes."""
        asked = shortfall[..., self.follows_forecast]
        inflation = np.ones((len(VarianceInflation._fields), *shortfall.shape))
        for members, replay in self.groups:
            of_forecast_items = np.array(replay.variance_inflation(asked, self.level[self.follows_forecast]))
            inflation[..., members] = of_forecast_items[..., members[self.follows_forecast]]
        return VarianceInflation._make(inflation)

    def with_static_levels(self, items: Items, *, also_periodic: bool) -> Items:
        """Return the items with the ``calibration`` field at which the solver gives their static levels."""
        continuous = self._calibration_field(items, is_periodic=False)
        calibrated = replace(items, calibration=np.where(self.follows_forecast, continuous, items.calibration))
        if not also_periodic:
            return calibrated
        periodic = self._calibration_field(items.for_periodic_review(), is_periodic=True)
        return replace(
            calibrated, periodic_calibration=np.where(self.follows_forecast, periodic, items.periodic_calibration)
        )

    def expected_fill_rates(self, items: Items, policy: ContinuousPolicy | PeriodicPolicy) -> ExpectedFillRates:
        """Return the fill rates to expect of a static policy."""
        inflation = self.variance_inflation(items.shortfall)
        is_periodic = isinstance(policy, PeriodicPolicy)
        typical = self._static_levels(items, inflation.typical, is_periodic=is_periodic).fill_rate(policy)
        in_total = self._static_levels(items, inflation.applied, is_periodic=is_periodic).fill_rate(policy)
        return ExpectedFillRates(
            typical=np.where(self.follows_forecast, typical**inflation.excess_shortfall, np.nan),
            in_total=np.where(self.follows_forecast, in_total, np.nan),
        )

    def _calibration_field(self, items: Items, *, is_periodic: bool) -> Floats:
        inflation = self.variance_inflation(items.shortfall).applied
        return self._static_levels(items, inflation, is_periodic=is_periodic).calibration()

    def _static_levels(self, items: Items, inflation: Floats, *, is_periodic: bool) -> StaticLevels:
        return StaticLevels(items, self.granularity, self.peak_demand, inflation, is_periodic)


def calibrate(
    valid: ValidItems, estimate: Estimate | None, options: Options, more_shortfalls: Floats | None = None
) -> SafetyStockCalibration | None:
    """Return the calibration, replayed for the items' own fill rates; or None if no item follows a forecast.

    A backtest asks for ``more_shortfalls`` too, with the items along the last axis.
    """
    if estimate is None or estimate.forecast is None or estimate.outlook is None:
        return None
    follows_forecast = estimate.follows_forecast[valid.rows]
    if not follows_forecast.any():
        return None
    calibration = SafetyStockCalibration(
        follows_forecast=follows_forecast,
        level=estimate.outlook.level[valid.rows],
        granularity=estimate.outlook.granularity[valid.rows],
        peak_demand=estimate.outlook.peak_demand[valid.rows],
        groups=_groups(valid, estimate.forecast, follows_forecast),
        memory=options.memory,
    )
    if more_shortfalls is not None:
        calibration = calibration.replayed_for(more_shortfalls)
    if options.worst_case and options.overall_fill_rate is not None:
        return calibration  # the worst case shares the rate out with no inflation, and the policy stage then replays
    calibration = calibration.replayed_for(valid.items.shortfall)
    if valid.needs_periodic_review:
        calibration = calibration.replayed_for(valid.items.for_periodic_review().shortfall)
    return calibration


def _groups(valid: ValidItems, forecast: Forecast, follows_forecast: Mask) -> list[_Group]:
    """Return the forecast items as one group, or as the punctual and the late ones.

    All items of a replay share its inflation, and one supplier's lateness must not raise another's stock. So punctual
    items take theirs from a replay with every lead time as quoted, and late ones from a replay with the real ones.
    A warehouse takes its inflation from the others, since its demand is theirs and would count twice.
    """
    is_replayed = follows_forecast & ~valid.network.is_warehouse
    if not is_replayed.any():
        is_replayed = follows_forecast

    def replay_of(items: Items) -> Calibration:
        rule = _forecast_rule(in_packs(items, valid.default_pack).take(is_replayed))
        return Calibration.of(forecast, valid.rows[is_replayed], rule)

    items = valid.supplier_adjusted.without_terms(valid.items) if valid.supplier_adjusted else valid.items
    measured = valid.catalogue.supply.measured
    if measured is None:
        return [_Group(follows_forecast, replay_of(items))]
    is_late = measured.is_late[valid.rows]
    candidates = (
        (follows_forecast & ~is_late, measured.as_quoted(items, valid.rows)),
        (follows_forecast & is_late, items),
    )
    return [_Group(members, replay_of(group_items)) for members, group_items in candidates if members.any()]


def _forecast_rule(items: Items) -> Rule:
    """Return the rule that a replay follows: each item by itself, from its forecast, and for a fill rate."""
    count = len(items)
    rule = Rule.fixed(
        replace(items, shortage_cost=np.full(count, np.nan)),
        size=np.zeros(count),
        level=np.zeros(count),
        review_period_days=filled(items.fixed_review_days, items.review_lag_days),
        is_periodic=~np.isnan(items.fixed_review_days),
    )
    return replace(rule, follows_forecast=np.ones(count, dtype=bool))
