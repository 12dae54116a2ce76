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
from .basket import Basket, topped_up, with_breaks, with_free_freight
from .budget import within_budget
from .joint import IndependentOrders, joint_order
from .order_cycle import OrderCycle
from .terms import TOLERANCE, Terms


class HoldReason(IntEnum):
    """Why a line that is due is not ordered today."""

    NO = 0
    CLOSED = 1
    NOT_WORTH_AN_ORDER = 2
    BELOW_THE_MINIMUM = 3
    MINIMUM_OUT_OF_REACH = 4


@dataclass(frozen=True)
class Purchase:
    """One entry an item. Unless it is ``held``, its ``quantity`` is the decision's, plus what is added, less what is
    ``deferred``."""

    rule: Rule
    decision: Decision
    quantity: Floats
    for_a_price: Floats
    for_the_minimum: Floats
    for_free_freight: Floats
    deferred: Floats
    held: Indices
    #: It is not due yet, but joins its supplier's order.
    joins: Mask

    @classmethod
    def plain(cls, rule: Rule, outlook: Outlook, stock: Stock, may_order: Mask) -> "Purchase":
        """With no terms."""
        decision, none = decide(rule, outlook, stock), np.zeros(len(may_order))
        return cls(
            rule, decision, decision.quantity * may_order, none, none, none, none, none.astype(np.intp), none > 0
        )

    @property
    def top_up(self) -> Floats:
        """What is left of those units, once the budget has been kept."""
        return np.maximum((self.for_the_minimum + self.for_free_freight - self.deferred).round(9), 0.0)


def purchase(
    rule: Rule,
    outlook: Outlook,
    stock: Stock,
    terms: Terms,
    order_cycle: OrderCycle,
    today: float,
    is_bought: Mask,
    looks: Any = True,
) -> Purchase:
    """Decide which suppliers get an order; go up to price breaks, minimums and free freight; then keep the budget.

    ``today`` is the date's ordinal. An item that nobody ``looks`` at today is not due, but may still top an order up.
    """
    alone = IndependentOrders.of(rule, outlook, stock, terms, today, may_order := is_bought & looks)
    rule, decision, waits = joint_order(alone, order_cycle, today)
    basket = Basket.of(rule, terms, outlook.profile, decision, is_bought & terms.days.is_open(today) & ~waits)
    decided = decision.quantity * (alone.may_order & ~waits)
    priced = with_breaks(basket, decided)

    enough = topped_up(basket, priced, terms.min_value, parameters.MINIMUM_HORIZON_DAYS)
    out_of_reach = terms.order_value(enough) < terms.min_value * (1 - TOLERANCE)
    can_wait = (terms.total(enough > priced) > 0) | (out_of_reach & (terms.total(priced) > 0))
    if can_wait.any():
        can_wait &= alone.is_safe_to_wait(enough)
    decided, priced, enough = (each * ~(out_of_reach | can_wait) for each in (decided, priced, enough))
    wanted = with_free_freight(basket, enough)
    quantity = within_budget(rule, outlook, terms, decision.position + decision.lost_before_arrival, wanted)

    is_held = (decision.quantity > 0) & may_order & (decided == 0)
    reasons = ~is_held, ~alone.may_order, waits, can_wait
    held = np.select(reasons, list(HoldReason)[:-1], HoldReason.MINIMUM_OUT_OF_REACH)
    added = (priced - decided).round(9), (enough - priced).round(9), (wanted - enough).round(9)
    return Purchase(rule, decision, quantity, *added, (wanted - quantity).round(9), held, (decided > 0) & ~alone.is_due)
