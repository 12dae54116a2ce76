"""Lead-time components, and the cost C(L) of shortening the lead time."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .base import Floats, Indices, Mask

MOST_COMPONENTS = 100


@dataclass(frozen=True)
class Components:
    """Arrays of shape (components, items), in any order. Items with fewer components are padded with zeros."""

    normal_days: Floats
    minimum_days: Floats
    crash_cost_per_day: Floats

    @classmethod
    def fixed(cls, days: Floats) -> "Components":
        """A lead time that cannot be shortened."""
        return cls(days[None], days[None], np.zeros((1, len(days))))

    @classmethod
    def from_rows(cls, rows: Floats, owners: Indices, count: int) -> "Components":
        """Gather (normal, minimum, cost) rows under the items that own them."""
        order = np.argsort(owners, kind="stable")
        owners = owners[order]
        place = np.arange(len(owners)) - np.searchsorted(owners, owners)
        padded = np.zeros((3, int(place.max(initial=0)) + 1, count))
        padded[:, place, owners] = rows[order].T
        return cls(*padded)

    def take(self, items: Any) -> "Components":
        return Components(self.normal_days[:, items], self.minimum_days[:, items], self.crash_cost_per_day[:, items])

    @property
    def normal_lead_time(self) -> Floats:
        """Each item's lead time in days with nothing crashed."""
        return np.asarray(self.normal_days.sum(axis=0))

    @property
    def middle_lead_time(self) -> Floats:
        """Halfway between the normal lead time and the shortest."""
        return np.asarray((self.normal_days + self.minimum_days).sum(axis=0) / 2)

    @property
    def can_be_shortened(self) -> Mask:
        """Whether any part of each item's lead time can be shortened."""
        return np.asarray((self.minimum_days < self.normal_days).any(axis=0))

    def uncrashed(self) -> "Components":
        return Components.fixed(self.normal_lead_time)

    def crashed_below(self, price: Floats) -> tuple[Floats, Floats]:
        """L and C(L) with every component crashed whose day costs less than ``price``. A tie is not crashed."""
        crashed = self.crash_cost_per_day < price * (1 - 1e-9)
        days = np.where(crashed, self.minimum_days, self.normal_days)
        return days.sum(axis=0), ((self.normal_days - days) * self.crash_cost_per_day).sum(axis=0)

    def schedule(self) -> "Schedule":
        """Crash the components one at a time, cheapest first."""
        order = self.crash_cost_per_day.argsort(axis=0, kind="stable")
        item = np.arange(order.shape[1])
        price = self.crash_cost_per_day[order, item]
        saved = (self.normal_days - self.minimum_days)[order, item]
        days, cost = np.zeros((2, len(order) + 1, len(item)))
        days[-1] = self.minimum_days.sum(axis=0)
        for step in range(len(order)):
            days[-2 - step] = days[-1 - step] + saved[-1 - step]
            cost[step + 1] = cost[step] + price[step] * saved[step]
        return Schedule(days, cost, price, order)


@dataclass(frozen=True)
class Schedule:
    """The breakpoints L_i and C(L_i), longest first, and the price c_i of each day between two of them."""

    days: Floats
    cost: Floats
    price: Floats
    order: Indices

    def _saved(self, lead_time_days: Floats) -> Floats:
        return np.clip(self.days[:-1] - lead_time_days, 0.0, self.days[:-1] - self.days[1:])

    def crash_cost(self, lead_time_days: Floats) -> Floats:
        """C(L) per order, for one lead time an item."""
        return np.asarray((self.price * self._saved(lead_time_days)).sum(axis=0))

    def days_saved(self, lead_time_days: Floats) -> Floats:
        """The days taken off each component to reach a lead time, in the components' own order."""
        return np.take_along_axis(self._saved(lead_time_days), self.order.argsort(axis=0), axis=0)

    def with_points(self, *points: Floats) -> tuple[Floats, Floats]:
        """The breakpoints and more lead times, each array giving one per segment: (L, C(L)), longest first."""
        longer, shorter = self.days[:-1], self.days[1:]
        inside = [np.fmax(np.fmin(point, longer), shorter) for point in points]
        days = np.concatenate([self.days, *inside])
        cost = np.concatenate([self.cost, *(self.cost[:-1] + self.price * (longer - point) for point in inside)])
        order = np.argsort(-days, axis=0, kind="stable")
        return np.take_along_axis(days, order, axis=0), np.take_along_axis(cost, order, axis=0)
