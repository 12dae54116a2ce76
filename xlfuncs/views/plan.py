"""A planned catalogue as result rows, its crash plan, and its problems."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from solver import fields, result_fields
from solver.base import PERIOD_NAMES, Floats
from solver.fields import Field
from solver.paper import notes

from ..model.catalogue import UNIT_OF, Catalogue
from ..model.cells import Cell
from ..model.diagnostics import Log, Severity
from ..model.keys import Keys
from ..planning.results import Results
from .listing import LONGEST_TEXT, Listing, fit, text_field

_MONEY = "#,##0.00"
CRASH_FIELDS = (
    *fields.COMPONENT_COLUMNS,
    result_fields.RESULT["breakeven_per_day"],
    text_field("crash", "Crash?"),
    Field("days_saved", "Days saved", "days", ""),
    Field("cost_per_order", "Cost per order", "per order", "", number_format=_MONEY),
)


def notes_text(flags: int, own: Sequence[str], *, for_cell: bool = False) -> str:
    """Return an item's ``own`` notes and the solver's, in a few words each where sentences do not fit in a cell."""
    text = " ".join([*own, notes.sentences(flags)]).strip()
    return fit(" ".join([*own, notes.titles(flags)])) if for_cell and len(text) > LONGEST_TEXT else text


def key_listing(keys: Keys) -> Listing:
    """Return the columns that name the items: the code, and the location if there are any."""
    if keys.locations is None:
        return Listing([fields.SKU], {"sku": keys.skus})
    return Listing(
        [fields.SKU, fields.LOCATION], {"sku": keys.skus, "location": [each or None for each in keys.locations]}
    )


def error_column(log: Log, count: int) -> list[str | None]:
    """Return each row's errors as one text, or None."""
    errors: list[str | None] = [None] * count
    for row in log.errors:
        errors[row] = log.error_text(row)
    return errors


def fill_rate_field(results: Results, prefix: str = "") -> Field:
    """Return the field of the guaranteed fill rate. From a history it is an estimate, so is not called a guarantee."""
    field = result_fields.RESULT[f"{prefix}guaranteed_fill_rate"]
    label = f"Periodic {result_fields.WORST_CASE_LABEL.lower()}" if prefix else result_fields.WORST_CASE_LABEL
    return replace(field, label=label) if results.estimate else field


def notes_column(results: Results, *, model: int = -1, own: bool = True, for_cell: bool = False) -> list[str | None]:
    """Return each row's notes. ``model`` has the bits of the solver's notes to show, and ``own`` adds the run's."""
    flags = (np.nan_to_num(results.spread(results.plan.flags.astype(float))).astype(int) & model).tolist()
    usual = {bits: notes_text(bits, (), for_cell=for_cell) or None for bits in set(flags)}
    column = [usual[bits] for bits in flags]
    if own:
        for row, item_notes in results.log.notes.items():
            column[row] = notes_text(flags[row], [note.text for note in item_notes], for_cell=for_cell)
    return column


def plan_listing(results: Results, *, for_cell: bool = False) -> Listing:
    """Return the plan with one row an item, in input order."""
    continuous = vars(results.plan.continuous)
    periodic = vars(results.plan.periodic)
    answers = periodic | {f"periodic_{name}": values for name, values in periodic.items()} | continuous
    columns: dict[str, Any] = {name: results.spread(answers[name]) for name in result_fields.RESULT if name in answers}
    columns |= results.extra
    if "period" in columns:
        columns["period"] = [PERIOD_NAMES[days] for days in columns["period"].tolist()]
        columns["history_periods"] = columns["history_periods"].astype(float if for_cell else int)
        columns["location"] = [None] * len(results.catalogue)
    if results.catalogue.is_transfer.any():
        columns["supplied_from"] = [name or None for name in results.catalogue.source_names()]
    columns["notes"] = notes_column(results, for_cell=for_cell)
    columns["error"] = error_column(results.log, len(results.catalogue))
    columns |= key_listing(results.catalogue.keys).columns
    shown = result_fields.RESULT | {
        field.name: field for field in (fill_rate_field(results), fill_rate_field(results, "periodic_"))
    }
    return Listing(
        [*shown.values(), *(each for each in result_fields.EXTRA_RESULT.values() if each.name in columns)], columns
    )


def by_review(results: Results) -> tuple[Listing, Listing]:
    """Return a table for continuous review and one for periodic review, each with its own notes."""
    rows = plan_listing(results)
    keys = key_listing(results.catalogue.keys).columns
    outcome = ["safety_stock", "lead_time_days", "annual_cost"]
    if results.estimate is not None and results.estimate.forecast is not None:
        outcome.append("expected_fill_rate")
    outcome.append("guaranteed_fill_rate")
    details = ("supplied_from", "fill_rate", "breakeven_per_day", "unit_price", "total_cost", "notes", "error")
    continuous = rows.only(*keys, "order_quantity", "reorder_point", *outcome, *details)
    periodic = rows.only(*keys, "review_days", "target_level", *(f"periodic_{name}" for name in outcome), "notes")
    continuous_notes = notes_column(results, model=~notes.PERIODIC)
    periodic_notes = notes_column(results, model=notes.PERIODIC, own=False)
    return (
        Listing(continuous.fields, {**rows.columns, "notes": continuous_notes}),
        Listing([_without_model_name(field) for field in periodic.fields], {**rows.columns, "notes": periodic_notes}),
    )


def _without_model_name(field: Field) -> Field:
    """Return a field as it is labelled in a table that is all about periodic review."""
    label = field.label.removeprefix("Periodic ")
    return replace(field, label=label[0].upper() + label[1:])


def estimates_listing(results: Results) -> Listing:
    """Return what each item's history gave."""
    names = ("period", "history_periods", "demand_mean", "demand_sd", "review_lag_days", "calibration")
    periodic = ("periodic_demand_mean", "periodic_demand_sd", "periodic_calibration")
    rows = plan_listing(results)
    if results.estimate is None or results.estimate.forecast is None:
        rows = rows.without("calibration", *periodic)
    return rows.only(*key_listing(results.catalogue.keys).columns, *names, *periodic)


def periods_listing(labels: Sequence[str], values: Floats, name: str = "period") -> Listing:
    """Return a column a period, from values of shape (periods, items)."""
    shown = [Field(f"{name} {index}", label, "", "") for index, label in enumerate(labels)]
    return Listing(shown, {field.name: column for field, column in zip(shown, values, strict=True)})


def crash_listing(results: Results) -> Listing:
    """Return each listed component of each solved item, and how far continuous review shortens it."""
    plan = results.plan
    lead_times = results.catalogue.lead_times
    owners = np.flatnonzero(lead_times.listed[results.rows])
    names = [lead_times.names_of(row) for row in results.rows[owners].tolist()]
    item = np.repeat(owners, [len(each) for each in names])
    part = np.array([place for each in names for place in range(len(each))], dtype=np.intp)
    given = {name: values[part, item] for name, values in vars(plan.items.components).items()}
    can_save = given["normal_days"] - given["minimum_days"]
    saved = plan.days_saved[part, item]
    columns = given | {
        "component": [name for each in names for name in each],
        "breakeven_per_day": plan.continuous.breakeven_per_day[item],
        "crash": np.select([can_save == 0, saved < 1e-9, saved < can_save - 1e-9], ["Cannot", "No", "Partly"], "Yes"),
        "days_saved": saved,
        "cost_per_order": saved * given["crash_cost_per_day"],
    }
    return key_listing(results.catalogue.keys.take(results.rows[item].tolist())).beside(Listing(CRASH_FIELDS, columns))


def own_listing(catalogue: Catalogue, without: Collection[str] = ()) -> Listing:
    """Return the user's columns, but for those of the fields ``without``, under names that no result has."""
    columns = [
        (replace(field, name=f"own {index}"), cells)
        for index, (field, cells) in enumerate(catalogue.origin.user_columns())
        if field.name.removeprefix(UNIT_OF) not in without
    ]
    return Listing([field for field, _ in columns], {field.name: cells for field, cells in columns})


def typed(name: str, value: float) -> Cell:
    """Return a field's value as a user would type it."""
    choices = {number: word for word, number in fields.ITEM[name].choices.items()}
    return choices.get(value, value) if value == value else None


def defaults_listing(catalogue: Catalogue) -> Listing:
    """Return the value that filled each field's blanks."""
    rows = [
        {"field": fields.ITEM[name].label, "value": typed(name, value)} for name, value in catalogue.defaults.items()
    ]
    return Listing.of_rows(
        [text_field("field", "Field"), Field("value", "Value", "", "", number_format="General")], rows
    )


def problem_listing(keys: Keys, log: Log) -> Listing:
    """Return every error, then every warning."""
    rows = [
        {"kind": Severity.ERROR.value, **keys[row]._asdict(), "place": each.place, "problem": each.text}
        for row, errors in sorted(log.errors.items())
        for each in errors
    ]
    rows += [{"kind": Severity.WARNING.value, "place": each.place, "problem": each.text} for each in log.warnings]
    after = text_field("place", "Source cell"), text_field("problem", "Problem")
    return Listing.of_rows([text_field("kind", "Kind"), *key_listing(keys).fields, *after], rows)
