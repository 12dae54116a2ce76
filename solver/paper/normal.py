"""Normal demand: the optimum of the paper's Remark, and the textbook policy."""

import math

import numpy as np

from ..base import Floats, divide, minimise
from ..items import Items
from . import continuous
from .policy import ContinuousPolicy

_erfc = np.vectorize(math.erfc, otypes=[np.float64])


def _tail(k: Floats) -> Floats:
    return np.asarray(_erfc(k / math.sqrt(2)) / 2)


def _loss(k: Floats) -> Floats:
    return np.exp(-k * k / 2) / math.sqrt(2 * math.pi) - k * _tail(k)


def normal_shortage(variance: Floats, safety_stock: Floats) -> Floats:
    """Expected shortage per cycle, in units, when demand over the span is normal."""
    sd = np.sqrt(variance)
    return sd * _loss(divide(np.abs(safety_stock), sd)) + np.maximum(-safety_stock, 0.0)


def safety_stock_for(variance: Floats, shortage: Floats) -> Floats:
    """The safety stock whose expected shortage under normal demand is ``shortage``."""
    sd = np.sqrt(variance)
    certain = (shortage >= 8 * sd) | (shortage == 0)
    target = np.where(certain, 1.0, divide(shortage, sd))
    k = np.zeros_like(target)
    for _ in range(40):  # Newton's method on the logarithm of the loss, which is concave
        loss = _loss(k)
        step = np.log(loss / target) * loss / _tail(k)
        k = np.minimum(k + step, 30.0)
        if not (np.abs(step) > 1e-13).any():
            break
    return np.where(certain, -shortage, k * sd)


def economic_quantity(items: Items, crash_cost: Floats | float = 0.0) -> Floats:
    """The classic EOQ."""
    return np.sqrt(2 * items.annual_demand * (items.order_cost + crash_cost) / items.holding_cost)


def optimum(items: Items) -> ContinuousPolicy:
    """The cheapest (Q, r, L) if demand is normal, without pack, order or safety-stock limits.

    Its ``guaranteed_fill_rate`` holds under normal demand only.
    """
    schedule = items.components.schedule()
    span = schedule.days + items.review_lag_days
    variance = items.variance_over(span)

    def with_quantity(quantity: Floats) -> ContinuousPolicy:
        level = items.mean * span + safety_stock_for(variance, items.shortfall * quantity)
        return continuous.evaluate(items, quantity, level, schedule.days, schedule.cost, normal_shortage)

    least = economic_quantity(items, schedule.cost)
    scale = np.where(least > 0, least, 1.0)
    most = 2 * (scale + np.sqrt(variance)) / (1 - 2 * items.shortfall)
    quantity = minimise(lambda q: with_quantity(q).annual_cost, np.where(least > 0, least, 1e-6), most)
    return with_quantity(quantity * (items.annual_demand > 0)).best()
