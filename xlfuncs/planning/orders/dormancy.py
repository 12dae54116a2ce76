"""How much of past demand came from items that were dormant at the time.

A dormant item is bought no stock, and no expected fill rate counts its demand. On spare parts some of them do sell
again, so the rate that is delivered is below the one asked. This measures that demand, by the forecast's own test of
dormancy as it stood before each period. The test is given today's seasons, and not the shift detector's sudden stops,
which would take a replay and are mostly stock-outs.
"""

from typing import NamedTuple

import numpy as np

from solver.base import Floats, Mask
from solver.forecast import parameters
from solver.forecast.arrays import item_chunks
from solver.forecast.life_cycle import LifeCycle

from ..demand.estimate import Estimate
from .order_list import Orders


class DormantDemand(NamedTuple):
    """Today's dormant items, and what such items sold in the last year of the history."""

    #: The lines that are dormant, and order nothing.
    item_count: int
    periods: int
    #: The units sold in those periods by items that were dormant when the period began, and by all.
    units: float
    all_units: float


def dormant_demand(orders: Orders, estimate: Estimate | None) -> DormantDemand | None:
    """Return the measure over the items that are still bought by their history; None if none is left out as dormant."""
    if estimate is None or estimate.forecast is None:
        return None
    forecast = estimate.forecast
    counts = (estimate.mean_estimated & ~estimate.has_user_forecast)[orders.rows] & ~orders.has_ended
    rows = orders.rows[counts]
    is_left_out = forecast.states.is_dormant[0, rows] & (orders.quantity[counts] == 0)
    is_left_out &= orders.projection.profile.cumulative(orders.rule.protection_days)[counts] == 0
    if not is_left_out.any():
        return None

    year = forecast.calendar.year
    periods = min(year, len(forecast.demand) - 1)
    demand = forecast.adjustments.recorded()[:, rows]
    revived = demand[:, _sells_after_a_gap(demand, periods, int(parameters.DORMANT_AFTER_YEARS * year))]
    units = 0.0
    for items in item_chunks(revived) if revived.size else ():
        life = LifeCycle.of(revived[:, items])
        index = forecast.seasons.index(life.sold, life.on_sale)[: len(demand)]
        no_sudden_stop = np.zeros((periods, life.sold.shape[1]), dtype=bool)
        was_dormant = life.dormancy(index, year, no_sudden_stop, slice(-periods - 1, -1)).is_dormant
        units += float((life.sold[-periods:] * was_dormant).sum())
    return DormantDemand(int(is_left_out.sum()), periods, units, float(np.nansum(demand[-periods:])))


def _sells_after_a_gap(demand: Floats, periods: int, gap: int) -> Mask:
    """Return the items with a sale in the last ``periods`` after at least ``gap`` without one. No other was dormant."""
    sells = demand > 0
    earlier_sales = sells.cumsum(axis=0, dtype=np.int32) - sells
    last = np.arange(len(demand) - periods, len(demand))
    return np.asarray((sells[last] & (earlier_sales[last] == earlier_sales[np.maximum(last - gap, 0)])).any(axis=0))
