"""Lead times as they really are, from past orders. Time is in days.

What is measured is the *delay*: how much longer than its quote an order took. So items with different quotes share
their supplier's record. An order that is still open is known only to take longer than its age, and hands its weight to
those that did (the Kaplan-Meier estimate).
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...base import Floats, Indices, Mask, divide
from .. import parameters
from . import groups

_SHARES = (np.arange(50) + 0.5) / 50


class Deliveries(NamedTuple):
    """One entry a delivery, or a part of an order line that is still open. ``item`` is −1 where it is not known."""

    supplier: Indices
    item: Indices
    ordered: Floats
    #: Until it came, or until today.
    days: Floats
    is_open: Mask
    #: Its part of its order line.
    share: Floats
    quoted: Floats
    #: The days until its promised date; NaN if it has neither that nor a quote.
    promised: Floats


class _Sample(NamedTuple):
    """One entry a delivery. Its ``mass`` is its chance among its supplier's, and is 0 if it handed that on."""

    supplier: Indices
    values: Floats
    mass: Floats
    #: An open order's value is what those that took longer took on average.
    expected: Floats

    @classmethod
    def of(cls, supplier: Indices, values: Floats, is_open: Mask, weight: Floats) -> "_Sample":
        longest = -groups.least(supplier, np.where(is_open, np.nan, -values))
        is_last = is_open & (values >= longest)  # none has taken longer, so these keep their weight
        values, is_open = np.where(is_last, np.maximum(values, 0.0), values), is_open & ~is_last
        order = np.lexsort((~is_open, values, supplier))
        own, left, sorted_values = supplier[order], groups.remaining(supplier[order], weight[order]), values[order]
        gained = groups.running(own, -np.log(np.maximum(1 - weight[order] * is_open[order] / left, 1e-12)))
        mass, expected = np.empty((2, len(values)))
        mass[order] = weight[order] * ~is_open[order] * np.exp(gained)
        mass /= groups.total(supplier, mass)
        expected[order] = divide(groups.remaining(own, mass[order] * sorted_values), groups.remaining(own, mass[order]))
        return cls(supplier, values, mass, np.where(is_open, expected, values))

    def quantiles(self, shares: Floats, suppliers: int) -> Floats:
        """A column a supplier; 0 for one with no orders."""
        order = np.lexsort((self.values, self.supplier))
        reached = self.supplier[order] + groups.running(self.supplier[order], self.mass[order])
        place = np.minimum(np.searchsorted(reached, np.arange(suppliers) + shares[:, None]), len(order) - 1)
        return np.where(np.bincount(self.supplier, minlength=suppliers) > 0, self.values[order][place], 0.0)


@dataclass(frozen=True)
class LeadTimeStatistics:
    """One entry a supplier."""

    orders: Indices
    #: Whether any of them has come, or is overdue.
    is_known: Mask
    #: The mean quote of its orders; their mean delay, and its SD.
    quoted: Floats
    delay: Floats
    sd: Floats
    #: Equally likely delays, and days after the promised date, as ``Lateness`` has them.
    delays: Floats
    lateness: Floats
    #: The share of order lines that came by their promised date; NaN where none was due.
    on_time: Floats
    #: How many deliveries count as less late than they were.
    outliers: Floats
    _deliveries: Deliveries
    _delay_of_each: Floats
    _weight: Floats

    @classmethod
    def of(cls, past: Deliveries, suppliers: int) -> "LeadTimeStatistics":
        def total(values: Any) -> Floats:
            return np.bincount(past.supplier, values, suppliers).astype(float)

        orders, order = np.unique(past.supplier * 1e7 - past.ordered, return_inverse=True)
        whose = np.ceil(orders / 1e7).astype(np.intp)
        later = (np.arange(len(orders)) - np.searchsorted(whose, whose))[order]
        age = -groups.least(past.supplier, -past.ordered) - past.ordered
        weight = past.share * (
            0.5 ** np.minimum(age / parameters.DELAY_HALF_LIFE_DAYS, later / parameters.DELAY_HALF_LIFE_ORDERS) + 1e-6
        )
        effective = divide(total(weight) ** 2, np.bincount(whose, np.bincount(order, weight) ** 2, suppliers))

        delays = past.days - past.quoted
        middle, high = _Sample.of(past.supplier, delays, past.is_open, past.share).quantiles(
            np.array([0.5, 0.9]), suppliers
        )
        cut = np.maximum(
            delays - (high + np.maximum(3 * (high - middle), parameters.OUTLIER_MIN_DAYS))[past.supplier], 0.0
        )
        sample = _Sample.of(past.supplier, delays - cut, past.is_open, weight)
        delay = total(sample.mass * sample.values)
        variance = total(sample.mass * (sample.values - delay[past.supplier]) ** 2)
        variance *= np.minimum(divide(effective, effective - 1), 2.0) * (effective > 1)

        late = past.days - past.promised
        was_due = ~np.isnan(late) & (~past.is_open | (late > 0))
        on_time = divide(total(past.share * was_due * (late <= 0)), total(past.share * was_due), np.nan)
        late = np.where(np.isnan(late), delays - delay[past.supplier], late) - cut
        lateness = _Sample.of(past.supplier, late, past.is_open, weight)
        tables = sample.quantiles(_SHARES, suppliers), lateness.quantiles(_SHARES, suppliers)
        quoted, count = divide(total(weight * past.quoted), total(weight)), np.bincount(whose, minlength=suppliers)
        is_known = total(~past.is_open | was_due) > 0
        return cls(
            count,
            is_known,
            quoted,
            delay,
            np.sqrt(variance),
            *tables,
            on_time,
            total(cut > 0),
            past,
            sample.expected,
            weight,
        )

    def of_items(self, supplier: Indices, quoted: Floats) -> tuple[Floats, Floats]:
        """Each item's lead time and its SD. A late supplier adds its days to the quote, and an early one its share.

        An item departs from its supplier as far as items are seen to differ, or as its own orders leave no doubt.
        """
        is_few = (self.orders < parameters.FEW_ORDERS) & (self.quoted > 0)
        trust = np.where(is_few, self.orders / (self.orders + 1), 1.0)[supplier]
        delay = self.delay[supplier]
        delay = np.where(delay < 0, delay * divide(quoted, self.quoted[supplier], 1.0), delay)
        spread = trust * self.sd[supplier] ** 2 + trust * (1 - trust) * delay**2

        count, own, scatter = self._own(len(supplier))
        apart, freedom = (own - trust * delay) * (count > 0), np.maximum(count - 1, 0.0)
        within = divide(groups.total(supplier, freedom * scatter), groups.total(supplier, freedom))
        within = np.where(groups.total(supplier, freedom) >= 2, np.minimum(within, spread), spread)
        between = np.maximum(spread - within, apart**2 - 4 * divide(within, count))
        weight = np.minimum(divide(count * between, count * between + within), count**2 / (count**2 + 1.5))
        variance = (freedom * scatter + parameters.POOLED_VARIANCE_ORDERS * within) / (
            freedom + parameters.POOLED_VARIANCE_ORDERS
        )
        variance += weight * (1 - weight) * apart**2 + (1 - weight) ** 2 * (spread - within)
        return np.maximum(quoted + trust * delay + weight * apart, 0.0), np.sqrt(variance)

    def _own(self, items: int) -> tuple[Floats, Floats, Floats]:
        """For each item: as how many orders its own count, their mean delay, and its variance."""
        known = self._deliveries.item >= 0
        item, weight, delay = self._deliveries.item[known], self._weight[known], self._delay_of_each[known]
        total = np.bincount(item, weight, items)
        count = divide(total**2, np.bincount(item, weight**2 / self._deliveries.share[known], items))
        mean = divide(np.bincount(item, weight * delay, items), total)
        scatter = divide(np.bincount(item, weight * (delay - mean[item]) ** 2, items), total)
        return count, mean, scatter * np.where(count > 1.2, divide(count, count - 1), 0.0)
