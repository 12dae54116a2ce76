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

from ..base import DAYS_PER_YEAR, Floats, Indices, Mask, divide
from . import parameters
from .arrays import running_totals
from .demand_profile import DemandProfile
from .errors import part_period_factor, prior_dispersion, span_factor
from .promises import PromisedDemand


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

    def plus(self, mean: Floats, variance: Floats) -> "Outlook":
        """Return the outlook with more demand, which is steady and independent, of this mean and variance a day."""
        period_days = self.profile.calendar.period_days
        level = self.level + mean * period_days
        pooled_dispersion = divide(self.dispersion * self.level + variance * period_days, level)
        expected = self.profile.expected + mean * np.diff(self.profile.edges)[:, None]
        return replace(
            self,
            profile=replace(self.profile, expected=expected),
            level=level,
            dispersion=np.where(mean > 0, pooled_dispersion, self.dispersion),
            peak_demand=self.peak_demand + mean * period_days,
            is_dormant=self.is_dormant & (mean == 0),
        )

    def baseline(self) -> "Outlook":
        """Return the outlook without events, the user's forecast and customers' orders."""
        if self.profile.changes is None:
            return self.forecast_only()
        return replace(self, profile=replace(self.profile, changes=None, promised=None))

    def forecast_only(self) -> "Outlook":
        """Return the outlook without what customers' orders add, which is certain and needs no safety stock."""
        return self if self.profile.promised is None else replace(self, profile=self.profile.forecast_only)

    def with_customer_orders(self, item: Indices, day: Floats, quantity: Floats, own_share: Floats) -> "Outlook":
        """Return the outlook with orders that are due in so many days, as ``promises.py`` describes.

        They consume only each item's ``own_share`` of its forecast, and not that of the locations which it supplies.
        """
        is_planned = (day < parameters.PROMISE_HORIZON_DAYS) & (quantity > 0)
        if not is_planned.any():
            return self
        items, column = np.unique(item[is_planned], return_inverse=True)
        profile = self.profile.take(items)
        daily_demand = profile.cumulative(DAYS_PER_YEAR) / DAYS_PER_YEAR
        shortest = max(profile.calendar.period_days, parameters.MIN_CONSUMPTION_DAYS)
        window = shortest + divide((self.dispersion * self.variance_scale)[items], daily_demand)
        window_days = np.minimum(window, parameters.MAX_CONSUMPTION_DAYS).round().astype(np.intp)

        due = day[is_planned].astype(np.intp)
        ordered = np.zeros((max(due.max() + 1, window_days.max()), len(items)))
        np.add.at(ordered, (due, column), quantity[is_planned])
        forecast = np.diff(profile.cumulative(np.arange(len(ordered) + 1.0)[:, None]), axis=0) * own_share[items]
        added = PromisedDemand.consuming(np.maximum(forecast, 0.0), ordered, window_days)
        promised = PromisedDemand.of(profile.today, len(self.level), items, added, running_totals(ordered))
        is_dormant = self.is_dormant & ~promised.has_orders
        return replace(self, profile=replace(self.profile, promised=promised), is_dormant=is_dormant)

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
