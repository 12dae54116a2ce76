"""A can-order (s, c, S) policy: whether to order from each supplier today, and which items join the order.

An item at or below its must-order point s calls for an order. Every item of that supplier at or below its can-order
point c then joins, and is raised to its order-up-to level S.

The levels are our own. An item that follows the forecast takes as c its reorder point for a review period of one
supplier's cycle T. A static item, with daily demand d, daily variance σ², order quantity Q and review period R, takes

    c = s + d(aT − R / 2) + kσ√(T − R),   S = c + max(Q, dT) − adT

where a is ``CAN_ORDER_CYCLE_SHARE`` and k is ``CAN_ORDER_SAFETY_FACTOR``. The trigger departs from the textbook's too:
only a guaranteed item forces the order at s. The others pass the test in ``waiting`` together, and an order that is too
small for its cost waits. Nothing is remembered from other days.

Where a supplier's ``minimum`` takes days to fill, T is at least that long.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ... import rounding
from ...base import DAYS_PER_YEAR, Floats, Mask, divide
from .. import parameters
from ..decision import Decision, decide
from ..rule import Rule
from .independent import IndependentOrders
from .minimum import days_to_minimum
from .order_cycle import OrderCycle, multiples
from .waiting import urgency_of


class JointOrder(NamedTuple):
    """The rule and the decision for today."""

    rule: Rule
    decision: Decision
    #: The items whose supplier's order waits, although some may be due.
    waits: Mask
    #: The items whose supplier's minimum is more than a review period's demand.
    is_paced_by_minimum: Mask


def joint_order(orders: IndependentOrders, order_cycle: OrderCycle, today: float) -> JointOrder:
    """Return today's decision, with the items of each supplier that has a cycle taken together."""
    rule = orders.rule
    minimum_days = days_to_minimum(orders, order_cycle.longest)
    is_paced = minimum_days > 0
    is_joint = ((order_cycle.cost > 0) & (order_cycle.days > 0)) | is_paced
    if not (is_joint & orders.is_due).any():
        return JointOrder(rule=rule, decision=orders.decision, waits=is_joint, is_paced_by_minimum=is_paced)

    # What each supplier's order would be, if it were placed today.
    cycle_days = np.maximum(order_cycle.today(orders.terms, orders.days_until_due), minimum_days)
    can_join = is_joint & orders.may_order & ~rule.is_periodic
    can_order_rule = _can_order_rule(orders, cycle_days, today).where(can_join, rule)
    proposal = _decide_jointly(orders, can_order_rule)

    waits = is_joint & ~_is_triggered(orders, proposal, cycle_days, minimum_days)
    if not waits.any():
        return JointOrder(rule=can_order_rule, decision=proposal, waits=waits, is_paced_by_minimum=is_paced)
    chosen_rule = rule.where(waits, can_order_rule)
    decision = _decide_jointly(orders, chosen_rule)
    return JointOrder(rule=chosen_rule, decision=decision, waits=waits, is_paced_by_minimum=is_paced)


def _can_order_rule(orders: IndependentOrders, cycle_days: Floats, today: float) -> Rule:
    """Return the rule for an order after which the supplier's next is a cycle away."""
    rule = orders.rule
    step_days = np.clip(orders.usual_review_days, 1.0, parameters.MAX_CYCLE_STEP_DAYS)
    next_order_days = orders.terms.days.days_to_next_review(today, multiples(cycle_days, step_days) * step_days)
    time_phased = replace(rule, review_period_days=np.maximum(next_order_days, rule.review_period_days))
    return time_phased.where(rule.follows_forecast, _static_can_order_rule(orders, cycle_days))


def _static_can_order_rule(orders: IndependentOrders, cycle_days: Floats) -> Rule:
    """Return the rule with c as its level and S − c as its size."""
    rule = orders.rule
    daily_demand = rule.items.annual_demand / DAYS_PER_YEAR
    # A static rule is on average half a review period past its reorder point when that is seen.
    undershoot_days = np.minimum(orders.usual_review_days, cycle_days) / 2
    days_early = parameters.CAN_ORDER_CYCLE_SHARE * cycle_days - undershoot_days
    sd = np.sqrt(rule.items.variance * 2 * np.maximum(cycle_days / 2 - undershoot_days, 0))
    can_order_point = rule.level + daily_demand * days_early + parameters.CAN_ORDER_SAFETY_FACTOR * sd
    cycle_demand = np.maximum(rule.size, daily_demand * cycle_days)
    order_up_to = can_order_point + (cycle_demand - daily_demand * parameters.CAN_ORDER_CYCLE_SHARE * cycle_days)

    is_whole = rounding.whole_units(rule.items)
    order_up_to = np.where(is_whole, np.round(order_up_to), order_up_to)
    can_order_point = np.where(is_whole, np.minimum(np.round(can_order_point), order_up_to - 1), can_order_point)
    can_order_rule = replace(
        rule,
        review_period_days=rule.review_period_days + days_early,
        level=can_order_point,
        size=order_up_to - can_order_point,
        unrounded=np.full(can_order_point.shape, np.nan),
        fills_up=order_up_to > 0,
    )
    return can_order_rule.where(daily_demand > 0, rule)


def _decide_jointly(orders: IndependentOrders, rule: Rule) -> Decision:
    variance_scale = orders.outlook.variance_scale * _share_of_variance_at_risk(orders, rule)
    return decide(rule, replace(orders.outlook, variance_scale=variance_scale), orders.stock)


def _share_of_variance_at_risk(orders: IndependentOrders, rule: Rule) -> Floats:
    """Return the share of the rule's protection interval that needs safety stock.

    A surge brings the supplier's next order forward, so the days after the next review need none.
    """
    days_at_risk = orders.rule.protection_days
    days_covered = rule.protection_days
    return np.where(orders.is_guaranteed, 1.0, divide(days_at_risk, days_covered, 1.0))


def _is_triggered(orders: IndependentOrders, proposal: Decision, cycle_days: Floats, minimum_days: Floats) -> Mask:
    """Return whether each item's supplier gets the proposed order today."""
    quantity = proposal.quantity * orders.may_order
    unfilled_share = np.maximum(1 - divide(orders.terms.order_value(quantity), orders.terms.min_value, 1.0), 0.0)
    urgency = urgency_of(orders, quantity, cycle_days, days_too_early=minimum_days * unfilled_share)
    is_any_due = orders.terms.total(orders.is_due) > 0
    is_guarantee_due = orders.terms.total(orders.is_due & orders.is_guaranteed) > 0
    is_worth_placing = _is_worth_placing(orders, quantity, proposal.largest_order, cycle_days)
    return np.asarray(is_any_due & (is_guarantee_due | urgency.today | (urgency.before_next_review & is_worth_placing)))


def _is_worth_placing(orders: IndependentOrders, quantity: Floats, largest_order: Floats, cycle_days: Floats) -> Mask:
    """Return whether each supplier's order is a large enough share of a cycle's demand, by its cost of holding.

    This keeps a buyer who reviews more often than the rule expects from ordering more often.
    """
    lead_time = orders.rule.lead_time_days
    profile = orders.outlook.profile
    cycle_demand = profile.cumulative(lead_time + cycle_days) - profile.cumulative(lead_time)
    full_order = np.minimum(cycle_demand, largest_order) * (orders.may_order & orders.takes_part(quantity, cycle_days))
    share = np.where(
        _was_ordered_lately(orders, cycle_days),
        parameters.MIN_REPEAT_ORDER_CYCLE_SHARE,
        parameters.MIN_ORDER_CYCLE_SHARE,
    )
    holding_cost = orders.rule.items.holding_cost
    return orders.terms.total(holding_cost * quantity) >= share * orders.terms.total(holding_cost * full_order)


def _was_ordered_lately(orders: IndependentOrders, cycle_days: Floats) -> Mask:
    """Return whether each item's supplier has an open order from this cycle, judged by when it is expected."""
    arrivals = orders.stock.arrivals
    age_days = orders.rule.lead_time_days[arrivals.item] - arrivals.day
    is_recent = (age_days > -1) & (age_days < parameters.MIN_REPEAT_ORDER_CYCLE_SHARE * cycle_days[arrivals.item])
    return orders.terms.total(np.bincount(arrivals.item, is_recent, len(cycle_days))) > 0
