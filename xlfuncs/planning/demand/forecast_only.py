"""A forecast alone, for which the items need no costs."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver import fields
from solver.base import Floats, InputError
from solver.forecast import FEWEST_PERIODS, Forecast

from ...model.catalogue import Catalogue
from ...model.diagnostics import Log, error, rows_where
from ...model.options import Options
from ...model.sales import Sales
from ...model.side_tables import SideTables
from .align import align_history
from .like_items import with_borrowed_history

#: The item fields that a forecast does not read.
NOT_OF_DEMAND = set(fields.ITEM) - {
    "sku",
    "location",
    "supplier",
    "replaces",
    "like",
    "demand_mean",
    "annual_demand",
    "period",
}
TOO_FEW = f"history needs at least {FEWEST_PERIODS} periods."


class ForecastTable(NamedTuple):
    """``ahead`` has a row for each of the ``labels``, and a column an item."""

    labels: list[str]
    ahead: Floats
    log: Log


def forecast_of(
    catalogue: Catalogue, history: Sales | None, side_tables: SideTables, options: Options, periods: int
) -> ForecastTable:
    """Return each item's expected demand in so many periods from today on, with events and the user's forecast."""
    catalogue, sales = align_history(catalogue, history, side_tables, replace(options, estimate="forecast"))
    if sales is None:
        raise InputError("history is empty; give past sales.")
    demand = with_borrowed_history(catalogue, sales, None)
    log = catalogue.log.copy()
    for row, problem in sales.errors.items():
        log.fail(row, problem)
    for row in rows_where(np.count_nonzero(~np.isnan(demand), axis=0) < FEWEST_PERIODS):
        if row not in log.errors:
            log.fail(row, error("too-few-periods", "", TOO_FEW))

    calendar = sales.calendar
    forecast = Forecast.of(demand, calendar, None, sales.events, sales.user_forecast)
    outlook = forecast.outlook(calendar.day_of(options.today), periods=periods)
    first = len(calendar) + int(calendar.periods_until(options.today))
    labels = [calendar.label(first + step) for step in range(periods)]
    return ForecastTable(labels, outlook.profile.by_period, log)
