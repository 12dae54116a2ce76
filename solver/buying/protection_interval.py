"""What an order must cover, and the share of it that a stock level leaves short.

A unit is served at once if the position after the last look, one lead time ago, exceeded all that was demanded since.
That is the demand of the lead time, and of the part of a look that came before the unit. So the share short is the
chance that this *demand ahead* reaches the position, which lies between the reorder point and an order above it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..base import Floats, Mask, divide
from .gamma import Gamma

_HALVINGS = 4


@dataclass(frozen=True)
class ProtectionIntervalDemand:
    """Expected demand over the lead time and over the look that follows, and the variance of their sum.

    Demand is taken to be negative binomial where it comes in whole units (``unit`` 1), and otherwise gamma (0).

    >>> weekly = ProtectionIntervalDemand(*np.array([[200.0], [100.0], [1200.0], [0.0], [1.0]]))
    >>> weekly.reorder_point(0.02, np.array([250.0])).round(), weekly.target_level(0.02).round()
    (array([288.]), array([345.]))
    """

    lead_time_mean: Floats
    review_period_mean: Floats
    variance: Floats
    #: What an uncertain lead time adds.
    lateness_variance: Floats
    granularity: Floats

    @property
    def mean(self) -> Floats:
        return self.lead_time_mean + self.review_period_mean

    @cached_property
    def _dispersion(self) -> tuple[Floats, Floats]:
        """Variance over mean: the part that whole units explain, and the rest."""
        dispersion = divide(self.variance, self.mean)
        counting = np.minimum(self.granularity, dispersion)
        return counting, dispersion - counting

    def _counted(self, mean: Floats, variance: Floats, third: Floats) -> Gamma:
        """Demand whose rate has these moments, once it has come in whole units and at an uncertain time."""
        unit = self._dispersion[0]
        return Gamma.of(
            mean, variance + unit * mean + self.lateness_variance, third + 3 * unit * variance + unit**2 * mean
        )

    @cached_property
    def ahead(self) -> Gamma:
        lump, lead = self._dispersion[1], self.lead_time_mean
        first = (self.review_period_mean + lump) / 2
        second = first * (self.review_period_mean + 2 * lump) * 2 / 3
        third = second * (self.review_period_mean + 3 * lump) * 3 / 4
        skewed = third - 3 * first * second + 2 * first * first * first
        return self._counted(lead + first, lump * lead + second - first**2, 2 * lump**2 * lead + skewed)

    @cached_property
    def whole_span(self) -> Gamma:
        lump = self._dispersion[1]
        return self._counted(self.mean, lump * self.mean, 2 * lump**2 * self.mean)

    @property
    def undershoot(self) -> Floats:
        """How far below the reorder point the position is, on average, when an order is placed."""
        return (self.review_period_mean + self._dispersion[1]) / 2

    @cached_property
    def _is_steady(self) -> Mask:
        """The moment within the look matters more than demand's own noise. The demand ahead is then far from a gamma,
        and the share short comes from the loss over the whole span."""
        return np.asarray(self.review_period_mean**2 / 12 > self.variance + self.lateness_variance)

    def shortfall(self, point: Floats, width: Floats, undershoot: Any = None) -> Floats:
        """The share short when the position lies evenly over ``width`` above a reorder point.

        An order up to the top of that width makes up the ``undershoot`` too. The position is then at the top for at
        least one look's demand, and lies evenly above the reorder point for the rest of the order.
        """
        width = np.maximum(width, 1e-3 * self.ahead.sd)
        at_the_top, order = 0.0, width
        if undershoot is not None:
            order = width + undershoot
            at_the_top = np.maximum(undershoot, np.minimum(self.review_period_mean, order) * (undershoot > 0))
        short = self.ahead.loss(point) - self.ahead.loss(point + order - at_the_top)
        if undershoot is not None:
            short = short + at_the_top * self.shortfall_at(point + width)
        return np.asarray(np.minimum(np.maximum(divide(short, order), 1e-300), 1.0))

    def shortfall_at(self, target: Floats) -> Floats:
        """The share short when every look brings the position up to a target."""
        found = self.ahead.tail(target - self.granularity / 2)
        if not self._is_steady.any():
            return found
        return np.where(
            self._is_steady, np.minimum(divide(self.whole_span.loss(target), self.review_period_mean), 1.0), found
        )

    def target_level(self, shortfall: Any) -> Floats:
        found = self.ahead.level_with_tail(shortfall) + self.granularity / 2
        if not self._is_steady.any():
            return found
        return np.where(self._is_steady, self.whole_span.level_with_loss(shortfall * self.review_period_mean), found)

    def reorder_point(self, shortfall: Any, width: Floats, undershoot: Any = None) -> Floats:
        """The inverse of ``shortfall``."""
        low, step = self.target_level(shortfall) - width - self.granularity / 2, width + self.granularity
        for _ in range(_HALVINGS):
            step = step / 2
            low = low + step * (self.shortfall(low + step, width, undershoot) > shortfall)
        above, below = (np.log(self.shortfall(each, width, undershoot) / shortfall) for each in (low, low + step))
        return np.asarray(low + step * np.clip(divide(above, above - below), 0, 1))
