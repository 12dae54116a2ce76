"""One item's answers as small tables, for cells and the terminal."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver import NormalPlan, curves, result_fields
from solver.paper import notes
from solver.paper.policy import ContinuousPolicy, PeriodicPolicy, Policy
from solver.plan import Plan

from ..model.cells import Rows
from ..planning.results import Results
from .listing import fit, listed, one
from .plan import CRASH_FIELDS, crash_listing, notes_text

MODELS = ("Continuous review", "Periodic, as published", "Periodic, same guarantee")

_LABELS = {name: field.label for name, field in result_fields.RESULT.items()} | {
    "safety_factor": "Safety factor",
    "crash_cost_per_order": "Crash cost per order",
    **{name: f"{label} cost" for name, label in result_fields.COST_SPLIT.items()},
}
_OUTCOME = ("safety_stock", "lead_time_days", "annual_cost", *result_fields.COST_SPLIT)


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
        reviews: list[PeriodicPolicy] = [curves.periodic_optimum(items) for items in bases]
        uncrashed = [curves.periodic_optimum(items.uncrashed()) for items in bases]
    policies = [plan.continuous, *reviews]
    savings = [
        np.maximum(slow.annual_cost - best.annual_cost, 0) for slow, best in zip(uncrashed, reviews, strict=True)
    ]
    flags = [notes.continuous_flags(plan.items, plan.continuous), *map(notes.periodic_flags, bases, reviews)]
    own = [[note.text for note in results.log.notes.get(0, ())], [], []]
    decisions = ("order_quantity", "reorder_point", "review_days", "target_level")
    return [
        ["Result", *MODELS],
        *_lines(policies, *decisions, *_OUTCOME, "guaranteed_fill_rate", "breakeven_per_day"),
        ["Saving from crashing", *map(one, (plan.crash_saving, *savings))],
        ["Price of periodic review", None, None, one(plan.price_of_periodic_review)],
        ["Notes", *(notes_text(int(bits[0]), text, for_cell=for_cell) for bits, text in zip(flags, own, strict=True))],
    ]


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


def crash_table(results: Results) -> Rows:
    """The crash plan of the only item, with a row of totals."""
    plan = results.plan
    parts = crash_listing(results).only(*(field.name for field in CRASH_FIELDS))
    rows = [[fit(name), *rest] for name, *rest in parts.rows()]
    normal, minimum, saved = (
        one(days.sum(axis=0))
        for days in (plan.items.components.normal_days, plan.items.components.minimum_days, plan.days_saved)
    )
    total = ["Total", normal, minimum, None, one(plan.continuous.breakeven_per_day), None, saved]
    return [parts.labels, *rows, [*total, one(plan.continuous.crash_cost_per_order)]]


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
