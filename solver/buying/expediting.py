"""Expediting: which days of lead time to buy on today's order.

The components are crashed cheapest first, as in the paper. When to do so is our own rule: only as far as is needed for
the order to arrive before the projected stock-out.
"""

from dataclasses import dataclass

import numpy as np

from ..base import Floats, Mask, divide, round_down
from ..lead_time import Components
from .projection import Projection


@dataclass(frozen=True)
class Expediting:
    """The days taken off each component, what that costs, and the units of shortage that it saves."""

    days_saved: Floats
    cost: Floats
    units_saved: Floats
    #: Whether that was weighed against a cost of shortage.
    was_weighed: Mask


def expedite(
    components: Components, projection: Projection, planned_days: Floats, quantity: Floats, shortage_cost: Floats
) -> Expediting:
    """Return the cheapest days to buy, until the order is in before the stock runs out or no day is left to buy.

    Where the cost of a unit short is not NaN, days beyond the planned lead time must save more than they cost.
    """
    schedule = components.schedule()
    profile = projection.profile
    normal_days = components.normal_lead_time
    shortest_days = schedule.days[-1]

    # A day that costs more than a day's demand going short is never worth buying.
    daily_demand = divide(
        profile.cumulative(normal_days) - profile.cumulative(shortest_days), normal_days - shortest_days
    )
    shortest_worthwhile = components.crashed_below(np.nan_to_num(shortage_cost * daily_demand, nan=np.inf))[0]
    stockout_day = projection.stockout_day(shortest_worthwhile)
    before_stockout = np.maximum(round_down(np.minimum(stockout_day, normal_days)), shortest_worthwhile)
    needed_days = np.minimum(np.where(stockout_day < normal_days, before_stockout, normal_days), planned_days)

    short_if_normal = projection.outcome_on(normal_days).short

    def units_saved(days: Floats) -> Floats:
        return np.minimum(short_if_normal - projection.outcome_on(days).short, quantity)

    extra_cost = schedule.crash_cost(needed_days) - schedule.crash_cost(planned_days)
    extra_saving = shortage_cost * (units_saved(needed_days) - units_saved(planned_days))
    days = np.where(extra_cost > extra_saving, planned_days, needed_days)
    days = np.where(quantity > 0, days, normal_days)
    return Expediting(
        days_saved=schedule.days_saved(days),
        cost=schedule.crash_cost(days),
        units_saved=units_saved(days),
        was_weighed=~np.isnan(shortage_cost),
    )
