"""The risk of putting off a supplier's order: an aggregate fill-rate test, which is our own.

The order must not wait if, summed over the supplier's items,

    Σ h d b / α  >  c Σ h q

where h is an item's holding cost, d its demand in a review period, b the share of that which goes short by waiting, α
the shortfall that it is allowed, q its demand in a cycle (or its order, if larger), and c ``WAITING_SHORTAGE_SHARE``.
So the items may trade fill rate among themselves, but one that is about to run out calls for the order by itself.

That is too dear where the order would have to be topped up to a minimum. The items that run out must then pass the same
test, with d as their demand in all the days until the order would reach that minimum by itself.
"""

from typing import NamedTuple

import numpy as np

from ...base import Floats, Mask, divide
from ...paper.shortage import worst_shortage
from .. import parameters
from ..levels import inflate_variance, protection_interval_demand, relaxed_shortfall
from ..protection_interval import ProtectionIntervalDemand
from .independent import IndependentOrders
from .order_cycle import multiples


class Urgency(NamedTuple):
    """How soon each item's supplier must get its order."""

    #: It must not wait for the next review.
    before_next_review: Mask
    #: It must not wait even for the next chance to order, which may be tomorrow.
    today: Mask


def urgency_of(
    orders: IndependentOrders, quantity: Floats, cycle_days: Floats, days_too_early: Floats | float = 0.0
) -> Urgency:
    """Return how soon an order of this ``quantity`` must be placed. Guaranteed items take no part.

    ``days_too_early`` is how long the order would take to grow to its supplier's minimum.
    """
    rule = orders.rule
    total = orders.terms.total
    is_pooled = ~orders.is_guaranteed & orders.may_order
    if not is_pooled.any():
        return Urgency(before_next_review=is_pooled, today=is_pooled)
    allowed_shortfall = relaxed_shortfall(rule.shortfall, orders.decision.levels.shortfall_relaxation)
    weight = rule.items.holding_cost * is_pooled * orders.takes_part(quantity, cycle_days)

    review_days = np.maximum(rule.review_period_days, orders.next_chance_days)
    until_review = _inflated_demand(orders, review_days)
    review_demand = until_review.review_period_mean
    cycle_demand = np.maximum(review_demand * multiples(cycle_days, review_days), quantity)
    allowance = parameters.WAITING_SHORTAGE_SHARE * total(weight * cycle_demand)

    def exceeds_allowance(shortfall: Floats) -> Mask:
        return np.asarray(total(weight * review_demand * shortfall / allowed_shortfall * (quantity > 0)) > allowance)

    until_chance = _inflated_demand(orders, orders.next_chance_days)
    saved = _shortfall(until_chance, orders.position) - _shortfall(until_chance, orders.position + quantity)
    runs_out = _runs_out(orders, saved, allowed_shortfall)
    reviews_short = np.maximum(divide(np.asarray(days_too_early), review_days), 1.0)
    is_worth_top_up = _needs_no_top_up(days_too_early) | exceeds_allowance(saved * runs_out * reviews_short)
    is_critical = (runs_out & is_worth_top_up) | _breaks_min_safety_stock(orders)
    today = exceeds_allowance(saved) | (total(orders.is_due & is_pooled & is_critical) > 0)
    return Urgency(before_next_review=today | exceeds_allowance(_shortfall(until_review, orders.position)), today=today)


def is_safe_to_wait(orders: IndependentOrders, quantity: Floats) -> Mask:
    """Return whether each item's supplier can wait for the next review, in place of an order of this ``quantity``.

    Both kinds of item must allow it. One with a guarantee does if its worst shortage by the next review is within what
    is allowed of so large an order. Those that follow the forecast are judged together, by ``urgency_of``.
    """
    rule = orders.rule
    review_days = np.maximum(rule.review_period_days, orders.next_chance_days)
    demand = protection_interval_demand(rule, orders.outlook, review_days)
    safety_stock = orders.position - demand.mean - demand.promised
    shortage = worst_shortage(demand.variance + demand.lateness_variance, safety_stock)
    is_safe = (shortage <= rule.shortfall * quantity) & ~(safety_stock < np.nan_to_num(rule.items.min_safety_stock))
    breaks_guarantee = orders.terms.total(orders.is_due & orders.is_guaranteed & ~is_safe) > 0
    no_cycle = np.zeros(len(quantity))  # so the shortage is weighed against this order alone
    urgency = urgency_of(orders, quantity, cycle_days=no_cycle)
    return np.asarray(~breaks_guarantee & ~urgency.before_next_review)


def _inflated_demand(orders: IndependentOrders, review_days: Floats) -> ProtectionIntervalDemand:
    demand = protection_interval_demand(orders.rule, orders.outlook, review_days)
    return inflate_variance(demand, orders.rule.variance_inflation, orders.outlook.peak_demand)


def _shortfall(demand: ProtectionIntervalDemand, position: Floats) -> Floats:
    """Return the share of the review period's demand that a position leaves short; 0 where there is none."""
    return demand.shortfall_at(position) * (demand.review_period_mean > 0)


def _runs_out(orders: IndependentOrders, shortfall_saved: Floats, allowed_shortfall: Floats) -> Mask:
    """Return the items that would lose much of their demand by waiting, and either have nothing or cannot afford it."""
    days_short = shortfall_saved * np.maximum(orders.rule.review_period_days, parameters.URGENT_MIN_REVIEW_DAYS)
    uses_up_allowance = days_short > allowed_shortfall * parameters.URGENT_ALLOWANCE_DAYS
    has_nothing = orders.decision.position <= 0
    return np.asarray((shortfall_saved > parameters.URGENT_SHORTFALL) & (uses_up_allowance | has_nothing))


def _needs_no_top_up(days_too_early: Floats | float) -> Mask:
    return np.asarray(days_too_early == 0)


def _breaks_min_safety_stock(orders: IndependentOrders) -> Mask:
    """Return the items that would fall below the user's safety stock before the next chance's order came."""
    demand = orders.outlook.profile.cumulative(orders.rule.lead_time_days + orders.next_chance_days)
    return orders.position - demand < orders.rule.items.min_safety_stock
