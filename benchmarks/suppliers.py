"""Late suppliers, joint orders and a budget, on real demand: python benchmarks/suppliers.py FOLDER

The shop is that of the tests, which shares no code with the product. The items of m5 are dealt to six suppliers.
"""

import datetime as dt
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
from catalogues import read
from common import ROOT, finish, report

sys.path.insert(0, str(ROOT / "tests"))
from simulator import LateShop, Shop

ASKED, PURCHASE_ORDER, WARM_UP = 0.98, 25, 10
#: Each supplier's mean weeks of lateness, which are Poisson.
LATE = np.array([0, 0, 0.5, 1, 2, 3])
RHYTHMS, WEEKS_AFTER = (1, 2, 3, 4), (1, 2, 4)


def dealt(folder, in_turn=True):
    catalogue = read(folder, "m5")
    count = len(catalogue.items)
    supplier = np.arange(count) % 6 if in_turn else np.arange(count) * 6 // count
    items = [item | {"supplier": f"S{at}"} for item, at in zip(catalogue.items, supplier.tolist(), strict=True)]
    return catalogue, items, supplier, len(catalogue.demand) * 2 // 3


def late(folder, has_receipts):
    """With receipts, the shop starts with those of the half year before, and adds its own."""
    (catalogue, items, supplier, start), rng = dealt(folder), np.random.default_rng(0)
    first = start - WARM_UP

    def arrivals(day):
        return [catalogue.due(day) + dt.timedelta(weeks=int(weeks)) for weeks in rng.poisson(LATE)]

    before = [
        [f"S{at}", None, day, came]
        for day in catalogue.starts[first - 36 : first - 10]
        for at, came in enumerate(arrivals(day))
    ]
    shop = LateShop(
        items,
        catalogue.demand,
        catalogue.starts,
        lambda day: np.array(arrivals(day))[supplier],
        quoted=catalogue.due,
        receipts=before if has_receipts else None,
        set={"fill_rate": ASKED},
    )
    found = shop.follow(first, start, shop.opening(first, 0.5))
    rates = np.bincount(supplier, found["served"]) / np.bincount(supplier, found["demanded"])
    return found["served"].sum() / found["demanded"].sum(), rates, found["stock"][LATE[supplier] == 0].sum()


def joint(folder, in_turn, weeks):
    """With ``weeks``, it orders in that rhythm and the list knows it. Otherwise it asks the list every week."""
    catalogue, items, _, start = dealt(folder, in_turn)
    told = {"suppliers": [{"supplier": f"S{at}", "order_cost": PURCHASE_ORDER} for at in range(6)]} if not weeks else {}
    settings = {"fill_rate": ASKED, "review_lag_days": 7 * (weeks or 1)}
    shop = Shop(items, catalogue.demand, catalogue.starts, catalogue.due, set=settings, **told)
    first = start - WARM_UP
    found = shop.follow(first, start, shop.opening(first, 0.5), every=weeks or 1)
    orders = shop.purchase_orders(catalogue.starts[start]) * 52 / (len(catalogue.demand) - start)
    cost = catalogue.column("holding_cost") @ found["stock"] + catalogue.column("order_cost") @ found["orders"]
    return found["served"].sum() / found["demanded"].sum(), cost + PURCHASE_ORDER * orders


class BudgetShop(Shop):
    """It buys in full. Every other week it also notes what half the money would have left short, in three ways."""

    short = 0

    def lines(self, period, net, coming=()):
        lines, price = super().lines(period, net, coming), np.array([item["unit_cost"] for item in self.items])
        if not coming or period % 2 or period + 2 + max(WEEKS_AFTER) > len(self.demand):
            return lines
        wanted, position = (np.array([line[name] for line in lines]) for name in ("order_now", "position"))
        left, first = wanted @ price / 2, np.zeros(len(lines))
        self.keywords["budget"] = left
        ours = [line["order_now"] for line in super().lines(period, net, coming)]
        del self.keywords["budget"]
        for at in np.argsort([line["stockout_date"] or "never" for line in lines], kind="stable"):
            first[at] = min(wanted[at], left // price[at])
            left -= first[at] * price[at]
        sold = np.array([self.demand[period : period + 2 + each].sum(axis=0) for each in WEEKS_AFTER])
        self.short += np.array([np.maximum(sold - position - each, 0) @ price for each in (ours, wanted / 2, first)])
        return lines


def halved(folder):
    """The value short by some weeks after the delivery, over that of each plain way."""
    catalogue, items, _, start = dealt(folder)
    items = [item | {"unit_cost": 4 * item["holding_cost"]} for item in items]
    shop = BudgetShop(items, catalogue.demand, catalogue.starts, catalogue.due, set={"fill_rate": ASKED})
    shop.follow(start - WARM_UP, start, shop.opening(start - WARM_UP, 0.5))
    return dict(zip(WEEKS_AFTER, (shop.short[0] / shop.short[1:]).T, strict=True))


def main(folder):
    with ProcessPoolExecutor(2) as pool:
        lates = [pool.submit(late, folder, each) for each in (True, False)]
        joints = {way: [pool.submit(joint, folder, way, weeks) for weeks in (0, *RHYTHMS)] for way in (True, False)}
        budget = pool.submit(halved, folder)
        (rate, rates, stock), (trusting, _, usual) = (each.result() for each in lates)
        each = ", ".join(f"{each:.1%}" for each in rates)
        report(
            "late suppliers",
            f"{rate:.1%} ({each}); {trusting:.1%} on their quotes",
            "98% ± 1",
            abs(rate - ASKED) <= 0.01,
        )
        report("the punctual ones' stock", f"{stock / usual:.3f} of that on quotes", "1", stock <= usual * (1 + 1e-9))
        for in_turn, runs in joints.items():
            (rate, cost), *fixed = (each.result() for each in runs)
            best = min(range(len(fixed)), key=lambda at: fixed[at][1])
            figure = f"{rate:.1%} at {cost / fixed[best][1]:.3f} of every {RHYTHMS[best]} weeks ({fixed[best][0]:.1%})"
            met = rate >= 0.975 and cost <= fixed[best][1]
            report(f"joint orders, items dealt {'in turn' if in_turn else 'in blocks'}", figure, "97.5% at 1", met)
        for weeks, (alike, urgent) in budget.result().items():
            figure = f"{alike:.2f} of cutting alike, {urgent:.2f} of the most urgent first"
            report(f"half the money: short by week {weeks} after delivery", figure, "below 1", max(alike, urgent) < 1)
    finish()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
