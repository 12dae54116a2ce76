"""Spend a budget where the next pack prevents the most shortage for its money."""

from dataclasses import dataclass

import numpy as np

from ... import rounding
from ...base import Floats, Indices, divide
from ...forecast.outlook import Outlook
from ...items import filled
from .. import parameters
from ..levels import inflate_variance, protection_interval_demand
from ..rule import Rule
from . import groups
from .terms import TOLERANCE, Terms

_NOISE = 1e-7


def expected_short(rule: Rule, outlook: Outlook, position: Floats, looks: int = 1) -> Floats:
    """The units that a position leaves short by the time that a later look's order could come."""
    plain = protection_interval_demand(
        rule, outlook, looks * np.maximum(rule.review_period_days, parameters.BUDGET_MIN_REVIEW_DAYS)
    )
    cautious = inflate_variance(plain, rule.variance_inflation, outlook.peak_demand)
    return np.where(rule.follows_forecast, cautious.whole_span.loss(position), plain.whole_span.loss(position))


def within_budget(rule: Rule, outlook: Outlook, terms: Terms, position: Floats, wanted: Floats) -> Floats:
    """No line above what is ``wanted``, and no order below its supplier's minimum.

    A unit short is worth its shortage cost, or else its price. Each line is cut into steps of whole packs, and the
    steps are bought best first.
    """
    if terms.budget is None or terms.prices.value(wanted).sum() <= terms.budget + _NOISE:
        return wanted
    rows = np.flatnonzero(terms.prices.value(wanted) > 0)
    rule, outlook, own = rule.take(rows), outlook.take(rows), terms.take(rows)
    shares = np.linspace(0, 1, 1 + int(np.clip(np.sqrt(8e6 / len(rows)), 10, 64)))[:, None]
    sizes = np.minimum(rounding.allowed_orders(rule.items, shares * wanted[rows])[0], wanted[rows]) * (shares > 0)
    sizes[-1] = wanted[rows]
    short = sum(
        weight * expected_short(rule, outlook, position[rows] + sizes, at)
        for at, weight in parameters.BUDGET_HORIZON_WEIGHTS.items()
    )
    cost, gain = own.prices.value(sizes), -short * filled(rule.items.shortage_cost, own.prices.at(wanted[rows]))
    offers, lines = _Offers.of(cost, gain, own), np.arange(len(rows))
    tried = [offers.bought(terms.budget)]
    if (crowded_out := offers.best_minimum_missed(tried[0], terms.budget)) is not None:
        tried.append(offers.with_first(crowded_out).bought(terms.budget))
    found = wanted.copy()
    found[rows] = sizes[max(tried, key=lambda steps: gain[steps, lines].sum()), lines]
    return found


def _worth(cost: Floats, gain: Floats) -> Floats:
    """The gain for its money of each step. One that leads to a better step, such as a price break, shares in that."""
    found = np.full(cost[1:].shape, np.inf)
    for start in range(len(found)):
        dearer = cost[start + 1 :] - cost[start]
        slopes = np.where(dearer > 0, divide(gain[start + 1 :] - gain[start], dearer), np.inf)
        found[start:] = np.minimum(found[start:], np.maximum.accumulate(slopes[::-1])[::-1])
    return found


@dataclass(frozen=True)
class _Offers:
    """One entry a step of a line, best first. A step is an offer, but all that a supplier's minimum takes is one."""

    terms: Terms
    #: What each line costs at each of its sizes.
    totals: Floats
    offer: Indices
    line: Indices
    step: Indices
    cost: Floats
    gain: Floats

    @classmethod
    def of(cls, totals: Floats, gains: Floats, terms: Terms) -> "_Offers":
        step, line = np.nonzero(np.diff(totals, axis=0))
        worth = _worth(totals, gains)[step, line]
        order = np.lexsort((-worth, terms.supplier[line]))
        step, line, worth, supplier = step[order], line[order], worth[order], terms.supplier[line[order]]
        cost, gain = (each[step + 1, line] - each[step, line] for each in (totals, gains))
        is_below = groups.running(supplier, cost) - cost < terms.min_value[line] * (1 - TOLERANCE)
        pooled = groups.remaining(supplier, is_below.astype(float)) > 0.5
        together = divide(groups.total(supplier, gain * pooled), groups.total(supplier, cost * pooled))
        worth = np.where(pooled, np.maximum(together, groups.least(supplier, np.where(pooled, worth, np.nan))), worth)
        offer = np.where(pooled, np.searchsorted(supplier, supplier), np.arange(len(line)))
        order = np.lexsort((offer, (step + 1) * ~pooled, -worth))
        return cls(terms, totals, offer, line, step + 1, cost, gain)._in_order(order)

    def _in_order(self, order: Indices) -> "_Offers":
        steps = self.offer, self.line, self.step, self.cost, self.gain
        return _Offers(self.terms, self.totals, *(each[order] for each in steps))  # type: ignore[arg-type]

    def with_first(self, offer: int) -> "_Offers":
        return self._in_order(np.argsort(self.offer != offer, kind="stable"))

    def best_minimum_missed(self, steps: Indices, budget: float) -> int | None:
        """Small steps may crowd out a minimum that would have gained more."""
        cost, gain = (np.bincount(self.offer, each) for each in (self.cost, self.gain))
        unserved = ((self.terms.min_value > 0) & (self.terms.total(steps) == 0))[self.line]
        first = np.unique(self.terms.supplier[self.line[unserved]], return_index=True)[1]
        missed = [each for each in self.offer[unserved][first].tolist() if cost[each] <= budget + _NOISE]
        return max(missed, key=gain.__getitem__, default=None)

    def bought(self, budget: float) -> Indices:
        """Each line's last step: all offers while the money lasts, and then each that still fits."""
        supplier, starts = self.terms.supplier, np.flatnonzero(np.diff(self.offer, prepend=-1))
        costs, ends = np.add.reduceat(self.cost, starts), np.append(starts[1:], len(self.offer))
        fitting = int(np.argmax(np.append(np.cumsum(costs) > budget + _NOISE, True)))
        reached, taken = np.zeros(len(supplier), dtype=np.intp), np.append(starts, len(self.offer))[fitting]
        np.maximum.at(reached, self.line[:taken], self.step[:taken])
        spent = np.bincount(supplier, self.totals[reached, np.arange(len(supplier))])
        budget, lacking = budget - spent.sum(), (self.terms.min_value * (1 - TOLERANCE))[self.line].tolist()
        whose, sums = supplier[self.line].tolist(), spent.tolist()
        for start, end, cost in zip(*(each[fitting:].tolist() for each in (starts, ends, costs)), strict=True):
            if cost > budget + _NOISE or (cost < lacking[start] and not sums[whose[start]]):
                continue
            steps = dict(zip(self.line[start:end].tolist(), self.step[start:end].tolist(), strict=True))
            more = sum(self.totals[step, line] - self.totals[reached[line], line] for line, step in steps.items())
            if more <= budget + _NOISE and sums[whose[start]] + more >= lacking[start]:
                budget, sums[whose[start]] = budget - more, sums[whose[start]] + more
                reached[list(steps)] = list(steps.values())
        return reached
