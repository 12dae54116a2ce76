"""Share one demand-weighted fill rate among items at least cost, under continuous review.

Put one price on a unit short, let every item choose its own shortfall (α) at that price, and find the price that just
keeps within the budget of units short. Cost is not convex in the shortfall, so a price can leave part of the budget
unspent. The few items that matter most then share theirs again by dynamic programming, which for a small catalogue is
the whole problem.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from . import curves
from .base import Floats, Indices, InputError
from .items import Items
from .plan import in_chunks

#: No item is asked for more than 99.99%, unless its floor or the overall rate is higher.
LEAST_SHORTFALL = 1e-4

_GRID_POINTS, _REFINEMENTS, _RESHARED_ITEMS, _BUDGET_STEPS = 25, 3, 12, 400


@dataclass(frozen=True)
class _Sharing:
    """Items, the least and most shortfall that each may get, and the units a year that may be short in all."""

    items: Items
    least: Floats
    most: Floats
    budget: float

    def units_short(self, shortfall: Floats) -> float:
        return float(self.items.annual_demand @ shortfall)

    def costs(self, grid: Floats) -> Floats:
        """The least annual cost of each item (across) at each of its shortfalls (down)."""
        count, costs = len(self.items), []
        rows = max(100_000 // count, 1)
        for start in range(0, len(grid), rows):
            part = grid[start : start + rows]
            repeated = replace(self.items.take(np.tile(np.arange(count), len(part))), shortfall=part.ravel())
            costs.append(in_chunks(curves.continuous_optimum, repeated).annual_cost)
        return np.concatenate(costs).reshape(grid.shape)


class _Choices(NamedTuple):
    """The shortfalls at the lowest price that keeps within the budget, and those at a price just below it."""

    within: Floats
    wanted: Floats


def allocate(items: Items, overall: float, floor: Floats) -> Floats:
    """Each item's fill rate, at or above its floor, so that the mean weighted by annual demand reaches ``overall``."""
    if floor.min() > overall:
        raise InputError(
            f"The overall fill rate of {overall:.2%} is below the floor of {floor.min():.2%}; lower min_fill_rate."
        )
    demand, most = items.annual_demand, 1 - floor
    least = np.minimum(most, min(LEAST_SHORTFALL, 1 - overall))
    sharing = _Sharing(items, least, most, (1 - overall) * demand.sum())
    even = np.minimum(most, 1 - overall)
    priced = _by_price(sharing, even)
    splits = (even, priced.within, _reshared(sharing, priced))
    allowed = np.array([each for each in splits if sharing.units_short(each) <= sharing.budget * (1 + 1e-12)])
    cheapest = allowed[sharing.costs(allowed).sum(axis=1).argmin()]
    return np.where(demand > 0, np.maximum(1 - cheapest, floor), 1 - even)


def _by_price(sharing: _Sharing, start: Floats) -> _Choices:
    """Choose on a grid of shortfalls, then on finer grids around each item's choice."""
    low, high, choices = sharing.least, sharing.most, _Choices(start, start)
    for _ in range(_REFINEMENTS):
        choices = _at_one_price(sharing, np.vstack([np.geomspace(low, high, _GRID_POINTS), choices.within]))
        step = (high / low) ** (1 / (_GRID_POINTS - 1))
        low = np.maximum(np.minimum(*choices) / step, sharing.least)
        high = np.minimum(np.maximum(*choices) * step, sharing.most)
    return choices


def _at_one_price(sharing: _Sharing, grid: Floats) -> _Choices:
    demand, costs = sharing.items.annual_demand, sharing.costs(grid)
    units_short, item = grid * demand, np.arange(len(demand))

    def chosen(log_price: float) -> Floats:
        return np.asarray(grid[(costs + np.exp(log_price) * units_short).argmin(axis=0), item])

    cheap: float = -50.0
    dear: float = 70.0
    for _ in range(40):
        middle = (cheap + dear) / 2
        cheap, dear = (middle, dear) if sharing.units_short(chosen(middle)) > sharing.budget else (cheap, middle)
    within, wanted = chosen(dear), chosen(cheap)
    # Items alike all switch at the same price: let as many switch as there is room for.
    has_room = np.cumsum(demand * np.maximum(wanted - within, 0)) <= sharing.budget - sharing.units_short(within)
    return _Choices(np.where(has_room, wanted, within), wanted)


def _reshared(sharing: _Sharing, priced: _Choices) -> Floats:
    """The items that wanted clearly more, then those with most units short, split what the others leave."""
    demand, (within, wanted) = sharing.items.annual_demand, priced
    importance = demand * np.maximum(within, wanted) + sharing.budget * (wanted > within * 1.1)
    core: Indices = np.argsort(-importance)[:_RESHARED_ITEMS]
    core = core[demand[core] > 0]
    shortfall = within.copy()
    if len(core):
        theirs = sharing.budget - sharing.units_short(within) + float(demand[core] @ within[core])
        few = _Sharing(sharing.items.take(core), sharing.least[core], sharing.most[core], theirs)
        shortfall[core] = _by_steps(few)
    return shortfall


def _by_steps(sharing: _Sharing) -> Floats:
    """The cheapest split of the budget in equal steps, then again in finer steps around that split."""
    demand, steps, base = sharing.items.annual_demand, np.arange(_BUDGET_STEPS + 1), sharing.least
    for _ in range(_REFINEMENTS):
        step = max(sharing.budget - sharing.units_short(base), 0.0) / _BUDGET_STEPS
        grid = np.minimum(base + steps[:, None] * step / demand, sharing.most)
        shortfall = grid[_cheapest_steps(sharing.costs(grid)), np.arange(len(demand))]
        base = np.maximum(shortfall - 2 * step / demand, sharing.least)
    return np.asarray(shortfall)


def _cheapest_steps(costs: Floats) -> list[int]:
    """How many steps each item (across) takes, given its cost at each number of steps (down): a knapsack problem."""
    steps = np.arange(len(costs))
    left_for_earlier = steps[:, None] - steps
    least_so_far, picks = np.zeros(len(costs)), []
    for own in costs.T:
        totals = np.where(left_for_earlier >= 0, least_so_far[left_for_earlier] + own, np.inf)
        least_so_far = totals.min(axis=1)
        picks.append(totals.argmin(axis=1))
    taken: list[int] = []
    for pick in reversed(picks):
        taken.append(int(pick[len(costs) - 1 - sum(taken)]))
    return taken[::-1]
