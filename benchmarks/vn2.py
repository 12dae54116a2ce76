"""The VN2 contest's rules, played on the last year of vn2.csv: python benchmarks/vn2.py FOLDER

Each week every store-product orders, and the order is on the shelf two weeks later. A unit left at the end of a week
costs 0.2, and a lost sale 1. The peer is the organiser's benchmark, written from its description.
"""

import datetime as dt
from typing import NamedTuple

import numpy as np
import pandas as pd
from common import on_every_core
from figures import Kind, Report, command_line

import xlfuncs

STRETCHES = 6
STRETCH_WEEKS = 8
LEAD_WEEKS = 2
HOLDING_COST = 0.2
SHORTAGE_COST = 1.0
SETTINGS = {
    "order_cost": 0,
    "holding_cost": 52 * HOLDING_COST,
    "shortage_cost": SHORTAGE_COST,
    "backorder_rate": 0,
    "lead_time_days": 7 * LEAD_WEEKS,
    "fixed_review_days": 7,
}
SAVING = Kind("{:.1%}", "higher", margin=0.01)
COST = Kind("{:,.0f}", "lower", factor=1.01)


class Stock(NamedTuple):
    """The units on hand, and those on order, with a row for each week of the lead time."""

    on_hand: np.ndarray
    on_order: np.ndarray


def organisers_orders(sales, in_stock, stock):
    """Return the orders up to four weeks of a seasonally adjusted 13-week mean, which skips weeks out of stock."""
    demand = sales.where(in_stock == 1)
    weeks = pd.to_datetime(sales.columns).isocalendar().week.to_numpy()
    season = demand.mean().groupby(weeks).mean()
    season /= season.mean()
    level = (demand / season[weeks].to_numpy()).iloc[:, -13:].mean(axis=1).fillna(0).to_numpy()
    ahead = [(pd.Timestamp(sales.columns[-1]) + pd.Timedelta(weeks=step)).isocalendar().week for step in range(1, 5)]
    target = level * season.reindex(ahead).fillna(1).sum()
    return np.maximum(target - stock.on_hand - stock.on_order.sum(axis=0), 0).round()


def our_orders(sales, in_stock, stock):
    """Return what the order list says."""
    today = dt.date.fromisoformat(sales.columns[-1]) + dt.timedelta(weeks=1)
    items = [["sku", "location", "on_hand"]]
    items += [[*key, units] for key, units in zip(sales.index, stock.on_hand, strict=True)]
    open_orders = [["sku", "location", "quantity", "due_date"]]
    for week, quantities in enumerate(stock.on_order):
        due = today + dt.timedelta(weeks=week)
        open_orders += [[*key, units, due] for key, units in zip(sales.index, quantities, strict=True) if units]
    result = xlfuncs.orders(
        items, history=sales, in_stock=in_stock, open_orders=open_orders, today=today, replan_every="week", set=SETTINGS
    )
    return np.array([row["order_now"] for row in result.rows])


def play(policy, sales, in_stock, weeks, stock):
    """Return the cost of some weeks, and the stock that they leave."""
    cost = 0.0
    for week in weeks:
        orders = policy(sales.iloc[:, :week], in_stock.iloc[:, :week], stock)
        available = stock.on_hand + stock.on_order[0]
        wanted = sales.iloc[:, week].to_numpy()
        stock = Stock(np.maximum(available - wanted, 0), np.vstack([stock.on_order[1:], orders]))
        cost += HOLDING_COST * stock.on_hand.sum() + SHORTAGE_COST * np.maximum(wanted - available, 0).sum()
    return cost, stock


def stretch_costs(sales, in_stock, start):
    """Return our cost and the organiser's over one stretch, whose first two weeks count too.

    Both begin with what the organiser's rule leaves after a stretch of its own.
    """
    empty = Stock(np.zeros(len(sales)), np.zeros((LEAD_WEEKS, len(sales))))
    _, opening = play(organisers_orders, sales, in_stock, range(start - STRETCH_WEEKS, start), empty)
    weeks = range(start, start + STRETCH_WEEKS)
    return [play(policy, sales, in_stock, weeks, opening)[0] for policy in (our_orders, organisers_orders)]


def main():
    arguments = command_line(__doc__).parse_args()
    sales = pd.read_csv(arguments.folder / "vn2.csv", index_col=[0, 1])
    in_stock = pd.read_csv(arguments.folder / "vn2_in_stock.csv", index_col=[0, 1])[sales.columns]
    stretches = 1 if arguments.tiny else STRETCHES
    end = len(sales.columns)
    starts = range(end - STRETCH_WEEKS * stretches, end, STRETCH_WEEKS)
    ours, theirs = np.array(on_every_core(stretch_costs, [(sales, in_stock, start) for start in starts])).T
    savings = 1 - ours / theirs
    report = Report(arguments)
    report.add("vn2", "The order list's cost", COST.of(ours.sum()))
    report.add("vn2", "The cost of the organiser's benchmark", COST.of(theirs.sum()))
    report.add("vn2", "Saving", SAVING.of(1 - ours.sum() / theirs.sum()))
    report.add("vn2", "Least and most saving on a stretch", SAVING.of(savings.min()), SAVING.of(savings.max()))
    report.finish()


if __name__ == "__main__":
    main()
