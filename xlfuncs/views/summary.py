"""A whole plan in a few sentences and small tables, for the terminal and the summary sheet."""

from typing import NamedTuple

import numpy as np

from solver import result_fields
from solver.base import divide
from solver.fields import Field
from solver.items import filled
from solver.paper import notes
from solver.paper.policy import Policy

from ..model.cells import Cell, counted
from ..planning.results import Results
from .item import MODELS
from .listing import Listing, text_field
from .plan import by_review, fill_rate_field, key_listing

WHOLE = "#,##0"


class Section(NamedTuple):
    title: str
    table: Listing


def whole_field(name: str, label: str) -> Field:
    return Field(name, label, "", "", number_format=WHOLE)


def totals(results: Results) -> Section:
    """Each model's cost split and demand-weighted fill rates, over the items for which it has an answer."""
    plan, from_history = results.plan, results.estimate is not None
    models: dict[str, Policy] = {MODELS[0]: plan.continuous}
    if not plan.items.cycle_basis.all():
        models["Periodic, each item's basis" if plan.items.cycle_basis.any() else MODELS[1]] = plan.periodic
    models["Periodic review" if from_history else MODELS[2]] = plan.periodic_cycle
    costs, rows = {"annual_cost": "Annual cost", **result_fields.COST_SPLIT}, list[dict[str, Cell]]()
    for name, policy in models.items():
        answered = np.isfinite(policy.annual_cost)
        rates = {"guaranteed_fill_rate": policy.guaranteed_fill_rate}
        if results.estimate:
            expected = results.total_fill_rates[bool(rows)] if results.total_fill_rates else np.full(1, np.nan)
            rates["expected_fill_rate"] = filled(expected, policy.guaranteed_fill_rate)
        demand = plan.items.annual_demand[answered]
        rows.append(
            {"model": name, "items": int(answered.sum())}
            | {
                key: float(divide(demand @ rate[answered], demand.sum(), 1.0))
                for key, rate in rates.items()
                if answered.any()
            }
            | {part: float(getattr(policy, part)[answered].sum()) for part in costs}
        )
    is_forecast = results.estimate is not None and results.estimate.forecast is not None
    shown = [
        *[result_fields.EXTRA_RESULT["expected_fill_rate"]] * is_forecast,
        fill_rate_field(results),
        *map(whole_field, costs, costs.values()),
    ]
    return Section(
        "Totals by model", Listing.of_rows([text_field("model", "Model"), whole_field("items", "Items"), *shown], rows)
    )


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
        extra, same = np.nansum(price), "fill rate" if results.estimate else "guarantee"
        lines.append(
            f"At the same {same}, periodic review costs {abs(extra):,.2f} a year {'more' if extra >= 0 else 'less'}."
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
    tables = (each.without("breakeven_per_day", "notes", "error") for each in by_review(results))
    return list(map(Section, ("Continuous review", "Periodic review"), tables))
