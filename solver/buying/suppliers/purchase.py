"""Today's orders under the suppliers' terms and a budget. The order list and the backtest both call ``purchase``."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from ...base import Floats, Indices, Mask
from ...forecast.outlook import Outlook
from .. import parameters
from ..decision import Decision, decide
from ..projection import Stock
from ..rule import Rule
from .basket import Basket, topped_up, with_free_freight, with_price_breaks
from .budget import within_budget
from .independent import IndependentOrders
from .joint import joint_order
from .order_cycle import OrderCycle
from .terms import TOLERANCE, Terms
from .waiting import is_safe_to_wait

#: Differences of quantities are rounded to this many decimals, so that noise does not count as a change.
_DECIMALS = 9


class HoldReason(IntEnum):
    """Why a line that is due is not ordered today."""

    NO = 0
    CLOSED = 1
    NOT_WORTH_AN_ORDER = 2
    BELOW_THE_MINIMUM = 3
    MINIMUM_OUT_OF_REACH = 4


@dataclass(frozen=True)
class Purchase:
    """What is bought today, with one entry an item."""

    rule: Rule
    decision: Decision
    #: Unless the line is held: the decision's quantity, plus the three additions below, less what is deferred.
    quantity: Floats
    for_a_price: Floats
    for_the_minimum: Floats
    for_free_freight: Floats
    #: What the budget leaves for later.
    deferred: Floats
    #: A ``HoldReason``.
    hold_reason: Indices
    #: Whether the item is not due yet, but joins its supplier's order.
    joins: Mask

    @classmethod
    def without_terms(cls, rule: Rule, outlook: Outlook, stock: Stock, may_order: Mask) -> "Purchase":
        """Return the purchase where there are no suppliers' terms and no budget."""
        decision = decide(rule, outlook, stock)
        count = len(may_order)
        return cls(
            rule=rule,
            decision=decision,
            quantity=decision.quantity * may_order,
            for_a_price=np.zeros(count),
            for_the_minimum=np.zeros(count),
            for_free_freight=np.zeros(count),
            deferred=np.zeros(count),
            hold_reason=np.full(count, HoldReason.NO, dtype=np.intp),
            joins=np.zeros(count, dtype=bool),
        )

    @property
    def top_up(self) -> Floats:
        """The units added for the minimum and for free freight that are left once the budget has been kept."""
        return np.maximum((self.for_the_minimum + self.for_free_freight - self.deferred).round(_DECIMALS), 0.0)


def purchase(
    rule: Rule,
    outlook: Outlook,
    stock: Stock,
    terms: Terms,
    order_cycle: OrderCycle,
    today: float,
    is_bought: Mask,
    is_reviewed: Any = True,
) -> Purchase:
    """Return today's orders. ``today`` is the date's ordinal.

    An item that is not reviewed today is not due, but may still top an order up.
    """
    # 1. Which suppliers get an order, and for which items.
    may_order = is_bought & is_reviewed
    independent = IndependentOrders.of(rule, outlook, stock, terms, today, may_order)
    rule, decision, waits, is_paced_by_minimum = joint_order(independent, order_cycle, today)
    decided = decision.quantity * (independent.may_order & ~waits)

    # 2. Up to price breaks, and to each supplier's minimum.
    basket = Basket.of(rule, terms, outlook.profile, decision, is_bought & terms.days.is_open(today) & ~waits)
    at_breaks = with_price_breaks(basket, decided)
    at_minimum = topped_up(basket, at_breaks, terms.min_value, parameters.MINIMUM_HORIZON_DAYS)

    # 3. An order that was below its minimum waits if that is safe, or if the minimum is out of reach.
    is_out_of_reach = terms.order_value(at_minimum) < terms.min_value * (1 - TOLERANCE)
    was_below_minimum = (terms.total(at_minimum > at_breaks) > 0) | (is_out_of_reach & (terms.total(at_breaks) > 0))
    waits_for_minimum = _waits_for_minimum(independent, was_below_minimum, at_minimum)
    is_placed = ~(is_out_of_reach | waits_for_minimum)
    decided = decided * is_placed
    at_breaks = at_breaks * is_placed
    at_minimum = at_minimum * is_placed

    # 4. Up to free freight, and then down to the budget.
    wanted = with_free_freight(basket, at_minimum)
    quantity = within_budget(rule, outlook, terms, decision.position + decision.lost_before_arrival, wanted)

    is_held = (decision.quantity > 0) & may_order & (decided == 0)
    is_too_little_due = is_paced_by_minimum & (terms.order_value(decision.quantity * may_order) < terms.min_value)
    reasons = {
        HoldReason.NO: ~is_held,
        HoldReason.CLOSED: ~independent.may_order,
        HoldReason.NOT_WORTH_AN_ORDER: waits & ~(is_too_little_due & (decision.position > 0)),
        HoldReason.BELOW_THE_MINIMUM: waits | waits_for_minimum,
    }
    return Purchase(
        rule=rule,
        decision=decision,
        quantity=quantity,
        for_a_price=(at_breaks - decided).round(_DECIMALS),
        for_the_minimum=(at_minimum - at_breaks).round(_DECIMALS),
        for_free_freight=(wanted - at_minimum).round(_DECIMALS),
        deferred=(wanted - quantity).round(_DECIMALS),
        hold_reason=np.select(list(reasons.values()), list(reasons), HoldReason.MINIMUM_OUT_OF_REACH),
        joins=(decided > 0) & ~independent.is_due,
    )


def _waits_for_minimum(independent: IndependentOrders, was_below_minimum: Mask, topped_up_quantity: Floats) -> Mask:
    """Return the items whose supplier's order waits for more demand, and is not topped up today."""
    if not was_below_minimum.any():
        return was_below_minimum
    return was_below_minimum & is_safe_to_wait(independent, topped_up_quantity)
