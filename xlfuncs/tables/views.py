"""One item's answers as small tables, for cells and the terminal."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver import NormalPlan, fields, notes, periodic
from solver.base import Floats
from solver.plan import Plan
from solver.policy import ContinuousPolicy, PeriodicPolicy, Policy

from .cells import Cell, Rows
from .results import Results, fit, listed, notes_text

MODELS = ("Continuous review", "Periodic, as published", "Periodic, same guarantee")

_LABELS = {name: field.label for name, field in fields.RESULT.items()} | {
    "safety_factor": "Safety factor",
    "crash_cost_per_order": "Crash cost per order",
    **{name: f"{label} cost" for name, label in fields.COST_SPLIT.items()},
}
_OUTCOME = ("safety_stock", "lead_time_days", "annual_cost", *fields.COST_SPLIT)


def one(values: Floats) -> Cell:
    return listed(values)[0]


def _lines(policies: Sequence[Policy], *names: str) -> Rows:
    return [
        [_LABELS[name], *(one(getattr(each, name)) if hasattr(each, name) else None for each in policies)]
        for name in names
    ]


def _decisions(policy: Policy) -> tuple[str, str]:
    return (
        ("order_quantity", "reorder_point") if isinstance(policy, ContinuousPolicy) else ("review_days", "target_level")
    )


def side_by_side(results: Results, *, for_cell: bool) -> Rows:
    """The three models for the only item. The last row holds each model's notes."""
    plan = results.plan
    bases = [plan.reviewed.on_basis(cycle=cycle) for cycle in (False, True)]
    with np.errstate(all="ignore"):
        reviews: list[PeriodicPolicy] = [periodic.optimum(items) for items in bases]
        uncrashed = [periodic.optimum(items.uncrashed()) for items in bases]
    policies = [plan.continuous, *reviews]
    savings = [
        np.maximum(slow.annual_cost - best.annual_cost, 0) for slow, best in zip(uncrashed, reviews, strict=True)
    ]
    flags = [notes.continuous_flags(plan.items, plan.continuous), *map(notes.periodic_flags, bases, reviews)]
    own = [results.catalogue.notes.get(0, []), [], []]
    decisions = ("order_quantity", "reorder_point", "review_days", "target_level")
    return [
        ["Result", *MODELS],
        *_lines(policies, *decisions, *_OUTCOME, "guaranteed_fill_rate", "breakeven_per_day"),
        ["Saving from crashing", *map(one, (plan.crash_saving, *savings))],
        ["Price of periodic review", None, None, one(plan.price_of_periodic_review)],
        ["Notes", *(notes_text(int(bits[0]), text, for_cell=for_cell) for bits, text in zip(flags, own, strict=True))],
    ]


def aligned(results: Results) -> Rows:
    """A result row beside each row of the range: the header beside the header, and blanks beside blanks."""
    table = results.catalogue.table
    blank = [None] * len(results.fields)
    # Spare rows below a table are answered too, but not the million of a whole-column reference.
    height = min(len(table.grid.rows), max([table.header_row or 0, *table.rows[-1:]]) + 10_001)
    grid: Rows = [blank] * height
    grid[table.header_row or 0] = [field.label for field in results.fields]
    for row, cells in zip(table.rows, zip(*results.columns(for_cell=True), strict=True), strict=True):
        grid[row] = list(cells)
    return grid


def candidate_table(policy: Policy) -> Rows:
    """One row a distinct lead time, with the best marked."""
    size, level = _decisions(policy)
    names = (
        "lead_time_days",
        "crash_cost_per_order",
        size,
        "safety_factor",
        level,
        "annual_cost",
        "guaranteed_fill_rate",
    )
    columns = [listed(np.ma.filled(getattr(policy, name), np.nan)[:, 0]) for name in names]
    days, best = policy.lead_time_days[:, 0], policy.cheapest()[0]
    rows = [
        [*cells, "Best" if row == best else None]
        for row, cells in enumerate(zip(*columns, strict=True))
        if row in (0, best) or days[row - 1] - days[row] > 1e-9
    ]
    return [[*(_LABELS[name] for name in names), "Best"], *rows]


CRASH_HEADER = (
    "Component",
    "Normal days",
    "Minimum days",
    "Crash cost per day",
    "Break-even per day",
    "Crash?",
    "Days saved",
    "Cost per order",
)


def crash_plan(results: Results) -> tuple[list[int], list[list[Cell]]]:
    """Each listed component of each solved item under continuous review: the item's row, and ``CRASH_HEADER``."""
    plan, lead_times = results.plan, results.catalogue.lead_times
    owners = np.flatnonzero(lead_times.listed[results.rows])
    names = [lead_times.names_of(row) for row in results.rows[owners].tolist()]
    item = np.repeat(owners, [len(each) for each in names])
    part = np.array([place for each in names for place in range(len(each))], dtype=np.intp)
    normal, minimum, price = (values[part, item] for values in vars(plan.items.components).values())
    saved = plan.days_saved[part, item]
    verdict = np.select(
        [normal == minimum, saved < 1e-9, saved < normal - minimum - 1e-9], ["Cannot", "No", "Partly"], "Yes"
    )
    numbers = (normal, minimum, price, plan.continuous.breakeven_per_day[item])
    columns = [
        [name for each in names for name in each],
        *map(listed, numbers),
        verdict.tolist(),
        listed(saved),
        listed(saved * price),
    ]
    return results.rows[item].tolist(), columns


def crash_table(results: Results) -> Rows:
    """The crash plan of the only item, with a row of totals."""
    plan = results.plan
    rows = [[fit(name), *rest] for name, *rest in zip(*crash_plan(results)[1], strict=True)]
    normal, minimum, saved = (
        one(days.sum(axis=0))
        for days in (plan.items.components.normal_days, plan.items.components.minimum_days, plan.days_saved)
    )
    total = ["Total", normal, minimum, None, one(plan.continuous.breakeven_per_day), None, saved]
    return [list(CRASH_HEADER), *rows, [*total, one(plan.continuous.crash_cost_per_order)]]


def evaluation(yours: Policy, best: Policy) -> Rows:
    """The user's policy beside the optimum."""
    policies = [yours, best]
    fill = ["Fill rate", *(one(policy.guaranteed_fill_rate) for policy in policies)]
    return [["Result", "Your policy", "Minimax optimum"], *_lines(policies, *_decisions(yours), *_OUTCOME), fill]


def versus_normal(plan: Plan) -> Rows:
    """Minimax beside the normal-demand optimum. Neither side follows pack, order or safety-stock limits."""
    none = np.full(1, np.nan)
    plan = Plan(replace(plan.items, pack_size=none, min_order=none, max_order=none, min_safety_stock=none))
    normal, minimax = NormalPlan.of(plan), plan.continuous
    return [
        ["Result", "Minimax", "Normal demand"],
        *_lines([minimax, normal.optimum], "order_quantity", "reorder_point", *_OUTCOME[:3]),
        ["Worst-case fill rate", one(minimax.guaranteed_fill_rate), one(normal.worst_case.guaranteed_fill_rate)],
        ["Price of the guarantee", one(minimax.annual_cost - normal.optimum.annual_cost), None],
    ]
