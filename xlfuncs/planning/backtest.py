"""Replay a catalogue's own history under each policy, planning each time from the past alone."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices, InputError, round_up
from solver.buying import backtest, parameters
from solver.buying.backtest import Score, Scorer
from solver.buying.rule import Rule, in_packs
from solver.buying.suppliers.buyer import TermsBuyer
from solver.calendar import Calendar
from solver.forecast import FEWEST_PERIODS
from solver.forecast.outlook import Outlook
from solver.items import Items, filled
from solver.plan import Plan

from ..model.catalogue import Catalogue
from ..model.cells import counted
from ..model.diagnostics import Log
from ..model.options import Options
from ..model.sales import Sales
from ..model.side_tables import SideTables
from .demand.align import align_history
from .demand.phase_out import days_left, with_endings
from .explain.adjustments import say_which_was_better
from .pipeline import Prepared, prepare, with_suppliers

FEWEST_TO_REPLAY = 6
#: The rates at which every item is replayed too, so that a manager can choose one.
RATES = (0.8, 0.9, 0.95, 0.98, 0.99)
REVIEWS = ("continuous", "periodic")


class _Name(NamedTuple):
    """``rates`` are those of ``RATES`` that are replayed together; none for the items' own."""

    review: str
    policy: str
    rates: tuple[float, ...] = ()


@dataclass(frozen=True)
class Trial:
    """One policy replayed on some of the catalogue's ``rows``."""

    review: str
    policy: str
    rows: Indices
    asked: Floats
    score: Score
    overall_asked: float | None = None

    @property
    def mean_asked(self) -> float:
        weights = self.score.demanded if self.score.demanded.any() else None
        return self.overall_asked or float(np.average(self.asked, weights=weights))


@dataclass(frozen=True)
class Backtest:
    catalogue: Catalogue
    log: Log
    trials: list[Trial]
    #: Our policy with each of ``RATES`` asked of every item.
    trade_off: list[Trial]
    headlines: list[str]
    #: The replayed items, and all their demand.
    items: Items
    demand: Floats
    #: How many periods each plan had seen, and how many came before the first that counts.
    times: list[int]
    start: int


def _replayable(rows: Indices, demand: Floats, start: int) -> tuple[Indices, list[str]]:
    """The rows whose demand varies in the past and is mostly recorded after it; and why others are left out."""
    past, future = demand[:start, rows], demand[start:, rows]
    varies = np.fmax.reduce(past, axis=0) > np.fmin.reduce(past, axis=0)
    recorded = np.isnan(future[~np.isnan(future).all(axis=1)]).sum(axis=0) <= len(future) / 2
    reasons = {
        "before the replay there were no sales, or they never varied": ~varies,
        "most replayed periods were not recorded": varies & ~recorded,
    }
    left_out = [f"Left out {counted(each.sum(), 'item')}: {why}." for why, each in reasons.items() if each.any()]
    return rows[varies & recorded], left_out


def _our_rules(ours: Prepared, looks: Floats) -> Iterator[tuple[_Name, Rule]]:
    """The list's rule at the items' own rates and at each of ``RATES``, and the standing levels."""
    days, count = ours.estimate.sales.calendar.period_days if ours.estimate else 1.0, len(ours.rows)

    def rule(plan: Plan, review: str) -> Rule:
        if review == "periodic":
            return ours.rule(plan, backtest.in_whole_periods(plan.reviewed, plan.periodic, days))
        return replace(ours.rule(plan), review_period_days=looks)

    plans = {} if ours.calibration else {rate: Plan(ours.calibrated(np.full(count, 1 - rate))) for rate in RATES}
    shortfall = 1 - np.array(RATES)[:, None] + np.zeros(count)
    cautions = (
        ours.calibration.variance_inflation(shortfall) if ours.calibration else None
    )  # first, so that one replay finds them all
    for review in REVIEWS:
        yield _Name(review, "minimax"), (own := rule(ours.plan, review))
        yield _Name(review, "standing"), own.as_static()
        yield from ((_Name(review, "minimax", (rate,)), rule(plan, review)) for rate, plan in plans.items())
        if cautions:  # only the level differs by rate, so they can share a replay
            items = replace(own.items, shortage_cost=np.full(count, np.nan))
            at_rates = replace(own, items=items, shortfall=shortfall, variance_inflation=cautions.applied)
            yield _Name(review, "minimax", RATES), at_rates


def _textbook_rules(plain: Prepared, looks: Floats, days: float) -> Iterator[tuple[_Name, Rule]]:
    items = in_packs(plain.items, plain.estimate.smallest[plain.rows] if plain.estimate else 1.0)
    rules = backtest.textbook_continuous(items, looks), backtest.textbook_periodic(items, days)
    for review, rule in zip(REVIEWS, rules, strict=True):
        yield _Name(review, "textbook"), plain.supplier_adjusted.own_rule(rule) if plain.supplier_adjusted else rule


def _current_rules(catalogue: Catalogue, rule: Rule, rows: Indices, log: Log) -> Iterator[tuple[_Name, Indices, Rule]]:
    """The user's own policies, each with the places among ``rows`` that have one. ``rule`` is ours for those rows."""
    quantity, point, interval, target = (
        catalogue.column(f"current_{name}")[rows]
        for name in ("order_quantity", "reorder_point", "review_days", "target_level")
    )
    for review, size, level, looks in zip(
        REVIEWS, (quantity, interval), (point, target), (rule.review_period_days, interval), strict=True
    ):
        if len(among := np.flatnonzero(~np.isnan(size + level))):
            current = Rule.fixed(rule.items, size, level, looks, review == "periodic")
            yield _Name(review, "current"), among, current.as_static().take(among)
        if halves := np.count_nonzero(np.isnan(size) != np.isnan(level)):
            text = f"half a current {review} policy is not replayed ({counted(halves, 'item')}); fill in both values."
            log.warn("half-current-policy", catalogue.origin.name, text)


def _plan_times(start: int, periods: int, warm_up: int, standing: int) -> list[int]:
    """The warm-up goes up to whole plans, but leaves the first plan at least a third of the past."""
    first = max(start + -warm_up // standing * standing, start // 3, FEWEST_PERIODS)
    return sorted({first, *range(start, first, -standing), *range(start, periods, standing)})


def _outlook(ours: Prepared, rule: Rule, rows: Indices, period: int, day: float) -> Outlook:
    """What ``minimax orders`` would have had on a day, but that its seasons are those of the last plan."""
    if not (ours.estimate and ours.estimate.forecast):
        return Outlook.steady(rule.items.mean, rule.items.variance)
    outlook = ours.estimate.forecast.outlook(day, period)
    return outlook if len(rows) == len(ours.catalogue) else outlook.take(rows)


def _buyer(ours: Prepared, places: Indices, calendar: Calendar, *, joins: bool) -> TermsBuyer | None:
    """Every policy keeps to the same terms. The user's own pays for its purchase orders, but does not join them."""
    if not ours.supplier_adjusted:
        return None
    order_cycle = ours.supplier_adjusted.order_cycle.take(places)
    return TermsBuyer(
        ours.supplier_adjusted.terms.take(places),
        replace(order_cycle, cost=order_cycle.cost * joins),
        calendar.ordinal_at,
    )


def _scorer(sound: Prepared, rows: Indices, rule: Rule, calendar: Calendar) -> Scorer:
    """It goes day by day where a look, or an order day, falls within a period."""
    supply, daily = sound.catalogue.supply, backtest.needs_days(rule.review_period_days, calendar.period_days)
    if supply.terms:
        starts = {int(calendar.ordinal_at(calendar.day_at(period)) - 1) % 7 for period in range(len(calendar))}
        daily |= calendar.period_days > 1 and not all(
            (supply.terms.days.weekdays[rows] >> day & 1).all() for day in starts
        )
    return Scorer(
        calendar, daily=daily, lateness=supply.measured.after_lead_time.take(rows) if supply.measured else None
    )


def _by_the_plan(rule: Rule, _day: float) -> Outlook:
    return Outlook.steady(rule.items.mean, rule.items.variance)


def replay_catalogue(
    catalogue: Catalogue,
    sales: Sales,
    side_tables: SideTables,
    options: Options,
    done: Callable[[float], None] = lambda _: None,
) -> Backtest:
    """Follow the protocol in docs/history.md. ``done`` is told the share of the work that is done."""
    catalogue, lined = align_history(catalogue, sales, side_tables, options)
    calendar, sales = sales.calendar, lined or sales
    end = replace(options, today=None).day_after(calendar)
    catalogue, options = with_suppliers(catalogue, side_tables, options, end), replace(options, today=None)
    catalogue, ended = with_endings(catalogue, end, has_history=True, is_buying=True), days_left(catalogue, end) <= 0
    days, periods, start = calendar.period_days, len(calendar), len(calendar) * 2 // 3
    if periods < FEWEST_TO_REPLAY:
        raise InputError(
            f"The history has {counted(periods, calendar.noun)}; a backtest needs at least {FEWEST_TO_REPLAY}."
        )
    plainly = replace(options, estimate="sample")
    sound = prepare(catalogue, sales, plainly, start)
    log, (rows, left_out) = sound.log.copy(), _replayable(sound.rows[~ended[sound.rows]], sales.demand, start)
    if ended.any():
        left_out.append(
            f"Left out {counted(ended.sum(), 'item')}: discontinued, or replayed as the codes that replace them."
        )
    if not len(rows):
        cause = next((str(found[0]) for found in log.errors.values()), " ".join(left_out))
        raise InputError(f"No item can be replayed. {cause}")

    kept, demand = np.searchsorted(sound.rows, rows), np.nan_to_num(sales.demand[:, rows])
    looks, items = filled(catalogue.column("review_lag_days"), days)[sound.rows], sound.items.take(kept)
    warm_up = round_up((items.components.normal_lead_time.max() + parameters.WARM_UP_DAYS) / days)
    times = _plan_times(start, periods, int(warm_up), options.periods_per_plan(days))
    scorers, asked, among = dict[_Name, Scorer](), dict[_Name, Floats](), dict[_Name, Indices]()
    current: dict[_Name, Rule] = {}
    for count, (time, until) in enumerate(pairwise([*times, periods]), 1):
        ours = prepare(catalogue, sales, options, time)
        plain = ours if options == plainly else prepare(catalogue, sales, plainly, time)
        rules = {
            name: rule.take(kept) for name, rule in (*_our_rules(ours, looks), *_textbook_rules(plain, looks, days))
        }
        own = rules[_Name("continuous", "minimax")]
        for name, places, rule in () if scorers else _current_rules(catalogue, own, rows, log):
            current[name], among[name] = rule, places
        rules |= current
        own_rows = {name: among.get(name, slice(None)) for name in rules}
        scorers = scorers or {
            name: _scorer(sound, rows[own_rows[name]], rule, calendar) for name, rule in rules.items()
        }
        buyers = {name: _buyer(ours, kept[own_rows[name]], calendar, joins=name.policy != "current") for name in rules}
        if time == start:
            asked = {name: np.maximum(1 - rule.shortfall, 0) for name, rule in rules.items()}
        for period in range(time, until):
            outlooks = cache(partial(_outlook, ours, own, rows, period))
            for name, rule in rules.items():
                # A supplier's terms can be weighed only by a rate of demand.
                steady = partial(_by_the_plan, rule) if buyers[name] else None
                known = outlooks if name.policy == "minimax" else steady
                scorers[name].run(
                    period, demand[period, own_rows[name]], rule, known, buyers[name], counts=period >= start
                )
        done(count / len(times))

    trials, trade_off = list[Trial](), list[Trial]()
    for name, scorer in sorted(scorers.items(), key=lambda each: (each[0].policy == "standing", each[0].review)):
        replayed = rows[among.get(name, slice(None))]
        if not name.rates:
            trials.append(Trial(*name[:2], replayed, asked[name], scorer.score(), options.overall_fill_rate))
        for at, rate in enumerate(name.rates):
            score = scorer.score(at if len(name.rates) > 1 else ...)
            trade_off.append(Trial(*name[:2], replayed, np.full(len(rows), rate), score, rate))
        if len(replayed) < len(rows):
            left_out.append(f"The current {name.review} policy covers only {len(replayed):,} of them; compare by item.")
    summary = (
        f"Replayed {counted(len(rows), 'item')} over {counted(periods - start, calendar.noun)}, "
        f"{calendar.label(start)} to {calendar.label(-1)}, from the past alone. Minimax follows the order list; "
        f"standing leaves each plan's levels in place for a {options.replan_every}."
    )
    if side_tables.forecast and ours.estimate and ours.estimate.forecast:
        say_which_was_better(ours.estimate.forecast, log)
    if side_tables.adjusts_demand:
        left_out.append("Minimax and standing know your events and forecast ahead, and learn from their past alone.")
    if catalogue.supply.terms:
        budget = ", and to the budget on each day that it orders" * (options.budget is not None)
        left_out.append(
            f"Every policy keeps to the suppliers' terms{budget}. Costs include purchase orders and freight."
        )
    if catalogue.supply.measured:
        left_out.append("Lead times are drawn from all the receipts, whose mean and spread every policy knows.")
    if long := np.count_nonzero(items.components.normal_lead_time > (start - times[0]) * days):
        left_out.append(
            f"For {counted(long, 'item')} the lead time outlasts the warm-up, which flatters the fill rate."
        )
    return Backtest(catalogue, log, trials, trade_off, [summary, *left_out], items, demand, times, start)
