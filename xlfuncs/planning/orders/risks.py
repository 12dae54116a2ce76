"""The units at risk on each line, by what could go wrong. They decide which lines get a check, and in what order.

Its thresholds change no order, and are set by judgement.
"""

from typing import NamedTuple

import numpy as np

from solver.base import Floats
from solver.buying.decision import NOISE

from ..demand.estimate import Estimate
from .order_list import Orders, Status

#: However sure it is to sell, or to come, this share of an order counts as at risk.
LEAST_AT_RISK = 0.1
#: A doubt about the history is worth a look without an order once this many whole units hang on it. Fewer are chance.
FEWEST_IN_DOUBT = 3


class Risks(NamedTuple):
    """Units, with one entry a line. Each is 0 where there is too little to be worth a look."""

    #: What goes short if the overdue orders do not come.
    overdue: Floats
    #: What goes short within the protection interval on a line that orders nothing.
    shortage: Floats
    #: The same where the shelf is empty, and the open orders have no date.
    undated: Floats
    #: What will expire unsold within the protection interval.
    expiring: Floats
    #: By how much the count is below zero.
    negative_stock: Floats
    #: The demand that is missed if an item has stopped selling only because its counted stock is not there.
    phantom_stock: Floats
    #: What goes short if a sudden rise lasts.
    surge: Floats
    #: What has sold since the last whole period, where no demand is expected and the stock is less than that.
    unforecast: Floats

    @classmethod
    def of(cls, orders: Orders, estimate: Estimate | None) -> "Risks":
        """Return the risks of an order list, whose demand has this estimate."""
        is_bought = ~orders.has_ended
        shortage, undated = _shortages(orders)
        phantom_stock, surge = _if_the_forecast_is_too_low(orders, estimate)
        return cls(
            overdue=_if_overdue_orders_fail(orders) * is_bought,
            shortage=shortage * is_bought,
            undated=undated * is_bought,
            expiring=orders.written_off * ~orders.inheritance.is_replaced[orders.rows],
            negative_stock=np.maximum(-orders.positions.on_hand[orders.rows], 0.0) * is_bought,
            phantom_stock=phantom_stock * is_bought,
            surge=surge * is_bought,
            unforecast=_unforecast_sales(orders) * is_bought,
        )


def _unforecast_sales(orders: Orders) -> Floats:
    if orders.sales is None or orders.sales.unfinished is None:
        return np.zeros(len(orders.rows))
    sold = orders.sales.unfinished[orders.rows]
    expects_none = orders.projection.profile.cumulative(orders.rule.protection_days) == 0
    return np.asarray(sold * (expects_none & (sold > np.maximum(orders.decision.position + orders.quantity, 0.0))))


def _if_overdue_orders_fail(orders: Orders) -> Floats:
    """Return the units at risk where a line leans on overdue orders.

    An order may well be as late again as it is already, so it matters if the stock does not last that long. One that is
    more than a lead time late may never come, so it matters as soon as it is all that keeps a new order from being due.
    """
    incoming, inheritance = orders.positions.incoming, orders.inheritance
    rule, stock, profile = orders.rule, orders.projection.stock, orders.projection.profile
    overdue = inheritance.pooled(incoming.overdue)
    if not overdue.any():
        return overdue
    days_late = inheritance.largest(incoming.days_late)
    position_without = stock.net + stock.on_order - overdue
    runs_out = profile.cumulative(np.minimum(days_late, rule.protection_days)) > stock.net + NOISE
    is_forgotten = (days_late > np.maximum(rule.lead_time_days, rule.review_period_days)) & (orders.level > 0)
    holds_back_an_order = is_forgotten & (position_without <= orders.level)
    short = profile.cumulative(rule.protection_days) - position_without
    return np.asarray(np.clip(short, LEAST_AT_RISK * overdue, overdue) * (runs_out | holds_back_an_order))


def _shortages(orders: Orders) -> tuple[Floats, Floats]:
    """Return what goes short on the lines with no order, where that is more than their plan allows for.

    The second array is for an empty shelf whose open orders have no date. Those are taken to be halfway here.
    """
    rule, levels, profile = orders.rule, orders.decision.levels, orders.projection.profile
    days = np.where(rule.is_ending, np.fmin(rule.protection_days, rule.items.max_cover_days), rule.protection_days)
    demand = profile.cumulative(days)
    cycle_demand = np.maximum(levels.size.width + levels.size.undershoot, demand)
    planned = (demand - levels.level) * (orders.decision.wanted <= NOISE)  # a negative safety stock
    allowed = np.fmax(np.fmax(rule.shortfall * cycle_demand, planned), orders.outlook.granularity) + NOISE

    def beyond_the_plan(short: Floats) -> Floats:
        return np.asarray(short * ((short > allowed) & (orders.quantity == 0)))

    is_undated = orders.inheritance.pooled(orders.positions.incoming.undated) > 0
    until_halfway = profile.cumulative(rule.lead_time_days / 2) * (is_undated & (orders.status == Status.OUT_OF_STOCK))
    return beyond_the_plan(orders.sellable.outcome_on(days).short), beyond_the_plan(until_halfway)


def _if_the_forecast_is_too_low(orders: Orders, estimate: Estimate | None) -> tuple[Floats, Floats]:
    """Return the protection interval's demand that is missed if stopped sales are phantom stock, or if a rise lasts."""
    if estimate is None or estimate.forecast is None:
        return np.zeros(len(orders.rows)), np.zeros(len(orders.rows))
    forecast, rows = estimate.forecast, orders.rows
    periods = orders.rule.protection_days / forecast.calendar.period_days * forecast.index_ahead(np.array(0))[rows]
    ongoing = forecast.shifts.ongoing
    as_before = forecast.states.level[0, rows] * periods * estimate.is_dead_stock[rows]
    risen_level = np.where(ongoing.level > ongoing.baseline, ongoing.level, 0.0)[rows]
    beyond_supply = risen_level * periods - np.maximum(orders.decision.position + orders.quantity, 0.0)
    fewest = FEWEST_IN_DOUBT * orders.outlook.granularity
    return np.where(as_before > fewest, as_before, 0.0), np.where(beyond_supply > fewest, beyond_supply, 0.0)
