"""What the suppliers' terms and the budget did to an order list, in words. Notes come by line."""

import datetime as dt

import numpy as np

from solver.buying.suppliers.purchase import HoldReason
from solver.buying.suppliers.terms import Terms

from ...model.cells import units
from ...model.diagnostics import Log, Notes, note, rows_where
from ..orders.order_list import Orders

#: A top-up needs a check if it leaves stock for more than this many days beyond the lead time. Set by judgement.
LONG_TOP_UP_DAYS = 182
#: A shortage of fewer units than this is called little. Set by judgement.
LITTLE_SHORTAGE = 0.05


def supplier_notes(orders: Orders) -> Notes:
    """Yield why a line waits, is bought early, is topped up or is cut."""
    if orders.terms:
        yield from _held_lines(orders, orders.terms)
        yield from _early_lines(orders, orders.terms)
        yield from _top_ups(orders, orders.terms)
        yield from _budget_cuts(orders)


def warn_of_minimums(orders: Orders, log: Log) -> None:
    """Warn once of each supplier that gets no order because its minimum cannot be reached."""
    if not orders.terms:
        return
    lines = rows_where(orders.purchase.hold_reason == HoldReason.MINIMUM_OUT_OF_REACH)
    for line in {orders.supplier(line): line for line in lines}.values():
        text = f"some items are due, but {_out_of_reach(orders, orders.terms, line)}"
        log.warn("minimum-out-of-reach", "Suppliers", text)


def _held_lines(orders: Orders, terms: Terms) -> Notes:
    next_order_day = terms.days.first_open(orders.today.toordinal())
    for line in rows_where(orders.purchase.hold_reason != HoldReason.NO):
        supplier = orders.supplier(line)
        reason = orders.purchase.hold_reason[line]
        if reason == HoldReason.CLOSED:
            text = f"No order today: {supplier} takes its next on {dt.date.fromordinal(int(next_order_day[line]))}."
        elif reason == HoldReason.NOT_WORTH_AN_ORDER:
            text = f"It waits for the next order from {supplier}: what is due does not pay for one yet."
        elif reason == HoldReason.BELOW_THE_MINIMUM:
            text = f"It can wait: what is due from {supplier} is below the minimum of {terms.min_value[line]:,.2f}."
        else:
            text = f"No order: {_out_of_reach(orders, terms, line)}"
        yield line, note("order-held", text)


def _out_of_reach(orders: Orders, terms: Terms, line: int) -> str:
    return (
        f"the minimum of {terms.min_value[line]:,.2f} from {orders.supplier(line)} cannot be reached within the items' "
        "limits and two years of demand. Ask for a lower one, or order by hand."
    )


def _early_lines(orders: Orders, terms: Terms) -> Notes:
    is_ordered = orders.quantity > 0
    review_days = orders.usual_rule.review_period_days
    days_to_next_order = terms.days.days_to_next_review(orders.today.toordinal(), review_days)
    is_before_closure = days_to_next_order > np.maximum(review_days, 1) + terms.days.longest_gap
    for line in rows_where(is_ordered & is_before_closure):
        reopening = orders.today + dt.timedelta(days_to_next_order[line])
        text = f"It is bought ahead for a closure: the next order from {orders.supplier(line)} is on {reopening}."
        yield line, note("bought-for-closure", text)
    for line in rows_where(is_ordered & orders.purchase.joins):
        text = f"It is not due yet, but would be before the next order from {orders.supplier(line)}."
        yield line, note("joins-order", text)


def _top_ups(orders: Orders, terms: Terms) -> Notes:
    bought = orders.purchase
    added = bought.top_up
    if not added.any():
        return
    days = orders.projection.profile.days_of_supply(np.maximum(bought.decision.position + orders.quantity, 0.0))
    for line in rows_where(added > 0):
        goal = f"the minimum of {terms.min_value[line]:,.2f}"
        if bought.for_free_freight[line] > bought.deferred[line]:
            goal = f"free freight from {terms.free_freight[line]:,.2f}, which saves {terms.freight_cost[line]:,.2f}"
        text = f"Topped up by {added[line]:,.10g} to reach {goal}."
        lasts_long = orders.rule.lead_time_days[line] + LONG_TOP_UP_DAYS < days[line] < np.inf
        if lasts_long:
            text += f" Its stock then lasts {days[line] / 7:,.0f} weeks."
        yield line, note("topped-up", text, needs_check=lasts_long)


def _budget_cuts(orders: Orders) -> Notes:
    deferred = orders.purchase.deferred
    for line in rows_where(deferred > 0):
        short = orders.short_for_the_budget[line]
        risk = f"about {units(short)} more may go short" if short >= LITTLE_SHORTAGE else "little is at risk"
        text = f"The budget puts off {deferred[line]:,.10g}: {risk} before the next order can come."
        yield line, note("budget-cut", text)
