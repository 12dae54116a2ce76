"""All that buying needs of a forecast: expected demand by date, and its errors."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base import Floats, Mask, divide
from .demand_profile import DemandProfile
from .errors import SEASONAL_POWER, span_factor, usual_dispersion


@dataclass(frozen=True)
class Outlook:
    """One entry an item, as of one day.

    >>> steady = Outlook.steady(np.array([10.0]), np.array([40.0]))
    >>> steady.profile.cumulative(7), steady.variance(np.array([70.0]), 7)
    (array([70.]), array([280.]))
    """

    profile: DemandProfile
    #: Demand a period, out of season; and its errors, as ``errors`` describes them.
    level: Floats
    dispersion: Floats
    persistence: Floats
    #: Its busiest period, without any that were set aside.
    peak_demand: Floats
    #: 1 for an item that sells in whole units, and otherwise 0.
    granularity: Floats
    #: What the variance is multiplied by, to match an SD that was typed.
    variance_scale: Floats
    #: It has not sold for too long for chance: it is out of stock, or it has died.
    is_dormant: Mask

    @classmethod
    def steady(cls, mean: Floats, variance: Floats) -> "Outlook":
        """From the mean and variance of one day."""
        none = np.zeros(len(mean))
        return cls(DemandProfile(mean[None]), mean, divide(variance, mean), none, none, none, none + 1, none > 0)

    def take(self, items: Any) -> "Outlook":
        arrays = {name: values[items] for name, values in vars(self).items() if name != "profile"}
        return Outlook(self.profile.take(items), **arrays)

    def with_mean(self, daily: Floats) -> "Outlook":
        """With a steady demand a day wherever that is not NaN. Where none was forecast, the errors are the usual."""
        if not (typed := ~np.isnan(daily)).any():
            return self
        level = daily * self.profile.calendar.period_days
        return replace(
            self,
            profile=replace(
                self.profile,
                expected=np.where(typed, daily * np.diff(self.profile.edges)[:, None], self.profile.expected),
            ),
            level=np.where(typed, level, self.level),
            dispersion=np.where(typed & (self.level == 0), usual_dispersion(level, self.granularity), self.dispersion),
            is_dormant=self.is_dormant & ~typed,
        )

    def baseline(self) -> "Outlook":
        """Without events and the user's forecast."""
        return replace(self, profile=replace(self.profile, changes=None)) if self.profile.changes else self

    def variance(self, mean: Floats, days: Any, start: Any = 0.0) -> Floats:
        """The variance of demand over so many days from a ``start``, in which ``mean`` is expected."""
        ours, profile = self._own_variance(mean, days), self.profile
        if (changes := profile.changes) is None:
            return ours
        # A typed SD above ours is that of the usual demand, and does not widen what is added to it.
        usual = np.clip(1 - divide(profile.change_between(changes.added, start, start + days), mean), 0, 1)
        ours *= usual + (1 - usual) / np.maximum(self.variance_scale, 1.0)
        lasting = profile.change_between(changes.sd, start, start + days) ** 2
        if changes.theirs is None or changes.variance is None:
            return ours + lasting
        theirs, variance = (
            profile.change_between(each, start, start + days) for each in (changes.theirs, changes.variance)
        )
        variance *= 1 + span_factor(changes.persistence, days / profile.calendar.period_days, profile.calendar.year)
        return np.asarray(ours * np.clip(1 - divide(theirs, mean), 0, 1) + variance * (mean > 0) + lasting)

    def _own_variance(self, mean: Floats, days: Any) -> Floats:
        calendar = self.profile.calendar
        periods = days / calendar.period_days
        lumps = (
            np.maximum(self.dispersion - self.granularity, 0)
            * divide(mean, self.level * periods, 1.0) ** SEASONAL_POWER
        )
        singles = np.minimum(self.granularity, self.dispersion)
        lasting = (lumps + singles * np.minimum(self.level, 1.0)) * span_factor(
            self.persistence, periods, calendar.year
        )
        return np.asarray(mean * (singles + lumps + lasting) * self.variance_scale)

    def busiest_span(self, span_days: Floats, standing: int, every: Any = 1) -> tuple[Floats, Floats]:
        """The mean and variance a day of the busiest span that starts, at a look, in the next ``standing`` periods.

        There is a look ``every`` so many periods.
        """
        calendar, span = self.profile.calendar, np.maximum(span_days, 1.0)
        today = calendar.periods_at(self.profile.today)
        waits = calendar.day_at(today + np.arange(standing)) - self.profile.today
        spans = [
            (self.profile.cumulative(day + span) - self.profile.cumulative(day)) * (at % every == 0)
            for at, day in enumerate(waits)
        ]
        mean = np.max(spans, axis=0)
        return mean / span, self.variance(mean, span, waits[np.argmax(spans, axis=0)]) / span
