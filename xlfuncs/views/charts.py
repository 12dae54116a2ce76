"""What the charts of one item draw, for every item that a reader can pick."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices

from ..planning.demand.estimate import Estimate
from ..planning.results import Results
from .listing import Listing
from .plan import key_listing, periods_listing

#: A chart's data is stored for every item in its list, so the list has a limit.
MOST_ITEMS, _MOST_PAST_PERIODS = 3000, 156
EXCEL_DAY_ZERO = dt.date(1899, 12, 30)


class Series(NamedTuple):
    """``x`` and ``y`` have shape (points, items); or (points, 1) where all items share them."""

    name: str
    x: Floats
    y: Floats
    #: It is drawn as bars from 0; or against the axis on the right; or dashed.
    as_bars: bool = False
    on_the_right: bool = False
    is_dashed: bool = False


@dataclass(frozen=True)
class Charts:
    title: str
    explanation: str
    items: list[str]
    series: list[Series]
    x_label: str
    y_label: str
    is_dated: bool
    right_label: str = ""
    #: A line about each item.
    captions: Sequence[str] = ()


def _ahead(found: Estimate, rows: Indices) -> Floats:
    """Demand in each period of the coming year; or quarter, if the periods are days."""
    return found.outlook.profile.by_period[:91, rows] if found.outlook else np.zeros((0, len(rows)))


def forecast_listing(results: Results, found: Estimate) -> Listing:
    """Demand in each coming period, one row a planned item."""
    calendar, ahead = found.sales.calendar, _ahead(found, results.rows).round(3)
    labels = [calendar.label(len(calendar) + found.periods_until_plan + step) for step in range(len(ahead))]
    return key_listing(results.catalogue.keys.take(results.rows.tolist())).beside(periods_listing(labels, ahead))


def limited(count: int, which: str) -> str:
    return f" The list has the {MOST_ITEMS:,} {which}." if count > MOST_ITEMS else ""


def of_forecasts(results: Results, found: Estimate) -> Charts:
    calendar, items = found.sales.calendar, results.plan.items
    picked = np.argsort(-items.annual_demand * found.is_estimated[results.rows], kind="stable")[:MOST_ITEMS]
    rows, start = results.rows[picked], len(calendar) + found.periods_until_plan
    ahead = _ahead(found, rows)

    def x(periods: range) -> Floats:
        days = [calendar.start(period) for period in periods]
        return np.array(
            [[(day - EXCEL_DAY_ZERO).days if day else at + 1] for at, day in zip(periods, days, strict=True)],
            dtype=float,
        )

    past, coming = (
        range(max(len(calendar) - _MOST_PAST_PERIODS, 0), len(calendar)),
        range(start, start + len(ahead)),
    )
    standing = x(range(start, start + found.periods_per_plan + 1))[[0, -1]]
    series = [
        Series("Sales", x(past), found.sales.demand[past.start :, rows]),
        Series("Forecast", x(coming), ahead, is_dashed=True),
        Series("Reorder point", standing, np.tile(results.plan.continuous.reorder_point[picked], (2, 1))),
    ]
    explanation = "The reorder point covers the whole lead time. A period with no record is drawn as 0."
    explanation += limited(len(items), "items with the most demand")
    names, x_label = (
        list(map(results.catalogue.keys.name, rows.tolist())),
        "" if calendar.starts else calendar.noun.capitalize(),
    )
    return Charts(
        "History, forecast and reorder point",
        explanation,
        names,
        series,
        x_label,
        f"Units a {calendar.noun}",
        bool(calendar.starts),
    )
