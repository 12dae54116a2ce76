"""Which workbook a plan is saved as: the live catalogue, the live workbook for one item, or a plain report."""

from collections.abc import Mapping
from typing import IO

import numpy as np

from solver.base import InputError

from ...model.catalogue import Catalogue
from ...model.cells import Cell
from ...planning.results import Results
from ..book import can_calculate
from ..templates import catalogue
from ..templates.catalogue import content
from . import plan_report, single_item

_NOT_CALCULATED = (
    "Warning: no formula engine is installed, so the workbook shows its results only once Excel has opened it."
)
_NO_RHYTHM = (
    "Warning: in the live workbook each item bears its share of its supplier's order cost, but does not keep to that "
    "supplier's rhythm. Its quantities may differ from the plan's."
)


def refuse_too_large(items: Catalogue) -> None:
    components = sum(len(items.lead_times.names_of(row)) for row in np.flatnonzero(items.lead_times.listed).tolist())
    if len(items) > catalogue.MOST_ITEMS or components > catalogue.MOST_COMPONENTS:
        raise InputError(
            f"A live workbook holds {catalogue.MOST_ITEMS:,} items and {catalogue.MOST_COMPONENTS:,} components, "
            f"and this has {len(items):,} and {components:,}. Leave --live out for a report of plain values, "
            "or split the items."
        )


def write(file: IO[bytes], results: Results, template_cells: Mapping[str, Cell], *, live: bool) -> list[str]:
    """Returns any messages about the writing."""
    obstacle = single_item.obstacle(results) if len(results.catalogue) == 1 else ""
    if live or obstacle is None:
        file.write(catalogue.build(content.of_plan(results)) if live else single_item.build(results, template_cells))
        has_rhythm = results.supplier_adjusted is not None and results.supplier_adjusted.order_cycle.days.any()
        return [_NOT_CALCULATED] * (not can_calculate()) + [_NO_RHYTHM] * bool(has_rhythm)
    said = [f"The live workbook cannot show an item with {obstacle}, so the output is a plain report; or add --live."]
    return said * bool(obstacle) + plan_report.write(file, results)
