"""What a weekly list loses by seeing only monthly totals: python benchmarks/monthly_totals.py FOLDER

A shop buys what the list says at the start of each week of the last third, with 98% asked. Its customers wait.
"""

import datetime as dt
from itertools import product

import numpy as np
from common import on_every_core
from figures import FILL_RATE, Kind, Report, command_line
from inputs.catalogues import read

import xlfuncs

CATALOGUES = ("jewelry", "vn2", "m5", "pasta")
STOCK_RATIO = Kind("{:.2f}", "lower", margin=0.03)
POINTS_LOST = Kind("{:+.1f}", "lower", margin=0.25)


def by_month(catalogue):
    """Return the first day of each month, and the sales of all but the last. A unit sells on any day of its week."""
    rng = np.random.default_rng(0)
    by_weekday = rng.multinomial(catalogue.demand.round().astype(int), [1 / 7] * 7)
    by_day = by_weekday.transpose(0, 2, 1).reshape(-1, len(catalogue.items))
    days = [catalogue.starts[0] + dt.timedelta(day) for day in range(len(by_day))]
    firsts = [number for number, day in enumerate(days) if day.day == 1]
    return [days[number] for number in firsts], np.add.reduceat(by_day, firsts)[:-1]


def followed(folder, name, sees_months):
    """Return the fill rate and the mean value of the stock, leaving out the first lead time and a month more."""
    catalogue = read(folder, name)
    codes = catalogue.column("sku").tolist()
    months, monthly_sales = by_month(catalogue)
    first = 2 * len(catalogue.demand) // 3
    net_stock = catalogue.demand[first - catalogue.lead - 2 : first].sum(axis=0)
    arriving = np.zeros((len(catalogue.demand) + catalogue.lead, len(codes)))
    served, stock = [], []
    for week in range(first, len(catalogue.demand)):
        today = catalogue.starts[week]
        net_stock += arriving[week]
        history = catalogue.history(slice(week))
        if sees_months:
            ended = sum(month <= today for month in months) - 1
            rows = zip(codes, monthly_sales[:ended].T.tolist(), strict=True)
            history = [["sku", *months[:ended]], *([code, *row] for code, row in rows)]
        items = [
            item | {"on_hand": max(units, 0), "backorders": max(-units, 0)}
            for item, units in zip(catalogue.items, net_stock.tolist(), strict=True)
        ]
        open_orders = [
            [codes[item], arriving[week + 1 + weeks, item], today + dt.timedelta(weeks=int(weeks) + 1)]
            for weeks, item in np.argwhere(arriving[week + 1 :])
        ]
        lines = xlfuncs.orders(
            items,
            history=history,
            open_orders=[["sku", "quantity", "due_date"], *open_orders],
            set={"fill_rate": 0.98, "review_lag_days": 7},
            today=today,
        ).rows
        arriving[week + catalogue.lead] = [line["order_now"] for line in lines]
        demand = catalogue.demand[week]
        served.append(np.clip(net_stock, 0, demand).sum())
        stock.append(np.maximum(net_stock - demand / 2, 0) @ catalogue.column("holding_cost"))
        net_stock -= demand
    warm_up = catalogue.lead + 4
    return sum(served[warm_up:]) / catalogue.demand[first + warm_up :].sum(), np.mean(stock[warm_up:])


def main():
    arguments = command_line(__doc__).parse_args()
    report = Report(arguments)
    results = on_every_core(followed, product([arguments.folder], CATALOGUES, [False, True]))
    for name, (weekly, monthly) in zip(CATALOGUES, np.reshape(results, (-1, 2, 2)), strict=True):
        figures = {
            "Fill rate from weeks": FILL_RATE.of(weekly[0]),
            "Points lost by months": POINTS_LOST.of(100 * (weekly[0] - monthly[0])),
            "Stock from months, over that from weeks": STOCK_RATIO.of(monthly[1] / weekly[1]),
        }
        for row, figure in figures.items():
            report.add("monthly totals", row, figure, column=name)
    report.finish()


if __name__ == "__main__":
    main()
