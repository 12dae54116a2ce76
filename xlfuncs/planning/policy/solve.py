"""From checked values to the solver's items, and what is to be said about their policies."""

from collections.abc import Iterator, Mapping

import numpy as np

from solver import curves
from solver.base import Floats, Indices
from solver.items import Items, build, filled, given
from solver.paper.policy import PeriodicPolicy
from solver.plan import Plan

from ...model.catalogue import Catalogue
from ...model.diagnostics import Log

TOO_EXTREME = "The numbers are too large or too small to compute with; restate them in other units."
#: Stock that would last longer than this gets a note.
MANY_YEARS = 2.0


def sound_items(catalogue: Catalogue, log: Log, supplied: Mapping[str, Floats]) -> tuple[Items, Indices]:
    """The rows that have no error as the solver's items, and those rows. ``supplied`` fields replace typed ones."""
    components = catalogue.lead_times.with_fixed(catalogue.column("lead_time_days"))
    values, rows = {**catalogue.values, **supplied}, np.arange(len(catalogue))
    if log.errors:
        rows = np.delete(rows, list(log.errors))
        components, values = components.take(rows), {name: column[rows] for name, column in values.items()}
    return build(values, components), rows


def lasting_years(most_stock: Floats, yearly_demand: Floats) -> Iterator[tuple[int, str]]:
    """Notes, by item, on stock that would last for years."""
    for item in np.flatnonzero((yearly_demand > 0) & (most_stock > MANY_YEARS * yearly_demand)).tolist():
        years = most_stock[item] / yearly_demand[item]
        yield item, f"Stock would last up to {years:,.1f} years; max_cover_days limits that."


def limit_named(items: Items, item: int, lead_time_days: float) -> str:
    """Which of an item's two limits in days is the tighter."""
    spoils_first = items.shelf_life_days[item] + lead_time_days < np.nan_to_num(items.max_cover_days[item], nan=np.inf)
    return "shelf_life_days" if spoils_first else "max_cover_days"


def cost_of_cover(plan: Plan, expected: Floats | None, *, is_periodic: bool) -> Iterator[tuple[int, str]]:
    """Notes, by item, on the fill rate that a limit on cover or shelf life takes away under one review model."""
    if not given(plan.items.max_position) and not given(plan.items.shelf_life_days):
        return
    items, policy = (plan.reviewed, plan.periodic) if is_periodic else (plan.items, plan.continuous)
    lead_time, cap = (policy.lead_time_days, policy.crash_cost_per_order), items.most_stock(policy.lead_time_days)
    if isinstance(policy, PeriodicPolicy):
        smallest = np.zeros(len(items))
        lacking = curves.periodic_meeting(items, policy.review_days, *lead_time).target_level - policy.target_level
    else:
        smallest = policy.order_quantity
        lacking = curves.continuous_meeting(items, smallest, *lead_time).reorder_point - policy.reorder_point
    rate = policy.guaranteed_fill_rate
    if expected is not None:
        rate = np.where(np.isnan(items.calibration), rate, filled(expected, rate))
    for item in np.flatnonzero((lacking > 1e-9 * cap) & (rate < 1 - items.shortfall - 5e-4)).tolist():
        change = f"{'periodic ' * is_periodic}fill rate from {1 - items.shortfall[item]:.1%} to {rate[item]:.1%}"
        yield item, f"{limit_named(items, item, lead_time[0][item])} lowers the {change}."
    for item in np.flatnonzero(smallest > cap * (1 + 1e-9)).tolist():
        limit = limit_named(items, item, lead_time[0][item])
        then = "so it is placed only when stock runs out" if limit == "max_cover_days" else "so some of it would spoil"
        yield item, f"The smallest order is more than {limit} allows, {then}."
