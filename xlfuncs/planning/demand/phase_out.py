"""Items that are no longer bought, or soon will not be."""

import datetime as dt
from dataclasses import replace

import numpy as np

from solver.base import Floats, Mask
from solver.items import filled

from ...model.catalogue import Catalogue
from ...model.diagnostics import note, rows_where
from ...model.options import DEMAND, ESTIMATES


def days_left(catalogue: Catalogue, today: dt.date) -> Floats:
    """For how many days each item is still bought, with today; NaN for no end."""
    return np.where(catalogue.supersession.is_replaced, 0.0, catalogue.column("discontinued") + 1 - today.toordinal())


def why_ended(catalogue: Catalogue, row: int) -> str:
    successor = int(catalogue.supersession.successor[row])
    return "It is no longer bought." if successor == row else f"It is replaced by {catalogue.keys.skus[successor]}."


def with_endings(catalogue: Catalogue, today: dt.date, *, has_history: bool, is_buying: bool) -> Catalogue:
    """An item that has ended needs no costs, and is planned no stock. One that will end holds no more than it can sell.

    An order list keeps a discontinued item's demand, to say how long its stock will last.
    """
    if np.isnan(left := days_left(catalogue, today)).all():
        return catalogue
    ended, column, log = left <= 0, catalogue.column, catalogue.log.copy()
    untyped = (catalogue.blank("demand_sd") | catalogue.blank(*DEMAND[:2])) & (not has_history)
    unsold = catalogue.supersession.is_replaced | (ended & (untyped | (not is_buying)))
    values = dict(catalogue.values)

    def put(name: str, rows: Mask, value: float) -> None:
        values[name] = np.where(rows, value, column(name))

    for name in DEMAND:
        put(name, unsold, 0.0)
    for name in (*ESTIMATES, "min_safety_stock"):
        put(name, unsold, np.nan)
    put(
        "holding_cost", ended & ~(filled(column("holding_cost"), column("unit_cost") * column("holding_rate")) > 0), 1.0
    )
    put("order_cost", ended & catalogue.blank("order_cost"), 0.0)
    put("fill_rate", ended & catalogue.blank("fill_rate", "shortage_cost"), 0.95)
    put("lead_time_days", ended & catalogue.blank("lead_time_days") & ~catalogue.lead_times.listed, 0.0)
    if not is_buying:
        values["max_cover_days"] = np.fmin(column("max_cover_days"), np.where(left > 0, left, np.nan))
        for row in rows_where(ended):
            log.notes[row] = (note("discontinued", f"{why_ended(catalogue, row)} No stock is planned."),)
        for row in rows_where(left > 0):
            last = today + dt.timedelta(left[row] - 1)
            log.note(row, "last-day", f"Its last day is {last}, so its max_cover_days is at most {left[row]:,.0f}.")
    return replace(catalogue, values=values, log=log)
