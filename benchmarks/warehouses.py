"""A warehouse that supplies m5's ten stores, followed week by week: python benchmarks/warehouses.py FOLDER

The stores get a transfer in a week, and the warehouse buys in four. Customers wait, and 98% is asked.
"""

import csv
import sys
from collections import defaultdict

import numpy as np
from common import ROOT, on_every_core
from figures import FILL_RATE, Kind, Report, command_line
from inputs.catalogues import read

import xlfuncs

sys.path.append(str(ROOT / "tests" / "support"))
from chain import Chain

WEEKS, FIRST_WEEK, COUNTED_WEEKS = 156, 92, 52
STORE_CODE_LENGTH = len("_CA_1")
STORE = {"supplied_from": "Warehouse", "lead_time_days": 7, "order_cost": 0.5}
WAREHOUSE = {"location": "Warehouse", "lead_time_days": 28, "order_cost": 10}
ASKED = {"fill_rate": 0.98}
COST = Kind("{:,.0f}", "lower", factor=1.015)


def chain_of(folder):
    """Return the stores and their warehouse. All of a product is held at a quarter of its mean price."""
    catalogue = read(folder, "m5")
    with (folder / "m5_items.csv").open(newline="") as file:
        priced = {sku for sku, price in list(csv.reader(file))[1:] if float(price or 0)}
    with (folder / "m5.csv").open(newline="") as file:
        codes = [row[0] for row in csv.reader(file) if row[0] in priced]
    holding_costs = defaultdict(list)
    for code, item in zip(codes, catalogue.items, strict=True):
        holding_costs[code[:-STORE_CODE_LENGTH]].append(item["holding_cost"])
    products = {sku: {"sku": sku, "holding_cost": float(np.mean(costs))} for sku, costs in holding_costs.items()}
    items = [
        products[code[:-STORE_CODE_LENGTH]] | STORE | {"location": code[1 - STORE_CODE_LENGTH :]} for code in codes
    ]
    items += [product | WAREHOUSE for product in products.values()]
    demand = np.pad(catalogue.demand[-WEEKS:], [(0, 0), (0, len(products))])
    return Chain(items, demand, catalogue.starts[-len(demand) - 1], set=ASKED)


def followed(folder):
    """Return the fill rate and the cost a year of a business that follows the list."""
    chain = chain_of(folder)
    weeks = len(chain.demand)
    first = weeks * FIRST_WEEK // WEEKS
    chain.open_with(first)
    outcome = chain.follow(first, weeks - weeks * COUNTED_WEEKS // WEEKS)
    holding, ordering = (np.array([item[name] for item in chain.items]) for name in ("holding_cost", "order_cost"))
    return {"The tests' own business": (outcome.fill_rate(), outcome.stock @ holding + outcome.lines_a_year @ ordering)}


def backtested(folder):
    """Return the same from the backtest, for the list and for the plan's levels in an ERP."""
    chain = chain_of(folder)
    sold = zip(chain.items, chain.demand.T.tolist(), strict=True)
    history = [["sku", "location", *chain.starts[:-1]]]
    history += [[item["sku"], item["location"], *row] for item, row in sold if any(row)]
    rows = xlfuncs.backtest(chain.items, history=history, set=ASKED).rows
    totals = {row["policy"]: row for row in rows if row["sku"] is None and row["review"] == "continuous"}
    names = {"The backtest": "minimax", "The backtest of the plan's levels": "standing"}
    return {
        name: (totals[policy]["fill_rate_delivered"], totals[policy]["annual_cost"]) for name, policy in names.items()
    }


def _call(function, folder):
    return function(folder)


def main():
    arguments = command_line(__doc__).parse_args()
    report = Report(arguments)
    for results in on_every_core(_call, [(followed, arguments.folder), (backtested, arguments.folder)]):
        for column, (fill_rate, cost) in results.items():
            report.add("warehouses", "Fill rate", FILL_RATE.of(fill_rate), column=column)
            report.add("warehouses", "Cost a year", COST.of(cost), column=column)
    report.finish()


if __name__ == "__main__":
    main()
