"""Dual sourcing: an emergency order from another supplier, to bridge the gap until the usual supplier can deliver.

It is only advice, and changes no order. Its units take the place of some that the usual supplier would sell later, so
what it costs more is the difference in price, and one more order.
"""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices, Mask, divide, round_up
from solver.buying.decision import NOISE
from solver.buying.projection import Projection
from solver.buying.suppliers.terms import TOLERANCE
from solver.items import filled

from ...model.catalogue import Catalogue
from ...model.side_tables import SideTables
from ..suppliers.offers import Offers, offers_for


class UsualSupply(NamedTuple):
    """What each line's own supplier would do with an order today."""

    rows: Indices
    is_bought: Mask
    #: The days until it comes, after any expediting.
    arrival_day: Floats
    unit_price: Floats
    #: These two stand in for what another supplier does not say.
    order_cost: Floats
    default_pack: Floats


class Bridges(NamedTuple):
    """The best offer for each line that has one worth a word."""

    line: Indices
    suppliers: Sequence[str]
    arrival_day: Floats
    #: Whether it comes before anything goes short.
    is_in_time: Mask
    quantity: Floats
    #: What the units cost more than the usual supplier's, or NaN; and the cost of the order, with its freight.
    price_difference: Floats
    order_cost: Floats
    units_saved: Floats


def bridges(
    usual: UsualSupply, projection: Projection, catalogue: Catalogue, side_tables: SideTables, today: dt.date
) -> Bridges | None:
    """Return, for the lines that will go short, the cheapest offer that is in time, or else the one that saves most."""
    if not (catalogue.other_suppliers or side_tables.prices) or not len(usual.rows):
        return None
    short_if_usual = projection.outcome_on(usual.arrival_day).short
    is_short = np.zeros(len(catalogue), dtype=bool)
    is_short[usual.rows] = usual.is_bought & (short_if_usual >= 1 - NOISE)
    offers = offers_for(is_short, catalogue, side_tables, today.toordinal()) if is_short.any() else None
    if offers is None:
        return None

    line = np.searchsorted(usual.rows, offers.row)
    usual_day = usual.arrival_day[line]
    arrival_day = np.fmin(offers.arrival_day, usual_day)
    by_offer = projection.take(line)
    on_arrival = by_offer.outcome_on(arrival_day)
    units_saved = short_if_usual[line] - on_arrival.short
    is_in_time = on_arrival.short < NOISE

    needed = _gap(by_offer, arrival_day, usual_day) - on_arrival.lost
    quantity = _smallest_order(offers, needed, filled(offers.pack_size, usual.default_pack[line]))
    price = offers.prices.at(quantity)
    pays_freight = ~(price * quantity >= offers.free_freight * (1 - TOLERANCE))
    order_cost = filled(offers.order_cost, usual.order_cost[line]) + offers.freight_cost * pays_freight
    price_difference = (price - usual.unit_price[line]) * quantity

    # Where the usual price is not known, the offers can still be ranked by their own.
    cost = filled(price_difference, price * quantity) + order_cost
    ranked = np.lexsort((arrival_day, filled(cost, np.inf), -units_saved.round(6), ~is_in_time, line))
    is_worthwhile = (units_saved >= 1 - NOISE) & (round_up(arrival_day) < round_up(usual_day))
    ranked = ranked[is_worthwhile[ranked]]
    best = ranked[np.unique(line[ranked], return_index=True)[1]]
    return Bridges(
        line=line[best],
        suppliers=[offers.names[offer] for offer in best.tolist()],
        arrival_day=arrival_day[best],
        is_in_time=is_in_time[best],
        quantity=quantity[best],
        price_difference=price_difference[best],
        order_cost=order_cost[best],
        units_saved=units_saved[best],
    )


def _gap(projection: Projection, start: Floats, end: Floats) -> Floats:
    """Return the most by which demand since today runs ahead of the stock and the open orders, between two days.

    That is at the end, or just before an open order comes.
    """
    profile = projection.profile
    supply = projection.stock.net.copy()
    gap = np.zeros(len(supply))
    for items, day, quantity in projection.stock.arrivals_in_turn:
        is_between = (start[items] < day) & (day < end[items])
        gap[items] = np.maximum(gap[items], (profile.cumulative(day, items) - supply[items]) * is_between)
        supply[items] += quantity * (day < end[items])
    return np.maximum(gap, profile.cumulative(end) - supply)


def _smallest_order(offers: Offers, needed: Floats, pack: Floats) -> Floats:
    """Return the fewest whole packs that bring what is needed, and meet the minimum order and the minimum value."""
    prices = offers.prices
    least = np.fmax(needed, offers.min_order)
    smallest = np.full(len(needed), np.inf)
    # Each price has a smallest order, which does not count if it reaches a lower price and so falls below the value.
    for min_quantity, price in zip(
        [np.zeros(len(needed)), *prices.min_quantity], [prices.base, *prices.price], strict=True
    ):
        is_offered = np.isfinite(min_quantity)
        units = np.fmax(np.maximum(least, np.where(is_offered, min_quantity, 0.0)), divide(offers.min_value, price))
        quantity = (round_up((units / pack).round(6)) * pack).round(9)
        paid = prices.at(quantity)
        is_below_value = (paid > 0) & (paid * quantity < offers.min_value * (1 - 1e-6))
        smallest = np.where(is_offered & ~is_below_value, np.minimum(smallest, quantity), smallest)
    return smallest
