"""Stage two: share one fill rate for the whole catalogue among its items."""

from dataclasses import replace

import numpy as np

from solver import curves
from solver.allocation import allocate
from solver.base import Floats
from solver.fields import ITEM
from solver.items import Items, filled
from solver.plan import Plan, in_chunks


def floors(typed: Floats) -> Floats:
    return filled(typed, ITEM["min_fill_rate"].default or 0.0)


def shared_out(items: Items, overall: float, floor: Floats) -> Floats:
    """Each item's fill rate. Rounding a calibrated item to single units would only blur what a rate costs."""
    single = (items.pack_size == 1) & ~np.isnan(items.calibration)
    none = np.full(len(items), np.nan)
    smooth = replace(items, pack_size=np.where(single, none, items.pack_size), max_position=none, shelf_life_days=none)
    return allocate(smooth, overall, floor)


def headlines(plan: Plan, even: Items, floor: Floats, expected: Floats | None, *, is_estimate: bool) -> list[str]:
    """``even`` are the items with one rate for all. ``expected`` is NaN where only the worst case is known."""
    rates, demand, worst = 1 - plan.items.shortfall, plan.items.annual_demand, plan.continuous.guaranteed_fill_rate
    before, after = in_chunks(curves.continuous_optimum, even).annual_cost.sum(), plan.continuous.annual_cost.sum()
    reached = np.average(
        worst if expected is None else filled(expected, worst), weights=demand if demand.any() else None
    )
    kind = (
        "expected"
        if expected is not None
        else "in the worst case, if the estimates hold"
        if is_estimate
        else "guaranteed"
    )
    floors = f"{floor.min():.1%}" + (f" to {floor.max():.1%}" if floor.max() > floor.min() else "")
    return [
        f"Overall fill rate: {reached:.2%} {kind}, weighted by demand. Each item's rate is chosen "
        f"(from {rates.min():.2%} to {rates.max():.2%}, floor {floors}) in place of any fill_rate typed.",
        f"Continuous review costs {after:,.2f} a year, against {before:,.2f} with one rate for all: "
        f"a saving of {before - after:,.2f} ({1 - after / before if before else 0:.1%}).",
    ]
