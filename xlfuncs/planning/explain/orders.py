"""The explain stage of an order list: each line's reason, notes and check.

This module has the notes on a line's limits, its open orders and its lead time. Notes come by line, not by row.
"""

import datetime as dt
import math
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from solver.base import Floats
from solver.buying.decision import NOISE
from solver.paper.notes import BITS, Note

from ...model.cells import counted, units
from ...model.diagnostics import Diagnostic, Log, Notes, note, rows_where
from ..demand.estimate import Estimate
from ..orders.metrics import OrderLineMetrics
from ..orders.order_list import Orders, Status
from ..policy.limits import FILL_RATE_TOLERANCE, spoils_first
from ..results import Planned
from .bridging import other_supplier_notes
from .demand import explain_demand
from .exceptions import exception_list, order_checks
from .expiry import expiry_notes
from .limits import limit_name, limit_notes
from .network import network_notes
from .reasons import reasons
from .relevance import relevant, say_common_notes_once
from .suppliers import supplier_notes, warn_of_minimums

#: A history is stale when a whole period, and more than this many days, are missing before today. Set by judgement.
STALE_DAYS = 14
#: The paper's notes that bear on the orders of a static rule, under each review model. A negative safety stock is
#: not among them, since the reason tells of it.
_CONTINUOUS_NOTES = (Note.MISMATCH, Note.LARGE_ORDER, Note.UNDERSHOOT, Note.NO_PERIODIC)
_PERIODIC_NOTES = (Note.MISMATCH, Note.WEAKER, Note.LONG_REVIEW)


@dataclass(frozen=True)
class OrderList:
    """A finished order list: its numbers, with every diagnostic in their log, and its words."""

    orders: Orders
    metrics: OrderLineMetrics
    #: By line.
    reasons: list[str]
    #: By catalogue row, the most money at risk first. The log's notes do not repeat them.
    checks: dict[int, tuple[Diagnostic, ...]]
    #: By line: the units that its checks put at risk.
    at_risk: Floats
    #: The log's messages that qualify every line, for a view that shows no others.
    remarks: list[Diagnostic]


def explain_orders(planned: Planned, orders: Orders, metrics: OrderLineMetrics) -> OrderList:
    """Return the order list with its words."""
    log = explain_demand(planned, is_order_list=True).followed_by(orders.log)
    if planned.estimate:
        _warn_if_stale(planned.estimate, orders.today, log)
    warn_of_minimums(orders, log)

    rows = orders.rows.tolist()
    notes = chain(
        _static_plan_notes(orders, metrics, is_periodic=False),
        _static_plan_notes(orders, metrics, is_periodic=True),
        supplier_notes(orders),
        _limit_notes(orders),
        _no_order_notes(orders),
        _open_order_notes(orders, metrics),
        expediting_notes(orders),
        _dear_expediting_notes(orders),
        other_supplier_notes(orders),
    )
    for line, line_note in notes:
        log.add_note(rows[line], line_note)
    for line in rows_where(orders.has_ended):  # little else matters of an item that is no longer bought
        log.set_notes(rows[line], _ended_notes(orders, line))
    for line, line_note in chain(expiry_notes(orders), network_notes(orders, metrics), order_checks(orders, metrics)):
        log.add_note(rows[line], line_note)
    for line, row in enumerate(rows):
        if row in log.notes:
            log.set_notes(row, relevant(line, log.notes[row], orders, metrics))

    checks, at_risk = exception_list(orders, metrics, log)
    remarks = [each for each in log.messages if each.code == "short-history"]
    common = say_common_notes_once(rows, log)
    log.add(*common)
    return OrderList(replace(orders, log=log), metrics, reasons(orders, metrics), checks, at_risk, remarks + common)


def _warn_if_stale(estimate: Estimate, today: dt.date, log: Log) -> None:
    calendar = estimate.sales.calendar
    missing_days = calendar.day_of(today) - calendar.day_of(None)
    if estimate.periods_until_plan and missing_days > STALE_DAYS and estimate.is_estimated.any():
        log.warn(
            "stale-history",
            "History",
            f"it is stale: it ends with {calendar.label(-1)}, {counted(round(missing_days), 'day')} before {today}. "
            f"Add the sales since; or, to order as of then, --today {calendar.start(len(calendar))}.",
        )


def _ended_notes(orders: Orders, line: int) -> list[Diagnostic]:
    """Return what is left to say of an item that is no longer bought. Its reason says why it is not."""
    on_order = orders.projection.stock.on_order[line]
    return [note("discontinued", f"{units(on_order)} are still on order.")] if on_order else []


def _static_plan_notes(orders: Orders, metrics: OrderLineMetrics, *, is_periodic: bool) -> Notes:
    """Yield the plan's own notes, for the lines that follow its static levels under one review model."""
    rule = orders.rule
    is_static = ~rule.follows_forecast & (rule.is_periodic == is_periodic)
    for paper_note in _PERIODIC_NOTES if is_periodic else _CONTINUOUS_NOTES:
        applies = is_static & (metrics.plan_flags & BITS[paper_note] > 0)
        if paper_note is Note.NO_PERIODIC:  # it matters only to an item that asked for periodic review
            applies &= ~np.isnan(rule.items.fixed_review_days)
        diagnostic = note(paper_note.name.lower().replace("_", "-"), paper_note.sentence)
        yield from ((line, diagnostic) for line in rows_where(applies))
    for effect in metrics.limit_effects:
        if effect.is_periodic == is_periodic:
            yield from ((line, diagnostic) for line, diagnostic in limit_notes(effect) if is_static[line])


def _limit_notes(orders: Orders) -> Notes:
    """Yield what each limit did to today's level and order."""
    decision, rule = orders.decision, orders.rule
    is_ordered = orders.quantity > 0
    asked = 1 - rule.shortfall
    is_shelf_life = spoils_first(rule.items, rule.lead_time_days)
    is_lowered = decision.levels.is_capped & (orders.expected_fill_rate < asked - FILL_RATE_TOLERANCE)
    for line in rows_where(is_lowered & (is_shelf_life | ~rule.is_ending)):
        change = f"from {asked[line]:.1%} to {orders.expected_fill_rate[line]:.1%} or less"
        yield line, note("limit-lowers-fill-rate", f"{limit_name(is_shelf_life[line])} lowers the fill rate {change}.")
    for line in rows_where(rule.is_ending & (decision.levels.is_capped | decision.held_by_cover | is_ordered)):
        last_day = orders.today + dt.timedelta(rule.items.max_cover_days[line] - 1)
        yield line, note("last-day", f"It is bought only for demand up to {last_day}, its last day.")
    for line in rows_where(decision.held_by_max_order):
        yield line, note("order-held-down", "max_order holds this order below what is needed; order again soon.")

    holds = {"max_cover_days": decision.held_by_cover & ~rule.is_ending, "shelf_life_days": decision.held_by_shelf_life}
    for limit, is_held in holds.items():
        for line in rows_where(is_held & ~is_ordered & (decision.quantity == 0)):
            text = f"No order: even the smallest is more than {limit} allows. Ask for a smaller one."
            yield line, note("smallest-order-exceeds-limit", text)


def _no_order_notes(orders: Orders) -> Notes:
    """Yield why an item that is out, or will run out, has no order, where neither its reason nor a limit says so."""
    decision, on_order = orders.decision, orders.projection.stock.on_order
    runs_out = (orders.status == Status.OUT_OF_STOCK) | (orders.status == Status.WILL_RUN_OUT)
    wants_none = (orders.quantity == 0) & (decision.quantity == 0)
    for line in rows_where(runs_out & wants_none & ~decision.held_by_cover & ~decision.held_by_shelf_life):
        if on_order[line] > 0:
            yield (
                line,
                note("no-order", f"No new order: the {units(on_order[line])} on order are enough, once they come."),
            )
        elif decision.levels.is_capped[line] or orders.level[line] == 0:
            yield line, note("no-order", "No order: its limits, or its costs, leave no room for stock yet.")


def _open_order_notes(orders: Orders, metrics: OrderLineMetrics) -> Notes:
    """Yield the open orders to chase: those with no date, those overdue, and those that come after the stock-out."""
    stock, incoming = orders.projection.stock, orders.positions.incoming
    if not incoming.is_dated:
        is_needed_soon = (stock.on_order > 0) & (stock.net > 0) & (orders.days_of_cover < orders.rule.lead_time_days)
        for line in rows_where(is_needed_soon):
            needed_by = orders.today + dt.timedelta(int(orders.days_of_cover[line]))
            yield line, note("undated-open-orders", f"What is on order has no due date, and is needed by {needed_by}.")

    overdue = orders.inheritance.pooled(incoming.overdue)
    days_late = orders.inheritance.largest(incoming.days_late)
    days_to_come = orders.inheritance.largest(incoming.overdue_days)
    for line in rows_where(overdue > 0):
        when = "counted as arriving today"
        if days_to_come[line] > 0:
            when = f"expected by {orders.today + dt.timedelta(math.ceil(days_to_come[line]))}, going by the receipts"
        since = orders.today - dt.timedelta(days_late[line])
        text = f"Open orders for {overdue[line]:,g} are overdue, the oldest since {since}, and are {when}: chase them."
        if is_leaned_on := metrics.risks.overdue[line] > 0:
            text += " If they will not come, cancel them and run the list again."
        yield line, note("overdue-orders", text, needs_check=is_leaned_on)

    arrivals = stock.arrivals
    is_after_stockout = arrivals.day > orders.stockout_day[arrivals.item] + NOISE
    late = np.bincount(arrivals.item, arrivals.quantity * is_after_stockout, len(orders.rows))
    is_not_counted = stock.net + stock.on_order - orders.decision.position > NOISE
    for line in rows_where(late > 0):
        text = f"Open orders for {late[line]:,g} arrive after the stock-out: ask for them sooner."
        if is_not_counted[line]:
            text += " This list does not wait for them."
        yield line, note("orders-after-stockout", text, needs_check=is_not_counted[line])


def expediting_notes(orders: Orders) -> Notes:
    """Yield which parts of the lead time to shorten on today's order, what that costs, and what it saves."""
    expediting = orders.expediting
    for line in rows_where(expediting.days_saved.sum(axis=0) > NOISE):
        names = orders.catalogue.lead_times.names_of(int(orders.rows[line]))
        parts = ", ".join(
            f"{name} by {days:,.3g} {'day' if days == 1 else 'days'}"
            for name, days in zip(names, expediting.days_saved[:, line].tolist(), strict=False)
            if days > NOISE
        )
        saved = expediting.units_saved[line]
        gain = "is what the plan counts on"
        if saved > NOISE:
            gain = f"saves {saved:,.{1 if saved < 10 else 0}f} units of shortage"
        yield (
            line,
            note("expedite", f"Shorten {parts}: it costs {expediting.cost[line]:,.2f} on this order, and {gain}."),
        )


def _dear_expediting_notes(orders: Orders) -> Notes:
    """Yield a note where shortening costs more than the units that it saves, and no shortage cost says that it pays."""
    expediting, rule = orders.expediting, orders.rule
    planned_cost = rule.cost_per_order - rule.items.order_cost
    value_saved = expediting.units_saved * orders.catalogue.column("unit_cost")[orders.rows]
    for line in rows_where((expediting.cost - planned_cost > value_saved + NOISE) & ~expediting.was_weighed):
        text = "Shortening costs more than the units saved; give a shortage_cost, and only days that pay are bought."
        yield line, note("dear-expediting", text)
