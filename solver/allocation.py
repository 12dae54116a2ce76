"""Share one demand-weighted fill rate among items at least cost, under continuous review."""

from dataclasses import replace

import numpy as np

from . import continuous
from .base import Floats, InputError
from .items import Items
from .plan import in_chunks

#: No item is asked for more than 99.99%, unless its floor or the overall rate is higher.
LEAST_SHORTFALL = 1e-4

_POINTS, _CORE, _STEPS = 25, 12, 400


def allocate(items: Items, overall: float, floor: Floats) -> Floats:
    """Each item's fill rate, at or above its floor, so that the mean weighted by annual demand reaches ``overall``.

    Put one price on a unit short and let every item choose its own rate at that price; find the price that just meets
    the target. Cost is not convex in the rate, so a price can leave part of the allowance unspent. The few items that
    matter most then share theirs again by dynamic programming, which for a small catalogue is the whole problem.
    """
    if floor.min() > overall:
        raise InputError(
            f"The overall fill rate of {overall:.2%} is below the floor of {floor.min():.2%}; lower --min-fill-rate."
        )
    weight, most = items.annual_demand, 1 - floor
    budget, least = (1 - overall) * weight.sum(), np.minimum(most, min(LEAST_SHORTFALL, 1 - overall))
    even = np.minimum(most, 1 - overall)
    low, high, shortfall = least, most, even
    for _ in range(3):
        grid = np.vstack([np.geomspace(low, high, _POINTS), shortfall])
        shortfall, wanted = _at_one_price(grid, _costs(items, grid), weight, budget)
        step = (high / low) ** (1 / (_POINTS - 1))
        low = np.maximum(np.minimum(shortfall, wanted) / step, least)
        high = np.minimum(np.maximum(shortfall, wanted) * step, most)
    core = np.argsort(-weight * np.maximum(shortfall, wanted) - budget * (wanted > shortfall * 1.1))[:_CORE]
    core = core[weight[core] > 0]
    reshared = shortfall.copy()
    if len(core):
        allowance = budget - weight @ shortfall + weight[core] @ shortfall[core]
        reshared[core] = _by_steps(items.take(core), allowance, least[core], most[core])
    options = np.array([each for each in (even, shortfall, reshared) if weight @ each <= budget * (1 + 1e-12)])
    return np.where(weight > 0, np.maximum(1 - options[_costs(items, options).sum(axis=1).argmin()], floor), 1 - even)


def _costs(items: Items, grid: Floats) -> Floats:
    """The least annual cost of each item (across) at each of its shortfalls (down)."""
    rows = max(100_000 // len(items), 1)
    costs = []
    for start in range(0, len(grid), rows):
        part = grid[start : start + rows]
        repeated = items.take(np.tile(np.arange(len(items)), len(part)))
        costs.append(in_chunks(continuous.optimum, replace(repeated, shortfall=part.ravel())).annual_cost)
    return np.concatenate(costs).reshape(grid.shape)


def _at_one_price(grid: Floats, costs: Floats, weight: Floats, budget: float) -> tuple[Floats, Floats]:
    """The choices at the lowest price that keeps within the budget, and at a price just below it."""
    short, item = grid * weight, np.arange(len(weight))

    def chosen(log_price: float) -> Floats:
        return np.asarray(grid[(costs + np.exp(log_price) * short).argmin(axis=0), item])

    cheap: float = -50.0
    dear: float = 70.0
    for _ in range(40):
        middle = (cheap + dear) / 2
        cheap, dear = (middle, dear) if weight @ chosen(middle) > budget else (cheap, middle)
    within, wanted = chosen(dear), chosen(cheap)
    # Items alike all switch at the same price: let as many switch as there is room for.
    room = np.cumsum(weight * np.maximum(wanted - within, 0)) <= budget - weight @ within
    return np.where(room, wanted, within), wanted


def _by_steps(items: Items, allowance: float, least: Floats, most: Floats) -> Floats:
    """The cheapest split of an allowance in equal steps, then again in finer steps around that split."""
    weight, counts = items.annual_demand, np.arange(_STEPS + 1)
    base = least
    left = np.maximum(counts[:, None] - counts, -1)
    for _ in range(3):
        step = max(allowance - float(weight @ base), 0.0) / _STEPS
        grid = np.minimum(base + counts[:, None] * step / weight, most)
        best, picks = np.zeros(_STEPS + 1), []
        for costs in _costs(items, grid).T:
            totals = np.where(left >= 0, best[left] + costs, np.inf)
            best = totals.min(axis=1)
            picks.append(totals.argmin(axis=1))
        shortfall, steps = np.empty(len(items)), _STEPS
        for item in reversed(range(len(items))):
            shortfall[item] = grid[picks[item][steps], item]
            steps -= picks[item][steps]
        base = np.maximum(shortfall - 2 * step / weight, least)
    return shortfall
