"""The cost and fill rate of a policy that the user supplies."""

from collections.abc import Callable

import numpy as np

from ..base import Floats, InputError
from ..items import Items
from .normal import normal_shortage
from .policy import P, Shortage
from .shortage import worst_shortage

_DEMAND: dict[str, Shortage] = {"worst": worst_shortage, "normal": normal_shortage}


def assess(
    model: Callable[[Items, Floats, Floats, Floats, Floats, Shortage], P],
    items: Items,
    size: Floats,
    level: Floats,
    lead_time_days: Floats | None = None,
    demand: str = "worst",
) -> P:
    """Run ``continuous.evaluate`` on (Q, r) or ``periodic.evaluate`` on (T, R), by default at the normal lead time."""
    shortage = _DEMAND.get(demand.strip().lower().removesuffix("case").rstrip("- _"))
    if shortage is None:
        raise InputError(f'demand is "{demand}"; it must be worst or normal.')
    schedule = items.components.schedule()
    longest, shortest = schedule.days[0], schedule.days[-1]
    days = longest if lead_time_days is None else lead_time_days
    outside = (days > longest + 1e-9) | (days < shortest - 1e-9)
    if outside.any():
        row = np.argmax(outside)
        raise InputError(
            f"The policy's lead time is {days[row]:g} days; it must be from {shortest[row]:g} to {longest[row]:g}, "
            "which the components allow."
        )
    return model(items, size, level, days, schedule.crash_cost(days), shortage)
