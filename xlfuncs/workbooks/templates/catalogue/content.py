"""What a live catalogue is filled with: an example, or a plan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from solver import fields
from solver.base import Floats
from solver.items import filled

from ....model.cells import Cell, Rows
from ....planning.results import Results
from ....views.listing import Listing
from ....views.plan import own_listing, typed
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
    """It fills in only the main inputs, so that they share the first screen with the results."""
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
    """The plan's inputs, with what a history, an overall fill rate or a supplier gave as inputs too."""
    catalogue, found = results.catalogue, results.estimate
    values = {name: catalogue.column(name) for name in READ} | (found.values if found else {})
    values |= {name: column for name, column in results.extra.items() if name == "fill_rate"}
    if found and found.follows_forecast is not None:
        own = {"periodic_demand_mean": found.mean_estimated}
        own |= dict.fromkeys(("periodic_demand_sd", "calibration", "periodic_calibration"), found.follows_forecast)
        values |= {name: np.where(rows, results.extra[name], values[name]) for name, rows in own.items()}
    if results.supplier_adjusted:
        planned = {
            name: results.spread(getattr(results.plan.items, name))
            for name in ("order_cost", "min_order", "review_lag_days")
        }
        planned["unit_cost"] = results.extra.get("unit_price", values["unit_cost"])
        values |= {name: filled(column, values[name]) for name, column in planned.items()}
    defaults = {name: value for name, value in catalogue.defaults.items() if name in DEFAULTS}
    columns = {}
    for name, column in values.items():
        untyped = catalogue.defaulted.get(name, catalogue.blank(name))
        # What every blank cell came to hold is a default, so that one change moves them all.
        if name in DEFAULTS and len(same := np.unique(column[untyped])) == 1 and np.isfinite(same[0]):
            defaults[name] = float(same[0])
        cells = [
            typed(name, value) for value in np.where(untyped & (column == defaults.get(name)), np.nan, column).tolist()
        ]
        for _, row in (each for each in results.log.reported if each[0] == name):
            cells[row] = catalogue.origin.value(name, row)  # a bad cell stays bad, so that its row says so
        columns[name] = cells
    items = [
        {"sku": sku, "location": location, **{name: cells[row] for name, cells in columns.items()}}
        for row, (sku, location) in enumerate(map(catalogue.keys.__getitem__, range(len(catalogue))))
    ]
    for row in results.log.errors:
        if not any((name, row) in results.log.reported for name in READ):
            items[row]["demand_sd"] = results.log.error_text(row)
    carried = own_listing(catalogue, without=READ)
    return Content(
        items,
        _components(results),
        {name: typed(name, value) for name, value in defaults.items()},
        own=carried,
        is_estimate=found is not None,
    )


def _components(results: Results) -> list[Row]:
    catalogue, rows = results.catalogue, dict[tuple[str, str], list[Row]]()
    parts: dict[str, Floats] = vars(catalogue.lead_times.components)
    for row in np.flatnonzero(catalogue.lead_times.listed).tolist():
        key = catalogue.keys[row]
        rows[key] = [
            {**key._asdict(), "component": name, **{part: float(values[at, row]) for part, values in parts.items()}}
            for at, name in enumerate(catalogue.lead_times.names_of(row))
        ]
    return [row for own in rows.values() for row in own]
