"""Distribution requirements planning: what shops will draw from their warehouse, given what they hold.

A shop draws what it sells one protection interval ahead of time, since its reorder point covers that interval. So a
warehouse's demand is brought forward by that much. A shop's excess, which is what it holds above its order-up-to level,
is netted from that shop's demand alone, and so serves no other shop.

Within its order cycle, a shop that stands x above its reorder point, with the demand D in the warehouse's protection
interval, can be expected to draw

    E[max(D − x, 0)] + u P(D > x),   but at least its order size times P(D > x)

where u is how far above the reorder point it usually stands. Whatever that is less than D counts in the warehouse's
position, which so becomes an echelon position. The netting is standard, and the expected draw is our own.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...base import DAYS_PER_YEAR, Floats, Mask, divide
from ...forecast.arrays import running_totals
from ...forecast.demand_profile import DemandProfile
from ...forecast.outlook import Outlook
from ...forecast.promises import PromisedDemand
from ..decision import NOISE, Decision
from ..gamma import Gamma
from ..rule import Rule
from .links import Tier

_WEEKS_OF_A_YEAR = np.arange(0, DAYS_PER_YEAR + 1, 7.0)


class Shops(NamedTuple):
    """The shops of one tier, once today's transfers are on their way."""

    rule: Rule
    outlook: Outlook
    decision: Decision
    sent: Floats
    #: Whether it will be supplied at all.
    may_order: Mask

    @property
    def position(self) -> Floats:
        """The inventory position, plus the demand that will be lost and so takes nothing from it."""
        return self.decision.position + self.decision.lost_before_arrival + self.sent

    def demand_ahead(self, days: Floats, shops: Mask | slice = slice(None)) -> Floats:
        """Return the forecast of so many days after each one's protection interval, as far as it is still supplied."""
        profile = self.outlook.profile.forecast_only
        items = np.arange(len(self.sent))[shops]
        start = self.rule.protection_days[items]
        last_day = np.where(self.rule.is_ending, self.rule.items.max_cover_days, np.inf)[items]
        end = np.clip(start + days, start, np.maximum(last_day, start))
        return (profile.cumulative(end, items) - profile.cumulative(start, items)) * self.may_order[items]


class Requirements(NamedTuple):
    """The outlook of all items, with that of a tier's warehouses changed; and what counts in each one's position."""

    outlook: Outlook
    held_by_shops: Floats


def requirements(outlook: Outlook, days: Floats, own_share: Floats, shops: Shops, tier: Tier) -> Requirements:
    """Return the requirements on a tier's warehouses, whose protection intervals are so many ``days``."""
    levels = shops.decision.levels
    width = levels.size.width
    excess = np.maximum(shops.position - levels.level - width, 0.0)
    profile, for_promises = _with_shops_promises(outlook.profile, shops, tier, excess)
    excess -= for_promises
    profile = _netted_and_brought_forward(profile, own_share, shops, tier, excess)

    demand = shops.demand_ahead(days[tier.group])
    variance = shops.outlook.forecast_only().variance(demand, days[tier.group])
    distribution = Gamma.unshifted(demand, variance)
    above_level = shops.position - for_promises - levels.level
    one_unit = shops.outlook.granularity
    chance = distribution.tail(above_level - one_unit / 2) * (demand > 0)
    chance = np.where(above_level <= 0, 1.0, chance)
    review_demand = np.maximum(shops.demand_ahead(shops.rule.review_period_days), one_unit)
    usually_above = np.minimum((width + review_demand) / 2, width)
    drawn = np.maximum(distribution.loss(above_level) + usually_above * chance, width * chance) * shops.may_order
    held = tier.units(np.maximum(demand - excess, 0.0) - drawn)

    # Whether a shop orders once more or not, and where in its cycle it ends, are as uncertain as demand is.
    lot = np.maximum(width - one_unit, 0.0) * tier.factor * shops.may_order
    lot_variance = tier.total(lot**2 * chance * (1 - chance + 1 / 12))
    outlook = replace(outlook, profile=profile)
    warehouses = outlook.take(tier.warehouses).forecast_only()
    usual_variance = warehouses.variance(warehouses.profile.cumulative(days), days)
    variance_scale = outlook.variance_scale.copy()
    variance_scale[tier.warehouses] *= 1 + divide(lot_variance, usual_variance)
    return Requirements(replace(outlook, variance_scale=variance_scale), held)


def _with_shops_promises(
    profile: DemandProfile, shops: Shops, tier: Tier, excess: Floats
) -> tuple[DemandProfile, Floats]:
    """Return the profile with the promises that the shops have yet to ask for; and the excess that serves those."""
    own = shops.outlook.profile
    for_promises = np.zeros(len(excess))
    if profile.promised is None or own.promised is None or not own.promised.has_orders.any():
        return profile, for_promises
    items = np.flatnonzero(own.promised.has_orders)
    start = shops.rule.promise_days(shops.rule.review_period_days)[items]
    days = np.arange(len(profile.promised.added))[:, None]
    later = own.promised_within(start + days, items) - own.promised_within(start, items)
    later = np.maximum(later, 0.0) * shops.may_order[items]
    for_promises[items] = np.minimum(excess[items], later[-1])

    groups, column = np.unique(tier.group[items], return_inverse=True)
    added = np.zeros((len(days), len(groups)))
    np.add.at(added.T, column, (np.maximum(later - excess[items], 0.0) * tier.factor[items]).T)
    count = len(profile.promised.column)
    passed_on = PromisedDemand.of(profile.promised.start, count, tier.warehouses[groups], added, np.zeros(added.shape))
    return replace(profile, promised=profile.promised.joined(passed_on)), for_promises


def _netted_and_brought_forward(
    profile: DemandProfile, own_share: Floats, shops: Shops, tier: Tier, excess: Floats
) -> DemandProfile:
    """Return the profile in which the shops' part of each warehouse's demand comes sooner, less their excess."""
    edges = np.union1d(profile.edges, profile.today + _WEEKS_OF_A_YEAR)
    if profile.changes is not None:
        edges = np.union1d(edges, profile.changes.edges)
    days = np.maximum(edges - profile.today, 0.0)[:, None]

    forecast = shops.outlook.profile.forecast_only
    yearly = forecast.cumulative(DAYS_PER_YEAR) * tier.factor
    weight = divide(yearly, tier.total(yearly)[tier.group])
    is_netted = (excess > NOISE) | shops.rule.is_ending | ~shops.may_order
    still_drawn = np.tile(tier.total(weight * ~is_netted), (len(edges) - 1, 1))
    if is_netted.any():
        items = np.flatnonzero(is_netted)
        gross = np.diff(forecast.cumulative(shops.rule.protection_days[items] + days, items), axis=0)
        net = np.maximum(shops.demand_ahead(days, is_netted) - excess[items], 0.0)
        share_drawn = np.where(gross > 0, divide(np.diff(net, axis=0), gross), net[1:] > 0)
        np.add.at(still_drawn.T, tier.group[items], (share_drawn * weight[items]).T)

    of_warehouses = profile.forecast_only.take(tier.warehouses)
    ahead_days = tier.total(weight * shops.rule.protection_days)
    as_sold = np.diff(of_warehouses.cumulative(days), axis=0)
    as_drawn = np.diff(of_warehouses.cumulative(days + ahead_days), axis=0) * still_drawn
    added = running_totals((as_drawn - as_sold) * (1 - own_share))
    if np.abs(added).max() <= NOISE * as_sold.max():
        return profile
    return profile.with_added(edges, tier.warehouses, added)
