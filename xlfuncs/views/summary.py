"""A whole plan in a few sentences and small tables, for the terminal and the summary sheet."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver import fields, notes
from solver.base import divide
from solver.fields import Field
from solver.policy import Policy

from ..planning.cells import counted
from ..planning.results import Results
from .item import MODELS
from .listing import Listing, text_field
from .plan import key_listing, plan_listing

WHOLE = "#,##0"


class Section(NamedTuple):
    title: str
    table: Listing


def whole_field(name: str, label: str) -> Field:
    return Field(name, label, "", "", number_format=WHOLE)


def totals(results: Results) -> Section:
    """Each model's cost split and demand-weighted guarantee, over the items for which it has an answer."""
    plan = results.plan
    models: dict[str, Policy] = {MODELS[0]: plan.continuous}
    if not plan.items.cycle_basis.all():
        models["Periodic, each item's basis" if plan.items.cycle_basis.any() else MODELS[1]] = plan.periodic
    models[MODELS[2]] = plan.periodic_cycle
    costs = {"annual_cost": "Annual cost", **fields.COST_SPLIT}
    rows = []
    for name, policy in models.items():
        answered = np.isfinite(policy.annual_cost)
        demand = plan.items.annual_demand[answered]
        fill = divide(demand @ policy.guaranteed_fill_rate[answered], demand.sum(), 1.0)
        rows.append(
            {
                "model": name,
                "items": int(answered.sum()),
                "guaranteed_fill_rate": float(fill) if answered.any() else None,
            }
            | {part: float(getattr(policy, part)[answered].sum()) for part in costs}
        )
    shown = [text_field("model", "Model"), whole_field("items", "Items"), fields.RESULT["guaranteed_fill_rate"]]
    return Section("Totals by model", Listing.of_rows([*shown, *map(whole_field, costs, costs.values())], rows))


def headlines(results: Results) -> list[str]:
    plan, errors = results.plan, results.log.errors
    failed = f"; {len(errors):,} with an error" if errors else ""
    lines = [f"Planned {len(results.rows):,} of {counted(len(results.catalogue), 'item')}{failed}.", *results.headlines]
    if gaining := np.count_nonzero(plan.crash_saving):
        lines.append(
            f"Paying for shorter lead times saves {plan.crash_saving.sum():,.2f} a year, on {counted(gaining, 'item')}."
        )
    elif len(results.rows):
        lines.append("No lead time is worth paying to shorten.")
    if np.isfinite(price := plan.price_of_periodic_review).any():
        extra = np.nansum(price)
        lines.append(
            f"At the same guarantee, periodic review costs {abs(extra):,.2f} a year {'more' if extra >= 0 else 'less'}."
        )
    return lines


def gains(results: Results, most: int = 10) -> Section:
    plan = results.plan
    best = np.argsort(-plan.crash_saving, kind="stable")[:most]
    best = best[plan.crash_saving[best] > 0]
    figures = Listing(
        [
            Field("normal", "Normal days", "", ""),
            Field("best", "Best days", "", ""),
            whole_field("saving", "Saving a year"),
        ],
        {
            "normal": plan.items.components.normal_lead_time[best],
            "best": plan.continuous.lead_time_days[best],
            "saving": plan.crash_saving[best],
        },
    )
    keys = key_listing(results.catalogue.keys.take(results.rows[best].tolist()))
    return Section("Items that gain most from crashing", keys.beside(figures))


def counts(results: Results) -> Section:
    log = results.log
    found = {note.title: int(np.count_nonzero(results.plan.flags & bit)) for note, bit in notes.BITS.items()}
    found |= {"Other notes": len(log.notes), "Warnings": len(log.warnings)}
    found = {title: count for title, count in found.items() if count} | {"Rows with an error": len(log.errors)}
    shown = [text_field("what", "What"), whole_field("count", "Count")]
    return Section("Notes and errors", Listing(shown, {"what": list(found), "count": list(found.values())}))


def by_model(results: Results) -> list[Section]:
    """Every row's policy, a table a model, for a run small enough to read."""
    rows, key = plan_listing(results), key_listing(results.catalogue.keys).columns
    outcome = ("safety_stock", "lead_time_days", "annual_cost", "guaranteed_fill_rate")
    periodic = rows.only(*key, "review_days", "target_level", *(f"periodic_{name}" for name in outcome))
    return [
        Section("Continuous review", rows.only(*key, "order_quantity", "reorder_point", *outcome)),
        Section("Periodic review", without_prefix(periodic)),
    ]


def without_prefix(periodic: Listing) -> Listing:
    """Periodic review's fields labelled for a table of their own."""
    labels = [field.label.removeprefix("Periodic ") for field in periodic.fields]
    relabelled = zip(periodic.fields, labels, strict=True)
    return replace(periodic, fields=[replace(field, label=label[0].upper() + label[1:]) for field, label in relabelled])
