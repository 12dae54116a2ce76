"""The policies that a backtest compares, as each would have been planned at a forecast origin.

| Policy | Is |
| --- | --- |
| minimax | The order list's rule: at the items' own fill rates, and at each of ``RATES`` |
| standing | The same plan's static levels, left in an ERP |
| textbook | The economic order quantity with a normal safety stock, on the plain mean and SD |
| current | The user's own levels |
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices
from solver.buying import backtest
from solver.buying.network.buyer import NetworkBuyer
from solver.buying.network.service import with_network_service
from solver.buying.replay import Buyer
from solver.buying.rule import Rule, in_packs
from solver.buying.suppliers.buyer import TermsBuyer
from solver.forecast.outlook import Outlook
from solver.items import Items, filled
from solver.plan import Plan

from ..model.catalogue import Catalogue
from ..model.cells import counted
from ..model.diagnostics import Log
from ..model.options import Options
from ..model.sales import Sales
from .demand.estimate import Estimate, estimate_demand
from .policy.allocate import at_shortfall
from .policy.calibrate import calibrate
from .policy.items import ValidItems, valid_items
from .policy.solve import Policy, choose_policy
from .policy.validate import validate

#: The rates at which every item is replayed too, so that a manager can choose one.
RATES = (0.8, 0.9, 0.95, 0.98, 0.99)
REVIEWS = ("continuous", "periodic")


class Name(NamedTuple):
    """What identifies a contender from one plan to the next."""

    review: str
    policy: str
    #: Those of ``RATES`` that it replays side by side; none for the items' own rates.
    rates: tuple[float, ...] = ()


class Contender(NamedTuple):
    """One policy's rule, for its places ``among`` the replayed items. The ``buyer`` knows terms and transfers."""

    name: Name
    rule: Rule
    among: Indices | slice
    buyer: Buyer | None


class PlanAtOrigin(NamedTuple):
    """Every contender as planned at one forecast origin, with our estimate there and the replayed items."""

    contenders: list[Contender]
    estimate: Estimate
    items: Items
    #: The user's own rules with their places, which are the same at every origin.
    current: list[tuple[Name, Indices, Rule]]
    shortfall_from_source: Floats

    def outlook(self, rows: Indices, period: int, day: float) -> Outlook:
        """Return the outlook that an order list would have had on a day, but with the seasons of this plan."""
        if self.estimate.forecast is None:
            return Outlook.steady(self.items.mean, self.items.variance)
        outlook = self.estimate.forecast.outlook(day, period)
        return outlook if len(rows) == len(self.estimate.periods) else outlook.take(rows)


@dataclass(frozen=True)
class Contenders:
    """Plans each policy for an aligned catalogue, at any forecast origin."""

    sales: Sales
    options: Options
    validated: Log
    #: The items at the first origin that counts. The same rows are valid at every origin.
    valid: ValidItems
    #: The policies to plan, or None for all.
    only: Collection[Name] | None

    @classmethod
    def of(
        cls, catalogue: Catalogue, sales: Sales, options: Options, start: int, only: Collection[Name] | None
    ) -> "Contenders":
        """Return the contenders of a backtest that counts from period ``start``."""
        validated = validate(catalogue, sales, options)
        _, valid = _estimated(catalogue, sales, replace(options, estimate="sample"), validated, start)
        return cls(sales, options, validated, valid, only)

    def at_origin(self, origin: int, rows: Indices, previous: PlanAtOrigin | None, log: Log) -> PlanAtOrigin:
        """Return the policies of the replayed ``rows``, planned on the periods before the ``origin``."""
        catalogue = self.valid.catalogue
        places = np.searchsorted(self.valid.rows, rows)
        estimate, valid = _estimated(catalogue, self.sales, self.options, self.validated, origin)
        rates = RATES if self.only is None else ()
        at_rates = [
            with_network_service(at_shortfall(valid.items, np.full(len(valid.rows), 1 - rate)), valid.network)[0]
            for rate in rates
        ]
        shortfalls = np.array([items.shortfall for items in at_rates]).reshape(len(rates), len(valid.rows))
        policy = choose_policy(valid, calibrate(valid, estimate, self.options, shortfalls), self.options)
        rules = {
            name: rule.take(places) for name, rule in self._our_rules(policy, dict(zip(rates, at_rates, strict=True)))
        }
        continuous = rules[Name("continuous", "minimax")]
        if self._wants("textbook"):
            rules |= {name: rule.take(places) for name, rule in self._textbook_rules(valid, origin)}
        current = previous.current if previous else list(_current_rules(catalogue, continuous, rows, log))

        contenders = [
            Contender(name, rule, slice(None), self._buyer(name, valid, places)) for name, rule in rules.items()
        ]
        contenders += [
            Contender(name, rule, among, self._buyer(name, valid, places[among])) for name, among, rule in current
        ]
        wanted = [each for each in contenders if self.only is None or each.name in self.only]
        return PlanAtOrigin(wanted, estimate, continuous.items, current, policy.shortfall_from_source[places])

    def _wants(self, policy: str) -> bool:
        return self.only is None or any(name.policy == policy for name in self.only)

    @property
    def _review_lag_days(self) -> Floats:
        """Under continuous review, the stock is reviewed with each order list, unless an item says otherwise."""
        typed = self.valid.catalogue.column("review_lag_days")[self.valid.rows]
        return filled(typed, self.options.days_between_lists(self.sales.calendar))

    def _our_rules(self, policy: Policy, at_rates: dict[float, Items]) -> Iterator[tuple[Name, Rule]]:
        """Yield the order list's rule at the items' own rates and at each further one, and the static levels."""
        # With no forecast, each rate needs a plan of its own. With one, only the level differs, so they share a replay.
        plans = {} if policy.calibration else {rate: Plan(items) for rate, items in at_rates.items()}
        for review in REVIEWS if policy.valid.needs_periodic_review else REVIEWS[:1]:
            rule = self._rule(policy, review)
            yield Name(review, "minimax"), rule
            yield Name(review, "standing"), rule.as_static()
            for rate, plan in plans.items():
                yield Name(review, "minimax", (rate,)), self._rule(replace(policy, plan=plan), review)
            if policy.calibration and at_rates:
                shortfalls = np.array([items.shortfall for items in at_rates.values()])
                items = replace(rule.items, shortage_cost=np.full(len(rule.items), np.nan))
                inflation = policy.calibration.variance_inflation(shortfalls).applied
                side_by_side = replace(rule, items=items, shortfall=shortfalls, variance_inflation=inflation)
                yield Name(review, "minimax", tuple(at_rates)), side_by_side

    def _rule(self, policy: Policy, review: str) -> Rule:
        if review == "continuous":
            return replace(policy.continuous_rule(), review_period_days=self._review_lag_days)
        period_days = self.sales.calendar.period_days
        return policy.periodic_rule(backtest.in_whole_periods(policy.plan.reviewed, policy.plan.periodic, period_days))

    def _textbook_rules(self, valid: ValidItems, origin: int) -> Iterator[tuple[Name, Rule]]:
        if self.options.estimate != "sample":
            plain = replace(self.options, estimate="sample", continuous_only=True)
            _, valid = _estimated(valid.catalogue, self.sales, plain, self.validated, origin)
        items = in_packs(with_network_service(valid.items, valid.network)[0], valid.default_pack)
        continuous = backtest.textbook_continuous(items, self._review_lag_days)
        periodic = backtest.textbook_periodic(items, self.sales.calendar.period_days)
        for review, rule in zip(REVIEWS, (continuous, periodic), strict=True):
            if valid.supplier_adjusted:
                rule = valid.supplier_adjusted.rule_without_terms(rule)
            yield Name(review, "textbook"), rule

    def _buyer(self, name: Name, valid: ValidItems, places: Indices) -> Buyer | None:
        """Return a policy's buyer of some items. A warehouse sees its shops' stock only if it follows the list."""
        buyer = self._terms_buyer(valid, places, joins_orders=name.policy != "current")
        network = valid.network.take(places)
        return NetworkBuyer(network, buyer or Buyer(), sees_shops=name.policy == "minimax") if network.tiers else buyer

    def _terms_buyer(self, valid: ValidItems, places: Indices, *, joins_orders: bool) -> TermsBuyer | None:
        """Return the buyer who keeps to any terms. The user's own policy pays for purchase orders, but joins none."""
        if not valid.supplier_adjusted:
            return None
        order_cycle = valid.supplier_adjusted.order_cycle.take(places)
        if not joins_orders:
            order_cycle = replace(order_cycle, cost=np.zeros(len(places)))
        return TermsBuyer(valid.supplier_adjusted.terms.take(places), order_cycle, self.sales.calendar.ordinal_at)


def _estimated(
    catalogue: Catalogue, sales: Sales, options: Options, validated: Log, origin: int
) -> tuple[Estimate, ValidItems]:
    estimate = estimate_demand(catalogue, sales, options, validated, origin)
    return estimate, valid_items(catalogue, estimate, options, validated, is_backtest=True)


def _current_rules(catalogue: Catalogue, ours: Rule, rows: Indices, log: Log) -> Iterator[tuple[Name, Indices, Rule]]:
    """Yield the user's own policies, each with the places among the ``rows`` that have one."""

    def typed(name: str) -> Floats:
        return catalogue.column(f"current_{name}")[rows]

    policies = (
        ("continuous", typed("order_quantity"), typed("reorder_point"), ours.review_period_days),
        ("periodic", typed("review_days"), typed("target_level"), typed("review_days")),
    )
    for review, size, level, review_period_days in policies:
        among = np.flatnonzero(~np.isnan(size + level))
        if len(among):
            rule = Rule.fixed(ours.items, size, level, review_period_days, is_periodic=review == "periodic")
            yield Name(review, "current"), among, rule.as_static().take(among)
        incomplete = np.count_nonzero(np.isnan(size) != np.isnan(level))
        if incomplete:
            text = (
                f"half a current {review} policy is not replayed ({counted(incomplete, 'item')}); fill in both values."
            )
            log.warn("half-current-policy", catalogue.origin.name, text)
