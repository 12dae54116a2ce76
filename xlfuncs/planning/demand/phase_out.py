"""Phase-out: items that are no longer bought, or soon will not be."""

import datetime as dt
from dataclasses import replace

import numpy as np

from solver.base import Floats, Mask
from solver.items import filled

from ...model.catalogue import Catalogue
from ...model.diagnostics import note, rows_where
from ...model.options import DEMAND, ESTIMATES

#: What an item that has ended gets for a blank, so that it is valid. It is never ordered, so any values would do.
_STAND_INS = {"holding_cost": 1.0, "order_cost": 0.0, "fill_rate": 0.95, "lead_time_days": 0.0}


def days_on_sale(catalogue: Catalogue, today: dt.date) -> Floats:
    """Return for how many days each item's demand is still to be met, with today; NaN for no end."""
    return np.where(catalogue.supersession.is_replaced, 0.0, catalogue.column("discontinued") + 1 - today.toordinal())


def days_left(catalogue: Catalogue, today: dt.date) -> Floats:
    """Return for how many days each item is still ordered. A kit never is."""
    return np.where(catalogue.is_kit, 0.0, days_on_sale(catalogue, today))


def why_ended(catalogue: Catalogue, row: int) -> str:
    """Return the sentence that says why an item is not ordered."""
    successor = int(catalogue.supersession.successor[row])
    if successor != row:
        return f"It is replaced by {catalogue.keys.skus[successor]}."
    is_kit = catalogue.structure and catalogue.structure.is_kit[row]
    return "It is a kit, so its parts are ordered in its place." if is_kit else "It is no longer bought."


def with_endings(catalogue: Catalogue, today: dt.date, *, has_history: bool, is_buying: bool) -> Catalogue:
    """Return the catalogue in which an item that has ended needs no costs, and is planned no stock.

    A plan holds no more of an item that will end than it can sell. An order list sets that limit later, and keeps a
    discontinued item's demand, to say how long its stock will last.
    """
    days = days_left(catalogue, today)
    if np.isnan(days).all():
        return catalogue
    has_ended = days <= 0
    has_typed_demand = ~catalogue.blank("demand_sd") & ~catalogue.blank("annual_demand", "demand_mean")
    keeps_demand = (has_typed_demand | has_history) & is_buying
    has_no_demand = catalogue.supersession.is_replaced | catalogue.is_kit | (has_ended & ~keeps_demand)

    values = dict(catalogue.values)
    for field in DEMAND:
        values[field] = np.where(has_no_demand, 0.0, catalogue.column(field))
    for field in (*ESTIMATES, "min_safety_stock"):
        values[field] = np.where(has_no_demand, np.nan, catalogue.column(field))
    for field, is_missing in _missing_fields(catalogue).items():
        values[field] = np.where(has_ended & is_missing, _STAND_INS[field], catalogue.column(field))
    if is_buying:
        return replace(catalogue, values=values)

    values["max_cover_days"] = np.fmin(catalogue.column("max_cover_days"), np.where(days > 0, days, np.nan))
    log = catalogue.log.copy()
    for row in rows_where(has_ended):
        log.notes[row] = (note("discontinued", f"{why_ended(catalogue, row)} No stock is planned."),)
    for row in rows_where(days > 0):
        last_day = today + dt.timedelta(days[row] - 1)
        log.note(row, "last-day", f"Its last day is {last_day}, so its max_cover_days is at most {days[row]:,.0f}.")
    return replace(catalogue, values=values, log=log)


def _missing_fields(catalogue: Catalogue) -> dict[str, Mask]:
    """Return, for each of the stand-ins, the rows that have nothing to give that field."""
    from_the_price = catalogue.column("unit_cost") * catalogue.column("holding_rate")
    return {
        "holding_cost": ~(filled(catalogue.column("holding_cost"), from_the_price) > 0),
        "order_cost": catalogue.blank("order_cost"),
        "fill_rate": catalogue.blank("fill_rate", "shortage_cost"),
        "lead_time_days": catalogue.blank("lead_time_days") & ~catalogue.lead_times.listed,
    }
