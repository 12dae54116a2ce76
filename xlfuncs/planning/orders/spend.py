"""The purchases to expect in the coming months, if the forecast comes true."""

import datetime as dt
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.base import Floats
from solver.buying.projection import Arrivals, Stock
from solver.buying.rule import Rule
from solver.buying.suppliers.buyer import TermsBuyer, expected_purchases
from solver.calendar import Calendar

from .order_list import Orders

MONTHS = 6
#: A longer list is followed by the fortnight, to save time.
MOST_WEEKLY = 20_000


class Purchases(NamedTuple):
    """``values`` has a row for each of the ``months``, and a column an order line. The first month is from today on."""

    months: list[dt.date]
    values: Floats


def purchases(orders: Orders) -> Purchases:
    """Return the value ordered in the rest of this month and in six whole ones, with today's orders."""
    today = orders.today
    month_count = MONTHS if today.day == 1 else MONTHS + 1
    month_starts = (np.datetime64(today, "M") + np.arange(month_count + 1)).astype("datetime64[D]")
    month_end_days = (month_starts[1:] - np.datetime64(today)).astype(float)

    weekly = _weekly_purchases(orders, month_end_days[-1])
    weekly[0] += np.nan_to_num(orders.quantity * orders.unit_price)
    month_of_week = np.searchsorted(month_end_days, 7 * np.arange(len(weekly)), side="right")
    values = np.array([weekly[month_of_week == month].sum(axis=0) for month in range(month_count)])
    return Purchases(month_starts[:-1].tolist(), values)


def _weekly_purchases(orders: Orders, days: float) -> Floats:
    """Return the value of each line's later orders (across) by week (down), from following its rule."""
    buyer = None
    if orders.terms and orders.order_cycle:
        buyer = TermsBuyer(orders.terms, orders.order_cycle, lambda day: orders.today.toordinal() + day)
    step_weeks = 1 if len(orders.rows) <= MOST_WEEKLY else 2
    reviews = Calendar("week", step_weeks, None, np.arange(0, days, 7 * step_weeks).tolist())
    prices = np.nan_to_num(orders.catalogue.column("unit_cost")[orders.rows]) * ~orders.is_transfer
    stock = _after_today(orders)
    spent = expected_purchases(_coming_rule(orders), orders.outlook, stock, prices, buyer, reviews, orders.later_waste)
    return np.repeat(spent / step_weeks, step_weeks, axis=0)  # a fortnight's orders are spread over its two weeks


def _after_today(orders: Orders) -> Stock:
    """Return the stock with today's orders on their way."""
    stock = orders.projection.stock
    ordered = np.flatnonzero(orders.quantity)
    placed = Arrivals(item=ordered, day=orders.rule.lead_time_days[ordered], quantity=orders.quantity[ordered])
    return Stock(stock.net, stock.on_order + orders.quantity, stock.arrivals.joined(placed))


def _coming_rule(orders: Orders) -> Rule:
    """Return the usual rule, but with no days left for the items that have ended."""
    rule = orders.usual_rule
    items = replace(rule.items, max_cover_days=np.where(orders.has_ended, 0.0, rule.items.max_cover_days))
    return replace(rule, items=items, is_ending=rule.is_ending | orders.has_ended)
