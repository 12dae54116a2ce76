"""One solved item as the live policy workbook, where that workbook can express it."""

from collections.abc import Mapping

import numpy as np

from solver import fields
from solver.base import DEFAULT_PERIOD_DAYS
from solver.items import as_share

from ..files.policy_file import CURRENT, INPUTS
from ..tables.cells import Cell, as_text
from ..tables.results import Results
from ..tables.units import UNIT_NAMES
from ..tables.views import crash_plan, one
from . import policy
from .policy.inputs import SMALLEST


def obstacle(results: Results) -> str | None:
    """Why the only item cannot go into the live workbook, if it cannot."""
    catalogue = results.catalogue
    if catalogue.errors:
        return "an error"
    if results.extra:
        return "a history or an overall fill rate"
    if any(0 < abs(catalogue.column(name)[0]) < SMALLEST for name in INPUTS):
        return "a very small input"
    return next((name for name in fields.RULES if not np.isnan(catalogue.column(name)[0])), None)


def build(results: Results, template_cells: Mapping[str, Cell]) -> bytes:
    catalogue = results.catalogue
    values = {name: one(catalogue.column(name)) for name in INPUTS}
    for name in catalogue.table.columns.keys() & CURRENT:
        number, bad = catalogue.table.numbers(name)
        # A bad cell goes in as it was, so that the workbook's own check points it out.
        values[name] = as_text(catalogue.table.columns[name].cells[0]) if bad else one(number)
    values |= {
        "sku": as_text(catalogue.table.columns["sku"].cells[0]) if "sku" in catalogue.table.columns else None,
        "period": UNIT_NAMES[values["period"] or DEFAULT_PERIOD_DAYS],
        "fill_rate": one(as_share(catalogue.values["fill_rate"])),
    }
    rows = [list(row[:4]) for row in zip(*crash_plan(results)[1], strict=True)]
    return policy.build(
        {**values, **template_cells}, rows or [["Lead time", one(catalogue.column("lead_time_days")), None, None]]
    )
