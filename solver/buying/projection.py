"""Where stock is heading, from the forecast and the orders on their way. Time is in days from today.

Demand is even within a period, so the projection is exact for every day although it only visits the arrivals.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..base import Floats, Indices, divide
from ..forecast.running import before
from .ordering import serve


@dataclass(frozen=True)
class Pace:
    """``expected`` has each item's demand in the coming periods, which then repeat. Today is ``into`` the first."""

    expected: Floats
    period_days: float
    into: float = 0.0

    @cached_property
    def _totals(self) -> Floats:
        return before(self.expected)

    def _from_the_start(self, periods: Any, items: Indices) -> Floats:
        rounds, rest = np.divmod(periods + np.zeros(len(items)), len(self.expected))
        whole = np.minimum(rest.astype(np.intp), len(self.expected) - 1)
        return np.asarray(
            rounds * self._totals[-1, items] + self._totals[whole, items] + (rest - whole) * self.expected[whole, items]
        )

    def until(self, day: Any, items: Indices) -> Floats:
        """Demand from today to a day."""
        return self._from_the_start(self.into + day / self.period_days, items) - self._from_the_start(self.into, items)

    def lasts(self, units: Floats, items: Indices) -> Floats:
        """The days until so many units have been demanded; infinite for an item with no demand."""
        totals = self._totals[:, items]
        rounds, rest = np.divmod(
            units + self._from_the_start(self.into, items), np.where(totals[-1] > 0, totals[-1], 1.0)
        )
        whole = np.minimum(np.count_nonzero(totals[1:] <= rest, axis=0), len(self.expected) - 1)
        part = divide(rest - self._totals[whole, items], self.expected[whole, items])
        days = (rounds * len(self.expected) + whole + part - self.into) * self.period_days
        return np.where(totals[-1] > 0, np.maximum(days, 0.0), np.inf)


class Arrivals(NamedTuple):
    """One entry an order on its way. It can serve demand from the start of its day."""

    item: Indices
    day: Floats
    quantity: Floats

    def joined(self, other: "Arrivals") -> "Arrivals":
        return Arrivals(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))

    def in_turn(self) -> Iterator["Arrivals"]:
        """Every item's first order, then every item's second, and so on."""
        order = np.lexsort((self.day, self.item))
        turn = np.arange(len(order)) - np.searchsorted(self.item[order], self.item[order])
        by_turn = order[np.argsort(turn, kind="stable")]
        for lines in np.split(by_turn, np.cumsum(np.bincount(turn))[:-1]):
            yield Arrivals(self.item[lines], self.day[lines], self.quantity[lines])


class Outcome(NamedTuple):
    """Stock less backorders on some day; and the units not served at once by then, and those of them that are lost."""

    net: Floats
    short: Floats
    lost: Floats


@dataclass(frozen=True)
class Projection:
    """``net`` is today's stock on hand less backorders."""

    net: Floats
    backorder_rate: Floats
    pace: Pace
    arrivals: Arrivals

    @cached_property
    def _turns(self) -> list[Arrivals]:
        return list(self.arrivals.in_turn())

    def by(self, day: Floats) -> Outcome:
        """Each item on a day of its own."""
        count = len(self.net)
        net, (short, lost, demanded) = self.net.copy(), np.zeros((3, count))
        for items, due, quantity in (*self._turns, Arrivals(np.arange(count), day, np.zeros(count))):
            wanted = self.pace.until(np.minimum(due, day[items]), items) - demanded[items]
            after, sold, gone = serve(net[items], wanted, self.backorder_rate[items])
            net[items] = after + quantity * (due <= day[items])
            demanded[items] += wanted
            short[items] += wanted - sold
            lost[items] += gone
        return Outcome(net, short, lost)

    def stockout_day(self, start: Floats) -> Floats:
        """When demand first goes unmet, from a day on; infinite if it never does."""
        everyone = np.arange(len(self.net))
        net, now, supplied = self.by(start).net, start.copy(), np.ones(len(everyone), dtype=bool)
        for items, due, quantity in self._turns:
            wanted = self.pace.until(due, items) - self.pace.until(now[items], items)
            coming = supplied[items] & (due > start[items])
            in_time = coming & (wanted <= np.maximum(net[items], 0.0) * (1 + 1e-12))
            supplied[items] &= in_time | ~coming
            net[items] += (quantity - wanted) * in_time
            now[items] = np.where(in_time, due, now[items])
        return np.maximum(self.pace.lasts(self.pace.until(now, everyone) + np.maximum(net, 0.0), everyone), now)
