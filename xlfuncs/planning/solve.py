"""From checked values to the solver's items, and what is to be said about their policies."""

from collections.abc import Iterator, Mapping

import numpy as np

from solver import curves
from solver.base import Floats, Indices, Mask
from solver.items import Items, build, filled, given
from solver.plan import Plan

from .catalogue import Catalogue
from .log import Log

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


def lasting_years(plan: Plan, among: Mask, yearly_demand: Floats) -> Iterator[tuple[int, str]]:
    """Notes, by item, on stock that would last for years."""
    stock = plan.continuous.reorder_point + plan.continuous.order_quantity
    for item in np.flatnonzero(among & (yearly_demand > 0) & (stock > MANY_YEARS * yearly_demand)).tolist():
        yield (
            item,
            f"Stock would last up to {stock[item] / yearly_demand[item]:,.1f} years; max_cover_days limits that.",
        )


def cost_of_cover(plan: Plan, expected: list[Floats] | None) -> Iterator[tuple[int, str]]:
    """Notes, by item, on the fill rate that ``max_cover_days`` takes away."""
    if not given(plan.items.max_position):
        return
    orders, reviews, cap = plan.continuous, plan.periodic, plan.items.max_position
    ordering = curves.continuous_meeting(plan.items, orders.order_quantity, orders.lead_time_days, 0 * cap)
    reviewing = curves.periodic_meeting(plan.reviewed, reviews.review_days, reviews.lead_time_days, 0 * cap)
    needed = ordering.reorder_point - orders.reorder_point, reviewing.target_level - reviews.target_level
    for at, (name, items, policy) in enumerate((("", plan.items, orders), ("periodic ", plan.reviewed, reviews))):
        worst = policy.guaranteed_fill_rate
        rate = np.where(np.isnan(items.calibration), worst, filled(expected[at], worst) if expected else worst)
        for item in np.flatnonzero((needed[at] > 1e-9 * cap) & (rate < 1 - items.shortfall - 5e-4)).tolist():
            yield (
                item,
                f"max_cover_days lowers the {name}fill rate from {1 - items.shortfall[item]:.1%} to {rate[item]:.1%}.",
            )
    for item in np.flatnonzero(orders.order_quantity > cap * (1 + 1e-9)).tolist():
        yield item, "The smallest order is more than max_cover_days allows, so it is placed only when stock runs out."
