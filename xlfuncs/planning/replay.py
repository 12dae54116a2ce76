"""Replay a catalogue's own history under each policy, planning each time from the past alone."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices, InputError
from solver.buying import backtest
from solver.buying.backtest import Score
from solver.buying.ordering import Rule
from solver.buying.replay import Standing
from solver.items import Items
from solver.plan import Plan

from .catalogue import Catalogue
from .cells import counted
from .log import Log
from .matching import lined_up
from .options import Options
from .sales import Sales
from .stages import Prepared, prepare

FEWEST_TO_REPLAY = 6
#: The rates at which every item is replayed too, so that a manager can choose one.
RATES = (0.8, 0.9, 0.95, 0.98, 0.99)
REVIEWS = ("continuous", "periodic")


class _Name(NamedTuple):
    """``rate`` is one of ``RATES``, or None for the items' own."""

    review: str
    policy: str
    rate: float | None = None


@dataclass(frozen=True)
class Trial:
    """One policy replayed on some of the catalogue's ``rows``. ``plans`` are keyed by the periods they have seen."""

    review: str
    policy: str
    rows: Indices
    asked: Floats
    plans: dict[int, Standing]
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


def _replayable(rows: Indices, demand: Floats, start: int) -> tuple[Indices, list[str]]:
    """The rows whose demand varies in the past and is mostly recorded after it; and why others are left out."""
    past, future = demand[:start, rows], demand[start:, rows]
    varies = np.fmax.reduce(past, axis=0) > np.fmin.reduce(past, axis=0)
    recorded = np.isnan(future[~np.isnan(future).all(axis=1)]).sum(axis=0) <= len(future) / 2
    reasons = {
        "in the past there were no sales, or they never varied": ~varies,
        "most replayed periods were not recorded": varies & ~recorded,
    }
    left_out = [f"Left out {counted(each.sum(), 'item')}: {why}." for why, each in reasons.items() if each.any()]
    return rows[varies & recorded], left_out


def _standing_plans(ours: Prepared, plain: Prepared, rows: Indices, days: float) -> tuple[dict[_Name, Standing], Items]:
    """Every policy's plan for some rows at one time, and those rows' items as we planned them."""
    kept, plans = np.searchsorted(ours.rows, rows), {}
    own = ours.final().items.take(kept)
    lead = own.components.normal_lead_time.max() / days
    expected = (
        ours.estimate.ahead(own, rows, min(int(lead), 400) + 1 + ours.options.standing(days))
        if ours.estimate
        else own.mean[None]
    )
    for rate in (None, *RATES):
        plan = Plan(own if rate is None else ours.calibrated(np.full(len(ours.rows), 1 - rate)).items.take(kept))
        reviews = backtest.in_whole_periods(plan.reviewed, plan.periodic, days)
        plans[_Name("continuous", "minimax", rate)] = Standing(
            backtest.continuous_rule(plan.items, plan.continuous), expected
        )
        plans[_Name("periodic", "minimax", rate)] = Standing(backtest.periodic_rule(plan.reviewed, reviews), expected)
    sample = plain.items.take(np.searchsorted(plain.rows, rows))
    plans[_Name("continuous", "textbook")] = _as_it_stands(backtest.textbook_continuous(sample, days))
    plans[_Name("periodic", "textbook")] = _as_it_stands(backtest.textbook_periodic(sample, days))
    return plans, own


def _as_it_stands(rule: Rule) -> Standing:
    """A rule that looks at the position alone, with no forecast of what will be lost."""
    return Standing(rule, np.zeros((1, len(rule.size))))


def replay_catalogue(
    catalogue: Catalogue, sales: Sales, options: Options, done: Callable[[float], None] = lambda _: None
) -> Backtest:
    """Follow the protocol in docs/history.md. ``done`` is told the share of the work that is done."""
    sales, log = lined_up(catalogue, sales)
    catalogue, calendar, options = replace(catalogue, log=log), sales.calendar, replace(options, today=None)
    days, periods = calendar.period_days, len(calendar)
    if periods < FEWEST_TO_REPLAY:
        raise InputError(
            f"The history has {counted(periods, calendar.noun)}; a backtest needs at least {FEWEST_TO_REPLAY}."
        )
    times = range(periods * 2 // 3, periods, options.standing(days))
    first = prepare(catalogue, sales.first(times.start), options)
    log = first.log.copy()
    rows, left_out = _replayable(first.rows, sales.demand, times.start)
    if not len(rows):
        cause = next((str(found[0]) for found in log.errors.values()), " ".join(left_out))
        raise InputError(f"No item can be replayed. {cause}")

    plans: dict[_Name, dict[int, Standing]] = defaultdict(dict)
    for count, time in enumerate(times, 1):
        ours = first if time == times.start else prepare(catalogue, sales.first(time), options)
        plain = (
            ours
            if options.estimate == "sample"
            else prepare(catalogue, sales.first(time), replace(options, estimate="sample"))
        )
        made, planned = _standing_plans(ours, plain, rows, days)
        if time == times.start:
            items, textbook_asked = planned, 1 - plain.items.shortfall[np.searchsorted(plain.rows, rows)]
        for name, plan in made.items():
            plans[name][time] = plan
        done(count / len(times))
    demand, everyone = np.nan_to_num(sales.demand[:, rows]), np.arange(len(rows))

    def trial(name: _Name, standing: dict[int, Standing], among: Indices = everyone) -> Trial:
        is_periodic, is_ours = name.review == "periodic", name.policy == "minimax"
        own = (items.for_periodic_review() if is_periodic else items).take(among)
        score = backtest.score(
            replace(own, max_position=own.max_position * np.nan),
            demand[:, among],
            days,
            standing,
            is_periodic=is_periodic,
        )
        asked = (
            np.full(len(among), name.rate)
            if name.rate
            else np.maximum(1 - own.shortfall, 0)
            if is_ours
            else textbook_asked[among]
        )
        return Trial(
            name.review, name.policy, rows[among], asked, standing, score, name.rate or options.overall_fill_rate
        )

    trials = [trial(name, standing) for name, standing in plans.items() if name.rate is None]
    for review, (size, level) in zip(REVIEWS, _current_policies(catalogue, rows, days), strict=True):
        if len(among := np.flatnonzero(~np.isnan(size + level))):
            rule = backtest.uncrashed_rule(items.take(among), size[among], level[among])
            trials.append(trial(_Name(review, "current"), {times.start: _as_it_stands(rule)}, among))
            if len(among) < len(rows):
                left_out.append(f"The current {review} policy covers only {len(among):,} of them; compare by item.")
        if halves := np.count_nonzero(np.isnan(size) != np.isnan(level)):
            text = f"half a current {review} policy is not replayed ({counted(halves, 'item')}); fill in both values."
            log.warn(catalogue.origin.name, text)
    replayed = (
        f"Replayed {counted(len(rows), 'item')} over {counted(periods - times.start, calendar.noun)}, "
        f"{calendar.label(times.start)} to {calendar.label(-1)}. Plans were made each {options.replan_every}, from "
        f"the past alone."
    )
    trade_off = [
        trial(name, standing) for name, standing in sorted(plans.items(), key=lambda each: each[0].review) if name.rate
    ]
    return Backtest(
        catalogue, log, sorted(trials, key=lambda each: each.review), trade_off, [replayed, *left_out], items, demand
    )


def _current_policies(catalogue: Catalogue, rows: Indices, days: float) -> list[tuple[Floats, Floats]]:
    quantity, point, review, target = (
        catalogue.column(f"current_{name}")[rows]
        for name in ("order_quantity", "reorder_point", "review_days", "target_level")
    )
    return [(quantity, point), (backtest.whole_periods(review, days), target)]
