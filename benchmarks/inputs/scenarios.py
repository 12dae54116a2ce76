"""Invented suppliers, events, limits and stock around a real catalogue's sales, so that every feature is in play.

Each scenario takes a catalogue and a seeded generator, and returns the keywords of ``xlfuncs.plan``, ``orders`` and
``backtest``.
"""

import datetime as dt

import numpy as np

SUPPLIER_COUNT = 4


def plain(catalogue, rng):
    """Return the catalogue with prices, and with up to three lead times of stock on the shelf."""
    recent = catalogue.demand[-13:].mean(axis=0)
    on_hand = np.round(recent * catalogue.lead * rng.uniform(0, 3, len(recent)))
    items = [
        item | {"unit_cost": 4 * item["holding_cost"], "on_hand": units}
        for item, units in zip(catalogue.items, on_hand.tolist(), strict=True)
    ]
    return {"items": items, "history": catalogue.history(), "today": catalogue.starts[-1], "set": {"fill_rate": 0.98}}


def _with_fields(scenario, fields_of):
    """Return the scenario with more fields for each item, which ``fields_of`` gives by the item's position."""
    return scenario | {"items": [item | fields_of(at) for at, item in enumerate(scenario["items"])]}


def _weekly_demand(catalogue):
    return catalogue.demand[-26:].mean(axis=0) * 7 / (catalogue.starts[1] - catalogue.starts[0]).days


def suppliers(catalogue, rng):
    """Return the catalogue with suppliers' terms, price breaks, late receipts, a closure, open orders and a budget."""
    scenario = _with_fields(plain(catalogue, rng), lambda at: {"supplier": f"S{at % SUPPLIER_COUNT}"})
    items, today = scenario["items"], scenario["today"]
    weekly = _weekly_demand(catalogue)
    spend = float(weekly @ [item["unit_cost"] for item in items]) / SUPPLIER_COUNT
    order_cost = 10 * items[0]["order_cost"]
    terms = [
        {"supplier": "S0", "order_cost": order_cost},
        {"supplier": "S1", "order_cost": order_cost, "min_order_value": round(3 * spend)},
        {"supplier": "S2", "free_freight_value": round(2 * spend), "freight_cost": order_cost},
        {"supplier": "S3", "order_days": "Mon, Tue, Wed, Thu"},
    ]
    prices = [
        {"sku": item["sku"], "min_quantity": round(10 * units) + 2, "unit_cost": 0.9 * item["unit_cost"]}
        for item, units in list(zip(items, weekly, strict=True))[::5]
    ]
    quoted = catalogue.due(today) - today
    receipts = [
        {"supplier": f"S{at}", "order_date": placed, "receipt_date": placed + quoted + dt.timedelta(int(late))}
        for placed in (today - dt.timedelta(weeks=weeks) for weeks in range(12, 40, 2))
        for at, late in enumerate(rng.poisson(2 * np.arange(SUPPLIER_COUNT)))
    ]
    open_orders = [
        {"sku": item["sku"], "quantity": round(3 * units) + 1, "due_date": today + dt.timedelta(int(days))}
        for item, units, days in list(zip(items, weekly, rng.integers(-10, 90, len(items)), strict=True))[::3]
    ]
    closure = {"name": "Holiday", "kind": "supplier closed", "supplier": "S0"}
    closure |= {"start": today + dt.timedelta(5), "end": today + dt.timedelta(25)}
    tables = {"suppliers": terms, "prices": prices, "receipts": receipts, "open_orders": open_orders}
    return scenario | tables | {"events": [closure], "budget": round(8 * SUPPLIER_COUNT * spend)}


def events(catalogue, rng):
    """Return the catalogue with learned and stated events, a user's forecast, and items that replace or copy others."""
    scenario = plain(catalogue, rng)
    today, count = scenario["today"], len(catalogue.items)

    def event(name, days_from_today, length, **more):
        start = today + dt.timedelta(int(days_from_today))
        return {"name": name, "start": start, "end": start + dt.timedelta(int(length) - 1), **more}

    listed = [
        event("Offer", days, rng.integers(5, 22), sku=f"P{at}")
        for at in range(0, count, 2)
        for days in (*rng.integers(-330, -30, 5), rng.integers(0, 60))
    ]
    listed += [event("Fair", days, 10) for days in (-710, -345, 20)]
    listed += [event("Flood", -150, 14, kind="ignore"), event("Stocktaking", 30, 3, lift="-100%")]
    listed += [event("Leaflet", 7, 7, sku="P1", lift="30%"), event("Wedding", 18, 1, sku="P3", extra_units=240)]

    periods = np.arange(len(catalogue.demand) // 2, len(catalogue.demand))
    forecast = [["sku", *(catalogue.starts[at] for at in periods), today]]
    for at in range(4, count, 7):
        sold = catalogue.demand[[*periods, -1], at]
        forecast.append([f"P{at}", *np.round(sold * rng.uniform(0.6, 1.3, len(sold))).tolist()])

    special = {5: {"replaces": "P6"}, 7: {"discontinued": "Yes"}, 9: {"discontinued": today + dt.timedelta(70)}}
    scenario = _with_fields(scenario, lambda at: special.get(at, {}))
    scenario["items"].append(scenario["items"][0] | {"sku": "NEW", "like": "P2", "on_hand": 0})
    return scenario | {"events": listed, "forecast": forecast}


def components(catalogue, rng):
    """Return the catalogue with lead times that can be shortened, and with some items under periodic review."""
    scenario = _with_fields(plain(catalogue, rng), lambda at: {"fixed_review_days": 28} if at % 5 == 1 else {})
    parts = [
        {"sku": item["sku"], "normal_days": 14, "minimum_days": 5, "crash_cost_per_day": share * item["order_cost"]}
        for item in scenario["items"][::2]
        for share in (0.01, 0.3)
    ]
    return scenario | {"components": parts}


def lost_sales(catalogue, rng):
    """Return the catalogue with lost sales, packs, limits, shortage costs, and some typed demand."""
    weekly = _weekly_demand(catalogue).tolist()

    def fields_of(at):
        kinds = (
            {},
            {"pack_size": 6},
            {"max_cover_days": 75},
            {"shelf_life_days": 45},
            {"shortage_cost": 3 * catalogue.items[at]["holding_cost"]},
            {"demand_mean": round(weekly[at] + 1), "demand_sd": round(weekly[at] / 2 + 1)},
            {"min_order": 10, "max_order": round(4 * weekly[at]) + 10, "min_safety_stock": 0},
            {"lead_time_sd_days": 3, "current_order_quantity": round(6 * weekly[at]) + 1, "current_reorder_point": 9},
        )
        return {"backorder_rate": 0.5 * (at % 3 == 0)} | kinds[at % len(kinds)]

    return _with_fields(plain(catalogue, rng), fields_of)


def overall_rate(catalogue, rng):
    """Return the catalogue with one fill rate shared among its items."""
    return plain(catalogue, rng) | {"set": {}, "overall_fill_rate": 0.97}


def worst_case(catalogue, rng):
    """Return the catalogue with components, planned for the worst demand with the forecast's mean and SD."""
    return components(catalogue, rng) | {"worst_case": True}


SCENARIOS = (plain, suppliers, events, components, lost_sales, overall_rate, worst_case)
