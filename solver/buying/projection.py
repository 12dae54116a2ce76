"""Where stock is heading, from the forecast and the orders on their way. Time is in days from today.

Demand is even within a period, so the projection is exact for every day although it only visits the arrivals.
Stock and quantities may have leading axes, so that a replay can try several rules at once.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..base import Floats, Indices
from ..forecast.demand_profile import DemandProfile


def serve(net: Floats, wanted: Floats, backorder_rate: Floats) -> tuple[Floats, Floats, Floats]:
    """Meet demand from stock less backorders. Returns that ``net`` stock afterwards, the units sold, and those lost."""
    sold = np.minimum(np.maximum(net, 0.0), wanted)
    lost = (wanted - sold) * (1 - backorder_rate)
    return net - wanted + lost, sold, lost


class Arrivals(NamedTuple):
    """One entry an order on its way. It can serve demand from the start of its day."""

    item: Indices
    day: Floats
    quantity: Floats

    def joined(self, other: "Arrivals") -> "Arrivals":
        return Arrivals(*(np.concatenate(pair, axis=-1) for pair in zip(self, other, strict=True)))

    def of_items(self, picked: Indices, count: int) -> "Arrivals":
        """Those of some of ``count`` items, which are numbered again."""
        place = np.full(count, -1)
        place[picked] = np.arange(len(picked))
        kept = place[self.item] >= 0
        return self.take(kept)._replace(item=place[self.item[kept]])

    def take(self, lines: Any) -> "Arrivals":
        return Arrivals(self.item[lines], self.day[lines], self.quantity[..., lines])

    def in_turn(self) -> list["Arrivals"]:
        """Every item's first order, then every item's second, and so on."""
        order = np.lexsort((self.day, self.item))
        turn = np.arange(len(order)) - np.searchsorted(self.item[order], self.item[order])
        turns = np.split(order[np.argsort(turn, kind="stable")], np.cumsum(np.bincount(turn))[:-1])
        return [self.take(lines) for lines in turns]


class Outcome(NamedTuple):
    """Stock less backorders on some day; and the units not served at once by then, and those of them that are lost."""

    net: Floats
    short: Floats
    lost: Floats


@dataclass(frozen=True)
class Stock:
    """``net`` is today's stock on hand less backorders. ``on_order`` is the sum of the ``arrivals``."""

    net: Floats
    on_order: Floats
    arrivals: Arrivals

    @classmethod
    def with_nothing_on_order(cls, net: Floats) -> "Stock":
        """With nothing on order."""
        return cls(net, 0 * net, Arrivals(np.zeros(0, np.intp), np.zeros(0), net[..., :0]))

    @cached_property
    def turns(self) -> list[Arrivals]:
        return self.arrivals.in_turn()


@dataclass(frozen=True)
class Projection:
    stock: Stock
    backorder_rate: Floats
    profile: DemandProfile

    def by(self, day: Floats) -> Outcome:
        """Each item on a day of its own."""
        net, count = self.stock.net.copy(), len(day)
        (short, lost), demanded = np.zeros((2, *net.shape)), np.zeros(count)
        for items, due, quantity in (*self.stock.turns, Arrivals(np.arange(count), day, np.zeros(count))):
            wanted = np.maximum(self.profile.cumulative(np.minimum(due, day[items]), items) - demanded[items], 0.0)
            own: Any = (..., items)
            after, sold, gone = serve(net[own], wanted, self.backorder_rate[items])
            net[own] = after + quantity * (due <= day[items])
            demanded[items] += wanted
            short[own] += wanted - sold
            lost[own] += gone
        return Outcome(net, short, lost)

    def stockout_day(self, start: Floats) -> Floats:
        """When demand first goes unmet, from a day on; infinite if it never does."""
        net, now, supplied = self.by(start).net, start.copy(), np.ones(len(start), dtype=bool)
        for items, due, quantity in self.stock.turns:
            wanted = self.profile.cumulative(due, items) - self.profile.cumulative(now[items], items)
            coming = supplied[items] & (due > start[items])
            in_time = coming & (wanted <= np.maximum(net[items], 0.0) * (1 + 1e-12))
            supplied[items] &= in_time | ~coming
            net[items] += (quantity - wanted) * in_time
            now[items] = np.where(in_time, due, now[items])
        return np.maximum(self.profile.days_of_supply(self.profile.cumulative(now) + np.maximum(net, 0.0)), now)
