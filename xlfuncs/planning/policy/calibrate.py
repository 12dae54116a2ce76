"""Stage three: set the forecast items' stock from their own errors, with the caution that their past calls for."""

from dataclasses import dataclass, replace

import numpy as np

from solver.base import Floats, Indices, Mask
from solver.buying.calibration import Calibration, VarianceInflation
from solver.buying.rule import Rule, in_packs
from solver.buying.static_levels import StaticLevels
from solver.forecast.outlook import Outlook
from solver.items import Items, filled
from solver.paper.policy import ContinuousPolicy, PeriodicPolicy
from solver.plan import Plan

from ..demand.estimate import Estimate


@dataclass(frozen=True)
class SafetyStockCalibration:
    """What the history says of the sound items. Only those that it ``covers`` follow the forecast."""

    covers: Mask
    level: Floats
    granularity: Floats
    peak_demand: Floats
    calibration: Calibration
    #: The items that are later than quoted, and a second replay for them, with the real lead times.
    late: tuple[Mask, Calibration] | None = None

    @classmethod
    def of(cls, items: Items, rows: Indices, found: Estimate | None) -> "SafetyStockCalibration | None":
        if not (found and found.forecast and found.outlook) or found.follows_forecast is None:
            return None
        if not (covers := found.follows_forecast[rows]).any():
            return None
        own, none = in_packs(items, found.smallest[rows]).take(covers), np.zeros(np.count_nonzero(covers))
        looks = filled(own.fixed_review_days, own.review_lag_days), ~np.isnan(own.fixed_review_days)
        rule = replace(
            Rule.fixed(replace(own, shortage_cost=none + np.nan), none, none, *looks), follows_forecast=none == 0
        )
        outlook: Outlook = found.outlook
        return cls(
            covers,
            outlook.level[rows],
            outlook.granularity[rows],
            outlook.peak_demand[rows],
            Calibration(found.forecast, rows[covers], rule),
        )

    def with_late(self, is_late: Mask, real: "SafetyStockCalibration | None") -> "SafetyStockCalibration":
        """A catalogue shares its caution, and one supplier's lateness must not raise another's."""
        return (
            replace(self, late=(is_late[self.covers], real.calibration))
            if real and is_late[self.covers].any()
            else self
        )

    def variance_inflation(self, shortfall: Floats) -> VarianceInflation:
        """``shortfall`` may have leading axes."""
        found = np.ones((3, *shortfall.shape))
        asked = shortfall[..., self.covers], self.level[self.covers]
        own = np.array(self.calibration.variance_inflation(*asked))
        found[..., self.covers] = (
            np.where(self.late[0], self.late[1].variance_inflation(*asked), own) if self.late else own
        )
        return VarianceInflation(*found)

    def _standing(self, items: Items, *, is_periodic: bool) -> StaticLevels:
        return StaticLevels(
            items, self.granularity, self.peak_demand, self.variance_inflation(items.shortfall).applied, is_periodic
        )

    def calibrated(self, items: Items) -> Items:
        """The items with the calibrations that give their standing levels."""
        continuous = self._standing(items, is_periodic=False).calibration()
        periodic = self._standing(items.for_periodic_review(), is_periodic=True).calibration()
        return replace(
            items,
            calibration=np.where(self.covers, continuous, items.calibration),
            periodic_calibration=np.where(self.covers, periodic, items.periodic_calibration),
        )

    def fill_rates(self, plan: Plan, *, typical: bool) -> list[Floats]:
        """By model: what each item can expect, if ``typical``, or else adds to a total. NaN for typed demand."""

        def rate(items: Items, policy: ContinuousPolicy | PeriodicPolicy) -> Floats:
            standing, cautions = (
                self._standing(items, is_periodic=isinstance(policy, PeriodicPolicy)),
                self.variance_inflation(items.shortfall),
            )
            if typical:
                return (
                    replace(standing, variance_inflation=cautions.typical).fill_rate(policy)
                    ** cautions.excess_shortfall
                )
            return standing.fill_rate(policy)

        rates = rate(plan.items, plan.continuous), rate(plan.reviewed, plan.periodic)
        return [np.where(self.covers, each, np.nan) for each in rates]
