"""The last stage: from each item's policy and stock, what to order today."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solver.base import Floats, Indices, Mask, round_down
from solver.buying import backtest
from solver.buying.ordering import Rule, in_whole_units, order_now
from solver.buying.projection import Arrivals, Pace, Projection
from solver.items import Items

from .catalogue import Catalogue
from .cells import counted
from .log import Log
from .results import Results
from .stock import OpenOrders, Stock, stock_of

#: Most urgent first.
STATUSES = ("out of stock", "will run out", "order now", "fine", "excess")
#: A history is stale when a whole period, and more than this many days, are missing before today.
STALE_DAYS = 14
_NOISE = 1e-9


@dataclass(frozen=True)
class Expediting:
    """Shortening today's order: the days taken off each component, what that costs, and the units it saves."""

    days_saved: Floats
    cost: Floats
    units_saved: Floats


@dataclass(frozen=True)
class Orders:
    """Arrays have one entry for each of ``rows``, which have no error. Days count from today, and may be infinite."""

    catalogue: Catalogue
    log: Log
    today: dt.date
    rows: Indices
    stock: Stock
    is_periodic: Mask
    rule: Rule
    projection: Projection
    position: Floats
    quantity: Floats
    excess: Floats
    days_of_cover: Floats
    stockout_day: Floats
    order_by_day: Floats
    #: Each one's place in ``STATUSES``.
    status: Indices
    expediting: Expediting
    #: What to shorten, in words, by row.
    advice: dict[int, str]


def order_list(results: Results, open_orders: OpenOrders | None, today: dt.date) -> Orders:
    stock = stock_of(results.catalogue, open_orders, today, results.log)
    log, kept = stock.log.copy(), ~np.isin(results.rows, list(stock.log.errors))
    rows, items = results.rows[kept], results.plan.items.take(kept)
    is_periodic, everyone = ~np.isnan(items.fixed_review_days), np.arange(len(rows))
    rule = Rule(**{name: values[kept] for name, values in vars(_rule(results)).items()})
    pace = _pace(results, items, rows, today, log)
    known = np.isin(stock.arrivals.item, rows)
    arrivals = Arrivals(
        np.searchsorted(rows, stock.arrivals.item[known]), *(each[known] for each in stock.arrivals[1:])
    )
    projection = Projection(stock.net[rows], items.backorder_rate, pace, arrivals)

    net, position, lead = projection.net, (stock.net + stock.on_order)[rows], rule.lead_time_days
    lost_first = projection.by(lead).lost
    quantity = order_now(in_whole_units(items), rule, position, lost_first, is_periodic)
    excess = np.maximum(position - rule.level - rule.size * ~is_periodic, 0.0)
    is_out = (net < 0) | ((net == 0) & (items.annual_demand > 0))
    stockout = np.where(is_out, 0.0, projection.stockout_day(np.zeros(len(rows))))
    due = pace.lasts(np.maximum(position - rule.level, 0.0), everyone)
    due = np.where(is_periodic & np.isfinite(due), (np.floor(due / np.maximum(rule.size, _NOISE)) + 1) * rule.size, due)
    order_by = np.where(
        quantity > 0, 0.0, np.maximum(np.minimum(due, pace.lasts(np.maximum(position, 0), everyone) - lead), 0.0)
    )
    status = np.select([is_out, stockout < lead - _NOISE, quantity > 0, excess <= _NOISE], [0, 1, 2, 3], 4)
    cover = np.where(net < 0, 0.0, pace.lasts(np.maximum(net, 0.0), everyone))
    expediting = _expediting(items, projection, lead, quantity)
    orders = Orders(
        results.catalogue, log, today, rows, stock, is_periodic, rule, projection, position, quantity, excess, cover,
        stockout, order_by, status, expediting, {},
    )  # fmt: skip
    advice = dict(_advice(orders))
    for item, note in (*_notes(orders, items, lost_first), *_arrival_notes(orders, stock.overdue[known])):
        log.note(int(rows[item]), note)
    for row, text in advice.items():
        log.note(row, text)
    return replace(orders, advice=advice)


def _rule(results: Results) -> Rule:
    """As the backtest follows it: periodic review for an item with a fixed interval, otherwise continuous."""
    plan = results.plan
    from_history = results.estimate.used[results.rows] if results.estimate else False
    rule, is_periodic = (
        backtest.continuous_rule(plan.items, plan.continuous, from_history),
        ~np.isnan(plan.items.fixed_review_days),
    )
    if not is_periodic.any():
        return rule
    reviewed = vars(backtest.periodic_rule(plan.reviewed, plan.periodic, from_history))
    return Rule(**{name: np.where(is_periodic, reviewed[name], values) for name, values in vars(rule).items()})


def _pace(results: Results, items: Items, rows: Indices, today: dt.date, log: Log) -> Pace:
    found = results.estimate
    if found is None:
        return Pace(items.mean[None], 1.0)
    calendar = found.sales.calendar
    missing, days = calendar.periods_until(today), calendar.period_days
    if missing >= 1 and missing * days > STALE_DAYS and found.used.any():
        log.warn(
            "History",
            f"it is stale: it ends with {calendar.label(-1)}, {counted(round(missing * days), 'day')} before {today}. "
            f"Add the sales since; or, to order as of then, --today {calendar.start(len(calendar))}.",
        )
    return Pace(found.ahead(items, rows, found.forecast.year if found.forecast else 1), days, missing % 1)


def _expediting(items: Items, projection: Projection, planned: Floats, quantity: Floats) -> Expediting:
    """Buy the cheapest days until the order is in before the stock runs out, or no day is left to buy.

    With a shortage cost, a day is bought only if it costs less than a day's demand going short.
    """
    components, schedule = items.components, items.components.schedule()
    normal = components.normal_lead_time
    worth_it = components.crashed_below(np.nan_to_num(items.shortage_cost * items.mean, nan=np.inf))[0]
    runs_out = np.minimum(projection.stockout_day(worth_it), normal)
    in_time = np.where(runs_out < normal, np.maximum(round_down(runs_out), worth_it), normal)
    days = np.where(quantity > 0, np.minimum(in_time, planned), normal)
    saved = np.minimum(projection.by(normal).short - projection.by(days).short, quantity)
    return Expediting(schedule.days_saved(days), schedule.crash_cost(days), saved)


def _advice(orders: Orders) -> Iterator[tuple[int, str]]:
    found = orders.expediting
    for item in np.flatnonzero(found.days_saved.sum(axis=0) > _NOISE).tolist():
        row, days = int(orders.rows[item]), found.days_saved[:, item].tolist()
        names = orders.catalogue.lead_times.names_of(row)
        parts = ", ".join(
            f"{name} by {saved:,.3g} day{'s' * (saved != 1)}"
            for name, saved in zip(names, days, strict=False)
            if saved > _NOISE
        )
        units = found.units_saved[item]
        gain = (
            f"saves {units:,.{int(units < 10)}f} units of shortage" if units > _NOISE else "is what the plan counts on"
        )
        yield row, f"Shorten {parts}: it costs {found.cost[item]:,.2f} on this order, and {gain}."


def _notes(orders: Orders, items: Items, lost_first: Floats) -> Iterator[tuple[int, str]]:
    rule, ordering = orders.rule, orders.quantity > 0
    for item in np.flatnonzero(ordering & (lost_first >= 0.5)).tolist():
        yield item, f"About {lost_first[item]:,.0f} units will be lost before this order arrives, and are not ordered."
    still_below = orders.position + lost_first + orders.quantity < rule.level - _NOISE
    for item in np.flatnonzero(ordering & still_below & ~np.isnan(items.max_order)).tolist():
        yield item, "max_order holds this order below what is needed; order again soon."
    if not orders.stock.dated:
        waiting = (orders.stock.on_order[orders.rows] > 0) & (orders.days_of_cover < rule.lead_time_days)
        for item in np.flatnonzero(waiting & (orders.projection.net > 0)).tolist():
            by = orders.today + dt.timedelta(int(orders.days_of_cover[item]))
            yield item, f"What is on order has no due date, and is needed by {by}."


def _arrival_notes(orders: Orders, overdue: Mask) -> Iterator[tuple[int, str]]:
    arrivals, count = orders.projection.arrivals, len(orders.rows)
    late = arrivals.day > orders.stockout_day[arrivals.item] + _NOISE
    for marked, text in (
        (overdue, "are overdue, and are counted as arriving today: chase them."),
        (late, "arrive after the stock-out: ask for them sooner."),
    ):
        units = np.bincount(arrivals.item, arrivals.quantity * marked, count)
        for item in np.flatnonzero(units).tolist():
            yield item, f"Open orders for {units[item]:,g} {text}"
