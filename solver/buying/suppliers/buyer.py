"""Suppliers' terms in a replay, and the purchases to expect if the forecast comes true."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...base import Floats, Mask, divide
from ...calendar import Calendar
from ...forecast.outlook import Outlook
from ..projection import Stock
from ..replay import Buyer, PlacedOrders, Replay
from ..rule import Rule
from .joint import with_look
from .order_cycle import OrderCycle
from .order_days import EVERY_DAY
from .purchase import purchase
from .terms import Terms


@dataclass(frozen=True)
class TermsBuyer(Buyer):
    """``date`` gives the ordinal of a day of the replay."""

    terms: Terms
    order_cycle: OrderCycle
    date: Callable[[float], float]

    def is_open(self, day: float) -> Mask | bool:
        return self.terms.days.is_open(self.date(day))

    def buy(self, rule: Rule, outlook: Outlook, stock: Stock, day: float, looks: Mask) -> PlacedOrders:
        """Each trial is a shop of its own. A purchase order's costs are shared by its lines."""
        terms, shape = self.terms, stock.net.shape
        found = PlacedOrders(np.zeros(shape), np.zeros(shape), np.zeros(shape), np.zeros(shape, dtype=bool))
        shortfall, variance_inflation = (
            np.broadcast_to(each, shape) for each in (rule.shortfall, rule.variance_inflation)
        )
        for at in np.ndindex(shape[:-1]):
            own = Stock(
                stock.net[at], stock.on_order[at], stock.arrivals._replace(quantity=stock.arrivals.quantity[at])
            )
            tried = replace(rule, shortfall=shortfall[at], variance_inflation=variance_inflation[at])
            bought = purchase(tried, outlook, own, terms, self.order_cycle, self.date(day), np.ones_like(looks), looks)
            quantity, lines = bought.quantity, bought.quantity > 0
            found.quantity[at], found.was_limited[at] = quantity, bought.decision.is_limited
            found.costs[at] = lines * (
                rule.cost_per_order + divide(terms.order_cost + terms.freight(quantity), terms.total(lines))
            )
            found.discounts[at] = np.nan_to_num(terms.prices.base) * quantity - terms.prices.value(quantity)
        return found


def expected_purchases(
    rule: Rule, outlook: Outlook, stock: Stock, prices: Floats, buyer: TermsBuyer | None, looks: Calendar
) -> Floats:
    """The value of each item's orders after today, by period of ``looks``, if demand is as forecast.

    ``stock`` has today's orders among its arrivals. Deliveries are on time. Order days and free freight, which only
    move an order by days, are left out, and so is the budget.
    """
    step, profile, spent = looks.period_days, outlook.profile, np.zeros((len(looks), len(prices)))
    rule = with_look(rule, np.maximum(rule.review_period_days, step))
    if buyer:
        days = replace(buyer.terms.days, weekdays=np.full(len(prices), EVERY_DAY))
        buyer = replace(buyer, terms=replace(buyer.terms, days=days, freight_cost=0 * prices, budget=None))
    replay = Replay.after_an_order(looks, stock, rule)
    for period in range(len(looks)):
        cover = rule.items.max_cover_days - step * period * rule.is_ending
        cover = np.where(ended := rule.is_ending & (cover <= rule.lead_time_days), 0.0, cover)
        now = replace(rule, items=replace(rule.items, max_cover_days=cover))
        demand = np.maximum(profile.cumulative(step * (period + 1)) - profile.cumulative(step * period), 0.0) * ~ended
        found = replay.run(period, demand, now, partial(_later, outlook), buyer)
        spent[period] = (found.units * prices - found.discounts) * ~ended
    return spent


def _later(outlook: Outlook, days: float) -> Outlook:
    return replace(outlook, profile=outlook.profile.later(days))
