"""What a live catalogue is filled with: an example, or a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from solver import fields
from solver.base import Floats, Mask
from solver.items import filled

from ....model.catalogue import Catalogue
from ....model.cells import Cell, Rows
from ....planning.results import Results
from ....views.listing import Listing
from ....views.plan import own_listing, typed
from ....views.purchasing import has_other_unit
from .. import example
from .inputs import DEFAULTS, READ

Row = Mapping[str, Cell]


@dataclass(frozen=True)
class Content:
    """Rows are by field name. ``carried`` are input columns that the formulas do not read, and ``own`` the user's."""

    items: Sequence[Row]
    components: Sequence[Row]
    defaults: Row
    carried: Sequence[str] = ()
    own: Listing = field(default_factory=lambda: Listing([], {}))
    is_estimate: bool = False


def of_example() -> Content:
    """Return the example. It fills in only the main inputs, so that they share the first screen with the results."""
    names = "sku demand_mean demand_sd period order_cost unit_cost fill_rate backorder_rate lead_time_days pack_size"
    rows: Rows = [
        ["00417", 240, 90, "week", 50, 3.2, 0.98, 1, 14, 48, 1200],
        ["PUMP-7", 40, 12, "month", 120, 340, 0.98, 1, None, None, 24],
        ["FILTER-20", 85, 30, "week", 40, 6.5, 0.99, 0.5, 21, 20, 310],
        ["BELT-A42", 18, 8, "week", 40, 12, 0.98, 0, 14, 25, 140],
        ["SEAL-KIT", 6, 5, "week", 25, 48, 0.97, 1, 35, 1, 160],
    ]
    paper = example.ITEM | {"holding_cost": None, "unit_cost": 80, "on_hand": 58}
    parts = [
        *(["EXAMPLE", *row] for row in example.COMPONENTS),
        ["PUMP-7", "Assembly", 30, 20, 4],
        ["PUMP-7", "Freight", 35, 7, 0.5],
    ]
    part_names = ["sku", *(each.name for each in fields.COMPONENT_COLUMNS)]
    return Content(
        [paper, *(dict(zip([*names.split(), "on_hand"], row, strict=True)) for row in rows)],
        [dict(zip(part_names, row, strict=True)) for row in parts],
        {"holding_rate": 0.25, "fill_rate": 0.98, "service_basis": "cycle"},
        ("supplier", *fields.COUNTS, "min_fill_rate", "current_order_quantity", "current_reorder_point"),
    )


def of_plan(results: Results) -> Content:
    """Return a plan's inputs, with what a history, an overall fill rate or a supplier gave as inputs too."""
    catalogue = results.catalogue
    values = _planned_values(results)
    defaults = _defaults(catalogue, values)
    columns = {name: _input_cells(results, name, column, defaults.get(name)) for name, column in values.items()}
    restated = _restated_columns(results)
    return Content(
        items=_item_rows(results, columns | restated),
        components=_components(results),
        defaults={name: typed(name, value) for name, value in defaults.items()},
        carried=list(restated),
        own=own_listing(catalogue, without=(*READ, *restated)),
        is_estimate=results.estimate is not None,
    )


def _planned_values(results: Results) -> dict[str, Floats]:
    """Return each input of the formulas as the plan used it, whether it was typed or worked out."""
    values = {name: results.catalogue.column(name) for name in READ}
    estimate = results.estimate
    if estimate:
        values |= estimate.values
    if "fill_rate" in results.extra:
        values["fill_rate"] = results.extra["fill_rate"]
    if estimate and estimate.follows_forecast is not None:
        estimated_rows = {
            "periodic_demand_mean": estimate.mean_estimated,
            "periodic_demand_sd": estimate.follows_forecast,
            "calibration": estimate.follows_forecast,
            "periodic_calibration": estimate.follows_forecast,
        }
        for name, is_estimated in estimated_rows.items():
            values[name] = np.where(is_estimated, results.extra[name], values[name])
    if results.supplier_adjusted:
        for name in ("order_cost", "min_order", "review_lag_days"):
            values[name] = filled(results.spread(getattr(results.plan.items, name)), values[name])
        values["unit_cost"] = filled(results.extra.get("unit_price", values["unit_cost"]), values["unit_cost"])
    return values


def _restated_columns(results: Results) -> dict[str, list[Cell]]:
    """Return the columns that take the place of the user's, so that the workbook is read back with no rate or unit.

    Its costs are already in the home currency, and would be converted again if they kept their own.
    """
    purchasing = results.catalogue.purchasing
    columns: dict[str, list[Cell]] = {}
    if has_other_unit(purchasing):
        columns["units_per_purchase_uom"] = [
            None if factor == 1 and row in results.log.errors else factor  # its error may be that nothing gives one
            for row, factor in enumerate(purchasing.units_per_purchase_uom.tolist())
        ]
    if purchasing.rates:
        columns["currency"] = [purchasing.home_currency or None] * len(results.catalogue)
    return columns


def _untyped_rows(catalogue: Catalogue, name: str) -> Mask:
    """Return the rows in which the user left a field blank."""
    return catalogue.defaulted.get(name, catalogue.blank(name))


def _defaults(catalogue: Catalogue, values: Mapping[str, Floats]) -> dict[str, float]:
    """Return the Defaults sheet. What every blank cell came to hold is a default, so that one change moves them all."""
    defaults = {name: value for name, value in catalogue.defaults.items() if name in DEFAULTS}
    for name, column in values.items():
        if name in DEFAULTS:
            distinct = np.unique(column[_untyped_rows(catalogue, name)])
            if len(distinct) == 1 and np.isfinite(distinct[0]):
                defaults[name] = float(distinct[0])
    return defaults


def _input_cells(results: Results, name: str, column: Floats, default: float | None) -> list[Cell]:
    """Return one field's cells. A cell that took the default stays blank, and a bad one stays bad."""
    took_default = _untyped_rows(results.catalogue, name) & (column == default)
    cells = [typed(name, value) for value in np.where(took_default, np.nan, column).tolist()]
    for reported_name, row in results.log.reported:
        if reported_name == name:
            cells[row] = results.catalogue.origin.value(name, row)
    return cells


def _item_rows(results: Results, columns: Mapping[str, Sequence[Cell]]) -> list[Row]:
    """Return a row for each item. An error that none of its cells shows is put in one, so that the row fails too."""
    rows: list[Row] = []
    for row in range(len(results.catalogue)):
        item = results.catalogue.keys[row]._asdict() | {name: cells[row] for name, cells in columns.items()}
        if row in results.log.errors and not any((name, row) in results.log.reported for name in READ):
            item["demand_sd"] = results.log.error_text(row)
        rows.append(item)
    return rows


def _components(results: Results) -> list[Row]:
    """Return a row for each lead-time component. Items with the same code and location share one set."""
    lead_times = results.catalogue.lead_times
    parts: dict[str, Floats] = vars(lead_times.components)
    rows_by_item: dict[tuple[str, str], list[Row]] = {}
    for row in np.flatnonzero(lead_times.listed).tolist():
        key = results.catalogue.keys[row]
        rows_by_item[key] = [
            {**key._asdict(), "component": name, **{part: float(values[index, row]) for part, values in parts.items()}}
            for index, name in enumerate(lead_times.names_of(row))
        ]
    return [row for rows in rows_by_item.values() for row in rows]
