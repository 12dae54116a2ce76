"""All that buying needs of a forecast: expected demand by date, and its variance over any span.

    variance = μ (g + e + (e + g min(ℓ, 1)) F)        e = (φ − g) (μ / (ℓ n))ᵏ

This is the quasi-Poisson variance μ φ of errors.py, extended to n periods in which μ is expected. φ is the dispersion,
g its Poisson part (the granularity), e its excess over that, and ℓ the level. k is ``DISPERSION_POWER``, and F is the
``span_factor`` for autocorrelation; for less than a period, ``part_period_factor`` takes some of e off. The errors of
lifts and of the user's forecast are added to it.

Our own: the split of φ, in which only the excess grows in season, and a slow item's Poisson part hardly persists.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base import Floats, Mask, divide
from . import parameters
from .demand_profile import DemandProfile
from .errors import part_period_factor, prior_dispersion, span_factor


@dataclass(frozen=True)
class Outlook:
    """The forecast as of one day, with one entry an item.

    >>> steady = Outlook.steady(np.array([10.0]), np.array([40.0]))
    >>> steady.profile.cumulative(7), steady.variance(np.array([70.0]), 7)
    (array([70.]), array([280.]))
    """

    profile: DemandProfile
    #: Demand a period at a seasonal index of 1; and its errors, as errors.py defines them.
    level: Floats
    dispersion: Floats
    persistence: Floats
    #: The discounted maximum of demand a period, without outliers.
    peak_demand: Floats
    #: 1 for an item that sells in whole units, and otherwise 0.
    granularity: Floats
    #: What the variance is multiplied by, to match an SD that was typed.
    variance_scale: Floats
    #: Whether it has not sold for too long for chance: it is out of stock, or it has died.
    is_dormant: Mask

    @classmethod
    def steady(cls, mean: Floats, variance: Floats) -> "Outlook":
        """Return the outlook of demand that has this mean and variance on every day."""
        item_count = len(mean)
        return cls(
            profile=DemandProfile(mean[None]),
            level=mean,
            dispersion=divide(variance, mean),
            persistence=np.zeros(item_count),
            peak_demand=np.zeros(item_count),
            granularity=np.zeros(item_count),
            variance_scale=np.ones(item_count),
            is_dormant=np.zeros(item_count, dtype=bool),
        )

    def take(self, items: Any) -> "Outlook":
        """Return the outlook of some items."""
        arrays = {name: values[items] for name, values in vars(self).items() if name != "profile"}
        return Outlook(self.profile.take(items), **arrays)

    def with_mean(self, daily: Floats) -> "Outlook":
        """Return the outlook with a steady demand a day, wherever ``daily`` is not NaN.

        An item for which no demand was forecast takes the prior dispersion.
        """
        is_replaced = ~np.isnan(daily)
        if not is_replaced.any():
            return self
        level = daily * self.profile.calendar.period_days
        expected = np.where(is_replaced, daily * np.diff(self.profile.edges)[:, None], self.profile.expected)
        takes_prior = is_replaced & (self.level == 0)
        return replace(
            self,
            profile=replace(self.profile, expected=expected),
            level=np.where(is_replaced, level, self.level),
            dispersion=np.where(takes_prior, prior_dispersion(level, self.granularity), self.dispersion),
            is_dormant=self.is_dormant & ~is_replaced,
        )

    def baseline(self) -> "Outlook":
        """Return the outlook without events and the user's forecast."""
        if self.profile.changes is None:
            return self
        return replace(self, profile=replace(self.profile, changes=None))

    def variance(self, mean: Floats, days: Any, start: Any = 0.0) -> Floats:
        """Return the variance of demand over so many days from a ``start``, in which ``mean`` is expected."""
        profile = self.profile
        changes = profile.changes
        model_variance = self._model_variance(mean, days)
        if changes is None:
            return model_variance
        end = start + days
        # A typed SD above ours is that of the baseline demand, and does not widen what is added to it.
        baseline_share = np.clip(1 - divide(profile.change_between(changes.added, start, end), mean), 0, 1)
        model_variance *= baseline_share + (1 - baseline_share) / np.maximum(self.variance_scale, 1.0)
        systematic_variance = profile.change_between(changes.systematic_sd, start, end) ** 2
        if changes.user_units is None or changes.user_variance is None:
            return model_variance + systematic_variance

        calendar = profile.calendar
        model_share = np.clip(1 - divide(profile.change_between(changes.user_units, start, end), mean), 0, 1)
        user_variance = profile.change_between(changes.user_variance, start, end)
        user_variance *= 1 + span_factor(changes.user_persistence, days / calendar.period_days, calendar.year)
        return np.asarray(model_variance * model_share + user_variance * (mean > 0) + systematic_variance)

    def _model_variance(self, mean: Floats, days: Any) -> Floats:
        """Return the variance that the errors of our own forecast give."""
        calendar = self.profile.calendar
        periods = days / calendar.period_days
        mean_index = divide(mean, self.level * periods, 1.0)
        excess = np.maximum(self.dispersion - self.granularity, 0) * mean_index**parameters.DISPERSION_POWER
        poisson = np.minimum(self.granularity, self.dispersion)
        persistent = excess + poisson * _persistent_poisson_share(self.level)
        autocorrelated = persistent * span_factor(self.persistence, periods, calendar.year)
        within_a_period = excess * part_period_factor(self.persistence, periods, calendar.year)
        return np.asarray(mean * (poisson + excess + autocorrelated + within_a_period) * self.variance_scale)

    def busiest_span(self, span_days: Floats, plan_periods: int, review_periods: Any = 1) -> tuple[Floats, Floats]:
        """Return the mean and variance a day of the busiest span that starts at a review.

        The reviews are ``review_periods`` apart, within the next ``plan_periods``.
        """
        profile = self.profile
        span = np.maximum(span_days, 1.0)
        periods_so_far = profile.calendar.periods_at(profile.today)
        start_days = profile.calendar.day_at(periods_so_far + np.arange(plan_periods)) - profile.today
        span_demands = [
            (profile.cumulative(day + span) - profile.cumulative(day)) * (period % review_periods == 0)
            for period, day in enumerate(start_days)
        ]
        mean = np.max(span_demands, axis=0)
        busiest_start = start_days[np.argmax(span_demands, axis=0)]
        return mean / span, self.variance(mean, span, busiest_start) / span


def _persistent_poisson_share(level: Floats) -> Floats:
    """Return the share of the Poisson variance that autocorrelation acts on, which is less below a unit a period."""
    return np.minimum(level, 1.0)
