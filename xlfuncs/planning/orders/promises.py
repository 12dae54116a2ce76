"""Available to promise: the customers' orders that cannot be met by their dates, even if no other sale is made."""

from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices
from solver.buying.decision import NOISE

from .order_list import Orders


class BrokenPromises(NamedTuple):
    """The first such day of each line that has one."""

    line: Indices
    day: Floats
    #: What is promised up to that day, and how much of that cannot be there.
    committed: Floats
    missing: Floats


def broken_promises(orders: Orders) -> BrokenPromises:
    """Return the promises that today's stock, open orders and order leave unmet, and that no later order can meet."""
    promised = orders.customer_orders.take(~orders.catalogue.is_kit[orders.rows][orders.customer_orders.item])
    promised = promised.take(np.lexsort((promised.day, promised.item)))
    line, day = promised.item, promised.day
    if not len(line):
        return BrokenPromises(line, day, day, day)
    so_far = np.cumsum(promised.quantity)
    committed = so_far - (so_far - promised.quantity)[np.searchsorted(line, line)]
    missing = np.minimum(committed - _supply(orders, line, day), committed).round(9)
    is_last_of_its_day = np.append((line[1:] != line[:-1]) | (day[1:] != day[:-1]), True)
    broken = np.flatnonzero((missing > NOISE) & is_last_of_its_day)
    first = broken[np.unique(line[broken], return_index=True)[1]]
    return BrokenPromises(line[first], day[first], committed[first], missing[first])


def _supply(orders: Orders, line: Indices, day: Floats) -> Floats:
    """Return the most that some lines can have by a day each; infinite where a later purchase would be in time."""
    rule, moved = orders.rule, orders.distribution
    lead_time = orders.catalogue.normal_lead_time()[orders.rows] - orders.expediting.days_saved.sum(axis=0)
    stock = orders.own_stock
    supply = stock.net[line] - moved.sent[line] + orders.quantity[line] * (lead_time[line] <= day + NOISE)
    for items, due, quantity in stock.arrivals_in_turn:
        arrival_day, units = np.full(len(orders.rows), np.inf), np.zeros(len(orders.rows))
        arrival_day[items], units[items] = due, quantity
        supply += units[line] * (arrival_day[line] <= day + NOISE)

    latest_order_day = day - rule.lead_time_days[line]
    can_reorder = (latest_order_day >= np.maximum(orders.usual_rule.review_period_days[line], 1.0)) & ~orders.has_ended[
        line
    ]
    source = orders.network.source[line]
    later = np.full(len(line), np.inf)
    if (is_sent := can_reorder & (source >= 0)).any():
        upstream = _supply(orders, source[is_sent], latest_order_day[is_sent])
        later[is_sent] = np.maximum(upstream, 0.0) / orders.network.factor[line[is_sent]]
    return np.asarray(supply + np.where(can_reorder, later, 0.0))
