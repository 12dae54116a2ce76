"""Spend a budget where the next pack prevents the most shortage for its money."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ... import rules
from ...base import Floats, Indices, divide
from ...forecast.outlook import Outlook
from ...items import filled
from ..levels import exposure_of, widened
from ..rule import Rule
from .terms import TOLERANCE, Terms

#: How much a unit short counts, by how many looks after the delivery it comes. Later lists can still prevent
#: the later, so those do little more than share out what the first leaves over.
HORIZONS = {0: 0.01, 1: 1.0, 2: 0.03, 4: 0.001, 8: 0.0001}
#: A look counts as at least this long here.
LEAST_LOOK_DAYS = 7.0

#: Lines, each with the step that it goes up to.
Offer = list[tuple[int, int]]


def expected_short(rule: Rule, outlook: Outlook, position: Floats, looks: int = 1) -> Floats:
    """The units that a position leaves short by the time that a later look's order could come."""
    plain = exposure_of(rule, outlook, looks * np.maximum(rule.look_days, LEAST_LOOK_DAYS))
    cautious = widened(plain, rule.caution, outlook.record)
    return np.where(rule.follows_forecast, cautious.whole_span.loss(position), plain.whole_span.loss(position))


def within_budget(rule: Rule, outlook: Outlook, terms: Terms, position: Floats, wanted: Floats) -> Floats:
    """No line above what is ``wanted``, and no order below its supplier's minimum.

    A unit short is worth its shortage cost, or else its price. Each line is cut into steps of whole packs, and the
    steps are bought best first.
    """
    if terms.budget is None or terms.prices.value(wanted).sum() <= terms.budget + 1e-7:
        return wanted
    rows = np.flatnonzero(terms.prices.value(wanted) > 0)
    rule, outlook, own = rule.take(rows), outlook.take(rows), terms.take(rows)
    shares = np.linspace(0, 1, 1 + int(np.clip(np.sqrt(8e6 / len(rows)), 10, 64)))[:, None]
    sizes = np.minimum(rules.allowed_orders(rule.items, shares * wanted[rows])[0], wanted[rows]) * (shares > 0)
    sizes[-1] = wanted[rows]
    short = sum(weight * expected_short(rule, outlook, position[rows] + sizes, at) for at, weight in HORIZONS.items())
    steps = _Steps(own.prices.value(sizes), -short * filled(rule.items.shortage_cost, own.prices.at(wanted[rows])))
    found = wanted.copy()
    found[rows] = sizes[steps.bought(own.supplier, own.min_value, terms.budget), np.arange(len(rows))]
    return found


class _Steps(NamedTuple):
    """What each line costs, and gains, at each of its sizes."""

    cost: Floats
    gain: Floats

    def worth(self) -> Floats:
        """The gain for its money of each step. One that leads to a better step, such as a break, shares in that."""
        found = np.full(self.cost[1:].shape, np.inf)
        for start in range(len(found)):
            dearer = self.cost[start + 1 :] - self.cost[start]
            slopes = np.where(dearer > 0, divide(self.gain[start + 1 :] - self.gain[start], dearer), np.inf)
            found[start:] = np.minimum(found[start:], np.maximum.accumulate(slopes[::-1])[::-1])
        return found

    def offers(self, suppliers: list[int], minimums: list[float]) -> list[tuple[float, Offer]]:
        """Best first. All that a supplier's minimum takes is one offer."""
        step, line = np.nonzero(np.diff(self.cost, axis=0))
        worth = self.worth()[step, line]
        order = np.argsort(-worth, kind="stable")
        parts = line, step + 1, worth, *(np.diff(each, axis=0)[step, line] for each in self)
        offers, first, sums = (
            [],
            defaultdict[int, dict[int, int]](dict),
            defaultdict[int, tuple[float, float]](lambda: (0, 0)),
        )
        for at, size, own, cost, gain in zip(*(each[order].tolist() for each in parts), strict=True):
            spent, gained = sums[supplier := suppliers[at]]
            if spent >= minimums[at]:
                offers.append((own, [(at, size)]))
                continue
            first[supplier][at], sums[supplier] = size, (spent + cost, gained + gain)
            if spent + cost >= minimums[at]:
                offers.append((max((gained + gain) / (spent + cost), own), list(first[supplier].items())))
        return sorted(offers, key=lambda offer: -offer[0])

    def bought(self, supplier: Indices, min_value: Floats, budget: float) -> list[int]:
        """Each line's last step. Small steps may crowd out a supplier's minimum, so the best is also tried first."""
        suppliers, minimums = supplier.tolist(), (min_value * (1 - TOLERANCE)).tolist()
        offers = [steps for _, steps in self.offers(suppliers, minimums)]
        found = self._taken(offers, suppliers, minimums, budget)
        served = {each for each, step in zip(suppliers, found, strict=True) if step}
        firsts = {suppliers[steps[0][0]]: steps for steps in reversed(offers) if minimums[steps[0][0]]}
        missed = [
            steps for each, steps in firsts.items() if each not in served and self._sum(self.cost, steps) <= budget
        ]
        if not missed:
            return found
        best = max(missed, key=lambda steps: self._sum(self.gain, steps))
        other = self._taken([best, *offers], suppliers, minimums, budget)
        return max(found, other, key=lambda reached: self._sum(self.gain, list(enumerate(reached))))

    @staticmethod
    def _sum(amounts: Floats, steps: Offer) -> float:
        lines, sizes = np.array(steps).T
        return float((amounts[sizes, lines] - amounts[0, lines]).sum())

    def _taken(self, offers: list[Offer], suppliers: list[int], minimums: list[float], budget: float) -> list[int]:
        reached, spent, costs = [0] * len(suppliers), defaultdict[int, float](float), self.cost.T.tolist()
        for steps in offers:
            line, more = steps[0][0], sum(costs[at][size] - costs[at][reached[at]] for at, size in steps)
            if more <= budget + 1e-7 and spent[suppliers[line]] + more >= minimums[line]:
                budget, spent[suppliers[line]] = budget - more, spent[suppliers[line]] + more
                for at, size in steps:
                    reached[at] = size
        return reached
