"""A trace-driven simulation: follow a rule through past demand, period by period, for all items at once."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .. import rounding
from ..base import Floats, Indices, Mask, divide
from ..calendar import Calendar
from ..forecast.outlook import Outlook
from ..items import filled
from .decision import NOISE, decide
from .lateness import Lateness
from .projection import Arrivals, Stock, serve
from .rule import Rule
from .time_phased import levels_of

#: The outlook on a day, counted from the start of the history.
Outlooks = Callable[[float], Outlook]


class Period(NamedTuple):
    """What happened to each item in one period."""

    served_at_once: Floats
    #: Stock on hand, integrated over the period's days.
    stock_days: Floats
    orders: Floats
    order_costs: Floats
    #: What price breaks saved, and the units ordered.
    discounts: Floats
    units: Floats
    #: Whether a limit of the user's held the stock down.
    was_limited: Mask

    @classmethod
    def empty(cls, shape: tuple[int, ...]) -> "Period":
        """Return totals of zero, to be added to."""
        return cls(
            served_at_once=np.zeros(shape),
            stock_days=np.zeros(shape),
            orders=np.zeros(shape),
            order_costs=np.zeros(shape),
            discounts=np.zeros(shape),
            units=np.zeros(shape),
            was_limited=np.zeros(shape, dtype=bool),
        )


class PlacedOrders(NamedTuple):
    """One day's orders, the cost of placing them, and what price breaks save."""

    quantity: Floats
    costs: Floats
    discounts: Any
    was_limited: Mask
    #: What leaves each warehouse, and the stock that is then on its way to each shop, integrated over the days.
    sent: Any = 0.0
    unit_days_in_transit: Any = 0.0


def each_trial(buy: Callable[[Rule, Stock], PlacedOrders], rule: Rule, stock: Stock) -> PlacedOrders:
    """Return the orders of every trial along the leading axes, from a function that can take only one."""
    shape = stock.net.shape
    placed = PlacedOrders._make(
        np.zeros(shape, bool if name == "was_limited" else float) for name in PlacedOrders._fields
    )
    shortfall = np.broadcast_to(rule.shortfall, shape)
    variance_inflation = np.broadcast_to(rule.variance_inflation, shape)
    for trial in np.ndindex(shape[:-1]):
        arrivals = stock.arrivals._replace(quantity=stock.arrivals.quantity[trial])
        orders = buy(
            replace(rule, shortfall=shortfall[trial], variance_inflation=variance_inflation[trial]),
            Stock(net=stock.net[trial], on_order=stock.on_order[trial], arrivals=arrivals),
        )
        for of_all, of_trial in zip(placed, orders, strict=True):
            of_all[trial] = of_trial
    return placed


class Buyer:
    """A buyer who orders each item by itself, on any day."""

    def is_open(self, day: float) -> Mask | bool:
        """Return which items can be ordered on a day."""
        return True

    def receives_first(self) -> Mask | None:
        """Return the items whose deliveries of a day are put away before that day's review, if any are."""
        return None

    def buy(self, rule: Rule, outlook: Outlook, stock: Stock, day: float, is_reviewed: Mask) -> PlacedOrders:
        """Return a day's orders for the items that are reviewed."""
        decision = decide(rule, outlook, stock)
        quantity = decision.quantity * is_reviewed
        return PlacedOrders(
            quantity=quantity,
            costs=(quantity > 0) * rule.cost_per_order,
            discounts=0.0,
            was_limited=decision.is_limited,
        )


class Replay:
    """The stock and open orders of a simulation. Each step reviews and orders, and then receives and sells.

    A step is a period, or a day if ``daily``. Demand is even within a period. A lead time is drawn, with a fixed seed,
    from the ``lateness``, or else from a normal distribution with its SD. The buyer knows only the due date and the
    distribution.
    """

    def __init__(
        self, calendar: Calendar, opening: Floats, *, daily: bool = False, lateness: Lateness | None = None
    ) -> None:
        self.calendar = calendar
        self.daily = daily
        self.net = opening.astype(float)
        self.on_order = np.zeros(opening.shape)
        #: The open orders, by the day on which they are due; and the day on which each really comes.
        self._open_orders = Stock.with_nothing_on_order(self.net).arrivals
        self._arrival_days = np.zeros(0)
        self._next_review = np.full(opening.shape[-1], -np.inf)
        self._lateness = lateness
        self._is_punctual = False

    @classmethod
    def after_an_order(cls, calendar: Calendar, stock: Stock, rule: Rule) -> "Replay":
        """Return a replay from a real stock that has just been reviewed, with every delivery on time."""
        replay = cls(calendar, stock.net)
        replay.on_order = stock.on_order.astype(float)
        replay._open_orders = stock.arrivals
        replay._arrival_days = stock.arrivals.day
        replay._next_review = rule.review_period_days
        replay._is_punctual = True
        return replay

    @staticmethod
    def opening(rule: Rule, outlook: Outlook, shares: Any) -> Floats:
        """Return opening stocks: the rule's level plus each share of what it orders there, along a new first axis."""
        trials = np.broadcast_shapes(rule.shortfall.shape, rule.variance_inflation.shape)
        level = levels_of(rule, outlook).level + np.zeros(trials)
        order = decide(rule, outlook, Stock.with_nothing_on_order(level)).quantity
        stock = level + np.multiply.outer(shares, order)
        return np.asarray(np.where(rounding.whole_units(rule.items), np.floor(stock), stock))

    def run(self, period: int, demand: Floats, rule: Rule, outlooks: Outlooks, buyer: Buyer | None = None) -> Period:
        """Advance through one period with this demand, and return what happened in it."""
        buyer = buyer or Buyer()
        start = float(self.calendar.day_at(period))
        end = float(self.calendar.day_at(period + 1))
        steps = round(end - start) if self.daily else 1
        step_days = (end - start) / steps
        totals = Period.empty(self.net.shape)
        for step in range(steps):
            day = start + step * step_days
            is_reviewed = (self._next_review < day + step_days / 2) & buyer.is_open(day)
            if is_reviewed.any():
                self._put_away(day, buyer.receives_first())
                self._next_review = np.where(is_reviewed, day + rule.review_period_days, self._next_review)
                orders = buyer.buy(rule, outlooks(day), self._stock_as_known(day, rule), day, is_reviewed)
                self._place(day, rule, orders, totals)
            self._receive_and_sell(day, step_days, demand / steps, rule.items.backorder_rate, totals)
        return totals

    def _put_away(self, day: float, is_early: Mask | None) -> None:
        """Receive the deliveries of some items that come at the very start of a day."""
        if is_early is None:
            return
        has_come = (self._arrival_days < day + NOISE) & is_early[self._open_orders.item]
        for items, _, quantity in self._open_orders.take(has_come).in_turn():
            self.net[..., items] += quantity
            self.on_order[..., items] -= quantity
        self._open_orders = self._open_orders.take(~has_come)
        self._arrival_days = self._arrival_days[~has_come]

    def _stock_as_known(self, day: float, rule: Rule) -> Stock:
        """Return the stock, with each open order on the day when the buyer expects it."""
        due = self._open_orders.day - day
        if self._lateness:
            expected = self._lateness.expected(self._open_orders.item, due, rule.lead_time_days)
        else:
            expected = np.maximum(due, 0.0)
        return Stock(net=self.net, on_order=self.on_order, arrivals=self._open_orders._replace(day=expected))

    def _place(self, day: float, rule: Rule, orders: PlacedOrders, totals: Period) -> None:
        """Add a day's orders to the totals and to the open orders."""
        quantity = orders.quantity
        totals.orders[:] += quantity > 0
        totals.order_costs[:] += orders.costs
        totals.discounts[:] += orders.discounts
        totals.units[:] += quantity
        totals.was_limited[:] |= orders.was_limited
        totals.stock_days[:] += orders.unit_days_in_transit
        self.net -= orders.sent

        items = np.flatnonzero(quantity.reshape(-1, len(rule.items)).any(axis=0))  # ordered in any trial
        placed = Arrivals(item=items, day=day + rule.lead_time_days[items], quantity=quantity[..., items])
        self._open_orders = self._open_orders.joined(placed)
        self._arrival_days = np.concatenate([self._arrival_days, day + self._actual_lead_times(day, rule, items)])
        self.on_order = self.on_order + quantity

    def _actual_lead_times(self, day: float, rule: Rule, items: Indices) -> Floats:
        """Return how long these items' orders really take. The day is the seed, so all policies have the same luck."""
        lead_time = rule.lead_time_days[items]
        sd = rule.items.lead_time_sd_days
        if self._is_punctual or not sd[items].any():
            return lead_time
        delay = sd * np.random.default_rng(round(day)).standard_normal(len(rule.items))
        if self._lateness:
            delay = filled(self._lateness.drawn(round(day)), delay)
        return np.maximum(lead_time + delay[items], 0)

    def _receive_and_sell(
        self, day: float, step_days: float, demand: Floats, backorder_rate: Floats, totals: Period
    ) -> None:
        """Meet one step's demand, and receive each order at its own moment within the step."""
        elapsed = np.zeros(len(demand))  # as a share of the step

        def sell(items: Any, until: Any) -> None:
            share = until - elapsed[items]
            on_hand = np.maximum(self.net[..., items], 0.0)
            demanded = demand[items] * share
            self.net[..., items], served, _ = serve(self.net[..., items], demanded, backorder_rate[items])
            share_in_stock = divide(served, demanded, 1.0)
            totals.served_at_once[..., items] += served
            totals.stock_days[..., items] += (on_hand - served / 2) * share_in_stock * share * step_days
            elapsed[items] = until

        arrives = self._arrival_days < day + step_days - NOISE
        deliveries = self._open_orders._replace(day=self._arrival_days).take(arrives)
        for items, arrival_day, quantity in deliveries.in_turn():
            if (arrival_day > day + NOISE).any():
                sell(items, until=np.maximum(arrival_day - day, 0.0) / step_days)
            self.net[..., items] += quantity
            self.on_order[..., items] -= quantity
        sell(slice(None), until=1.0)
        self._open_orders = self._open_orders.take(~arrives)
        self._arrival_days = self._arrival_days[~arrives]
