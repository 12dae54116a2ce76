"""The economic order quantity (EOQ) for demand that varies with time, taken as a period order quantity.

    EOQ² = 2AD / h

A is the cost of an order, h the holding cost, and D the annual rate of demand in the days that the order will serve.
The order is the forecast demand of the days that the economic quantity would last.

Our own: an order's stock also does some of the work of safety stock, which makes a larger one pay. So

    Q³ = EOQ² × (EOQ + cσ)

where σ is the SD of demand in the protection interval and c is ``ORDER_QUANTITY_SD_WEIGHT``. A plan for the worst case
takes the paper's equation 14 instead.
"""

import numpy as np

from ..base import DAYS_PER_YEAR, Floats, divide
from ..forecast.demand_profile import DemandProfile
from . import parameters
from .protection_interval import ProtectionIntervalDemand
from .rule import Rule


def order_quantity(
    rule: Rule, profile: DemandProfile, demand: ProtectionIntervalDemand, shortfall_relaxation: Floats
) -> Floats:
    """Return Q: the economic order quantity, made larger for uncertain demand as this module's equation says.

    It is the demand of the days that such an order would last, once the protection interval is over. Those days depend
    on the rate of demand in them, so the two are found by a damped fixed-point iteration.
    """
    interval_days = rule.protection_days
    variance = (demand.variance + demand.lateness_variance) / shortfall_relaxation
    cover_days = np.full(len(rule.items), profile.calendar.period_days)
    for iteration in range(parameters.ORDER_QUANTITY_ITERATIONS):
        daily_demand = np.maximum(profile.cumulative(interval_days + cover_days) - demand.mean, 0.0) / cover_days
        quantity = _quantity_at_steady_demand(rule, daily_demand, variance)
        days_of_supply = np.clip(
            divide(quantity, daily_demand, np.inf), parameters.MIN_ORDER_COVER_DAYS, parameters.MAX_ORDER_COVER_DAYS
        )
        cover_days = days_of_supply if iteration == 0 else np.sqrt(cover_days * days_of_supply)
    return np.asarray(np.clip(profile.cumulative(interval_days + cover_days) - demand.mean, 0.0, quantity))


def _quantity_at_steady_demand(rule: Rule, daily_demand: Floats, variance: Floats) -> Floats:
    """Return Q, given the variance of demand in the protection interval."""
    eoq_squared = 2 * daily_demand * DAYS_PER_YEAR * rule.cost_per_order / rule.items.holding_cost
    if rule.worst_case:
        shortfall = np.minimum(rule.shortfall, parameters.MAX_WORST_CASE_SHORTFALL)
        squared = (eoq_squared + variance / (2 * shortfall)) / (1 - 2 * shortfall * rule.items.backorder_rate)
        return np.asarray(np.sqrt(squared))
    cubed = eoq_squared * (np.sqrt(eoq_squared) + parameters.ORDER_QUANTITY_SD_WEIGHT * np.sqrt(variance))
    return np.asarray(np.cbrt(cubed))
