"""What the suppliers' terms and the budget did to an order list, in words."""

import datetime as dt

import numpy as np

from solver.base import Floats
from solver.buying.suppliers.budget import expected_short
from solver.buying.suppliers.purchase import HoldReason

from ...model.cells import units
from ...model.diagnostics import Doubt, Log, Notes, rows_where
from ..orders.order_list import Orders

#: In days: a top-up that leaves stock for longer, beyond the lead time, deserves a look.
LONG_TOP_UP = 182


def supplier_notes(orders: Orders) -> Notes:
    if not (terms := orders.terms):
        return
    bought, today = orders.purchase, orders.today.toordinal()
    ordering, reopens = orders.quantity > 0, terms.days.first_open(today)
    for item in rows_where(bought.held != HoldReason.NO):
        name, held = orders.supplier(item), bought.held[item]
        if held == HoldReason.CLOSED:
            yield item, f"No order today: {name} takes its next on {dt.date.fromordinal(int(reopens[item]))}."
        elif held == HoldReason.NOT_WORTH_AN_ORDER:
            yield item, f"It waits for the next order from {name}: what is due does not pay for one yet."
        elif held == HoldReason.BELOW_THE_MINIMUM:
            yield item, f"It can wait: what is due from {name} is below the minimum of {terms.min_value[item]:,.2f}."
        else:
            yield item, f"No order: {_out_of_reach(orders, item)}"
    look = terms.days.next_look(today, orders.usual_rule.review_period_days)
    for item in rows_where(
        ordering & (look > np.maximum(orders.usual_rule.review_period_days, 1) + terms.days.longest_gap)
    ):
        reopening = orders.today + dt.timedelta(look[item])
        yield item, f"It is bought ahead for a closure: the next order from {orders.supplier(item)} is on {reopening}."
    for item in rows_where(bought.joins & ordering):
        yield item, f"It is not due yet, but would be before the next order from {orders.supplier(item)}."
    yield from _top_ups(orders)
    risked = at_risk_of_the_budget(orders)
    for item in rows_where(bought.deferred > 0):
        risk = f"about {units(risked[item])} more may go short" if risked[item] >= 0.05 else "little is at risk"
        yield item, f"The budget puts off {bought.deferred[item]:,.10g}: {risk} before the next order can come."


def _out_of_reach(orders: Orders, item: int) -> str:
    minimum = orders.terms.min_value[item] if orders.terms else 0
    return (
        f"the minimum of {minimum:,.2f} from {orders.supplier(item)} cannot be reached within the items' limits and "
        "two years of demand. Ask for a lower one, or order by hand."
    )


def warn_of_minimums(orders: Orders, log: Log) -> None:
    stuck = {
        orders.supplier(item): item for item in rows_where(orders.purchase.held == HoldReason.MINIMUM_OUT_OF_REACH)
    }
    for item in stuck.values():
        log.warn("minimum-out-of-reach", "Suppliers", f"some items are due, but {_out_of_reach(orders, item)}")


def _top_ups(orders: Orders) -> Notes:
    bought, terms = orders.purchase, orders.terms
    if not terms or not (added := bought.top_up).any():
        return
    lasts = orders.projection.profile.days_of_supply(np.maximum(bought.decision.position + orders.quantity, 0.0))
    for item in rows_where(added > 0):
        if bought.for_free_freight[item] > bought.deferred[item]:
            why = f"free freight from {terms.free_freight[item]:,.2f}, which saves {terms.freight_cost[item]:,.2f}"
        else:
            why = f"the minimum of {terms.min_value[item]:,.2f}"
        text = f"Topped up by {added[item]:,.10g} to reach {why}."
        is_long = orders.rule.lead_time_days[item] + LONG_TOP_UP < lasts[item] < np.inf
        yield item, Doubt(f"{text} Its stock then lasts {lasts[item] / 7:,.0f} weeks.") if is_long else text


def at_risk_of_the_budget(orders: Orders) -> Floats:
    """The units more that go short before the next look's order can come."""
    bought = orders.purchase
    if not bought.deferred.any():
        return bought.deferred
    position = bought.decision.position + bought.decision.lost_before_arrival + bought.quantity
    cut, whole = (
        expected_short(orders.usual_rule, orders.outlook, each) for each in (position, position + bought.deferred)
    )
    return np.maximum(cut - whole, 0.0)
