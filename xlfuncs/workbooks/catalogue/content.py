"""What a live catalogue is filled with: an example, or a plan."""

import datetime as dt
import random
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from math import exp

import numpy as np

from solver import fields
from solver.base import Floats
from solver.items import filled

from ...planning.cells import Cell
from ...planning.results import Results
from ...views.listing import Listing
from ...views.plan import own_listing, typed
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
    sales: Sequence[Row] = ()
    open_orders: Sequence[Row] = ()
    is_estimate: bool = False


#: The example's sales end the day before.
EXAMPLE_TODAY = dt.date(2026, 11, 2)
#: Code, mean a week, the week of its peak, and how many times the usual that adds.
_SEASONAL = (("CANDLE", 60, 49, 3.0), ("GLOVES", 25, 52, 1.5), ("PARASOL", 12, 27, 4.0), ("MUG", 40, 50, 1.0))


def _invented_sales() -> list[Row]:
    chance, rows = random.Random(0), []
    for sku, usual, peak, height in _SEASONAL:
        for back in range(104, 0, -1):
            monday = EXAMPLE_TODAY - dt.timedelta(weeks=back)
            away = (monday.isocalendar().week - peak + 26) % 52 - 26
            mean = usual * (1 + height * exp(-((away / 4) ** 2)))
            rows.append({"sku": sku, "date": monday, "quantity": round(mean * (0.7 + 0.6 * chance.random()))})
    return list(rows)


def of_example() -> Content:
    shop = {"order_cost": 30, "lead_time_days": 21, "supplier": "Homeware"}
    items: list[Row] = [
        example.ITEM | {"service_basis": "published", "unit_cost": 80, "supplier": "Engineering", "on_hand": 58},
        {
            "sku": "00417",
            "demand_mean": 240,
            "demand_sd": 90,
            "order_cost": 50,
            "unit_cost": 3.2,
            "holding_rate": 0.25,
            "fill_rate": 0.98,
            "lead_time_days": 14,
            "pack_size": 48,
            "min_order": 480,
            "min_safety_stock": 0,
            "supplier": "Engineering",
            "on_hand": 1200,
        },
        {
            "sku": "PUMP-7",
            "demand_mean": 6,
            "demand_sd": 4,
            "period": "month",
            "order_cost": 120,
            "unit_cost": 340,
            "fill_rate": 0.95,
            "pack_size": 1,
            "fixed_review_days": 28,
            "lead_time_sd_days": 5,
            "supplier": "Engineering",
            "on_hand": 0,
            "backorders": 2,
        },
        shop | {"sku": "CANDLE", "unit_cost": 4.5, "pack_size": 24, "on_hand": 150},
        shop | {"sku": "GLOVES", "unit_cost": 9, "pack_size": 12, "on_hand": 110},
        shop | {"sku": "PARASOL", "unit_cost": 38, "on_hand": 420},
        shop | {"sku": "MUG", "unit_cost": 3, "pack_size": 36, "on_hand": 260},
    ]
    parts = [
        *(["EXAMPLE", *row] for row in example.COMPONENTS),
        ["PUMP-7", "Assembly", 30, 20, 4],
        ["PUMP-7", "Freight", 35, 7, 0.5],
    ]
    names = ["sku", *(each.name for each in fields.COMPONENT_COLUMNS)]
    coming = [
        {"sku": sku, "open_quantity": units, "due_date": EXAMPLE_TODAY + dt.timedelta(days)}
        for sku, units, days in (("PUMP-7", 12, 9), ("MUG", 432, 4))
    ]
    return Content(
        items,
        [dict(zip(names, row, strict=True)) for row in parts],
        {"holding_rate": 0.25, "fill_rate": 0.98, "service_basis": "cycle"},
        ("supplier", *fields.COUNTS, "min_fill_rate", "current_order_quantity", "current_reorder_point"),
        sales=_invented_sales(),
        open_orders=coming,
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
    if results.on_terms:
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
