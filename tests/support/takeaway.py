"""A shop with busy weekends that runs its list each Monday, from the same sales exported in several ways."""

import datetime as dt

import numpy as np

import xlfuncs

START = dt.date(2024, 1, 1)
WEEKDAYS = np.array([0.5, 0.6, 0.7, 0.9, 1.6, 1.7, 1.0])


def daily_sales(count, weeks, seed):
    """Return a row a day and a column an item. Levels drift, and each week is busier or quieter for all."""
    chance = np.random.default_rng(seed)
    level = np.geomspace(0.5, 40, count) * np.exp(np.cumsum(chance.normal(0, 0.03, (weeks, count)), axis=0))
    level *= chance.gamma(50, 1 / 50, (weeks, 1))
    mean = np.repeat(level, 7, axis=0) * np.tile(WEEKDAYS, weeks)[:, None]
    return chance.poisson(mean * chance.gamma(8, 1 / 8, mean.shape)).astype(float)


def exported(sold, way):
    days = [START + dt.timedelta(day) for day in range(len(sold))]
    codes = [f"P{item}" for item in range(sold.shape[1])]
    if way == "transactions":  # each day's sale is in two lines
        lines = ((codes[item], days[day], sold[day, item]) for day, item in zip(*np.nonzero(sold), strict=True))
        return [["sku", "date", "quantity"], *([*key, part] for *key, units in lines for part in (1, units - 1))]
    start_of = {"day": lambda day: day, "week": lambda day: day - dt.timedelta(day.weekday())}
    starts = [start_of.get(way, lambda day: day.replace(day=1))(day) for day in days]
    firsts = [day for day, start in enumerate(starts) if day == 0 or start != starts[day - 1]]
    totals = np.add.reduceat(sold, firsts).T.tolist()
    return [["sku", *(starts[day] for day in firsts)], *([code, *row] for code, row in zip(codes, totals, strict=True))]


def follow(sold, way, first_week, warm_up, lead_days=7, **fields):
    """Return the fill rate and the mean stock after the ``warm_up`` weeks. Shortages wait."""
    net = sold[7 * first_week - 21 : 7 * first_week].sum(axis=0)
    coming = []
    served = demanded = stock = 0.0
    costs = {"order_cost": 2, "holding_cost": 2, "fill_rate": 0.98, "lead_time_days": lead_days} | fields
    for day in range(7 * first_week, len(sold)):
        if day % 7 == 0:
            items = [
                {"sku": f"P{item}", "on_hand": max(units, 0), "backorders": max(-units, 0)}
                for item, units in enumerate(net)
            ]
            due = [[f"P{item}", units, START + dt.timedelta(when)] for item, units, when in coming if when >= day]
            tables = {"history": exported(sold[:day], way), "open_orders": [["sku", "quantity", "due_date"], *due]}
            rows = xlfuncs.orders(items, **tables, set=costs, today=START + dt.timedelta(day)).rows
            coming += [(item, row["order_now"], day + lead_days) for item, row in enumerate(rows) if row["order_now"]]
        for item, units, when in coming:
            net[item] += units * (when == day)
        if day >= 7 * (first_week + warm_up):
            served += np.clip(net, 0, sold[day]).sum()
            demanded += sold[day].sum()
            stock += np.maximum(net - sold[day] / 2, 0).sum()
        net = net - sold[day]
    return served / demanded, stock / (len(sold) - 7 * (first_week + warm_up))
