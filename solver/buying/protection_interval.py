"""The fill rate of an (R, s, S) policy under gamma demand, with undershoot.

Every review period R, an inventory position at or below the reorder point s is raised to the order-up-to level S. The
order arrives a lead time L later, so the position must cover the demand of L + R days: the *protection interval*.

A unit is served at once if the position after the last review, one lead time ago, exceeded all that was demanded
since. That is X = D + U: the lead time's demand D, plus the part U of a review period's demand that came before the
unit. U is distributed as the *undershoot* of a reorder point. For gamma demand with mean m in a review period and
variance θm, its moments are

    E[U] = (m + θ) / 2,   E[U²] = E[U] × 2(m + 2θ) / 3,   E[U³] = E[U²] × 3(m + 3θ) / 4.

The *shortfall*, one minus the fill rate, is the chance that X reaches the position. With G(y) = E[max(X − y, 0)], the
loss function, and Q the mean order:

    (R, S):      P(X > S)
    (R, s, nQ):  [G(s) − G(s + Q)] / Q
    (R, s, S):   [G(s) − G(s + Q − a) + a P(X > S)] / Q,   where Q = S − s + E[U]

Our own approximations: X is a shifted gamma with the right three moments; the position is at S for a = max(E[U],
min(m, Q)) units of each order, and uniform above s for the rest; whole units add Poisson moments and half a unit of
continuity correction; and nearly certain demand takes the loss over the whole interval instead.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..base import Floats, Mask, divide
from .gamma import Gamma

#: The reorder point is bracketed by this many bisections, and then interpolated.
_BISECTIONS = 4
#: A narrower width, in SDs, would leave only noise in the difference of two losses.
_MIN_WIDTH_SDS = 1e-3
_TINY = 1e-300


@dataclass(frozen=True)
class ProtectionIntervalDemand:
    """The expected demand of the lead time and of the review period that follows, and the variance of their sum.

    >>> weekly = ProtectionIntervalDemand(*np.array([[200.0], [100.0], [1200.0], [0.0], [1.0]]))
    >>> weekly.reorder_point(0.02, np.array([250.0])).round(), weekly.order_up_to_level(0.02).round()
    (array([288.]), array([345.]))
    """

    lead_time_mean: Floats
    review_period_mean: Floats
    variance: Floats
    #: The variance that an uncertain lead time adds.
    lateness_variance: Floats
    #: 1 where demand comes in whole units, and otherwise 0. With 1, the gamma gets a negative binomial's moments.
    granularity: Floats
    #: What customers' orders add. It is certain, so it only shifts the distributions, and is not in the means above.
    promised: Any = 0.0

    @property
    def mean(self) -> Floats:
        """The expected demand of the whole protection interval."""
        return self.lead_time_mean + self.review_period_mean

    @property
    def undershoot(self) -> Floats:
        """E[U]: how far below the reorder point the position is, on average, when an order is placed."""
        return (self.review_period_mean + self._overdispersion) / 2

    @cached_property
    def lead_time_plus_undershoot(self) -> Gamma:
        """The distribution of X = D + U."""
        scale = self._overdispersion
        # The undershoot's moments about zero, and then its third about the mean.
        first = self.undershoot
        second = first * (self.review_period_mean + 2 * scale) * 2 / 3
        third = second * (self.review_period_mean + 3 * scale) * 3 / 4
        third_central = third - 3 * first * second + 2 * first * first * first
        return self._distribution(
            mean=self.lead_time_mean + first,
            variance=scale * self.lead_time_mean + second - first**2,
            third_moment=2 * scale**2 * self.lead_time_mean + third_central,
        )

    @cached_property
    def whole_interval(self) -> Gamma:
        """The distribution of demand over the whole protection interval."""
        scale = self._overdispersion
        return self._distribution(mean=self.mean, variance=scale * self.mean, third_moment=2 * scale**2 * self.mean)

    def shortfall(self, point: Floats, width: Floats, undershoot: Any = None) -> Floats:
        """Return the shortfall of a reorder point s, where ``width`` is S − s.

        With no ``undershoot``, orders are multiples of the width, and the position is uniform over it.
        """
        return self._shortfall_by_point(width, undershoot)(point)

    def _shortfall_by_point(self, width: Floats, undershoot: Any) -> Callable[[Floats], Floats]:
        """Return ``shortfall`` as a function of the reorder point alone."""
        demand = self.lead_time_plus_undershoot
        width = np.maximum(width, _MIN_WIDTH_SDS * demand.sd)
        mean_order = uniform_units = width
        if undershoot is not None:
            mean_order = width + undershoot
            units_at_top = np.maximum(undershoot, np.minimum(self.review_period_mean, mean_order) * (undershoot > 0))
            uniform_units = mean_order - units_at_top

        def shortfall(point: Floats) -> Floats:
            units_short = demand.loss(point) - demand.loss(point + uniform_units)
            if undershoot is not None:
                units_short += units_at_top * self.shortfall_at(point + width)
            return np.asarray(np.minimum(np.maximum(units_short / mean_order, _TINY), 1.0))

        return shortfall

    def shortfall_at(self, target: Floats) -> Floats:
        """Return the shortfall when every review raises the position to an order-up-to level."""
        from_tail = self.lead_time_plus_undershoot.tail(target - self.granularity / 2)
        if not self._uses_whole_interval.any():
            return from_tail
        from_loss = np.minimum(divide(self.whole_interval.loss(target), self.review_period_mean), 1.0)
        return np.where(self._uses_whole_interval, from_loss, from_tail)

    def order_up_to_level(self, shortfall: Any) -> Floats:
        """Return the order-up-to level with this shortfall: the inverse of ``shortfall_at``."""
        from_tail = self.lead_time_plus_undershoot.level_with_tail(shortfall) + self.granularity / 2
        if not self._uses_whole_interval.any():
            return from_tail
        from_loss = self.whole_interval.level_with_loss(shortfall * self.review_period_mean)
        return np.where(self._uses_whole_interval, from_loss, from_tail)

    def reorder_point(self, shortfall: Any, width: Floats, undershoot: Any = None) -> Floats:
        """Return the reorder point with this shortfall: the inverse of ``shortfall``.

        It lies within one width below the order-up-to level that has the same shortfall.
        """
        low = self.order_up_to_level(shortfall) - width - self.granularity / 2
        step = width + self.granularity
        shortfall_of = self._shortfall_by_point(width, undershoot)
        at_low = at_high = np.full(low.shape, np.nan)
        for _ in range(_BISECTIONS):
            step = step / 2
            at_middle = shortfall_of(low + step)
            is_too_low = at_middle > shortfall
            low = low + step * is_too_low
            at_low, at_high = np.where(is_too_low, at_middle, at_low), np.where(is_too_low, at_high, at_middle)
        # At most one end of the bracket has never moved, and so has not been evaluated.
        at_unmoved = shortfall_of(low + step * np.isnan(at_high))
        # Within so narrow a bracket, the logarithm of the shortfall is nearly straight.
        error_at_low = np.log(np.where(np.isnan(at_low), at_unmoved, at_low) / shortfall)
        error_at_high = np.log(np.where(np.isnan(at_high), at_unmoved, at_high) / shortfall)
        return np.asarray(low + step * np.clip(divide(error_at_low, error_at_low - error_at_high), 0, 1))

    @cached_property
    def _poisson_dispersion(self) -> Floats:
        """The part of the variance-to-mean ratio that whole units explain."""
        return np.minimum(self.granularity, divide(self.variance, self.mean))

    @cached_property
    def _overdispersion(self) -> Floats:
        """θ: the rest of the variance-to-mean ratio, which is the gamma's scale."""
        return divide(self.variance, self.mean) - self._poisson_dispersion

    @cached_property
    def _uses_whole_interval(self) -> Mask:
        return _is_nearly_certain(self)

    def _distribution(self, mean: Floats, variance: Floats, third_moment: Floats) -> Gamma:
        """Return the demand whose rate has these moments, once whole units and an uncertain lead time are added."""
        poisson = self._poisson_dispersion
        return Gamma.of(
            mean=mean + self.promised,
            variance=variance + poisson * mean + self.lateness_variance,
            third_moment=third_moment + 3 * poisson * variance + poisson**2 * mean,
        )


def _is_nearly_certain(demand: ProtectionIntervalDemand) -> Mask:
    """Return where a uniform undershoot, with variance m² / 12, varies more than demand. X is then far from a gamma."""
    return np.asarray(demand.review_period_mean**2 / 12 > demand.variance + demand.lateness_variance)
