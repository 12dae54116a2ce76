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
from .purchasing import home_headlines

WHOLE = "#,##0"
_COSTS = {"annual_cost": "Annual cost", **result_fields.COST_SPLIT}


class Section(NamedTuple):
    """A table under a title."""

    title: str
    table: Listing


def whole_field(name: str, label: str) -> Field:
    """Return a field that is shown in whole numbers."""
    return Field(name, label, "", "", number_format=WHOLE)


def totals(results: Results) -> Section:
    """Return each model's cost split and demand-weighted fill rates, over the items for which it has an answer."""
    rows = [
        {"model": name} | _model_totals(results, policy, is_periodic=name != MODELS[0])
        for name, policy in _models(results).items()
    ]
    shown = [text_field("model", "Model"), whole_field("items", "Items")]
    if results.estimate is not None and results.estimate.forecast is not None:
        shown.append(result_fields.EXTRA_RESULT["expected_fill_rate"])
    shown.append(fill_rate_field(results))
    shown += [whole_field(name, label) for name, label in _COSTS.items()]
    return Section("Totals by model", Listing.of_rows(shown, rows))


def _models(results: Results) -> dict[str, Policy]:
    """Return the policies to compare, by the names that they are shown under."""
    plan = results.plan
    models: dict[str, Policy] = {MODELS[0]: plan.continuous}
    if not plan.items.cycle_basis.all():
        models["Periodic, each item's basis" if plan.items.cycle_basis.any() else MODELS[1]] = plan.periodic
    models[MODELS[2] if results.estimate is None else "Periodic review"] = plan.periodic_cycle
    return models


def _model_totals(results: Results, policy: Policy, *, is_periodic: bool) -> dict[str, Cell]:
    answered = np.isfinite(policy.annual_cost)
    row: dict[str, Cell] = {name: float(getattr(policy, name)[answered].sum()) for name in _COSTS}
    row["items"] = int(answered.sum())
    if not answered.any():
        return row
    rates = {"guaranteed_fill_rate": policy.guaranteed_fill_rate}
    if results.estimate:
        expected = results.total_fill_rates[is_periodic] if results.total_fill_rates else np.full(1, np.nan)
        rates["expected_fill_rate"] = filled(expected, policy.guaranteed_fill_rate)
    demand = (results.plan.items.annual_demand * results.customers_share)[answered]
    for name, rate in rates.items():
        row[name] = float(divide(demand @ rate[answered], demand.sum(), 1.0))
    return row


def headlines(results: Results) -> list[str]:
    """Return the few sentences that sum up a plan."""
    plan = results.plan
    errors = results.log.errors
    failed = f"; {len(errors):,} with an error" if errors else ""
    lines = [f"Planned {len(results.rows):,} of {counted(len(results.catalogue), 'item')}{failed}.", *results.headlines]
    if gaining := np.count_nonzero(plan.crash_saving):
        lines.append(
            f"Paying for shorter lead times saves {plan.crash_saving.sum():,.2f} a year, on {counted(gaining, 'item')}."
        )
    elif len(results.rows):
        lines.append("No lead time is worth paying to shorten.")
    if np.isfinite(plan.price_of_periodic_review).any():
        extra = np.nansum(plan.price_of_periodic_review)
        same = "fill rate" if results.estimate else "guarantee"
        lines.append(
            f"At the same {same}, periodic review costs {abs(extra):,.2f} a year {'more' if extra >= 0 else 'less'}."
        )
    return [*lines, *home_headlines(results.catalogue.purchasing)]


def gains(results: Results, most: int = 10) -> Section:
    """Return the items that save most by paying for a shorter lead time."""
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
    """Return how many items have each kind of note, and how many have an error."""
    log = results.log
    by_title = {note.title: int(np.count_nonzero(results.plan.flags & bit)) for note, bit in notes.BITS.items()}
    by_title |= {"Other notes": len(log.notes), "Warnings": len(log.warnings)}
    by_title = {title: count for title, count in by_title.items() if count} | {"Rows with an error": len(log.errors)}
    shown = [text_field("what", "What"), whole_field("count", "Count")]
    return Section("Notes and errors", Listing(shown, {"what": list(by_title), "count": list(by_title.values())}))


def by_model(results: Results) -> list[Section]:
    """Return every row's policy, a table a model, for a run small enough to read."""
    tables = (each.without("breakeven_per_day", "notes", "error") for each in by_review(results))
    return list(map(Section, ("Continuous review", "Periodic review"), tables))
