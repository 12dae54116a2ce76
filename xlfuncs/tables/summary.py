"""A whole run in a few small tables, for the terminal and the summary sheet."""

from dataclasses import dataclass

import numpy as np

from solver import fields, notes
from solver.base import divide
from solver.policy import Policy

from .catalogue import Catalogue
from .cells import Rows, counted
from .results import Results
from .views import MODELS

MONEY, WHOLE, DAYS, RATE = "#,##0", "#,##0", "#,##0.0", "0.00%"
PROBLEM_HEADER = ("Kind", "SKU", "Source cell", "Problem")


@dataclass(frozen=True)
class Section:
    """A titled table with a number format for each column."""

    title: str
    header: list[str]
    formats: list[str]
    rows: Rows

    def without(self, *labels: str) -> "Section":
        kept = [at for at, label in enumerate(self.header) if label not in labels]
        header, formats, *rows = ([row[at] for at in kept] for row in (self.header, self.formats, *self.rows))
        return Section(self.title, header, formats, rows)


def totals(results: Results) -> Section:
    """Each model's cost split and demand-weighted guarantee. A row without an answer for every item says so."""
    plan = results.plan
    models: dict[str, Policy] = {MODELS[0]: plan.continuous}
    if not plan.items.cycle_basis.all():
        models["Periodic, each item's basis" if plan.items.cycle_basis.any() else MODELS[1]] = plan.periodic
    models[MODELS[2]] = plan.periodic_cycle
    rows = []
    for name, policy in models.items():
        answered = np.isfinite(policy.annual_cost)
        demand = plan.items.annual_demand[answered]
        fill = divide(demand @ policy.guaranteed_fill_rate[answered], demand.sum(), 1.0)
        costs = [float(getattr(policy, part)[answered].sum()) for part in ("annual_cost", *fields.COST_SPLIT)]
        rows.append([name, int(answered.sum()), float(fill) if answered.any() else None, *costs])
    header = ["Model", "Items", "Guaranteed fill rate", "Annual cost", *fields.COST_SPLIT.values()]
    return Section("Totals by model", header, ["@", WHOLE, RATE, *[MONEY] * 6], rows)


def headlines(results: Results) -> list[str]:
    plan, catalogue = results.plan, results.catalogue
    failed = f"; {len(catalogue.errors):,} with an error" if catalogue.errors else ""
    lines = [f"Planned {len(results.rows):,} of {counted(len(catalogue), 'item')}{failed}.", *results.findings]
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
    best = [
        item for item in np.argsort(-plan.crash_saving, kind="stable")[:most].tolist() if plan.crash_saving[item] > 0
    ]
    columns = (plan.items.components.normal_lead_time, plan.continuous.lead_time_days, plan.crash_saving)
    rows = [[results.catalogue.skus[results.rows[item]], *(float(values[item]) for values in columns)] for item in best]
    header = ["SKU", "Normal days", "Best days", "Saving a year"]
    return Section("Items that gain most from crashing", header, ["@", DAYS, DAYS, MONEY], rows)


def counts(results: Results) -> Section:
    catalogue = results.catalogue
    found = {note.title: int(np.count_nonzero(results.plan.flags & bit)) for note, bit in notes.BITS.items()}
    found |= {"Other notes": len(catalogue.notes), "Warnings": len(catalogue.warnings)}
    rows = [[title, count] for title, count in found.items() if count]
    return Section(
        "Notes and errors", ["What", "Count"], ["@", WHOLE], [*rows, ["Rows with an error", len(catalogue.errors)]]
    )


def item_tables(results: Results) -> list[Section]:
    """Every row's policy, a table a model, for a run small enough to read."""
    columns = dict(zip(fields.RESULT, results.columns(), strict=False))
    code, *answers = fields.RESULT.values()

    def table(title: str, shown: list[fields.Field]) -> Section:
        rows = [list(row) for row in zip(*(columns[field.name] for field in shown), strict=True)]
        labels = [field.label.removeprefix("Periodic ") for field in shown]
        return Section(
            title, [label[0].upper() + label[1:] for label in labels], [field.number_format for field in shown], rows
        )

    return [table("Continuous review", [code, *answers[:6]]), table("Periodic review", [code, *answers[7:13]])]


def problems(catalogue: Catalogue) -> Rows:
    """Every error and warning, under ``PROBLEM_HEADER``."""
    errors = [
        ["Error", catalogue.skus[row], *each] for row, found in sorted(catalogue.errors.items()) for each in found
    ]
    return [*errors, *(["Warning", None, *each] for each in catalogue.warnings)]
