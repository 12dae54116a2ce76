"""The VN2 contest's rules, played on the last year of vn2.csv: python benchmarks/vn2.py FOLDER

Each week every store-product orders, and the order is on the shelf two weeks later. A unit left at the end of a week
costs 0.2, and a lost sale 1. The peer is the organiser's benchmark, written from its description.
"""

import datetime as dt
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from common import finish, report

import xlfuncs

WEEKS, STRETCHES, LEAD, HOLDING, SHORTAGE = 8, 6, 2, 0.2, 1.0
SETTINGS = {"order_cost": 0, "holding_cost": 52 * HOLDING, "shortage_cost": SHORTAGE, "backorder_rate": 0}
SETTINGS |= {"lead_time_days": 7 * LEAD, "fixed_review_days": 7}


def organiser(sales, in_stock, on_hand, coming):
    """Up to four weeks of a 13-week moving average without its seasons, skipping weeks out of stock."""
    known = sales.where(in_stock == 1)
    weeks = pd.to_datetime(sales.columns).isocalendar().week.to_numpy()
    season = known.mean().groupby(weeks).mean()
    season /= season.mean()
    level = (known / season[weeks].to_numpy()).iloc[:, -13:].mean(axis=1).fillna(0).to_numpy()
    ahead = [(pd.Timestamp(sales.columns[-1]) + pd.Timedelta(weeks=step)).isocalendar().week for step in range(1, 5)]
    return np.maximum(level * season.reindex(ahead).fillna(1).sum() - on_hand - coming.sum(axis=0), 0).round()


def ours(sales, in_stock, on_hand, coming):
    today = dt.date.fromisoformat(sales.columns[-1]) + dt.timedelta(weeks=1)
    items = [["sku", "location", "on_hand"], *([*key, stock] for key, stock in zip(sales.index, on_hand, strict=True))]
    due = [["sku", "location", "quantity", "due_date"]] + [
        [*key, units, today + dt.timedelta(weeks=week)]
        for week in range(LEAD)
        for key, units in zip(sales.index, coming[week], strict=True)
        if units
    ]
    result = xlfuncs.orders(
        items, history=sales, in_stock=in_stock, open_orders=due, today=today, replan_every="week", set=SETTINGS
    )
    return np.array([row["order_now"] for row in result.rows])


def play(policy, sales, in_stock, weeks, on_hand, coming):
    """The cost of some weeks, and the stock and orders that they leave."""
    cost = 0.0
    for week in weeks:
        order = policy(sales.iloc[:, :week], in_stock.iloc[:, :week], on_hand, coming)
        available, wanted = on_hand + coming[0], sales.iloc[:, week].to_numpy()
        on_hand, coming = np.maximum(available - wanted, 0), np.vstack([coming[1:], order])
        cost += HOLDING * on_hand.sum() + SHORTAGE * np.maximum(wanted - available, 0).sum()
    return cost, on_hand, coming


def main(folder):
    sales, in_stock = (pd.read_csv(folder / name, index_col=[0, 1]) for name in ("vn2.csv", "vn2_in_stock.csv"))
    in_stock, count, totals = in_stock[sales.columns], len(sales), np.zeros(2)
    for start in range(sales.shape[1] - WEEKS * STRETCHES, sales.shape[1], WEEKS):
        # Both begin with what the organiser's rule leaves after a run of its own. The first two weeks count too.
        _, *state = play(
            organiser, sales, in_stock, range(start - WEEKS, start), np.zeros(count), np.zeros((LEAD, count))
        )
        costs = [play(policy, sales, in_stock, range(start, start + WEEKS), *state)[0] for policy in (ours, organiser)]
        print(
            f"From {sales.columns[start]}: {costs[0]:,.0f} against {costs[1]:,.0f} ({costs[0] / costs[1] - 1:+.1%})",
            flush=True,
        )
        totals += costs
    saving = 1 - totals[0] / totals[1]
    report(
        "cost below the organiser's benchmark",
        f"{saving:.1%} ({totals[0]:,.0f} against {totals[1]:,.0f})",
        "10%",
        saving >= 0.1,
    )
    finish()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
