"""Static levels for a forecast item: the reorder point or order-up-to level that a plan leaves in an ERP.

The level comes from the gamma fill-rate model of ``protection_interval.py``, as the order list's does. But a plan, and
a workbook's formulas, work in closed form on the logistic curve of ``solver/logistic.py``. So each item gets the one
number, its ``calibration`` x, at which that curve gives the same level:

    x = ln(shortfall asked / shortfall that the logistic curve shows at the gamma model's level)

This matching is our own.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .. import curves, logistic
from ..base import Floats, divide
from ..fields import ITEM
from ..items import Items
from ..paper.policy import ContinuousPolicy, PeriodicPolicy
from ..plan import in_chunks
from .levels import OrderSize, inflate_variance, level_for
from .protection_interval import ProtectionIntervalDemand

_LEAST_SHORTFALL = 1e-300


class _Cycle(NamedTuple):
    """A solved policy as the gamma model sees it."""

    demand: ProtectionIntervalDemand
    size: OrderSize
    protection_days: Floats
    level: Floats


@dataclass(frozen=True)
class StaticLevels:
    """The ``items`` under one review model, with what their forecast adds to their mean and variance."""

    items: Items
    granularity: Floats
    peak_demand: Floats
    variance_inflation: Floats
    is_periodic: bool

    def calibration(self) -> Floats:
        """Return each item's calibration, before any limit on cover or shelf life.

        The level depends on the lead time, and the lead time worth paying for on the calibration. So where a lead
        time can be shortened, the two are found in turn twice.
        """
        blank = np.full(len(self.items), np.nan)
        uncapped = replace(self.items, max_position=blank, shelf_life_days=blank)
        calibration = np.zeros(len(self.items))
        for _ in range(2 if uncapped.components.can_be_shortened.any() else 1):
            items = replace(uncapped, calibration=calibration)
            if self.is_periodic:
                calibration = self._matching_calibration(in_chunks(curves.periodic_optimum, items))
            else:
                calibration = self._matching_calibration(in_chunks(curves.continuous_optimum, items))
        return calibration

    def fill_rate(self, policy: ContinuousPolicy | PeriodicPolicy) -> Floats:
        """Return the fill rate that the gamma model expects of a policy's level."""
        cycle = self._cycle(policy)
        return cycle.size.fill_rate(cycle.demand, cycle.level)

    def _matching_calibration(self, policy: ContinuousPolicy | PeriodicPolicy) -> Floats:
        """Return the calibration that gives the gamma model's level, at this policy's order size and lead time."""
        items = self.items
        demand, size, protection_days, _ = self._cycle(policy)
        safety_stock = level_for(items, demand, items.shortfall, protection_days, size) - demand.mean
        shortage = logistic.expected_shortage(items.variance_over(protection_days), safety_stock)
        if self.is_periodic:
            shortfall = logistic.shortfall_of(shortage, demand.review_period_mean, 0.0)
        else:
            shortfall = logistic.shortfall_of(shortage, size.width, demand.review_period_mean)
        calibration = np.log(divide(items.shortfall, np.maximum(shortfall, _LEAST_SHORTFALL)))
        limits = ITEM["calibration"]
        return np.asarray(np.clip(calibration, limits.low, limits.high) * (demand.mean > 0))

    def _cycle(self, policy: ContinuousPolicy | PeriodicPolicy) -> _Cycle:
        items = self.items
        zeros = np.zeros(len(items))
        if isinstance(policy, PeriodicPolicy):
            review_period_days = np.nan_to_num(policy.review_days)
            order_quantity = zeros
            level = policy.target_level
        else:
            review_period_days = items.review_lag_days
            order_quantity = policy.order_quantity
            level = policy.reorder_point
        protection_days = policy.lead_time_days + review_period_days
        demand = ProtectionIntervalDemand(
            lead_time_mean=items.mean * policy.lead_time_days,
            review_period_mean=items.mean * review_period_days,
            variance=items.variance * protection_days,
            lateness_variance=items.lead_time_variance,
            granularity=self.granularity,
        )
        return _Cycle(
            demand=inflate_variance(demand, self.variance_inflation, self.peak_demand),
            size=OrderSize(is_periodic=np.full(len(items), self.is_periodic), width=order_quantity, undershoot=zeros),
            protection_days=protection_days,
            level=level,
        )
