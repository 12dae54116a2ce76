"""The cheapest whole number of packs, when the reorder point is rounded up to whole units too.

Without that rounding, cost is convex in the order quantity, so the best allowed quantity is a neighbour of the ideal
one. Rounding adds up to one unit of stock, by a different amount at each quantity, so a quantity further out may win.
The search therefore walks outwards from each neighbour. The cost without rounding is a floor under the true cost and
only rises along the walk, so the walk ends once that floor reaches the best cost found.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .. import rounding
from ..base import Floats
from ..items import Items

#: The annual cost of (items, order quantity, lead time in days, crash cost per order).
Cost = Callable[[Items, Floats, Floats, Floats], Floats]

_MOST_AT_ONCE = 50_000


def cheapest_order(
    cost_of: Cost, items: Items, ideal: Floats, days: Floats, crash_cost: Floats, *, best_only: bool
) -> Floats:
    """The cheapest allowed quantity at each lead time (down) of each item (across).

    With ``best_only``, a lead time that cannot beat the item's best one is not searched to the end.
    """
    below, above = rounding.allowed_orders(items, ideal)
    cost_below, cost_above = (cost_of(items, each, days, crash_cost) for each in (below, above))
    best, lowest = np.where(cost_above < cost_below, above, below), np.minimum(cost_below, cost_above)
    floor = rounding.least_safety_stock(items, days)

    def walk(start: Floats, direction: int) -> None:
        """Update ``best`` and ``lowest``. The stride doubles, so that a long walk takes few rounds."""
        lead, item = np.nonzero(np.broadcast_to(rounding.whole_units(items), ideal.shape))
        reached, stride = start[lead, item], 1
        while len(reached):
            walking, lead_time = items.take(item), (days[lead, item], crash_cost[lead, item])
            packs_further = direction * np.arange(1, stride + 1)[:, None]
            tried, _ = rounding.allowed_orders(walking, reached + packs_further * walking.pack_size)
            costs = cost_of(walking, tried, *lead_time)
            winner = costs.argmin(axis=0), np.arange(len(reached))
            best[lead, item] = np.where(costs[winner] < lowest[lead, item], tried[winner], best[lead, item])
            lowest[lead, item] = np.minimum(costs[winner], lowest[lead, item])

            furthest = tried[-1]
            unrounded = replace(walking, pack_size=walking.pack_size * np.nan, min_safety_stock=floor[lead, item])
            to_beat = lowest.min(axis=0)[item] if best_only else lowest[lead, item]
            promising = cost_of(unrounded, furthest, *lead_time) < to_beat * (1 - 1e-10)
            onward = promising & (furthest != reached)  # an order limit stops the walk too
            lead, item, reached = lead[onward], item[onward], furthest[onward]
            stride = min(2 * stride, 1 + _MOST_AT_ONCE // max(len(reached), 1))

    walk(below, -1)
    walk(above, +1)
    return best
