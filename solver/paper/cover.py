"""Keep the stock position within an item's limits on cover and shelf life.

Smaller orders, or a shorter lead time, may meet the fill rate within it; the cheapest that does is taken. If none does,
the lead time stays, the order size is the one that loses least, and the stock level is cut to fit.
"""

import numpy as np

from .. import rounding
from ..base import round_down
from ..items import Items, given
from .policy import Model, P

_SIZES, _REFINEMENTS, _SMALLEST_SHARE = 24, 4, 1e-3


def within_cover(model: Model[P], items: Items) -> P:
    policy = model.optimum(items)
    if not given(items.max_position) and not given(items.shelf_life_days):
        return policy
    top = model.level(policy) + model.above_level(model.size(policy))
    over = top > items.most_stock(policy.lead_time_days) * (1 + 1e-12)
    if not over.any():
        return policy
    return policy.with_rows(over, _searched(model, items.take(over), policy.map(lambda values: values[over])))


def _searched(model: Model[P], items: Items, wanted: P) -> P:
    schedule, item = items.components.schedule(), np.arange(len(items))
    days = np.vstack([wanted.lead_time_days, schedule.days])[:, None]
    crash_cost = np.vstack([wanted.crash_cost_per_order, schedule.cost])[:, None]
    largest = model.size(wanted)
    low, high = largest * _SMALLEST_SHARE, largest
    lead_time = days, crash_cost
    for _ in range(_REFINEMENTS):
        cap = items.most_stock(lead_time[0])
        cap = np.where(rounding.whole_units(items), round_down(cap), cap)
        tried = low * (high / np.where(low > 0, low, 1.0)) ** np.linspace(0, 1, _SIZES)[:, None]
        size = model.allowed(items, tried) + 0 * lead_time[0]
        needed = model.level(model.meeting(items, size, *lead_time))
        level = np.minimum(needed, np.maximum(cap - model.above_level(size), 0.0))
        policy = model.evaluate(items, size, level, lead_time[0] + 0 * size, lead_time[1] + 0 * size)
        fits = needed + model.above_level(size) <= cap * (1 + 1e-12)
        # An order may not take up the room that demand over the lead time needs, unless it is the smallest.
        crowds = model.above_level(size) > np.maximum(cap - (level - policy.safety_stock), cap / 5)
        loss = model.shortfall(items, policy) + 1e6 * crowds * size
        loss[1:] = np.inf
        score = np.where(fits.any(axis=(0, 1)), np.where(fits, policy.annual_cost, np.inf), loss)
        lead, step = np.divmod(score.reshape(-1, len(item)).argmin(axis=0), _SIZES)
        low, high = tried[np.maximum(step - 1, 0), item], tried[np.minimum(step + 1, _SIZES - 1), item]
        best = lead, step, item
        lead_time = policy.lead_time_days[best][None, None], policy.crash_cost_per_order[best][None, None]
    return policy.map(lambda values: np.broadcast_to(values, size.shape)[best])
