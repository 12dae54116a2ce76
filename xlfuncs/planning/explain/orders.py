"""The words of an order list: what limits a line, why it has no order, and what to chase or shorten."""

import datetime as dt
import math
from dataclasses import dataclass, replace

import numpy as np

from solver.base import DAYS_PER_YEAR
from solver.buying.decision import NOISE
from solver.paper.notes import BITS, Note

from ...model.cells import units
from ...model.diagnostics import Diagnostic, Doubt, Notes, Severity, rows_where
from ...model.side_tables import OpenOrders
from ..demand.phase_out import why_ended
from ..orders.metrics import OrderLineMetrics
from ..orders.order_list import Orders, order_list
from ..pipeline import Prepared
from ..policy.solve import cost_of_cover, lasting_years, limit_named
from .exceptions import checks
from .reasons import reasons
from .suppliers import supplier_notes, warn_of_minimums

#: The plan's notes that bear on a standing rule's orders, under continuous and under periodic review.
_WARNINGS = (
    (Note.MISMATCH, Note.NEGATIVE_SAFETY, Note.LARGE_ORDER, Note.UNDERSHOOT, Note.NO_PERIODIC),
    (Note.MISMATCH, Note.WEAKER, Note.PERIODIC_NEGATIVE_SAFETY, Note.LONG_REVIEW),
)


@dataclass(frozen=True)
class OrderList:
    """The ``orders``, whose log has all their notes; and what a buyer judges each line by."""

    orders: Orders
    metrics: OrderLineMetrics
    reasons: list[str]
    #: By row, the most money at risk first.
    checks: dict[int, tuple[Diagnostic, ...]]


def noted_orders(prepared: Prepared, open_orders: OpenOrders | None) -> OrderList:
    orders = order_list(prepared, open_orders)
    log, rows = orders.log.copy(), orders.rows.tolist()
    kinds = (supplier_notes, _limits, _no_order, _arrivals, advice, _dear_advice)
    for notes in (_from_the_plan(orders, prepared), *(kind(orders) for kind in kinds)):
        for item, note in notes:
            log.add_text(rows[item], note)
    for item in rows_where(orders.has_ended):
        coming = orders.projection.stock.on_order[item]
        still = f" {units(coming)} are still on order." * bool(coming)
        log.notes[rows[item]] = (
            Diagnostic("discontinued", Severity.NOTE, "", why_ended(orders.catalogue, rows[item]) + still),
        )
    warn_of_minimums(orders, log)
    beside = OrderLineMetrics.of(orders)
    marked = checks(orders, beside, log)
    return OrderList(replace(orders, log=log), beside, reasons(orders), marked)


def _from_the_plan(orders: Orders, prepared: Prepared) -> Notes:
    plan, rule, places = prepared.plan, orders.rule, np.searchsorted(prepared.rows, orders.rows)
    for is_periodic, warnings in enumerate(_WARNINGS):
        if not (standing := ~rule.follows_forecast & (rule.is_periodic == is_periodic)).any():
            continue
        flags, item_at = plan.flags[places], dict(zip(places[standing].tolist(), rows_where(standing), strict=True))
        for note in warnings:
            applies = standing & ((note is not Note.NO_PERIODIC) | ~np.isnan(rule.items.fixed_review_days))
            yield from ((item, note.sentence) for item in rows_where(applies & (flags & BITS[note] > 0)))
        for place, text in cost_of_cover(plan, None, is_periodic=bool(is_periodic)):
            if place in item_at:
                yield item_at[place], text


def _limits(orders: Orders) -> Notes:
    decision, rule, ordering = orders.decision, orders.rule, orders.quantity > 0
    for item in rows_where(decision.levels.is_capped & (orders.expected_fill_rate < 1 - rule.shortfall - 5e-4)):
        change = f"from {1 - rule.shortfall[item]:.1%} to {orders.expected_fill_rate[item]:.1%} or less"
        limit = limit_named(rule.items, item, rule.lead_time_days[item])
        if limit == "shelf_life_days" or not rule.is_ending[item]:
            yield item, f"{limit} lowers the fill rate {change}."
    for item in rows_where(rule.is_ending & (decision.levels.is_capped | decision.held_by_cover | ordering)):
        last = orders.today + dt.timedelta(rule.items.max_cover_days[item] - 1)
        yield item, f"It is bought only for demand up to {last}, its last day."
    for item in rows_where(ordering & (decision.lost_before_arrival >= 0.5)):
        lost = units(np.round(decision.lost_before_arrival[item]))
        yield item, f"About {lost} units will be lost before this order arrives, and are not ordered."
    for item in rows_where(decision.held_by_max_order):
        yield item, "max_order holds this order below what is needed; order again soon."
    by_cover = decision.held_by_cover & ~rule.is_ending
    for held, limit in ((by_cover, "max_cover_days"), (decision.held_by_shelf_life, "shelf_life_days")):
        yield from ((item, f"{limit} holds this order down.") for item in rows_where(held & ordering))
        for item in rows_where(held & ~ordering & (decision.quantity == 0)):
            yield item, f"No order: even the smallest is more than {limit} allows. Ask for a smaller one."
    after = (decision.position + orders.quantity) * (ordering & rule.follows_forecast)
    yield from lasting_years(after, orders.projection.profile.cumulative(DAYS_PER_YEAR))


def _no_order(orders: Orders) -> Notes:
    """An item that is out, or will run out, has an order or the reason why not."""
    decision, on_order = orders.decision, orders.projection.stock.on_order
    unexplained = (
        (orders.status < 2)
        & (orders.quantity + decision.quantity == 0)
        & ~decision.held_by_cover
        & ~decision.held_by_shelf_life
    )
    for item in rows_where(unexplained):
        if on_order[item] > 0:
            yield item, f"No new order: the {units(on_order[item])} on order are enough, once they come."
        elif decision.levels.is_capped[item] or orders.level[item] == 0:
            yield item, "No order: its limits, or its costs, leave no room for stock yet."
        else:
            yield item, f"No order until the position is down to {units(orders.level[item])}: the plan allows this gap."


def _arrivals(orders: Orders) -> Notes:
    stock, counts = orders.projection.stock, orders.positions
    if not counts.dated:
        for item in rows_where(
            (stock.on_order > 0) & (orders.days_of_cover < orders.rule.lead_time_days) & (stock.net > 0)
        ):
            by = orders.today + dt.timedelta(int(orders.days_of_cover[item]))
            yield item, f"What is on order has no due date, and is needed by {by}."
    for item in rows_where((overdue := counts.overdue[orders.rows]) > 0):
        days = counts.overdue_until[orders.rows[item]]
        when = "counted as arriving today"
        if days > 0:
            when = f"expected by {orders.today + dt.timedelta(math.ceil(days))}, going by the receipts"
        yield item, Doubt(f"Open orders for {overdue[item]:,g} are overdue, and are {when}: chase them.")
    item_of, day, quantity = stock.arrivals
    late = np.bincount(item_of, quantity * (day > orders.stockout_day[item_of] + NOISE), len(orders.rows))
    uncounted = stock.net + stock.on_order - orders.decision.position > NOISE
    for item in rows_where(late > 0):
        then = " This list does not wait for them." * bool(uncounted[item])
        text = f"Open orders for {late[item]:,g} arrive after the stock-out: ask for them sooner.{then}"
        yield item, Doubt(text) if then else text


def advice(orders: Orders) -> Notes:
    """What to shorten, in words."""
    found = orders.expediting
    for item in rows_where(found.days_saved.sum(axis=0) > NOISE):
        names, days = orders.catalogue.lead_times.names_of(int(orders.rows[item])), found.days_saved[:, item].tolist()
        parts = ", ".join(
            f"{name} by {saved:,.3g} day{'s' * (saved != 1)}"
            for name, saved in zip(names, days, strict=False)
            if saved > NOISE
        )
        saved, cost = found.units_saved[item], found.cost[item]
        gain = (
            f"saves {saved:,.{int(saved < 10)}f} units of shortage" if saved > NOISE else "is what the plan counts on"
        )
        yield item, f"Shorten {parts}: it costs {cost:,.2f} on this order, and {gain}."


def _dear_advice(orders: Orders) -> Notes:
    found, rule = orders.expediting, orders.rule
    beyond_the_plan = found.cost - (rule.cost_per_order - rule.items.order_cost)
    worth = found.units_saved * orders.catalogue.column("unit_cost")[orders.rows]
    for item in rows_where((beyond_the_plan > worth + NOISE) & ~found.was_weighed):
        yield item, "That is more than those units cost; give a shortage_cost, and only days that pay are bought."
