"""Late suppliers, joint orders, minimums and a budget, on real demand: python benchmarks/suppliers.py FOLDER

The shop is that of the tests, which shares no code with the product. The items are dealt to six suppliers.
"""

import datetime as dt
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from common import ROOT
from figures import COST_RATIO, FILL_RATE, Kind, Report, command_line
from inputs.catalogues import read

sys.path.append(str(ROOT / "tests" / "support"))
from simulator import LateShop, Shop

ASKED = 0.98
PURCHASE_ORDER_COST = 25
WARM_UP_WEEKS = 10
#: Each supplier's mean weeks of lateness, which are Poisson.
MEAN_WEEKS_LATE = np.array([0, 0, 0.5, 1, 2, 3])
SUPPLIERS = [f"S{number}" for number in range(len(MEAN_WEEKS_LATE))]
#: The fixed order cycles with which joint orders are compared, in weeks.
CYCLES = (1, 2, 3, 4)
#: The same with a minimum, which takes two to six weeks to fill.
CYCLES_WITH_A_MINIMUM = (2, 3, 4, 5, 6)
#: The columns of the table of minimums, each with its suppliers' minimum order value.
MINIMUMS = {"m5": 4000, "Other items of m5": 1500, "pasta": 8000}
#: A budget's shortages are counted up to each of these weeks after the delivery.
WEEKS_AFTER = (1, 2, 4)
STOCK_RATIO = Kind("{:.3f}", "lower", margin=0.005)
CYCLE = Kind("a cycle of {:.0f} weeks")
MONEY = Kind("{:,.0f}")
SHOWN_RATE = Kind("{:.1%}")


class Deliveries(NamedTuple):
    """What a shop with late suppliers gets."""

    fill_rate: float
    fill_rate_by_supplier: np.ndarray
    punctual_stock: float


class Outcome(NamedTuple):
    """A shop's cost a year, with its purchase orders, and its fill rate."""

    cost: float
    fill_rate: float


class BySupplier(NamedTuple):
    """Each supplier's cost a year, with its purchase orders, and its units served and demanded."""

    cost: np.ndarray
    served: np.ndarray
    demanded: np.ndarray

    def outcome(self):
        """Return the ``Outcome`` of all suppliers together."""
        return Outcome(self.cost.sum(), self.served.sum() / self.demanded.sum())


def dealt(folder, dealing="in turn"):
    """Return m5 with its items dealt to the suppliers "in turn" or "in blocks", and each item's supplier's number."""
    catalogue = read(folder, "m5")
    places = np.arange(len(catalogue.items))
    numbers = places % len(SUPPLIERS) if dealing == "in turn" else places * len(SUPPLIERS) // len(places)
    items = [item | {"supplier": SUPPLIERS[number]} for item, number in zip(catalogue.items, numbers, strict=True)]
    return replace(catalogue, items=items), numbers


def counted_from(catalogue):
    """Return the first week that counts: that of the history's last third."""
    return len(catalogue.demand) * 2 // 3


def follow(shop, catalogue, every=1):
    """Return each item's totals, after a warm-up."""
    start = counted_from(catalogue)
    first = start - WARM_UP_WEEKS
    return shop.follow(first, start, shop.opening(first, 0.5), every=every)


def with_late_suppliers(folder, has_receipts):
    """Return the ``Deliveries``. With receipts, the shop starts with half a year of them, and adds its own."""
    catalogue, supplier = dealt(folder)
    rng = np.random.default_rng(0)

    def arrivals(day):
        return [catalogue.due(day) + dt.timedelta(weeks=int(weeks)) for weeks in rng.poisson(MEAN_WEEKS_LATE)]

    opening_day = catalogue.starts[counted_from(catalogue) - WARM_UP_WEEKS]
    order_days = [opening_day - dt.timedelta(weeks=weeks) for weeks in range(36, 10, -1)]
    receipts = [
        [name, None, day, arrival] for day in order_days for name, arrival in zip(SUPPLIERS, arrivals(day), strict=True)
    ]
    shop = LateShop(
        catalogue.items,
        catalogue.demand,
        catalogue.starts,
        lambda day: np.array(arrivals(day))[supplier],
        quoted=catalogue.due,
        receipts=receipts if has_receipts else None,
        set={"fill_rate": ASKED},
    )
    totals = follow(shop, catalogue)
    return Deliveries(
        fill_rate=totals["served"].sum() / totals["demanded"].sum(),
        fill_rate_by_supplier=np.bincount(supplier, totals["served"]) / np.bincount(supplier, totals["demanded"]),
        punctual_stock=totals["stock"][MEAN_WEEKS_LATE[supplier] == 0].sum(),
    )


def with_purchase_orders(folder, dealing, cycle_weeks=None):
    """Return the ``Outcome`` of ordering in a fixed cycle that the list knows, or else of its weekly joint orders."""
    catalogue, _ = dealt(folder, dealing)
    every = cycle_weeks or 1
    keywords = {"set": {"fill_rate": ASKED, "review_lag_days": 7 * every}}
    if cycle_weeks is None:
        keywords["suppliers"] = [{"supplier": name, "order_cost": PURCHASE_ORDER_COST} for name in SUPPLIERS]
    shop = Shop(catalogue.items, catalogue.demand, catalogue.starts, catalogue.due, **keywords)
    totals = follow(shop, catalogue, every)
    start = counted_from(catalogue)
    purchase_orders = shop.purchase_orders(catalogue.starts[start]) * 52 / (len(catalogue.demand) - start)
    cost = catalogue.column("holding_cost") @ totals["stock"] + catalogue.column("order_cost") @ totals["orders"]
    return Outcome(cost + PURCHASE_ORDER_COST * purchase_orders, totals["served"].sum() / totals["demanded"].sum())


def for_a_minimum(folder, column):
    """Return a column's catalogue, dealt in turn and priced at four years' holding, and each item's supplier's number.

    Of m5 it has 120 evenly spaced items; or the others of its last four sevenths, which sell less.
    """
    catalogue = read(folder, "pasta" if column == "pasta" else "m5")
    count = len(catalogue.items)
    spaced = np.unique(np.linspace(0, count - 1, count * 3 // 7).astype(int))
    others = np.setdiff1d(np.arange(count * 3 // 7, count), spaced)
    places = {"m5": spaced, "Other items of m5": others, "pasta": np.arange(count)}[column]
    numbers = np.arange(len(places)) % len(SUPPLIERS)
    items = [
        catalogue.items[place]
        | {"supplier": SUPPLIERS[number], "unit_cost": 4 * catalogue.items[place]["holding_cost"]}
        for place, number in zip(places, numbers, strict=True)
    ]
    return replace(catalogue, items=items, demand=catalogue.demand[:, places]), numbers


def with_a_minimum(folder, column, cycle_weeks=None):
    """Return ``BySupplier`` for reviews in a fixed cycle that the list knows, or else for its weekly joint orders."""
    catalogue, supplier = for_a_minimum(folder, column)
    every = cycle_weeks or 1
    terms = {"min_order_value": MINIMUMS[column]}
    if cycle_weeks is None:
        terms["order_cost"] = PURCHASE_ORDER_COST
    keywords = {
        "set": {"fill_rate": ASKED, "review_lag_days": 7 * every},
        "suppliers": [{"supplier": name} | terms for name in SUPPLIERS],
    }
    shop = Shop(catalogue.items, catalogue.demand, catalogue.starts, catalogue.due, **keywords)
    totals = follow(shop, catalogue, every)

    def by_supplier(values):
        return np.bincount(supplier, values, len(SUPPLIERS))

    start = counted_from(catalogue)
    placed = {(supplier[item], day) for item, _, day, _ in shop.ledger if day >= catalogue.starts[start]}
    purchase_orders = np.bincount([number for number, _ in placed], minlength=len(SUPPLIERS))
    cost = catalogue.column("holding_cost") * totals["stock"] + catalogue.column("order_cost") * totals["orders"]
    return BySupplier(
        cost=by_supplier(cost) + PURCHASE_ORDER_COST * purchase_orders * 52 / (len(catalogue.demand) - start),
        served=by_supplier(totals["served"]),
        demanded=by_supplier(totals["demanded"]),
    )


def most_urgent_first(lines, prices, budget):
    """Return the units bought by going down the lines in the order of their stock-outs, until the money is gone."""
    bought = np.zeros(len(lines))
    for place in np.argsort([line["stockout_date"] or "never" for line in lines], kind="stable"):
        bought[place] = min(lines[place]["order_now"], budget // prices[place])
        budget -= bought[place] * prices[place]
    return bought


class BudgetShop(Shop):
    """A shop that buys in full. Every other week it also notes what half the money would have left short."""

    def __init__(self, *arguments, **keywords):
        super().__init__(*arguments, **keywords)
        #: For each way to spend the money, the value short by each of ``WEEKS_AFTER``.
        self.value_short = {way: np.zeros(len(WEEKS_AFTER)) for way in ("ours", "alike", "urgent")}

    def lines(self, period, net, coming=()):
        """Return the order list with no budget."""
        lines = super().lines(period, net, coming)
        lead_weeks = 2
        if not coming or period % 2 or period + lead_weeks + max(WEEKS_AFTER) > len(self.demand):
            return lines
        prices = np.array([item["unit_cost"] for item in self.items])
        wanted = np.array([line["order_now"] for line in lines])
        position = np.array([line["position"] for line in lines])
        budget = wanted @ prices / 2
        self.keywords["budget"] = budget
        ours = [line["order_now"] for line in super().lines(period, net, coming)]
        del self.keywords["budget"]
        purchases = {"ours": ours, "alike": wanted / 2, "urgent": most_urgent_first(lines, prices, budget)}
        demand = np.array([self.demand[period : period + lead_weeks + weeks].sum(axis=0) for weeks in WEEKS_AFTER])
        for way, units in purchases.items():
            self.value_short[way] += np.maximum(demand - position - units, 0) @ prices
        return lines


def with_half_the_money(folder):
    """Return the ``value_short`` of a ``BudgetShop``."""
    catalogue, _ = dealt(folder)
    items = [item | {"unit_cost": 4 * item["holding_cost"]} for item in catalogue.items]
    shop = BudgetShop(items, catalogue.demand, catalogue.starts, catalogue.due, set={"fill_rate": ASKED})
    follow(shop, catalogue)
    return shop.value_short


def add_lateness(report, with_receipts, on_quotes):
    """Report what the receipts are worth."""
    table = "late suppliers"
    report.add(table, "Fill rate", FILL_RATE.of(with_receipts.fill_rate))
    report.add(table, "By supplier", *map(FILL_RATE.of, with_receipts.fill_rate_by_supplier))
    report.add(table, "Fill rate when the quotes are trusted", FILL_RATE.of(on_quotes.fill_rate))
    stock_ratio = STOCK_RATIO.of(with_receipts.punctual_stock / on_quotes.punctual_stock)
    report.add(table, "The punctual suppliers' stock, over that with no receipts", stock_ratio)


def add_joint_orders(report, dealing, joint, by_cycle):
    """Report joint orders beside the cheapest fixed cycle."""
    weeks = min(by_cycle, key=lambda cycle: by_cycle[cycle].cost)
    best = by_cycle[weeks]
    rows = {
        "Fill rate": [FILL_RATE.of(joint.fill_rate)],
        "Cost over that of the best fixed cycle": [COST_RATIO.of(joint.cost / best.cost)],
        "That cycle, and its fill rate": [CYCLE.of(weeks), FILL_RATE.of(best.fill_rate)],
    }
    for row, figures in rows.items():
        report.add("joint orders", row, *figures, column=f"Dealt {dealing}")


def add_minimum(report, column, joint, by_cycle):
    """Report joint orders under a minimum, beside each supplier's cheapest fixed cycle."""
    cheapest = np.argmin([each.cost for each in by_cycle], axis=0)
    best = BySupplier(*np.array(by_cycle)[cheapest, :, np.arange(len(SUPPLIERS))].T).outcome()
    ours = joint.outcome()
    rows = {
        "Fill rate": [FILL_RATE.of(ours.fill_rate)],
        "Cost over that of the best fixed cycles": [COST_RATIO.of(ours.cost / best.cost)],
        "Their cost a year, and their fill rate": [MONEY.of(best.cost), SHOWN_RATE.of(best.fill_rate)],
    }
    for row, figures in rows.items():
        report.add("minimums", row, *figures, column=column)


def add_budget(report, value_short):
    """Report the value that our cuts leave short, over that of each plain way."""
    for way, row in {"alike": "Cutting every line alike", "urgent": "Buying the most urgent first"}.items():
        for weeks, ratio in zip(WEEKS_AFTER, value_short["ours"] / value_short[way], strict=True):
            report.add("budget", row, COST_RATIO.of(ratio), column=f"By week {weeks}")


def measure_lateness(report, pool, arguments):
    """Report the table of late suppliers."""
    add_lateness(report, *pool.map(partial(with_late_suppliers, arguments.folder), (True, False)))


def measure_joint_orders(report, pool, arguments):
    """Report the table of joint orders."""
    cycles = CYCLES[-1:] if arguments.tiny else CYCLES
    for dealing in ("in turn", "in blocks"):
        joint, *fixed = pool.map(partial(with_purchase_orders, arguments.folder, dealing), (None, *cycles))
        add_joint_orders(report, dealing, joint, dict(zip(cycles, fixed, strict=True)))


def measure_minimums(report, pool, arguments):
    """Report the table of minimums."""
    cycles = CYCLES_WITH_A_MINIMUM[-1:] if arguments.tiny else CYCLES_WITH_A_MINIMUM
    for column in MINIMUMS:
        joint, *fixed = pool.map(partial(with_a_minimum, arguments.folder, column), (None, *cycles))
        add_minimum(report, column, joint, fixed)


def measure_budget(report, pool, arguments):
    """Report the table of the budget."""
    add_budget(report, pool.submit(with_half_the_money, arguments.folder).result())


TABLES = {
    "late": measure_lateness,
    "joint": measure_joint_orders,
    "minimums": measure_minimums,
    "budget": measure_budget,
}


def main():
    parser = command_line(__doc__)
    parser.add_argument("--only", choices=TABLES, action="append", help="measure this table, and not all")
    parser.add_argument("--processes", type=int, help="use so many processes, and not one a core")
    arguments = parser.parse_args()
    report = Report(arguments)
    with ProcessPoolExecutor(arguments.processes) as pool:
        for name in arguments.only or TABLES:
            TABLES[name](report, pool, arguments)
    report.finish()


if __name__ == "__main__":
    main()
