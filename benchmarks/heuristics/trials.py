"""The backtests in which a heuristic can act, and the order lists from typed demand that it must not change."""

import datetime as dt
from dataclasses import replace
from functools import cache

import numpy as np
from inputs import scenarios
from inputs.catalogues import promotions, read
from knowing import with_offers

import xlfuncs
from xlfuncs.files.inputs import load
from xlfuncs.keywords import request_and_options
from xlfuncs.model.diagnostics import Log
from xlfuncs.planning.backtest import replay_catalogue
from xlfuncs.planning.contenders import Name

#: Quickest first, since a heuristic's trials stop at the first that it moves.
ALL_SEVEN = ("jewelry", "pasta", "pbs", "retail", "carparts", "m5", "vn2")
WEEKLY = ("pasta", "jewelry", "m5", "vn2")
#: For each kind of trial, its catalogues. Those with invented tables are cut to their first items.
CATALOGUES = {
    "sales": ALL_SEVEN,
    "periodic": ALL_SEVEN,
    "lost sales": ALL_SEVEN,
    "shortage cost": ALL_SEVEN,
    "events": WEEKLY,
    "user forecast": WEEKLY,
    "joint orders": WEEKLY,
    "budget": WEEKLY,
    "late suppliers": WEEKLY,
}
CUT_TO_ITEMS = 120
CUT_TO_WEEKS = 156
TYPED_SEEDS = range(16)


def _cut(catalogue):
    return replace(
        catalogue,
        items=catalogue.items[:CUT_TO_ITEMS],
        demand=catalogue.demand[-CUT_TO_WEEKS:, :CUT_TO_ITEMS],
        starts=catalogue.starts[-CUT_TO_WEEKS - 1 :],
    )


def _receipts_by_item(catalogue, items, rng):
    """Return a few receipts for each item. Suppliers are early or late, some items differ, and a few are stuck."""
    today = catalogue.starts[-1]
    quoted = (catalogue.due(today) - today).days
    receipts = []
    for number, item in enumerate(items):
        usual_delay = (-4, 0, 3, 10)[number % scenarios.SUPPLIER_COUNT] + 12 * (number % 11 == 0)
        for age in rng.integers(150, 500, rng.integers(1, 7)).tolist():
            days = max(round(quoted + usual_delay + rng.gamma(2, 1.5) - age / 150 + 90 * (rng.random() < 0.01)), 1)
            placed = today - dt.timedelta(age)
            line = {"supplier": item["supplier"], "sku": item["sku"], "order_date": placed}
            receipts.append(line | {"receipt_date": placed + dt.timedelta(days)})
    return receipts


def _keywords(folder, kind, name):
    """Return the keywords of one trial's backtest, with 98% asked."""
    catalogue = read(folder, name)
    rng = np.random.default_rng(0)
    if kind in ("sales", "periodic", "lost sales", "shortage cost"):
        settings = {"fill_rate": 0.98, "backorder_rate": 1 if kind in ("sales", "periodic") else 0}
        items = catalogue.items
        if kind == "periodic":
            settings["fixed_review_days"] = "1 month" if catalogue.is_monthly else 28
        if kind == "shortage cost":
            del settings["fill_rate"]
            items = [item | {"shortage_cost": item["holding_cost"]} for item in items]
        return {"items": items, "history": catalogue.history(), "set": settings}

    catalogue = _cut(catalogue)
    if kind == "events":
        catalogue, events = (catalogue, promotions(folder)) if name == "pasta" else with_offers(catalogue, rng)
        return scenarios.plain(catalogue, rng) | {"events": events}
    if kind == "user forecast":
        bias = rng.uniform(0.7, 1.15, len(catalogue.items))
        forecast = np.maximum(catalogue.demand * rng.normal(bias, 0.25, catalogue.demand.shape), 0)
        return scenarios.plain(catalogue, rng) | {"forecast": replace(catalogue, demand=forecast).history()}

    scenario = scenarios.suppliers(catalogue, rng)
    keywords = {key: scenario[key] for key in ("items", "history", "today", "set")}
    if kind == "late suppliers":
        return keywords | {"receipts": _receipts_by_item(catalogue, scenario["items"], rng)}
    terms = [{key: value for key, value in line.items() if key != "order_days"} for line in scenario["suppliers"]]
    keywords |= {"suppliers": terms, "prices": scenario["prices"]}
    return keywords | {"budget": scenario["budget"] / 6} if kind == "budget" else keywords


@cache
def _inputs(folder, kind, name):
    # To save time, seasons and the calibration are renewed only each quarter; but retail's replay is hardly longer.
    keywords = _keywords(folder, kind, name) | {"replan_every": "month" if name == "retail" else "quarter"}
    request, options = request_and_options(keywords.pop("items"), keywords)
    return load(request, options.ignored, Log()), replace(options, continuous_only=kind != "periodic")


def cost_and_fill_rate(folder, kind, name):
    """Return the annual cost and the fill rate of following the order list in one trial."""
    inputs, options = _inputs(folder, kind, name)
    only = [Name("periodic" if kind == "periodic" else "continuous", "minimax")]
    with np.errstate(all="ignore"):
        (trial,) = replay_catalogue(inputs.catalogue, inputs.sales, inputs.side_tables, options, only=only).trials
    return trial.score.annual_cost.sum() - trial.score.discounts.sum(), trial.score.fill_rate


def typed_lists(folder):
    """Return the lines of order lists that have typed demand and no history."""
    catalogue = _cut(read(folder, "m5"))
    means, sds = catalogue.demand.mean(axis=0) + 1, catalogue.demand.std(axis=0) + 1
    lists = []
    for seed in TYPED_SEEDS:
        rng = np.random.default_rng(seed)
        keywords = scenarios.suppliers(catalogue, rng)
        limits = scenarios.lost_sales(catalogue, rng)["items"]
        del keywords["history"]
        keywords["items"] = [
            limited | item | {"demand_mean": mean, "demand_sd": sd, "on_hand": item["on_hand"] * (1 + seed // 4)}
            for limited, item, mean, sd in zip(limits, keywords["items"], means, sds, strict=True)
        ]
        for item in keywords["items"]:
            item["lead_time_days"] = int(rng.integers(10, 30))
        keywords["suppliers"][2]["free_freight_value"] *= 1 + seed % 4
        keywords["suppliers"][2]["freight_cost"] *= rng.uniform(0.2, 2)
        keywords["open_orders"][0]["due_date"] = keywords["today"] - dt.timedelta(400)
        if seed % 2:
            keywords["receipts"] = _receipts_by_item(catalogue, keywords["items"], rng)
            keywords["budget"] /= 2 ** (seed // 2)
        else:
            keywords["receipts"] = keywords["receipts"][: scenarios.SUPPLIER_COUNT * (1 + seed)]
        start = keywords["today"] + dt.timedelta(10)
        keywords["events"].append({"name": "Offer", "start": start, "end": start + dt.timedelta(6), "lift": "50%"})
        lists.append(xlfuncs.orders(**keywords).rows)
    return lists
