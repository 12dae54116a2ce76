"""The warehouse's fill rate that gives its shops theirs at least cost.

With the chance β, a warehouse owes its shops some units B after a list. Rationing takes that first from the top of
their order cycles, and then from their safety stock. Their supply is also later by B over their rate of demand, which
adds to the variance that they face. So they must hold more, to deliver the same fill rate. With z and Z the safety
stocks of the shops together and of the warehouse, and h and H their holding costs, β is chosen from a grid to minimise

    h (z − E[B]) + H (Z + E[B])   subject to   (1 − β) F(z) + β E[F while owed B | B > 0] = α

where α is the shortfall that was asked of the shops. F is the shortfall of a position that is uniform over an order
cycle Q, under logistic demand with the scale θ:

    F(z) = θ / Q × ln[(1 + exp(−z / θ)) / (1 + exp(−(z + Q) / θ))]

The shops are taken as one, whose θ and Q are the sums of theirs. That is the balance assumption of two-echelon models,
and ``rationing`` works towards it. The logistic form, and the limit for a warehouse's own customers, are our own.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ... import logistic, rounding
from ...base import Floats, divide
from ...items import Items, filled
from ...paper.normal import economic_quantity
from .. import parameters
from .links import Network, Tier

#: The grids: a warehouse's shortfall, as a share of the most that it may be; and how many shares the shops may keep.
_WAREHOUSE_GRID = np.geomspace(0.002, 1.0, 36)
_SHOP_GRID_SIZE = 7
#: The mean over B is taken by Gauss-Laguerre quadrature with this many points.
_QUADRATURE_POINTS = 6
#: The scale and the cycle are at least this share of each other, so that certain demand has a shortfall too.
_LEAST_RATIO = 1e-4


class _Exposure(NamedTuple):
    """The logistic scale of the demand that a position must cover, and the order cycle over which it is spread."""

    scale: Floats
    cycle: Floats

    def bounded(self) -> "_Exposure":
        least = _LEAST_RATIO * (self.scale + self.cycle) + 1e-100
        return _Exposure(np.maximum(self.scale, least), np.maximum(self.cycle, least))

    def shortfall(self, safety_stock: Floats) -> Floats:
        """Return F."""
        at_the_bottom = np.logaddexp(0, -safety_stock / self.scale)
        at_the_top = np.logaddexp(0, -(safety_stock + self.cycle) / self.scale)
        return np.asarray((at_the_bottom - at_the_top) * self.scale / self.cycle)

    def safety_stock(self, shortfall: Any) -> Floats:
        """Return the inverse of F."""
        cycle = self.cycle / self.scale
        ratio = np.expm1(-shortfall * cycle) / np.expm1((shortfall - 1) * cycle)
        return np.asarray(-shortfall * self.cycle - self.scale * np.log(ratio))


def with_network_service(items: Items, network: Network) -> tuple[Items, Floats]:
    """Return the items with the shortfalls to plan for, and the shortfall that each shop can expect from its warehouse.

    A warehouse's variance also gets that of its shops' order sizes. A shop with a shortage cost keeps its own levels.
    """
    from_warehouse = np.zeros(len(items))
    for tier in network.tiers:
        shops = items.take(tier.shops)
        items = _with_lot_variance(items, shops, tier)
        warehouses = items.take(tier.warehouses)
        # Its own customers cannot wait behind a shop's stock, so they may bear no more than the shortfall asked.
        most = divide(warehouses.shortfall, network.own_share[tier.warehouses], np.inf)
        most = np.minimum(most, parameters.MAX_WAREHOUSE_SHORTFALL)
        of_warehouses, kept_share = _least_cost_shortfalls(warehouses, shops, tier, most)

        from_warehouse[tier.shops] = shops.shortfall * (1 - kept_share[tier.group]) * np.isnan(shops.shortage_cost)
        shortfall = items.shortfall.copy()
        shortfall[tier.shops] -= from_warehouse[tier.shops]
        shortfall[tier.warehouses] = of_warehouses
        is_chosen = np.isin(np.arange(len(items)), tier.warehouses)
        items = replace(
            items,
            shortfall=shortfall,
            shortage_cost=np.where(is_chosen, np.nan, items.shortage_cost),
            periodic_shortfall=np.where(is_chosen, np.nan, items.periodic_shortfall),
        )
    return items, from_warehouse


def _review_days(items: Items) -> Floats:
    return filled(items.fixed_review_days, items.review_lag_days)


def _lot(items: Items) -> Floats:
    """Return by how much a usual order is more than the demand of one review period."""
    order = rounding.nearest_order(items, economic_quantity(items)) * np.isnan(items.fixed_review_days)
    return np.maximum(order - items.mean * _review_days(items), 0.0) * (items.mean > 0)


def _days_at_risk(items: Items) -> Floats:
    return np.maximum(items.components.normal_lead_time + _review_days(items) / 2, 1.0)


def _days_to_spare(warehouses: Items) -> Floats:
    """Return by how many days a warehouse's levels cover more than its transfers need, which may be negative.

    Its levels allow half a review period beyond the lead time, for customers who come on any day. But transfers are
    made with each list, so a delivery only waits for the next: not at all, if it comes on a list's day. The more the
    lead time varies, the nearer that wait is to half a period too.
    """
    review_days = _review_days(warehouses)
    wait = np.mod(-warehouses.components.normal_lead_time, np.maximum(review_days, 1e-9))
    damping = np.exp(-2 * (np.pi * divide(warehouses.lead_time_sd_days, review_days)) ** 2)
    return np.asarray((review_days / 2 - wait) * damping)


def _exposure(items: Items) -> _Exposure:
    review_demand = items.mean * _review_days(items)
    variance = items.variance_over(_days_at_risk(items)) + review_demand**2 / 12
    return _Exposure(logistic.SCALE * np.sqrt(variance), _lot(items))


def _with_lot_variance(items: Items, shops: Items, tier: Tier) -> Items:
    """Return the items with each warehouse's variance widened, since its shops draw in lots and not as they sell.

    A shop's place in its cycle is uniform at both ends of an interval, which gives Q² / 6. One that orders seldom
    draws one lot or none, which gives Q times its demand.
    """
    warehouses = items.take(tier.warehouses)
    days = np.maximum(warehouses.components.normal_lead_time + _review_days(warehouses), 1.0)
    lot = _lot(shops)
    variance = np.minimum(lot**2 / 6, lot * shops.mean * days[tier.group]) * tier.factor**2
    added = np.zeros(len(items))
    added[tier.warehouses] = tier.total(variance) / days * (warehouses.mean > 0)
    return replace(items, variance=items.variance + added, periodic_variance=items.periodic_variance + added)


def _least_cost_shortfalls(warehouses: Items, shops: Items, tier: Tier, most: Floats) -> tuple[Floats, Floats]:
    """Return each warehouse's shortfall, and the share of the shortfall asked that its shops may keep for themselves.

    The arrays have the axes (shops' share, quadrature point, warehouse's shortfall, warehouse).
    """
    of_each = _exposure(shops)
    together = _Exposure(tier.units(of_each.scale), tier.units(of_each.cycle)).bounded()
    rate = tier.units(shops.mean)
    weight = divide(shops.mean * tier.factor, rate[tier.group])
    asked = np.where(rate > 0, tier.total(weight * shops.shortfall), most)
    demand_at_risk = tier.units(shops.mean * _days_at_risk(shops))

    upstream = _exposure(warehouses).bounded()
    unsent = _WAREHOUSE_GRID[:, None] * most
    upstream_safety = upstream.safety_stock(unsent)
    at_the_list = upstream_safety + rate * _days_to_spare(warehouses)
    owes = np.clip(upstream.shortfall(at_the_list), 1e-12, 1 - 1e-12)
    points, weights = np.polynomial.laguerre.laggauss(_QUADRATURE_POINTS)
    owed = upstream.safety_stock(owes * np.exp(-points)[:, None, None]) - upstream.safety_stock(owes)
    off_the_cycle = np.minimum(owed, together.cycle / 2)
    scale = together.scale * np.sqrt(1 + divide(owed, demand_at_risk))
    rationed = _Exposure(scale, together.cycle - 2 * off_the_cycle).bounded()

    shares = np.geomspace(1.0, parameters.MIN_SHOP_SHORTFALL_SHARE, _SHOP_GRID_SIZE)[:, None, None]
    while_short = rationed.shortfall(together.safety_stock(shares * asked)[:, None] - (owed - off_the_cycle))
    delivered = (1 - owes) * shares * asked + owes * np.tensordot(while_short, weights, axes=(1, 0))
    share = _share_that_meets(np.log(shares), np.log(delivered / asked))

    mean_owed = owes * np.tensordot(owed, weights, axes=(0, 0))
    shop_cost = tier.total(weight * shops.holding_cost / tier.factor) * (
        together.safety_stock(share * asked) - mean_owed
    )
    cost = shop_cost + warehouses.holding_cost * (upstream_safety + mean_owed)
    best = np.argmin(filled(cost, np.inf), axis=0), np.arange(len(most))
    has_demand = rate > 0
    return (
        np.where(has_demand, unsent[best], warehouses.shortfall),
        np.where(has_demand, filled(share[best], parameters.MIN_SHOP_SHORTFALL_SHARE), 1.0),
    )


def _share_that_meets(log_shares: Floats, log_excess: Floats) -> Floats:
    """Return the share at which the excess shortfall, which falls along the first axis, is 0; NaN if it never is."""
    above, below = log_excess[:-1], log_excess[1:]
    steps = np.clip(divide(above, above - below), 0, 1) * np.diff(log_shares, axis=0)
    return np.where(log_excess[-1] <= 0, np.exp(steps.sum(axis=0)), np.nan)
