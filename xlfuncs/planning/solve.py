"""From checked values to the solver's items and their policies."""

from collections.abc import Mapping

import numpy as np

from solver.base import Floats, Indices
from solver.items import Items, build
from solver.plan import Plan

from .catalogue import Catalogue
from .log import Log, Problem
from .results import Results

TOO_EXTREME = "The numbers are too large or too small to compute with; restate them in other units."


def sound_items(catalogue: Catalogue, log: Log, supplied: Mapping[str, Floats]) -> tuple[Items, Indices]:
    """The rows that have no error as the solver's items, and those rows. ``supplied`` fields replace typed ones."""
    components = catalogue.lead_times.with_fixed(catalogue.column("lead_time_days"))
    values, rows = {**catalogue.values, **supplied}, np.arange(len(catalogue))
    if log.errors:
        rows = np.delete(rows, list(log.errors))
        components, values = components.take(rows), {name: column[rows] for name, column in values.items()}
    with np.errstate(all="ignore"):
        return build(values, components), rows


def solved(catalogue: Catalogue, log: Log, items: Items, rows: Indices) -> Results:
    """The items' plan, without any whose numbers overflow."""
    plan = Plan(items)
    if (extreme := plan.overflowed).any():
        log = log.copy()
        for row in rows[extreme].tolist():
            log.fail(row, Problem(catalogue.origin.place(row), TOO_EXTREME))
        plan, rows = Plan(items.take(~extreme)), rows[~extreme]
    return Results(catalogue, log, plan, rows)
