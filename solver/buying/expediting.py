"""Which days of lead time to buy on today's order."""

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
    components: Components, projection: Projection, planned: Floats, quantity: Floats, worth: Floats
) -> Expediting:
    """Buy the cheapest days until the order is in before the stock runs out, or no day is left to buy.

    Where ``worth`` gives the cost of a unit short, days beyond the ``planned`` lead time must save more than they cost.
    """
    schedule, normal, profile = components.schedule(), components.normal_lead_time, projection.profile
    shortest = schedule.days[-1]
    daily = divide(profile.cumulative(normal) - profile.cumulative(shortest), normal - shortest)
    worth_it = components.crashed_below(np.nan_to_num(worth * daily, nan=np.inf))[0]
    runs_out = np.minimum(projection.stockout_day(worth_it), normal)
    in_time = np.minimum(np.where(runs_out < normal, np.maximum(round_down(runs_out), worth_it), normal), planned)

    unhurried = projection.by(normal).short

    def saved(days: Floats) -> Floats:
        return np.minimum(unhurried - projection.by(days).short, quantity)

    dearer = schedule.crash_cost(in_time) - schedule.crash_cost(planned)
    days = np.where(
        quantity > 0, np.where(dearer > worth * (saved(in_time) - saved(planned)), planned, in_time), normal
    )
    return Expediting(schedule.days_saved(days), schedule.crash_cost(days), saved(days), ~np.isnan(worth))
