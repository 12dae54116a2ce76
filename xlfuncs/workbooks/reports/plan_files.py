"""Which workbook a plan is saved as: the live catalogue, the live workbook for one item, or a plain report."""

from collections.abc import Mapping
from typing import IO

import numpy as np

from solver.base import InputError

from ...model.catalogue import Catalogue
from ...model.cells import Cell
from ...model.diagnostics import Diagnostic, info, warning
from ...model.side_tables import SideTables
from ...model.structure import SUPPLIED_FROM
from ...planning.results import Results
from ..book import can_calculate
from ..templates import catalogue
from ..templates.catalogue import content
from . import plan_report, single_item

_NOT_CALCULATED = warning(
    "not-calculated",
    "",
    "no formula engine is installed, so the workbook shows its results only once Excel has opened it.",
)
_NO_ORDER_CYCLE = warning(
    "no-order-cycle",
    "",
    "in the live workbook each item bears its share of its supplier's order cost, but does not keep to that "
    "supplier's rhythm. Its quantities may differ from the plan's.",
)


def refuse_unfit(items: Catalogue, side_tables: SideTables) -> None:
    """Raise if a live workbook cannot hold these items."""
    if side_tables.kits or any(items.texts.get(SUPPLIED_FROM, ())):
        raise InputError(
            "A live workbook plans each row by itself, and so cannot follow kits or supplied_from. Leave --live out "
            "for a report of plain values, or use MINIMAX_PLAN."
        )
    components = sum(len(items.lead_times.names_of(row)) for row in np.flatnonzero(items.lead_times.listed).tolist())
    if len(items) > catalogue.MOST_ITEMS or components > catalogue.MOST_COMPONENTS:
        raise InputError(
            f"A live workbook holds {catalogue.MOST_ITEMS:,} items and {catalogue.MOST_COMPONENTS:,} components, "
            f"and this has {len(items):,} and {components:,}. Leave --live out for a report of plain values, "
            "or split the items."
        )


def write(file: IO[bytes], results: Results, template_cells: Mapping[str, Cell], *, live: bool) -> list[Diagnostic]:
    """Write a plan as the workbook that suits it, and return any diagnostics on the writing."""
    if live:
        file.write(catalogue.build(content.of_plan(results)))
        return _live_warnings(results)
    if len(results.catalogue) != 1:
        return plan_report.write(file, results)
    obstacle = single_item.obstacle(results)
    if obstacle is None:
        file.write(single_item.build(results, template_cells))
        return _live_warnings(results)
    diagnostics = []
    if obstacle:
        text = f"The live workbook cannot show an item with {obstacle}, so the output is a plain report; or add --live."
        diagnostics.append(info("plain-report", text))
    return diagnostics + plan_report.write(file, results)


def _live_warnings(results: Results) -> list[Diagnostic]:
    """Return the ways in which a workbook of formulas may not show the plan."""
    warnings = []
    if not can_calculate():
        warnings.append(_NOT_CALCULATED)
    if results.supplier_adjusted is not None and results.supplier_adjusted.order_cycle.days.any():
        warnings.append(_NO_ORDER_CYCLE)
    return warnings
