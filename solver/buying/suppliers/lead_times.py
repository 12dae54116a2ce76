"""Lead times as they really are, from past orders: the Kaplan-Meier estimate, with credibility weights for items.

Time is in days. What is measured is the *delay*: how much longer than its quote an order took. So items with different
quotes share their supplier's history. An order that is still open is right-censored: it is known only to take longer
than its age. It hands its weight to the orders that did, which is the redistribute-to-the-right form of Kaplan-Meier.

An item's mean delay is then shrunk towards its supplier's, by Bühlmann's credibility

    Z = nb / (nb + w)

where n is the item's effective number of orders, b the variance between items and w the variance within one.

Our own: the weights that favour recent orders, the cap on outlying delays, the quote as a prior where there are few
orders, scaling an early supplier's delay by the quote, the floor under b and the cap on Z.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...base import Floats, Indices, Mask, divide
from .. import parameters
from . import groups

#: A distribution is tabled as the quantiles at these equally spaced chances.
_TABLE_SIZE = 50
_TABLE_CHANCES = (np.arange(_TABLE_SIZE) + 0.5) / _TABLE_SIZE
#: More than any date's ordinal, so that a supplier and a date make one sortable number.
_KEY_SPACING = 1e7
#: These keep an old order's weight, and a logarithm's argument, above zero.
_MIN_WEIGHT = 1e-6
_MIN_SHARE = 1e-12


class Deliveries(NamedTuple):
    """Past orders, with one entry a delivery, or a part of an order line that is still open."""

    supplier: Indices
    #: −1 where the item is not known.
    item: Indices
    #: The ordinal of the order's date.
    ordered: Floats
    #: The days until it came, or until today.
    days: Floats
    is_open: Mask
    #: Its part of its order line.
    share: Floats
    quoted: Floats
    #: The days until its promised date; NaN if it has neither that nor a quote.
    promised: Floats

    def against_promises(self) -> "Deliveries":
        """Return the deliveries that have a promised date, with that as their quote."""
        is_promised = ~np.isnan(self.promised)
        return Deliveries._make(values[is_promised] for values in self._replace(quoted=self.promised))

    def as_promised(self) -> "Deliveries":
        """Return the deliveries as they would be if each had come on its promised date."""
        is_still_open = self.is_open & ~(self.days > self.promised)
        return self._replace(
            days=np.where(is_still_open | np.isnan(self.promised), self.days, self.promised), is_open=is_still_open
        )


class _KaplanMeier(NamedTuple):
    """Each supplier's estimated distribution of some value, with one entry a delivery."""

    supplier: Indices
    values: Floats
    #: The value's probability among its supplier's; 0 for a censored one.
    mass: Floats
    #: The value; or, for a censored one, the mean of those above it.
    imputed: Floats

    @classmethod
    def of(cls, supplier: Indices, values: Floats, is_open: Mask, weight: Floats) -> "_KaplanMeier":
        # An open order that has outlasted every delivery has nobody to hand its weight to. It counts as observed.
        longest_observed = groups.greatest(supplier, np.where(is_open, np.nan, values))
        is_longest = is_open & (values >= longest_observed)
        values = np.where(is_longest, np.maximum(values, 0.0), values)
        is_censored = is_open & ~is_longest

        order = np.lexsort((~is_censored, values, supplier))
        group = supplier[order]
        at_risk = groups.remaining(group, weight[order])
        uncensored_share = np.maximum(1 - weight[order] * is_censored[order] / at_risk, _MIN_SHARE)
        growth = np.exp(groups.running(group, -np.log(uncensored_share)))
        mass = np.empty(len(values))
        mass[order] = weight[order] * ~is_censored[order] * growth
        mass /= groups.total(supplier, mass)

        mean_above = np.empty(len(values))
        mean_above[order] = divide(
            groups.remaining(group, mass[order] * values[order]), groups.remaining(group, mass[order])
        )
        return cls(supplier=supplier, values=values, mass=mass, imputed=np.where(is_censored, mean_above, values))

    def quantiles(self, chances: Floats, suppliers: int) -> Floats:
        """Return a row a chance and a column a supplier; 0 for a supplier with no orders."""
        order = np.lexsort((self.values, self.supplier))
        # Adding the supplier's number to its cumulative probability lets one search serve all suppliers.
        cumulative = self.supplier[order] + groups.running(self.supplier[order], self.mass[order])
        index = np.minimum(np.searchsorted(cumulative, np.arange(suppliers) + chances[:, None]), len(order) - 1)
        has_orders = np.bincount(self.supplier, minlength=suppliers) > 0
        return np.where(has_orders, self.values[order][index], 0.0)


class _PurchaseOrders(NamedTuple):
    """The deliveries' purchase orders: one for each supplier and date, by supplier and latest first."""

    #: Each order's supplier.
    supplier: Indices
    #: Each delivery's order.
    of_delivery: Indices

    @classmethod
    def of(cls, supplier: Indices, ordered: Floats) -> "_PurchaseOrders":
        keys, of_delivery = np.unique(supplier * _KEY_SPACING - ordered, return_inverse=True)
        return cls(supplier=np.ceil(keys / _KEY_SPACING).astype(np.intp), of_delivery=of_delivery)


class _ItemDelays(NamedTuple):
    """What each item's own orders show."""

    #: Their effective number.
    orders: Floats
    mean: Floats
    variance: Floats


@dataclass(frozen=True)
class LeadTimeStatistics:
    """What past orders show, with one entry a supplier."""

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
    #: The deliveries, with the delay and the weight of each.
    _deliveries: Deliveries
    _delivery_delays: Floats
    _delivery_weights: Floats

    @classmethod
    def of(cls, past: Deliveries, suppliers: int) -> "LeadTimeStatistics":
        """Return the statistics of so many suppliers."""

        def total(values: Any) -> Floats:
            return np.bincount(past.supplier, values, suppliers).astype(float)

        orders = _PurchaseOrders.of(past.supplier, past.ordered)
        weight = recency_weights(past.supplier, past.ordered, past.share)
        order_weights = np.bincount(orders.of_delivery, weight)
        effective_orders = divide(total(weight) ** 2, np.bincount(orders.supplier, order_weights**2, suppliers))

        # The delay after the quoted lead time.
        delays = past.days - past.quoted
        excess = _outlying_days(past, delays, suppliers)
        estimate = _KaplanMeier.of(past.supplier, delays - excess, past.is_open, weight)
        mean_delay = total(estimate.mass * estimate.values)
        variance = total(estimate.mass * (estimate.values - mean_delay[past.supplier]) ** 2)
        bessel = np.minimum(divide(effective_orders, effective_orders - 1), parameters.MAX_BESSEL_CORRECTION)
        variance *= bessel * (effective_orders > 1)

        # The days after the promised date. With no promise, an order is due after the mean delay.
        days_late = past.days - past.promised
        was_due = ~np.isnan(days_late) & (~past.is_open | (days_late > 0))
        uncapped = np.where(np.isnan(days_late), delays - mean_delay[past.supplier], days_late)
        capped_days_late = np.fmax(uncapped - excess, np.minimum(days_late, 0.0))  # the cap makes no order early
        lateness = _KaplanMeier.of(past.supplier, capped_days_late, past.is_open, weight)
        return cls(
            orders=np.bincount(orders.supplier, minlength=suppliers),
            is_known=total(~past.is_open | was_due) > 0,
            quoted=divide(total(weight * past.quoted), total(weight)),
            delay=mean_delay,
            sd=np.sqrt(variance),
            delays=estimate.quantiles(_TABLE_CHANCES, suppliers),
            lateness=lateness.quantiles(_TABLE_CHANCES, suppliers),
            on_time=divide(total(past.share * was_due * (days_late <= 0)), total(past.share * was_due), np.nan),
            outliers=total(excess > 0),
            _deliveries=past,
            _delivery_delays=estimate.imputed,
            _delivery_weights=weight,
        )

    def item_lead_times(self, supplier: Indices, quoted: Floats) -> tuple[Floats, Floats]:
        """Return the lead time and its SD, for items with these suppliers and quotes."""
        # The supplier's delay. With few orders it is mixed with the quote, which counts as one order with no delay.
        has_few = (self.orders < parameters.FEW_ORDERS) & (self.quoted > 0)
        history_share = np.where(has_few, self.orders / (self.orders + 1), 1.0)[supplier]
        delay = _scaled_if_early(self.delay[supplier], quoted, self.quoted[supplier])
        supplier_delay = history_share * delay
        supplier_variance = history_share * self.sd[supplier] ** 2 + history_share * (1 - history_share) * delay**2

        # The item's departure from that, as far as it is credible.
        item = self._item_delays(len(supplier))
        departure = (item.mean - supplier_delay) * (item.orders > 0)
        freedom = np.maximum(item.orders - 1, 0.0)
        within = _within_item_variance(supplier, item.variance, freedom, supplier_variance)
        between = supplier_variance - within
        credibility = _credibility(item.orders, _raised_by_clear_departure(between, departure, within, item), within)

        # The variance of its orders, plus that of not knowing its mean.
        prior_freedom = parameters.POOLED_VARIANCE_ORDERS
        variance = (freedom * item.variance + prior_freedom * within) / (freedom + prior_freedom)
        variance += credibility * (1 - credibility) * departure**2 + (1 - credibility) ** 2 * between
        return np.maximum(quoted + supplier_delay + credibility * departure, 0.0), np.sqrt(variance)

    def _item_delays(self, items: int) -> _ItemDelays:
        is_known = self._deliveries.item >= 0
        item = self._deliveries.item[is_known]
        weight = self._delivery_weights[is_known]
        delay = self._delivery_delays[is_known]
        total_weight = np.bincount(item, weight, items)
        orders = divide(total_weight**2, np.bincount(item, weight**2 / self._deliveries.share[is_known], items))
        mean = divide(np.bincount(item, weight * delay, items), total_weight)
        variance = divide(np.bincount(item, weight * (delay - mean[item]) ** 2, items), total_weight)
        bessel = np.where(orders > parameters.MIN_ORDERS_FOR_VARIANCE, divide(orders, orders - 1), 0.0)
        return _ItemDelays(orders=orders, mean=mean, variance=variance * bessel)


def recency_weights(supplier: Indices, ordered: Floats, share: Floats) -> Floats:
    """Return each delivery's weight, which decays from its supplier's latest order back."""
    orders = _PurchaseOrders.of(supplier, ordered)
    rank = np.arange(len(orders.supplier)) - np.searchsorted(orders.supplier, orders.supplier)
    later_orders = rank[orders.of_delivery]
    age_days = groups.greatest(supplier, ordered) - ordered
    half_lives = np.minimum(
        age_days / parameters.DELAY_HALF_LIFE_DAYS, later_orders / parameters.DELAY_HALF_LIFE_ORDERS
    )
    return np.asarray(share * (0.5**half_lives + _MIN_WEIGHT))


def _outlying_days(past: Deliveries, delays: Floats, suppliers: int) -> Floats:
    """Return by how much each delay exceeds its supplier's upper fence, at which it is winsorised."""
    estimate = _KaplanMeier.of(past.supplier, delays, past.is_open, past.share)
    median, upper = estimate.quantiles(np.array([0.5, parameters.OUTLIER_QUANTILE]), suppliers)
    fence = upper + np.maximum(parameters.OUTLIER_SPREADS * (upper - median), parameters.OUTLIER_MIN_DAYS)
    return np.asarray(np.maximum(delays - fence[past.supplier], 0.0))


def _scaled_if_early(delay: Floats, quoted: Floats, supplier_quoted: Floats) -> Floats:
    """Return each item's delay. A late supplier adds its days to the quote, but an early one takes off its share."""
    return np.where(delay < 0, delay * divide(quoted, supplier_quoted, 1.0), delay)


def _within_item_variance(supplier: Indices, variance: Floats, freedom: Floats, supplier_variance: Floats) -> Floats:
    """Return w: the variance pooled over the supplier's items; or all its variance, where too few were reordered."""
    total_freedom = groups.total(supplier, freedom)
    pooled = divide(groups.total(supplier, freedom * variance), total_freedom)
    is_measured = total_freedom >= parameters.MIN_POOLED_FREEDOM
    return np.where(is_measured, np.minimum(pooled, supplier_variance), supplier_variance)


def _raised_by_clear_departure(between: Floats, departure: Floats, within: Floats, item: _ItemDelays) -> Floats:
    """Return b, raised for an item whose own orders leave no doubt that it differs from its supplier."""
    noise = parameters.CLEAR_DEPARTURE_ERRORS**2 * divide(within, item.orders)
    return np.maximum(between, departure**2 - noise)


def _credibility(orders: Floats, between: Floats, within: Floats) -> Floats:
    """Return Z, capped so that one or two orders are never taken at their word."""
    cap = orders**2 / (orders**2 + parameters.ITEM_CREDIBILITY_CAP_OFFSET)
    return np.minimum(divide(orders * between, orders * between + within), cap)
