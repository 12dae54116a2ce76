"""Suppliers' terms in a replay, and the purchases to expect if the forecast comes true."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...base import Floats, Mask, divide, round_up
from ...calendar import Calendar
from ...forecast.outlook import Outlook
from ..projection import Stock, WriteOffs
from ..replay import Buyer, PlacedOrders, Replay, each_trial
from ..rule import Rule
from .independent import with_review_period
from .order_cycle import OrderCycle
from .order_days import EVERY_DAY
from .purchase import purchase
from .terms import Terms


@dataclass(frozen=True)
class TermsBuyer(Buyer):
    """A buyer who keeps to the suppliers' terms and the budget."""

    terms: Terms
    order_cycle: OrderCycle
    #: From a day of the replay to its date's ordinal.
    date: Callable[[float], float]

    def is_open(self, day: float) -> Mask | bool:
        """Return which items' suppliers take orders on a day."""
        return self.terms.days.is_open(self.date(day))

    def buy(self, rule: Rule, outlook: Outlook, stock: Stock, day: float, is_reviewed: Mask) -> PlacedOrders:
        """Return a day's orders. Each trial along the leading axes has purchase orders of its own."""
        prices = self.terms.prices

        def in_one_trial(trial_rule: Rule, trial_stock: Stock) -> PlacedOrders:
            bought = purchase(
                rule=trial_rule,
                outlook=outlook,
                stock=trial_stock,
                terms=self.terms,
                order_cycle=self.order_cycle,
                today=self.date(day),
                is_bought=np.ones_like(is_reviewed),
                is_reviewed=is_reviewed,
            )
            return PlacedOrders(
                quantity=bought.quantity,
                costs=self._ordering_costs(rule, bought.quantity),
                discounts=np.nan_to_num(prices.base) * bought.quantity - prices.value(bought.quantity),
                was_limited=bought.decision.is_limited,
            )

        return each_trial(in_one_trial, rule, stock)

    def _ordering_costs(self, rule: Rule, quantity: Floats) -> Floats:
        """Return each line's own cost, plus an equal share of its purchase order's cost and freight."""
        is_ordered = quantity > 0
        shared_cost = divide(self.terms.order_cost + self.terms.freight(quantity), self.terms.total(is_ordered))
        return is_ordered * (rule.cost_per_order + shared_cost)


def expected_purchases(
    rule: Rule,
    outlook: Outlook,
    stock: Stock,
    prices: Floats,
    buyer: TermsBuyer | None,
    reviews: Calendar,
    write_offs: WriteOffs,
) -> Floats:
    """Return the value of each item's orders after today, by period of ``reviews``, if demand is as forecast.

    ``stock`` has today's orders among its arrivals. Deliveries are on time. Each of the ``write_offs`` leaves the
    stock once it is within the protection interval.
    """
    step_days = reviews.period_days
    profile = outlook.profile
    rule = with_review_period(rule, np.maximum(rule.review_period_days, step_days))
    if buyer:
        buyer = replace(buyer, terms=_lasting_terms(buyer.terms))
    replay = Replay.after_an_order(reviews, stock, rule)
    spend = np.zeros((len(reviews), len(prices)))
    write_off_period = np.maximum(round_up((write_offs.day - rule.protection_days[write_offs.item]) / step_days), 0)
    for period in range(len(reviews)):
        is_written_off = write_off_period == period
        np.subtract.at(replay.net, write_offs.item[is_written_off], write_offs.quantity[is_written_off])
        # An ending item's limit on cover is its last day, which draws nearer.
        cover_days = rule.items.max_cover_days - step_days * period * rule.is_ending
        has_ended = rule.is_ending & (cover_days <= rule.lead_time_days)
        items = replace(rule.items, max_cover_days=np.where(has_ended, 0.0, cover_days))
        forecast = profile.cumulative(step_days * (period + 1)) - profile.cumulative(step_days * period)
        demand = np.maximum(forecast, 0.0) * ~has_ended
        totals = replay.run(period, demand, replace(rule, items=items), partial(_seen_later, outlook), buyer)
        spend[period] = (totals.units * prices - totals.discounts) * ~has_ended
    return spend


def _lasting_terms(terms: Terms) -> Terms:
    """Return the terms without order days and freight, which only move an order by days, and without today's budget."""
    count = len(terms.supplier)
    any_weekday = replace(terms.days, weekdays=np.full(count, EVERY_DAY))
    return replace(terms, days=any_weekday, freight_cost=np.zeros(count), budget=None)


def _seen_later(outlook: Outlook, days: float) -> Outlook:
    return replace(outlook, profile=outlook.profile.later(days))
