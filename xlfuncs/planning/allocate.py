"""Share one fill rate for the whole catalogue among its items."""

from dataclasses import replace

import numpy as np

from solver.allocation import allocate
from solver.fields import ITEM
from solver.plan import Plan

from .catalogue import filled
from .results import Results


def shared_out(even: Results, overall: float) -> Results:
    """From the plan with the overall rate for every item, the plan in which each has its share."""
    items = even.plan.items
    floor = filled(even.catalogue.column("min_fill_rate"), ITEM["min_fill_rate"].default or 0.0)[even.rows]
    rates = allocate(items, overall, floor)
    plan = Plan(replace(items, shortfall=1 - rates))
    before = Plan(replace(items, shortfall=1 - np.maximum(floor, overall))).continuous.annual_cost.sum()
    after, demand = plan.continuous.annual_cost.sum(), items.annual_demand
    reached = np.average(plan.continuous.guaranteed_fill_rate, weights=demand if demand.any() else None)
    floors = f"{floor.min():.1%}" + (f" to {floor.max():.1%}" if floor.max() > floor.min() else "")
    headlines = [
        f"Overall fill rate: {reached:.2%} guaranteed, weighted by demand. Each item's rate is chosen "
        f"(from {rates.min():.2%} to {rates.max():.2%}, floor {floors}) in place of any fill_rate typed.",
        f"Continuous review costs {after:,.2f} a year, against {before:,.2f} with one rate for all: "
        f"a saving of {before - after:,.2f} ({1 - after / before if before else 0:.1%}).",
    ]
    return replace(even, plan=plan, extra={"fill_rate": even.spread(rates)}, headlines=headlines)
