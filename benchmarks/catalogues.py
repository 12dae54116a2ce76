"""Seven public catalogues, with the costs and lead times that we assume. docs/measurements.md gives their sources."""

import csv
import datetime as dt
from dataclasses import dataclass

import numpy as np

#: History, prices, lead time in periods, order cost, and holding cost or else rate.
DATA = {
    "jewelry": ("jewelry.csv", None, 4, 50, 5),
    "carparts": ("carparts.csv", None, 1, 20, 10),
    "retail": ("online_retail_weekly.csv", None, 2, 20, 1),
    "vn2": ("vn2.csv", None, 2, 2, 10),
    "m5": ("m5.csv", "m5_items.csv", 2, 2, 0.25),
    "pbs": ("pbs.csv", "pbs_items.csv", 1, 500, 0.25),
    "pasta": ("pasta.csv", None, 1, 2, 1),
}


@dataclass
class Catalogue:
    """``demand`` has a row a period. ``starts`` has the first day of each period, and of the next."""

    items: list
    demand: np.ndarray
    starts: list
    lead: int

    @property
    def is_monthly(self):
        return (self.starts[1] - self.starts[0]).days > 7

    def column(self, name):
        return np.array([item[name] for item in self.items])

    def due(self, today):
        return later(today, self.lead, self.is_monthly)

    def history(self, periods=slice(None)):
        rows = zip(self.items, self.demand[periods].T.tolist(), strict=True)
        return [["sku", *self.starts[:-1][periods]], *([item["sku"], *row] for item, row in rows)]


def later(day, periods, is_monthly):
    months = 12 * day.year + day.month - 1 + periods
    return dt.date(months // 12, months % 12 + 1, 1) if is_monthly else day + dt.timedelta(weeks=periods)


def _rows(path):
    with path.open(newline="") as file:
        return list(csv.reader(file))


def _first_day(label):
    return dt.date.fromisoformat(label + "-01" * (len(label) == 7))


def _widened(rows):
    weeks, sold = sorted({week for _, week, _ in rows}), {}
    first = _first_day(weeks[0])
    count = (_first_day(weeks[-1]) - first).days // 7 + 1
    for code, week, units in rows:
        sold.setdefault(code, [0.0] * count)[(_first_day(week) - first).days // 7] += float(units)
    return ["sku", *weeks], [[code, *units] for code, units in sold.items()]


def read(folder, name):
    """Blank and negative periods count as 0. Car parts with a blank, and items with no price, are left out."""
    history, prices, lead, order_cost, holding = DATA[name]
    header, *rows = _rows(folder / history)
    if name == "retail":
        header, rows = _widened(rows)
    price = {sku: float(cost or 0) for sku, cost in _rows(folder / prices)[1:]} if prices else {}
    rows = [row for row in rows if (name != "carparts" or all(row)) and (not prices or price.get(row[0]))]
    keys = 1 + (header[1] == "location")
    demand = np.maximum([[float(units or 0) for units in row[keys:]] for row in rows], 0).T
    first, second = map(_first_day, header[keys : keys + 2])
    is_monthly = (second - first).days > 7
    costs = {"order_cost": order_cost, "lead_time_days": f"{lead} {'month' if is_monthly else 'week'}s"}
    items = [{"sku": f"P{at}", "holding_cost": holding * price.get(row[0], 1)} | costs for at, row in enumerate(rows)]
    return Catalogue(items, demand, [later(first, at, is_monthly) for at in range(len(demand) + 1)], lead)


def promotions(folder):
    """The pasta shop's, under the codes that ``read`` gives its items."""
    codes = {row[0]: f"P{at}" for at, row in enumerate(_rows(folder / "pasta.csv")[1:])}
    header, *rows = _rows(folder / "pasta_events.csv")
    return [header, *([*row[:3], codes[row[3]]] for row in rows)]
