"""Follow a rule through past demand, period by period, for all items at once."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .. import rules
from ..base import Floats, Mask, divide
from ..calendar import Calendar
from ..forecast.outlook import Outlook
from .decision import NOISE, decide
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
    #: Whether a limit of the user's held its stock down.
    was_limited: Mask


class Replay:
    """Each step: look at the stock and order, then receive and sell. Demand is even within a period.

    A step is a period, or a day if ``daily``. A lead time with an SD is drawn from a normal distribution, with a fixed
    seed. The buyer knows only the due date, and expects an overdue order at once.
    """

    def __init__(self, calendar: Calendar, opening: Floats, *, daily: bool = False) -> None:
        self.calendar, self.daily, self.net, self.on_order = calendar, daily, opening * 1.0, opening * 0.0
        #: The open orders, by the day on which they are due; and the day on which each really comes.
        self._open, self._comes = Stock.alone(self.net).arrivals, np.zeros(0)
        self._next_look = np.full(opening.shape[-1], -np.inf)

    @staticmethod
    def opening(rule: Rule, outlook: Outlook, shares: Any) -> Floats:
        """The rule's level and each share of what it would order there, along a new first axis."""
        trials = np.broadcast_shapes(rule.shortfall.shape, rule.caution.shape)
        level = decide(rule, outlook, Stock.alone(np.zeros(trials))).levels.level + np.zeros(trials)
        stock = level + np.multiply.outer(shares, decide(rule, outlook, Stock.alone(level)).quantity)
        return np.asarray(np.where(rules.whole_units(rule.items), np.floor(stock), stock))

    def run(self, period: int, demand: Floats, rule: Rule, outlooks: Outlooks) -> Period:
        start, end = (float(self.calendar.day_at(each)) for each in (period, period + 1))
        steps = round(end - start) if self.daily else 1
        served, stock_days, orders, order_costs = np.zeros((4, *self.net.shape))
        totals, days = Period(served, stock_days, orders, order_costs, served > 0), (end - start) / steps
        for day in (start + step * days for step in range(steps)):
            if (looks := self._next_look < day + days / 2).any():
                self._order(day, rule, outlooks(day), looks, totals)
            self._trade(day, days, demand / steps, rule.items.backorder_rate, totals)
        return totals

    def _order(self, day: float, rule: Rule, outlook: Outlook, looks: Mask, totals: Period) -> None:
        expected = self._open._replace(day=np.maximum(self._open.day - day, 0.0))
        decision = decide(rule, outlook, Stock(self.net, self.on_order, expected))
        order, self._next_look = decision.quantity * looks, np.where(looks, day + rule.look_days, self._next_look)
        totals.orders[:] += order > 0
        totals.order_costs[:] += (order > 0) * rule.cost_per_order
        totals.was_limited[:] |= decision.levels.is_cut | decision.held_by_max_order | decision.held_by_shelf_life

        placed = np.flatnonzero(order.reshape(-1, len(looks)).any(axis=0))
        taken = lead = rule.lead_time_days[placed]
        if (spread := rule.items.lead_time_sd_days[placed]).any():
            taken = np.maximum(lead + spread * np.random.default_rng(round(day)).standard_normal(len(looks))[placed], 0)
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
