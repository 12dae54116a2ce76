"""What a shop gets by buying exactly what the order list says: python benchmarks/following.py FOLDER

The shop is that of the tests, which shares no code with the product. Nor does the peer: the economic order quantity
with one safety factor for all items, which is tuned in hindsight to the fill rate that the list delivered.
"""

import pickle
import sys
from pathlib import Path

import numpy as np
from common import ROOT, geometric_mean, on_every_core
from figures import COST_RATIO, FILL_RATE, MEAN_COST_RATIO, POINTS, Kind, Report, command_line
from inputs.catalogues import DATA, read

sys.path.append(str(ROOT / "tests" / "support"))
from simulator import Shop

ASKED = (0.95, 0.98)
SIGNED_POINTS = Kind("{:+.1f}", "nearer zero", margin=0.3)
#: The shop's year is 52 weeks.
DAYS_PER_YEAR = 364


def replayed_periods(catalogue):
    """Return the first period of the warm-up, and the first that counts: that of the history's last third."""
    start = len(catalogue.demand) * 2 // 3
    eight_weeks = 2 if catalogue.is_monthly else 8
    return start - catalogue.lead - eight_weeks, start


def followed(catalogue, rate, **keywords):
    """Return each item's totals, its "cost" a year, the fill rate it was "told" to expect, and what it "sold_before".

    The totals are those of ``Shop.follow``. The keywords go to ``xlfuncs.orders``.
    """
    first, start = replayed_periods(catalogue)
    shop = Shop(catalogue.items, catalogue.demand, catalogue.starts, catalogue.due, set={"fill_rate": rate}, **keywords)
    expected_rates = []

    def note_expected_rates(_period, lines):
        # Where the list gives no rate, the rate asked stands for it.
        expected_rates.append([line.get("expected_fill_rate") or rate for line in lines])

    totals = shop.follow(first, start, shop.opening(first, 0.5), watch=note_expected_rates)
    cost = catalogue.column("holding_cost") * totals["stock"] + catalogue.column("order_cost") * totals["orders"]
    # An order serves the demand of one lead time later.
    expected = np.mean(expected_rates[start - first - catalogue.lead : -catalogue.lead], axis=0)
    return totals | {"cost": cost, "told": expected, "sold_before": catalogue.demand[:start].sum(axis=0)}


def rate_and_cost(result):
    """Return the fill rate and the cost a year of the items that had sold before the replay."""
    established = result["sold_before"] > 0
    fill_rate = result["served"][established].sum() / result["demanded"][established].sum()
    return fill_rate, result["cost"][established].sum()


def gaps_by_third(result):
    """Return the mean fill rate less the one expected, in points, of the slow, the middle and the fast items."""
    selling = np.flatnonzero((result["sold_before"] > 0) & (result["demanded"] > 0))
    by_volume = selling[np.argsort(result["sold_before"][selling], kind="stable")]
    gaps = result["served"][by_volume] / result["demanded"][by_volume] - result["told"][by_volume]
    return [100 * third.mean() for third in np.array_split(gaps, 3)]


def with_safety_factor(catalogue, factor):
    """Return the peer's totals, in the form of ``followed``.

    Each period it takes the mean and SD of all past sales. At or below its reorder point, which covers the lead time
    and one period, it orders enough economic quantities to rise above it. It starts, sells and pays as the shop does.
    """
    first, start = replayed_periods(catalogue)
    demand = catalogue.demand
    holding_cost = catalogue.column("holding_cost")
    order_cost = catalogue.column("order_cost")
    days = np.diff([day.toordinal() for day in catalogue.starts])
    span = catalogue.lead + 1

    def policy(period):
        mean = demand[:period].mean(axis=0)
        sd = demand[:period].std(axis=0, ddof=1)
        economic = np.sqrt(2 * mean * DAYS_PER_YEAR / days.mean() * order_cost / holding_cost)
        reorder_point = np.ceil(mean * span + factor * sd * np.sqrt(span))
        return np.maximum(economic.round(), 1), np.maximum(reorder_point, 0), mean > 0

    quantity, reorder_point, has_sold = policy(first)
    net_stock = np.floor(reorder_point + quantity / 2) * has_sold
    on_order = [np.zeros(len(catalogue.items))] * catalogue.lead
    served, stock_days, orders = np.zeros((3, len(catalogue.items)))
    for period in range(first, len(demand)):
        quantity, reorder_point, has_sold = policy(period)
        position = net_stock + sum(on_order)
        batches = np.maximum((reorder_point - position) // quantity + 1, 0) * has_sold
        on_order.append(batches * quantity)
        net_stock = net_stock + on_order.pop(0)
        sold = np.clip(net_stock, 0, demand[period])
        if period >= start:
            share_in_stock = np.divide(sold, demand[period], out=np.ones(len(sold)), where=demand[period] > 0)
            served += sold
            stock_days += (np.maximum(net_stock, 0) - sold / 2) * share_in_stock * days[period]
            orders += batches > 0
        net_stock = net_stock - demand[period]
    cost = (holding_cost * stock_days + order_cost * orders * DAYS_PER_YEAR) / days[start:].sum()
    demanded = demand[start:].sum(axis=0)
    return {"served": served, "demanded": demanded, "cost": cost, "sold_before": demand[:start].sum(axis=0)}


def hindsight_cost(catalogue, fill_rate):
    """Return the peer's cost a year at the least safety factor that delivers a fill rate, found by bisection."""
    low, high = -3, 200
    for _ in range(18):
        factor = (low + high) / 2
        delivered, _ = rate_and_cost(with_safety_factor(catalogue, factor))
        if delivered < fill_rate:
            low = factor
        else:
            high = factor
    delivered, cost = rate_and_cost(with_safety_factor(catalogue, high))
    if delivered < fill_rate:
        raise SystemExit(f"The peer delivers at most {delivered:.1%}, which is short of our {fill_rate:.1%}.")
    return cost


def follow_all(catalogues):
    """Return, for each catalogue's name, what ``followed`` gives at each rate of ``ASKED``."""
    results = iter(on_every_core(followed, [(each, rate) for each in catalogues.values() for rate in ASKED]))
    return {name: [next(results) for _ in ASKED] for name in catalogues}


def add_figures(report, asked, catalogues, results):
    """Report one rate asked. ``results`` has each catalogue's result at that rate."""
    gaps, cost_ratios, third_gaps = [], [], []
    for name, result in results.items():
        fill_rate, cost = rate_and_cost(result)
        cost_ratio = cost / hindsight_cost(catalogues[name], fill_rate)
        thirds = gaps_by_third(result)
        rows = {
            "delivered": [FILL_RATE.of(fill_rate)],
            "with new items": [FILL_RATE.of(result["served"].sum() / result["demanded"].sum())],
            "cost ratio": [COST_RATIO.of(cost_ratio)],
            "thirds": [SIGNED_POINTS.of(gap) for gap in thirds],
        }
        for row, figures in rows.items():
            report.add("following", f"{asked:.0%}, {row}", *figures, column=name)
        gaps.append(100 * (fill_rate - asked))
        cost_ratios.append(cost_ratio)
        third_gaps += thirds
    summary = {
        "Mean gap from the rate asked, in points": POINTS.of(np.abs(gaps).mean()),
        "Most points short": POINTS.of(-min(gaps)),
        "Widest gap of a third, in points": POINTS.of(np.abs(third_gaps).max()),
        "Geometric mean of the cost ratio": MEAN_COST_RATIO.of(geometric_mean(cost_ratios)),
    }
    for row, figure in summary.items():
        report.add("following, summary", row, figure, column=f"{asked:.0%} asked")


def main():
    parser = command_line(__doc__)
    parser.add_argument("--save", type=Path, metavar="FILE", help="pickle each item's results, to compare two versions")
    parser.add_argument("--load", type=Path, metavar="FILE", help="report results that you saved, without a new run")
    arguments = parser.parse_args()
    catalogues = {name: read(arguments.folder, name) for name in DATA}
    results = pickle.loads(arguments.load.read_bytes()) if arguments.load else follow_all(catalogues)
    if arguments.save:
        arguments.save.write_bytes(pickle.dumps(results))
    report = Report(arguments)
    for place, asked in enumerate(ASKED):
        add_figures(report, asked, catalogues, {name: results[name][place] for name in DATA})
    report.finish()


if __name__ == "__main__":
    main()
