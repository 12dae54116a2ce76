"""The purchases to expect in the coming months, if the forecast comes true."""

import datetime as dt
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.base import Floats
from solver.buying.projection import Arrivals, Stock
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
    """By the day of ordering, with today's orders: for the rest of this month, and six whole ones."""
    today, stock, ordering = orders.today, orders.projection.stock, np.flatnonzero(orders.quantity)
    firsts = (np.datetime64(today, "M") + np.arange(MONTHS + 1 + (today.day > 1))).astype("datetime64[D]")
    ends = (firsts[1:] - np.datetime64(today)).astype(float)
    placed = Arrivals(ordering, orders.rule.lead_time_days[ordering], orders.quantity[ordering])
    stock = Stock(stock.net, stock.on_order + orders.quantity, stock.arrivals.joined(placed))
    buyer = None
    if orders.terms and orders.order_cycle:
        buyer = TermsBuyer(orders.terms, orders.order_cycle, lambda day: today.toordinal() + day)
    rule, ended, weeks = orders.usual_rule, orders.has_ended, 1 if len(orders.rows) <= MOST_WEEKLY else 2
    items = replace(rule.items, max_cover_days=np.where(ended, 0.0, rule.items.max_cover_days))
    rule = replace(rule, items=items, is_ending=rule.is_ending | ended)
    days = np.arange(0, ends[-1], 7 * weeks)
    prices, looks = orders.catalogue.column("unit_cost")[orders.rows], Calendar("week", weeks, None, days.tolist())
    spent = expected_purchases(rule, orders.outlook, stock, np.nan_to_num(prices), buyer, looks)
    # A fortnight's orders are spread over its two weeks.
    spent = np.repeat(spent / weeks, weeks, axis=0)
    spent[0] += np.nan_to_num(orders.quantity * orders.unit_price)
    month = np.searchsorted(ends, 7 * np.arange(len(spent)), side="right")
    return Purchases(firsts[:-1].tolist(), np.array([spent[month == at].sum(axis=0) for at in range(len(ends))]))
