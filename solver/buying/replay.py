"""Follow a rule through past demand, period by period, for all items at once."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .. import rounding
from ..base import Floats, Mask, divide
from ..calendar import Calendar
from ..forecast.outlook import Outlook
from ..items import filled
from .decision import NOISE, decide
from .lateness import Lateness
from .projection import Arrivals, Stock, serve
from .rule import Rule

#: The outlook on a day, counted from the start of the history.
Outlooks = Callable[[float], Outlook]


class Period(NamedTuple):
    """What happened to each item in one period."""

    served_at_once: Floats
    stock_days: Floats
    orders: Floats
    order_costs: Floats
    #: What price breaks saved, and the units ordered.
    discounts: Floats
    units: Floats
    was_limited: Mask


class PlacedOrders(NamedTuple):
    """One day's orders, the cost of placing them, and what price breaks save."""

    quantity: Floats
    costs: Floats
    discounts: Any
    was_limited: Mask


class Buyer:
    """Orders each item by itself, on any day."""

    def is_open(self, day: float) -> Mask | bool:
        return True

    def buy(self, rule: Rule, outlook: Outlook, stock: Stock, day: float, looks: Mask) -> PlacedOrders:
        decision = decide(rule, outlook, stock)
        order = decision.quantity * looks
        return PlacedOrders(order, (order > 0) * rule.cost_per_order, 0.0, decision.is_limited)


class Replay:
    """Each step: look at the stock and order, then receive and sell. Demand is even within a period.

    A step is a period, or a day if ``daily``. A lead time is drawn, with a fixed seed, from its record of
    ``lateness``, or else from a normal distribution with its SD. The buyer knows only the due date and that record.
    """

    def __init__(
        self, calendar: Calendar, opening: Floats, *, daily: bool = False, lateness: Lateness | None = None
    ) -> None:
        self.calendar, self.daily, self.net, self.on_order = calendar, daily, opening * 1.0, opening * 0.0
        #: The open orders, by the day on which they are due; and the day on which each really comes.
        self._open, self._comes = Stock.with_nothing_on_order(self.net).arrivals, np.zeros(0)
        self._next_look, self._lateness, self._is_punctual = np.full(opening.shape[-1], -np.inf), lateness, False

    @classmethod
    def after_an_order(cls, calendar: Calendar, stock: Stock, rule: Rule) -> "Replay":
        """From a real stock that has just been looked at, with every delivery on time."""
        replay = cls(calendar, stock.net)
        replay.on_order, replay._open, replay._comes = stock.on_order * 1.0, stock.arrivals, stock.arrivals.day
        replay._next_look, replay._is_punctual = rule.review_period_days, True
        return replay

    @staticmethod
    def opening(rule: Rule, outlook: Outlook, shares: Any) -> Floats:
        """The rule's level and each share of what it would order there, along a new first axis."""
        trials = np.broadcast_shapes(rule.shortfall.shape, rule.variance_inflation.shape)
        level = decide(rule, outlook, Stock.with_nothing_on_order(np.zeros(trials))).levels.level + np.zeros(trials)
        stock = level + np.multiply.outer(shares, decide(rule, outlook, Stock.with_nothing_on_order(level)).quantity)
        return np.asarray(np.where(rounding.whole_units(rule.items), np.floor(stock), stock))

    def run(self, period: int, demand: Floats, rule: Rule, outlooks: Outlooks, buyer: Buyer | None = None) -> Period:
        start, end = (float(self.calendar.day_at(each)) for each in (period, period + 1))
        steps, buyer = round(end - start) if self.daily else 1, buyer or Buyer()
        served, stock_days, orders, order_costs, discounts, units = np.zeros((6, *self.net.shape))
        totals, days = (
            Period(served, stock_days, orders, order_costs, discounts, units, served > 0),
            (end - start) / steps,
        )
        for day in (start + step * days for step in range(steps)):
            if (looks := (self._next_look < day + days / 2) & buyer.is_open(day)).any():
                self._next_look = np.where(looks, day + rule.review_period_days, self._next_look)
                self._place(day, rule, buyer.buy(rule, outlooks(day), self._stock(day, rule), day, looks), totals)
            self._trade(day, days, demand / steps, rule.items.backorder_rate, totals)
        return totals

    def _stock(self, day: float, rule: Rule) -> Stock:
        due, late = self._open.day - day, self._lateness
        expected = late.expected(self._open.item, due, rule.lead_time_days) if late else np.maximum(due, 0.0)
        return Stock(self.net, self.on_order, self._open._replace(day=expected))

    def _place(self, day: float, rule: Rule, bought: PlacedOrders, totals: Period) -> None:
        order, count = bought.quantity, len(rule.items)
        totals.orders[:] += order > 0
        totals.order_costs[:] += bought.costs
        totals.discounts[:] += bought.discounts
        totals.units[:] += order
        totals.was_limited[:] |= bought.was_limited

        placed = np.flatnonzero(order.reshape(-1, count).any(axis=0))
        taken = lead = rule.lead_time_days[placed]
        if rule.items.lead_time_sd_days[placed].any() and not self._is_punctual:
            late = rule.items.lead_time_sd_days * np.random.default_rng(round(day)).standard_normal(count)
            late = filled(self._lateness.drawn(round(day)), late) if self._lateness else late
            taken = np.maximum(lead + late[placed], 0)
        self._open = self._open.joined(Arrivals(placed, day + lead, order[..., placed]))
        self._comes, self.on_order = np.concatenate([self._comes, day + taken]), self.on_order + order

    def _trade(self, day: float, days: float, demand: Floats, backorder_rate: Floats, totals: Period) -> None:
        arrives, passed = self._comes < day + days - NOISE, np.zeros(len(demand))

        def sell(items: Any, until: Any) -> None:
            own, share = (..., items), until - passed[items]
            on_hand, wanted = np.maximum(self.net[own], 0.0), demand[items] * share
            self.net[own], sold, _ = serve(self.net[own], wanted, backorder_rate[items])
            totals.served_at_once[own] += sold
            totals.stock_days[own] += (on_hand - sold / 2) * divide(sold, wanted, 1.0) * share * days
            passed[items] = until

        for items, comes, quantity in self._open._replace(day=self._comes).take(arrives).in_turn():
            if (comes > day + NOISE).any():
                sell(items, np.maximum(comes - day, 0.0) / days)
            self.net[..., items] += quantity
            self.on_order[..., items] -= quantity
        sell(slice(None), 1.0)
        self._open, self._comes = self._open.take(~arrives), self._comes[~arrives]
