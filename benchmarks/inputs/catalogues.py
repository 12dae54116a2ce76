"""Seven public catalogues, with the costs and lead times that we assume. docs/measurements.md gives their sources."""

import csv
import datetime as dt
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np


class Source(NamedTuple):
    """A catalogue's files and our assumptions. ``holding`` is a rate where there are prices, and otherwise a cost."""

    history: str
    lead_periods: int
    order_cost: float
    holding: float
    prices: str | None = None


DATA = {
    "jewelry": Source("jewelry.csv", lead_periods=4, order_cost=50, holding=5),
    "carparts": Source("carparts.csv", lead_periods=1, order_cost=20, holding=10),
    "retail": Source("online_retail_weekly.csv", lead_periods=2, order_cost=20, holding=1),
    "vn2": Source("vn2.csv", lead_periods=2, order_cost=2, holding=10),
    "m5": Source("m5.csv", lead_periods=2, order_cost=2, holding=0.25, prices="m5_items.csv"),
    "pbs": Source("pbs.csv", lead_periods=1, order_cost=500, holding=0.25, prices="pbs_items.csv"),
    "pasta": Source("pasta.csv", lead_periods=1, order_cost=2, holding=1),
}


@dataclass
class Catalogue:
    """Items and their sales.

    ``demand`` has a row a period. ``starts`` has the first day of each period, and of the next. ``lead`` is the lead
    time in periods.
    """

    items: list
    demand: np.ndarray
    starts: list
    lead: int

    @property
    def is_monthly(self):
        """Whether a period is a month, and not a week."""
        return (self.starts[1] - self.starts[0]).days > 7

    def column(self, name):
        """Return one field of every item."""
        return np.array([item[name] for item in self.items])

    def due(self, today):
        """Return the day on which today's order comes."""
        return later(today, self.lead, self.is_monthly)

    def history(self, periods=slice(None)):
        """Return the sales of some periods as a table, with a row an item."""
        rows = zip(self.items, self.demand[periods].T.tolist(), strict=True)
        return [["sku", *self.starts[:-1][periods]], *([item["sku"], *row] for item, row in rows)]


def later(day, periods, is_monthly):
    """Return the first day of the period that comes so many periods later."""
    if not is_monthly:
        return day + dt.timedelta(weeks=periods)
    year, month = divmod(12 * day.year + day.month - 1 + periods, 12)
    return dt.date(year, month + 1, 1)


def _rows(path):
    with path.open(newline="") as file:
        return list(csv.reader(file))


def _first_day(label):
    """Return the first day of a period that is written as 1998-01, 1998-W05 or 1998-01-26."""
    is_month = len(label) == len("1998-01")
    return dt.date.fromisoformat(f"{label}-01" if is_month else label)


def _widened(rows):
    """Return lines of code, week and units as a header, and a row for each code."""
    weeks = sorted({week for _, week, _ in rows})
    first = _first_day(weeks[0])
    count = (_first_day(weeks[-1]) - first).days // 7 + 1
    sold = {}
    for code, week, units in rows:
        sold.setdefault(code, [0.0] * count)[(_first_day(week) - first).days // 7] += float(units)
    return ["sku", *weeks], [[code, *units] for code, units in sold.items()]


def read(folder, name):
    """Return a catalogue, in which blank and negative periods count as 0.

    Car parts with a blank, and items with no price, are left out.
    """
    source = DATA[name]
    header, *rows = _rows(folder / source.history)
    if name == "retail":
        header, rows = _widened(rows)
    if name == "carparts":
        rows = [row for row in rows if all(row)]
    prices = {}
    if source.prices:
        prices = {sku: float(cost or 0) for sku, cost in _rows(folder / source.prices)[1:]}
        rows = [row for row in rows if prices.get(row[0])]

    key_columns = 2 if header[1] == "location" else 1
    demand = np.maximum([[float(units or 0) for units in row[key_columns:]] for row in rows], 0).T
    first, second = map(_first_day, header[key_columns : key_columns + 2])
    is_monthly = (second - first).days > 7
    starts = [later(first, period, is_monthly) for period in range(len(demand) + 1)]

    lead_time = f"{source.lead_periods} {'months' if is_monthly else 'weeks'}"
    shared = {"order_cost": source.order_cost, "lead_time_days": lead_time}
    items = [
        {"sku": f"P{number}", "holding_cost": source.holding * prices.get(row[0], 1)} | shared
        for number, row in enumerate(rows)
    ]
    return Catalogue(items, demand, starts, source.lead_periods)


def promotions(folder):
    """Return the pasta shop's promotions, under the codes that ``read`` gives its items."""
    codes = {row[0]: f"P{number}" for number, row in enumerate(_rows(folder / "pasta.csv")[1:])}
    header, *rows = _rows(folder / "pasta_events.csv")
    return [header, *([name, start, end, codes[sku]] for name, start, end, sku in rows)]
