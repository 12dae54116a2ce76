"""Run a policy against demand, period by period, for all items at once."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base import Floats, round_down
from ..items import Items
from .ordering import Rule, in_whole_units, order_now, serve


class Standing(NamedTuple):
    """A plan in force: its rule, and the demand that it expects in each coming period, the last one repeating."""

    rule: Rule
    expected: Floats


@dataclass(frozen=True)
class Totals:
    """Weighted sums over the replayed periods, one entry an item; and the stock left at the end."""

    demanded: Floats
    served_at_once: Floats
    lost: Floats
    stock_periods: Floats
    orders: Floats
    order_costs: Floats
    ordered: Floats
    on_hand: Floats
    on_order: Floats
    backorders: Floats


def replay(
    items: Items,
    demand: Floats,
    period_days: float,
    plans: Mapping[int, Standing],
    opening_stock: Floats,
    first_review: Floats | None = None,
    weights: Floats | None = None,
) -> Totals:
    """Each period: receive, serve, backorder or lose the rest, review.

    ``demand`` and ``weights`` have shape (periods, items). ``plans`` are keyed by how many periods they have seen, and
    each is first used at the review that ends the last of those; the earliest holds from the start. Review is
    continuous unless ``first_review`` gives the number of periods before the first periodic review.

    An order placed at the end of period t arrives L periods later: at the start of period t + L + 1 when L is whole,
    and otherwise part-way through a period, whose demand is taken to be even. Should a change of lead time bring two
    orders into one period, both arrive with the later one.
    """
    periods, count = demand.shape
    items, rate = in_whole_units(items), items.backorder_rate
    longest = max(int(plan.rule.lead_time_days.max(initial=0) / period_days) for plan in plans.values())
    due, due_after = np.zeros((2, periods + min(longest, 2 * periods) + 3, count))
    demanded, served, lost, stock, orders, order_costs, ordered, on_order = np.zeros((8, count))
    net = opening_stock.astype(float)
    wait = None if first_review is None else first_review.copy()

    def sell(net: Floats, wanted: Floats, share_of_period: Floats, weight: Floats | float) -> Floats:
        after, sold, gone = serve(net, wanted * share_of_period, rate)
        served[:] += weight * sold
        lost[:] += weight * gone
        stock[:] += weight * (np.maximum(net, 0.0) - sold / 2) * share_of_period
        return after

    def lost_before_arrival(period: int, lead: Floats, expected: Floats) -> Floats:
        """What the forecast says will be lost before an order placed now arrives."""
        ahead, gone = net, np.zeros(count)
        for step in range(min(int(np.ceil(lead.max(initial=0))), len(due) - period - 1) * bool((rate < 1).any())):
            wanted, until = expected[min(step, len(expected) - 1)], np.clip(lead - step, 0, 1)
            first = np.minimum(due_after[period + 1 + step], until)
            ahead, _, early = serve(ahead, wanted * first, rate)
            ahead, _, late = serve(ahead + due[period + 1 + step], wanted * (until - first), rate)
            gone += early + late
        return gone

    made_after = min(plans)
    for period in range(periods):
        weight, before = 1.0 if weights is None else weights[period], due_after[period]
        if before.any():
            net = sell(net, demand[period], before, weight)
        on_order -= due[period]
        net = sell(net + due[period], demand[period], 1 - before, weight)
        demanded += weight * demand[period]

        made_after = period + 1 if period + 1 in plans else made_after
        rule, expected = plans[made_after]
        lead = rule.lead_time_days / period_days
        if wait is not None:
            wait -= 1
            if (wait > 0).all():
                continue
        coming = expected[min(max(period + 1 - made_after, 0), len(expected) - 1) :]
        order = order_now(items, rule, net + on_order, lost_before_arrival(period, lead, coming), wait is not None)
        if wait is not None:
            order *= wait <= 0
            wait = np.where(wait <= 0, np.round(rule.size / period_days), wait)
        placed = np.flatnonzero(order)
        whole = round_down(lead[placed])
        arrival = np.minimum(period + 1 + whole, len(due) - 1).astype(np.intp), placed
        due[arrival] += order[placed]
        due_after[arrival] = np.maximum(due_after[arrival], lead[placed] - whole)
        on_order += order
        ordered += weight * order
        orders += weight * (order > 0)
        order_costs += weight * (order > 0) * rule.cost_per_order

    on_hand, backorders = np.maximum(net, 0.0), np.maximum(-net, 0.0)
    return Totals(demanded, served, lost, stock, orders, order_costs, ordered, on_hand, on_order, backorders)
