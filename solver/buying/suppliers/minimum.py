"""The order cycle that a supplier's minimum order value enforces.

Orders of at least a value M cannot on average come more often than every T days, where the forecast demand of T days is
worth M. An order that comes sooner is mostly stock that nobody needs yet. So ``joint`` plans for a cycle of at least T.
"""

import numpy as np

from ...base import Floats, Mask
from .. import parameters
from .independent import IndependentOrders

#: T is found by this many bisections, which is to within an hour.
_BISECTIONS = 14


def days_to_minimum(orders: IndependentOrders, longest_days: Floats) -> Floats:
    """Return T for each item's supplier, counted from the arrival of today's order; or 0 where it sets no cycle.

    It sets none if it is within a review period, or longer than the items' limits allow. Nor does it if any item has a
    guarantee, since that item calls for an order whenever it is due; or is reviewed so seldom that skipping a
    review would overshoot T by weeks.
    """
    terms = orders.terms
    cannot_wait = orders.is_guaranteed | (orders.usual_review_days > parameters.MAX_CYCLE_STEP_DAYS)
    applies = (terms.min_value > 0) & (terms.total(cannot_wait) == 0)
    if not applies.any():
        return np.zeros(len(applies))
    profile = orders.outlook.profile
    lead_time = orders.rule.lead_time_days
    demand_before_arrival = profile.cumulative(lead_time)
    is_still_bought = orders.decision.largest_order > 0

    def suffice(days: Floats) -> Mask:
        demand = (profile.cumulative(lead_time + days) - demand_before_arrival) * is_still_bought
        return terms.order_value(demand) >= terms.min_value

    days = longest_days
    step = longest_days
    for _ in range(_BISECTIONS):
        step = step / 2
        days = days - step * suffice(days - step)
    review_days = np.maximum(orders.rule.review_period_days, 1.0)
    return np.where(applies & suffice(longest_days) & ~suffice(review_days), days, 0.0)
