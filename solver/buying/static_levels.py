"""Standing levels from a forecast, expressed as the ``calibration`` with which a plan or a workbook gives them."""

from dataclasses import dataclass, replace

import numpy as np

from .. import curves, logistic
from ..base import Floats, divide
from ..fields import ITEM
from ..items import Items
from ..paper.policy import ContinuousPolicy, PeriodicPolicy
from ..plan import in_chunks
from .levels import OrderSize, inflate_variance, level_for
from .protection_interval import ProtectionIntervalDemand


@dataclass(frozen=True)
class StaticLevels:
    """``items`` are as one review model sees them. ``unit``, ``record`` and ``caution`` are those of their forecast."""

    items: Items
    granularity: Floats
    peak_demand: Floats
    variance_inflation: Floats
    is_periodic: bool

    def _parts(
        self, policy: ContinuousPolicy | PeriodicPolicy
    ) -> tuple[ProtectionIntervalDemand, OrderSize, Floats, Floats]:
        """What a policy must cover, its size, its span in days, and its level."""
        items, lead, none = self.items, policy.lead_time_days, np.zeros(len(self.items))
        if isinstance(policy, PeriodicPolicy):
            look, width, level = np.nan_to_num(policy.review_days), none, policy.target_level
        else:
            look, width, level = items.review_lag_days, policy.order_quantity, policy.reorder_point
        variance = items.variance * (lead + look)
        exposure = ProtectionIntervalDemand(
            items.mean * lead, items.mean * look, variance, items.lead_time_variance, self.granularity
        )
        return (
            inflate_variance(exposure, self.variance_inflation, self.peak_demand),
            OrderSize(none + self.is_periodic > 0, width, none),
            lead + look,
            level,
        )

    def calibration(self) -> Floats:
        """The lead time worth paying for depends on it, so for items that can be crashed it is found twice."""
        none, found = np.full(len(self.items), np.nan), np.zeros(len(self.items))
        free = replace(self.items, max_position=none, shelf_life_days=none)
        for _ in range(1 + (free.components.minimum_days < free.components.normal_days).any()):
            items = replace(free, calibration=found)
            if self.is_periodic:
                found = self._matching(in_chunks(curves.periodic_optimum, items))
            else:
                found = self._matching(in_chunks(curves.continuous_optimum, items))
        return found

    def _matching(self, policy: ContinuousPolicy | PeriodicPolicy) -> Floats:
        items, (exposure, size, span, _) = self.items, self._parts(policy)
        safety_stock = level_for(items, exposure, items.shortfall, span, size) - exposure.mean
        shortage = logistic.expected_shortage(items.variance_over(span), safety_stock)
        cycle, look = (
            (exposure.review_period_mean, 0.0) if self.is_periodic else (size.width, exposure.review_period_mean)
        )
        planned = np.maximum(logistic.shortfall_of(shortage, cycle, look), 1e-300)
        limits = ITEM["calibration"]
        return np.asarray(
            np.clip(np.log(divide(items.shortfall, planned)), limits.low, limits.high) * (exposure.mean > 0)
        )

    def fill_rate(self, policy: ContinuousPolicy | PeriodicPolicy) -> Floats:
        exposure, size, _, level = self._parts(policy)
        return size.fill_rate(exposure, level)
