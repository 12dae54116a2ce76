"""The projected available balance: where stock is heading, from the forecast and the open orders.

Time is in days from today. Demand is even within a period, so the projection is exact for every day although it only
visits the arrivals. Stock and quantities may have leading axes, so that a replay can try several rules at once.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..base import ROUNDING, Floats, Indices
from ..forecast.demand_profile import DemandProfile


def serve(net: Floats, demand: Floats, backorder_rate: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the net stock after meeting some demand, the units served at once, and the units lost."""
    served = np.minimum(np.maximum(net, 0.0), demand)
    lost = (demand - served) * (1 - backorder_rate)
    return net - demand + lost, served, lost


class Arrivals(NamedTuple):
    """The open orders, with one entry an order. Each can serve demand from the start of its day."""

    item: Indices
    day: Floats
    quantity: Floats

    def joined(self, other: "Arrivals") -> "Arrivals":
        """Return these orders, followed by the others."""
        return Arrivals(*(np.concatenate(pair, axis=-1) for pair in zip(self, other, strict=True)))

    def of_items(self, picked: Indices, count: int) -> "Arrivals":
        """Return the orders of some of ``count`` items, which are numbered again."""
        new_number = np.full(count, -1)
        new_number[picked] = np.arange(len(picked))
        is_kept = new_number[self.item] >= 0
        return self.take(is_kept)._replace(item=new_number[self.item[is_kept]])

    def take(self, lines: Any) -> "Arrivals":
        """Return some of the orders."""
        return Arrivals(item=self.item[lines], day=self.day[lines], quantity=self.quantity[..., lines])

    def in_turn(self) -> list["Arrivals"]:
        """Return every item's first order, then every item's second, and so on, so that each turn is array code."""
        by_item_and_day = np.lexsort((self.day, self.item))
        items = self.item[by_item_and_day]
        turn = np.arange(len(items)) - np.searchsorted(items, items)
        by_turn = by_item_and_day[np.argsort(turn, kind="stable")]
        return [self.take(lines) for lines in np.split(by_turn, np.cumsum(np.bincount(turn))[:-1])]


class WriteOffs(NamedTuple):
    """Stock that will expire unsold, with one entry a lot. None of it can be sold from the start of its day."""

    item: Indices
    day: Floats
    quantity: Floats


class Outcome(NamedTuple):
    """The state of each item on some day."""

    #: Stock on hand less backorders.
    net: Floats
    #: The units not served at once by then, and those of them that are lost.
    short: Floats
    lost: Floats


@dataclass(frozen=True)
class Stock:
    """Today's stock and open orders."""

    #: Stock on hand less backorders.
    net: Floats
    #: The sum of each item's ``arrivals``.
    on_order: Floats
    arrivals: Arrivals

    @classmethod
    def with_nothing_on_order(cls, net: Floats) -> "Stock":
        """Return this net stock with no open orders."""
        arrivals = Arrivals(item=np.zeros(0, np.intp), day=np.zeros(0), quantity=net[..., :0])
        return cls(net=net, on_order=np.zeros_like(net), arrivals=arrivals)

    def take(self, items: Indices) -> "Stock":
        """Return the stock of some items, which are numbered again."""
        arrivals = self.arrivals.of_items(items, self.net.shape[-1])
        return Stock(net=self.net[..., items], on_order=self.on_order[..., items], arrivals=arrivals)

    def plus(self, units: Floats) -> "Stock":
        """Return the stock with so many more units on hand, or fewer owed. They may be negative."""
        return Stock(net=self.net + units, on_order=self.on_order, arrivals=self.arrivals) if units.any() else self

    def without(self, units: Floats) -> "Stock":
        """Return the stock with so many fewer units on hand, which never leaves more owed."""
        if not units.any():
            return self
        net = np.maximum(self.net - units, np.minimum(self.net, 0.0))
        return Stock(net=net, on_order=self.on_order, arrivals=self.arrivals)

    @cached_property
    def arrivals_in_turn(self) -> list[Arrivals]:
        """The result of ``Arrivals.in_turn``, sorted only once."""
        return self.arrivals.in_turn()


@dataclass(frozen=True)
class Projection:
    """The course of the stock if demand is as forecast, and nothing more is ordered."""

    stock: Stock
    backorder_rate: Floats
    profile: DemandProfile

    def take(self, items: Indices) -> "Projection":
        """Return the projection of some items, which are numbered again. An item may be taken more than once."""
        arrivals = self.stock.arrivals.take(np.argsort(self.stock.arrivals.item, kind="stable"))
        first = np.searchsorted(arrivals.item, items)
        counts = np.searchsorted(arrivals.item, items, side="right") - first
        new_item = np.repeat(np.arange(len(items)), counts)
        turn = np.arange(len(new_item)) - np.searchsorted(new_item, new_item)
        taken = arrivals.take(first[new_item] + turn)._replace(item=new_item)
        stock = Stock(self.stock.net[..., items], self.stock.on_order[..., items], taken)
        return Projection(stock, self.backorder_rate[items], self.profile.take(items))

    def outcome_on(self, day: Floats) -> Outcome:
        """Return the outcome for each item, on a day of its own."""
        count = len(day)
        net = self.stock.net.copy()
        short = np.zeros(net.shape)
        lost = np.zeros(net.shape)
        demand_so_far = np.zeros(count)
        promised_so_far = np.zeros(count)
        # An empty order on the day itself carries each item on from its last arrival.
        closing = Arrivals(item=np.arange(count), day=day, quantity=np.zeros(count))
        for items, due, quantity in (*self.stock.arrivals_in_turn, closing):
            demand = np.maximum(self.profile.cumulative(np.minimum(due, day[items]), items) - demand_so_far[items], 0.0)
            net_after, served, newly_lost = serve(net[..., items], demand, self.backorder_rate[items])
            if self.profile.promised is not None:  # a customer who has been promised goods waits for them
                promised = self.profile.promised_within(np.minimum(due, day[items]), items) - promised_so_far[items]
                promised_so_far[items] += promised
                waiting = np.clip(promised * (1 - self.backorder_rate[items]), 0.0, newly_lost)
                net_after, newly_lost = net_after - waiting, newly_lost - waiting
            net[..., items] = net_after + quantity * (due <= day[items])
            demand_so_far[items] += demand
            short[..., items] += demand - served
            lost[..., items] += newly_lost
        return Outcome(net=net, short=short, lost=lost)

    def stockout_day(self, start: Floats) -> Floats:
        """Return when demand first goes unmet, from a day on; infinite if it never does."""
        net = self.outcome_on(start).net
        day = start.copy()  # the last arrival that came in time
        has_lasted = np.ones(len(start), dtype=bool)
        for items, due, quantity in self.stock.arrivals_in_turn:
            demand = self.profile.cumulative(due, items) - self.profile.cumulative(day[items], items)
            is_awaited = has_lasted[items] & (due > start[items])
            is_in_time = is_awaited & (demand <= np.maximum(net[items], 0.0) * (1 + ROUNDING))
            has_lasted[items] &= is_in_time | ~is_awaited
            net[items] += (quantity - demand) * is_in_time
            day[items] = np.where(is_in_time, due, day[items])
        return np.maximum(self.profile.days_of_supply(self.profile.cumulative(day) + np.maximum(net, 0.0)), day)
