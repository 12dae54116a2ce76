"""One solved item as the live policy workbook, where that workbook can express it."""

from collections.abc import Mapping

import numpy as np

from solver import fields
from solver.base import DEFAULT_PERIOD_DAYS, PERIOD_NAMES

from ...model.cells import Cell
from ...planning.results import Results
from ...views.formats import CURRENT, INPUTS
from ...views.listing import one
from ...views.plan import crash_listing
from ..templates import policy
from ..templates.policy.inputs import SMALLEST


def obstacle(results: Results) -> str | None:
    """Why the only item cannot go into the live workbook, if it cannot."""
    catalogue = results.catalogue
    if results.log.errors:
        return "an error"
    if results.supplier_adjusted:
        return "a supplier's terms or price breaks"
    if results.extra:
        return "a history or an overall fill rate"
    if any(0 < abs(catalogue.column(name)[0]) < SMALLEST for name in INPUTS):
        return "a very small input"
    return next((name for name in fields.RULES if not np.isnan(catalogue.column(name)[0])), None)


def build(results: Results, template_cells: Mapping[str, Cell]) -> bytes:
    catalogue = results.catalogue
    values = {name: one(catalogue.column(name)) for name in INPUTS}
    values |= {name: catalogue.origin.value(name, 0) for name in ("sku", *CURRENT)}
    values["period"] = PERIOD_NAMES[values["period"] or DEFAULT_PERIOD_DAYS]
    rows = crash_listing(results).only("component", "normal_days", "minimum_days", "crash_cost_per_day").rows()
    return policy.build(
        {**values, **template_cells}, rows or [["Lead time", one(catalogue.column("lead_time_days")), None, None]]
    )
