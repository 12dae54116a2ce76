"""Ordering rules: packs, order limits, whole units and a floor under the safety stock."""

import numpy as np

from .base import Floats, Mask, divide, round_down, round_up
from .items import Items, given
from .lead_time import Schedule


def whole_units(items: Items) -> Mask:
    """Items with a whole-number pack, whose r and R are whole numbers too."""
    return np.asarray(items.pack_size == np.round(items.pack_size))


def allowed_orders(items: Items, quantity: Floats) -> tuple[Floats, Floats]:
    """The allowed order quantities nearest below and above ``quantity``."""
    loose = np.fmin(np.fmax(quantity, items.min_order), items.max_order)
    pack = items.pack_size
    fewest, most = np.fmax(round_up(items.min_order / pack), 1.0), round_down(items.max_order / pack)

    def in_packs(packs: Floats) -> Floats:
        exact = np.fmin(np.fmax(packs, fewest), most) * pack
        # 49 × 1.27 is 62.230000000000004 in binary: report what was meant, and never a hair outside the limits.
        tidy = np.round(exact, 9)
        exact = np.where(np.abs(tidy - exact) <= 1e-15 * exact, tidy, exact)
        return np.where(np.isnan(pack), loose, exact)

    return in_packs(round_down(loose / pack)), in_packs(round_up(loose / pack))


def nearest_order(items: Items, quantity: Floats) -> Floats:
    """The allowed quantity that is nearest in proportion, which is where the EOQ's cost is lowest."""
    below, above = allowed_orders(items, quantity)
    return np.where(quantity**2 < below * above, below, above)


def stock_level(items: Items, mean_demand: Floats, safety_stock: Floats) -> Floats:
    """r or R: with the safety stock raised to its floor, and rounded up for items that come in whole units."""
    level = mean_demand + np.where(safety_stock < items.min_safety_stock, items.min_safety_stock, safety_stock)
    return np.where(whole_units(items), round_up(level), level) if given(items.pack_size) else level


def least_safety_stock(items: Items, lead_time_days: Floats) -> Floats:
    """The floor under continuous review, raised to what a whole reorder point gives where r must be whole."""
    demand = items.mean * (lead_time_days + items.review_lag_days)
    return stock_level(items, demand, items.min_safety_stock) - demand


def lead_time_at_floor(items: Items, cycle_demand: Floats) -> Floats:
    """The protected span in days at which the fill rate needs exactly the floor's safety stock.

    Set z = V / (4B) − B to the floor F: V = 4B(F + B). A shorter span saves no stock, so crashing stops paying there.
    """
    allowed = items.shortfall * cycle_demand
    variance = 4 * allowed * (items.min_safety_stock + allowed)
    return divide(variance - items.lead_time_variance, items.variance)


def cycle_demand_at_floor(items: Items, schedule: Schedule, annual_demand: Floats, lag_days: Floats) -> Floats:
    """The cheapest demand per cycle when the lead time moves with it to keep the safety stock at its floor.

    One value a segment of the crash schedule. There a unit less of variance costs p = price / σ² an order, and the
    floor F needs V = 4αQ(F + αQ). So from the segment's start, with variance V₀ and crash cost C₀, an order costs
    A + C₀ + p(V₀ − V). Times D / Q, and with the stock, the yearly cost is a / Q + bQ + constant, where
    a = D(A + C₀ + pV₀) and b = h(½ + (1 − M)α) − 4α²Dp. It is least at √(a / b); where b ≤ 0 it only falls (inf).
    """
    alpha, day_of_variance = items.shortfall, divide(schedule.price, items.variance)
    variance = items.variance_over(schedule.days[:-1] + lag_days)
    a = annual_demand * (items.order_cost + schedule.cost[:-1] + day_of_variance * variance)
    b = items.holding_cost * (0.5 + (1 - items.backorder_rate) * alpha) - 4 * alpha**2 * annual_demand * day_of_variance
    return np.sqrt(divide(a, np.maximum(b, 0.0), np.inf))
