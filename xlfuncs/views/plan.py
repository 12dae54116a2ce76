"""A planned catalogue as result rows, its crash plan, and its problems."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from solver import fields, notes
from solver.base import PERIOD_NAMES
from solver.fields import Field

from ..planning.catalogue import Catalogue
from ..planning.keys import Keys
from ..planning.log import Log
from ..planning.results import Results
from .listing import LONGEST_TEXT, Listing, fit, text_field

_MONEY = "#,##0.00"
CRASH_FIELDS = (
    *fields.COMPONENT_COLUMNS,
    fields.RESULT["breakeven_per_day"],
    text_field("crash", "Crash?"),
    Field("days_saved", "Days saved", "days", ""),
    Field("cost_per_order", "Cost per order", "per order", "", number_format=_MONEY),
)


def notes_text(flags: int, own: Sequence[str], *, for_cell: bool = False) -> str:
    """Notes in sentences, or in a few words each where the sentences do not fit in an array cell."""
    text = " ".join([*own, notes.sentences(flags)]).strip()
    return fit(" ".join([*own, notes.titles(flags)])) if for_cell and len(text) > LONGEST_TEXT else text


def key_listing(keys: Keys) -> Listing:
    if keys.locations is None:
        return Listing([fields.SKU], {"sku": keys.skus})
    return Listing(
        [fields.SKU, fields.LOCATION], {"sku": keys.skus, "location": [each or None for each in keys.locations]}
    )


def error_column(log: Log, count: int) -> list[str | None]:
    errors: list[str | None] = [None] * count
    for row in log.errors:
        errors[row] = log.error_text(row)
    return errors


def plan_listing(results: Results, *, for_cell: bool = False) -> Listing:
    """One row an item, in input order."""
    continuous, periodic = vars(results.plan.continuous), vars(results.plan.periodic)
    answers = periodic | {f"periodic_{name}": values for name, values in periodic.items()} | continuous
    columns: dict[str, Any] = {name: results.spread(answers[name]) for name in fields.RESULT if name in answers}
    columns |= results.extra
    if "period" in columns:
        columns["period"] = [PERIOD_NAMES[days] for days in columns["period"].tolist()]
        columns["history_periods"] = columns["history_periods"].astype(int)
        columns["location"] = [None] * len(results.catalogue)

    flags = np.nan_to_num(results.spread(results.plan.flags.astype(float))).astype(int).tolist()
    usual = {bits: notes_text(bits, (), for_cell=for_cell) or None for bits in set(flags)}
    columns["notes"] = [usual[bits] for bits in flags]
    for row, own in results.log.notes.items():
        columns["notes"][row] = notes_text(flags[row], own, for_cell=for_cell)
    columns["error"] = error_column(results.log, len(flags))
    columns |= key_listing(results.catalogue.keys).columns
    return Listing([*fields.RESULT.values(), *(f for f in fields.EXTRA_RESULT.values() if f.name in columns)], columns)


def crash_listing(results: Results) -> Listing:
    """Each listed component of each solved item, under continuous review."""
    plan, lead_times = results.plan, results.catalogue.lead_times
    owners = np.flatnonzero(lead_times.listed[results.rows])
    names = [lead_times.names_of(row) for row in results.rows[owners].tolist()]
    item = np.repeat(owners, [len(each) for each in names])
    part = np.array([place for each in names for place in range(len(each))], dtype=np.intp)
    typed = {name: values[part, item] for name, values in vars(plan.items.components).items()}
    can_save, saved = typed["normal_days"] - typed["minimum_days"], plan.days_saved[part, item]
    columns = typed | {
        "component": [name for each in names for name in each],
        "breakeven_per_day": plan.continuous.breakeven_per_day[item],
        "crash": np.select([can_save == 0, saved < 1e-9, saved < can_save - 1e-9], ["Cannot", "No", "Partly"], "Yes"),
        "days_saved": saved,
        "cost_per_order": saved * typed["crash_cost_per_day"],
    }
    return key_listing(results.catalogue.keys.take(results.rows[item].tolist())).beside(Listing(CRASH_FIELDS, columns))


def own_listing(catalogue: Catalogue) -> Listing:
    """The user's own columns, under names that no result has."""
    own = [
        (replace(field, name=f"own {at}"), cells) for at, (field, cells) in enumerate(catalogue.origin.own_columns())
    ]
    return Listing([field for field, _ in own], {field.name: cells for field, cells in own})


def problem_listing(keys: Keys, log: Log) -> Listing:
    """Every error, then every warning."""
    rows = [
        {"kind": "Error", **keys[row]._asdict(), "place": each.place, "problem": each.text}
        for row, found in sorted(log.errors.items())
        for each in found
    ]
    rows += [{"kind": "Warning", "place": each.place, "problem": each.text} for each in log.warnings]
    after = text_field("place", "Source cell"), text_field("problem", "Problem")
    return Listing.of_rows([text_field("kind", "Kind"), *key_listing(keys).fields, *after], rows)
