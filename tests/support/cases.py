"""The paper's example, seeded random items, and the paper's cost formulas written out independently."""

import math

import numpy as np

COMPONENTS = [(20, 6, 0.4), (20, 6, 1.2), (16, 9, 5.0)]
ITEM = {
    "annual_demand": 600,
    "order_cost": 200,
    "holding_cost": 20,
    "demand_mean": 11,
    "demand_sd": 7,
    "fill_rate": 0.985,
    "backorder_rate": 0.5,
}
PAPER = ITEM | {"lead_time": COMPONENTS}


def random_item(seed):
    rng = np.random.default_rng(seed)
    mean = float(np.exp(rng.uniform(0, 5)))
    normal = rng.integers(1, 30, rng.integers(1, 6))
    return {
        "annual_demand": mean * 52 * rng.uniform(0.85, 1.15),
        "order_cost": float(np.exp(rng.uniform(2, 6))),
        "holding_cost": float(np.exp(rng.uniform(-1, 4))),
        "demand_mean": mean,
        "demand_sd": mean * rng.uniform(0.05, 1.5),
        "fill_rate": 1 - float(np.exp(rng.uniform(-5.5, -1.8))),
        "backorder_rate": rng.uniform(0, 1),
        "lead_time": [(int(b), int(rng.integers(0, b + 1)), float(np.exp(rng.uniform(-3, 2.5)))) for b in normal],
    }


def crash_cost(components, days):
    """C(L): buy the cheapest days first."""
    wanted, cost = sum(b for b, _, _ in components) - days, 0.0
    for normal, minimum, price in sorted(components, key=lambda row: row[2]):
        bought = max(min(wanted, normal - minimum), 0)
        wanted, cost = wanted - bought, cost + bought * price
    return cost


def lead_times(item, between):
    """The breakpoints, with ``between`` evenly spread lead times as well."""
    points = [sum(b for b, _, _ in item["lead_time"])]
    for normal, minimum, _ in sorted(item["lead_time"], key=lambda row: row[2]):
        points.append(points[-1] - normal + minimum)
    return sorted({*points, *np.linspace(points[-1], points[0], between)})


def bound(item, days, level):
    """Eq. 5 over ``days``, and the safety stock."""
    weeks = days / 7
    variance = item["demand_sd"] ** 2 * weeks + (item["demand_mean"] * item.get("lead_time_sd_days", 0) / 7) ** 2
    z = level - item["demand_mean"] * weeks
    return (np.sqrt(variance + z**2) - z) / 2, z


def continuous_cost(item, quantity, level, days):
    """Eq. 2 with the bound in place of the shortage; and whether the policy is allowed."""
    short, z = bound(item, days, level)
    cost = item["annual_demand"] * (item["order_cost"] + crash_cost(item["lead_time"], days)) / quantity
    cost += item["holding_cost"] * (quantity / 2 + z + (1 - item["backorder_rate"]) * short)
    allowed = (1 - item["fill_rate"]) * quantity
    return cost, (short <= allowed * (1 + 1e-9)) & (z >= item.get("min_safety_stock", -math.inf) - 1e-9)


def periodic_cost(item, review, level, days):
    """Eq. 15 with the bound in place of the shortage; and whether the policy is allowed."""
    short, z = bound(item, review + days, level)
    demand = item["demand_mean"] * review / 7
    cost = (item["order_cost"] + crash_cost(item["lead_time"], days)) * 364 / review
    cost += item["holding_cost"] * (demand / 2 + z + (1 - item["backorder_rate"]) * short)
    served = demand if item.get("service_basis") == "cycle" else item["annual_demand"] * (review + days) / 364
    allowed = (1 - item["fill_rate"]) * served
    return cost, (short <= allowed * (1 + 1e-9)) & (z >= item.get("min_safety_stock", -math.inf) - 1e-9)


def least_cost(cost, item, sizes, days, whole=False):
    """For each Q or T, the cost at the lowest allowed stock level, found by bisection."""
    low, high = np.full(np.shape(sizes), -1e7), np.full(np.shape(sizes), 1e7)
    for _ in range(58):
        middle = (low + high) / 2
        allowed = cost(item, sizes, middle, days)[1]
        low, high = np.where(allowed, low, middle), np.where(allowed, middle, high)
    return cost(item, sizes, np.ceil(high) if whole else high, days)[0]


def brute_force(cost, item, days, low=1e-2, high=1e5):
    """The least cost at one lead time, on ever finer grids of Q or T."""
    for _ in range(4):
        sizes = np.geomspace(low, high, 120)
        costs = least_cost(cost, item, sizes, days)
        best = costs.argmin()
        low, high = sizes[max(best - 1, 0)], sizes[min(best + 1, 119)]
    return costs[best]
