"""Replay a catalogue's own history under each policy, planning each time from the past alone."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from solver import backtest
from solver.backtest import Score
from solver.base import Floats, Indices, InputError
from solver.items import Items
from solver.replay import Rule

from .catalogue import Catalogue
from .cells import counted
from .log import Log
from .matching import lined_up
from .options import Options
from .results import Results
from .sales import Sales
from .stages import plan_catalogue

FEWEST_TO_REPLAY = 6


@dataclass(frozen=True)
class Trial:
    """One policy replayed on some of the catalogue's ``rows``. ``plans`` is keyed by period of the replay."""

    review: str
    policy: str
    rows: Indices
    asked: Floats
    plans: dict[int, Rule]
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
    headlines: list[str]


def _replayable(first: Results, demand: Floats, start: int) -> tuple[Indices, list[str]]:
    """The rows whose demand varies in the past and is recorded after it; and why others are left out."""
    past, future = demand[:start, first.rows], demand[start:, first.rows]
    varies = np.fmax.reduce(past, axis=0) > np.fmin.reduce(past, axis=0)
    recorded = ~np.isnan(future).any(axis=0)
    reasons = {
        "demand did not vary in the past": ~varies,
        "some replayed periods were not recorded": varies & ~recorded,
    }
    return first.rows[varies & recorded], [
        f"Left out {counted(rows.sum(), 'item')}: {why}." for why, rows in reasons.items() if rows.any()
    ]


def replay_catalogue(
    catalogue: Catalogue, sales: Sales, options: Options, done: Callable[[float], None] = lambda _: None
) -> Backtest:
    """Follow the protocol in docs/history.md. ``done`` is told the share of the work that is done."""
    calendar = sales.calendar
    days, periods = calendar.period_days, len(calendar)
    if periods < FEWEST_TO_REPLAY:
        raise InputError(f"The history has {periods} {calendar.noun}s; a backtest needs at least {FEWEST_TO_REPLAY}.")
    times = backtest.planning_times(periods, days)
    demand = lined_up(catalogue, sales)[0].demand
    demand[times.start + np.flatnonzero(np.isnan(demand[times.start :]).all(axis=1))] = 0.0

    first = plan_catalogue(catalogue, sales.first(times.start), options)
    log = first.log.copy()
    rows, left_out = _replayable(first, demand, times.start)
    if not len(rows):
        cause = next((str(found[0]) for found in log.errors.values()), " ".join(left_out))
        raise InputError(f"No item can be replayed. {cause}")

    def kept(results: Results, items: Items) -> Items:
        return items.take(np.searchsorted(results.rows, rows))

    plans: dict[tuple[str, str], dict[int, Rule]] = {}
    for count, time in enumerate(times, 1):
        ours = first if time == times.start else plan_catalogue(catalogue, sales.first(time), options)
        plain = plan_catalogue(catalogue, sales.first(time), replace(options, estimate="sample"), share_out=False)
        sample = kept(plain, plain.plan.items)
        for key, rule in {
            ("continuous", "minimax"): backtest.minimax_continuous(kept(ours, ours.plan.items), days),
            ("continuous", "textbook"): backtest.textbook_continuous(sample, days),
            ("periodic", "minimax"): backtest.minimax_periodic(kept(ours, ours.plan.reviewed), days),
            ("periodic", "textbook"): backtest.textbook_periodic(sample, days),
        }.items():
            plans.setdefault(key, {})[time - times.start] = rule
        done(count / len(times))

    items, future = kept(first, first.plan.items), demand[times.start :, rows]
    asked = 1 - sample.shortfall

    def trial(review: str, policy: str, rules: dict[int, Rule], among: Indices) -> Trial:
        score = backtest.score(future[:, among], rules, items.take(among), days, is_periodic=review == "periodic")
        rates = 1 - items.shortfall if policy == "minimax" else asked
        return Trial(review, policy, rows[among], rates[among], rules, score, options.overall_fill_rate)

    trials = [trial(*key, rules, np.arange(len(rows))) for key, rules in plans.items()]
    for review, size, level in (
        ("continuous", catalogue.column("current_order_quantity"), catalogue.column("current_reorder_point")),
        (
            "periodic",
            np.maximum(np.round(catalogue.column("current_review_days") / days), 1),
            catalogue.column("current_target_level"),
        ),
    ):
        size, level = size[rows], level[rows]
        if len(among := np.flatnonzero(~np.isnan(size + level))):
            rule = backtest.uncrashed_rule(items.take(among), size[among], level[among], days)
            trials.append(trial(review, "current", {0: rule}, among))
            if len(among) < len(rows):
                left_out.append(f"The current {review} policy covers only {len(among):,} of them; compare by item.")
        if halves := np.count_nonzero(np.isnan(size) != np.isnan(level)):
            text = f"half a current {review} policy is not replayed ({counted(halves, 'item')}); fill in both values."
            log.warn(catalogue.origin.name, text)
    headlines = [
        f"Replayed {counted(len(rows), 'item')} over {len(future)} {calendar.noun}s, "
        f"{calendar.label(times.start)} to {calendar.label(-1)}. Plans were made each quarter, from the past.",
        *left_out,
    ]
    return Backtest(catalogue, log, sorted(trials, key=lambda each: each.review), headlines)
