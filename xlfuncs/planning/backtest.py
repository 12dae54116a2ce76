"""The backtest: replay a catalogue's own history under each policy, planning each time from the past alone.

It runs the pipeline's stages again at each forecast origin (a rolling-origin evaluation), and follows the resulting
rules until the next. docs/history.md gives the protocol.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import pairwise

import numpy as np

from solver.base import Floats, Indices, InputError, Mask, round_up
from solver.buying import parameters
from solver.buying.backtest import Score, Scorer, needs_daily_steps
from solver.buying.network.buyer import NetworkBuyer
from solver.buying.replay import Outlooks
from solver.buying.rule import Rule
from solver.calendar import Calendar
from solver.forecast import FEWEST_PERIODS
from solver.forecast.outlook import Outlook
from solver.items import Items

from ..model.catalogue import Catalogue
from ..model.cells import counted
from ..model.diagnostics import Log
from ..model.options import Options
from ..model.sales import Sales
from ..model.side_tables import SideTables
from .align import with_demand, with_suppliers
from .contenders import Contender, Contenders, Name, PlanAtOrigin
from .demand.accuracy import user_forecast_accuracy
from .demand.estimate import assumed_review
from .demand.phase_out import days_left, with_endings
from .explain.backtest import caveats, left_out_sentences, scope_sentence
from .explain.user_forecast import report_accuracy
from .network.explode import explode
from .suppliers.purchase_units import with_whole_purchase_units

FEWEST_TO_REPLAY = 6


@dataclass(frozen=True)
class Trial:
    """One policy replayed on some of the catalogue's ``rows``, with the fill rate ``asked`` of each."""

    review: str
    policy: str
    rows: Indices
    asked: Floats
    score: Score
    overall_asked: float | None = None

    @property
    def mean_asked(self) -> float:
        """The overall fill rate asked, or else the items' rates weighted by their demand."""
        weights = self.score.demanded if self.score.demanded.any() else None
        return self.overall_asked or float(np.average(self.asked, weights=weights))


@dataclass(frozen=True)
class Backtest:
    """What each policy delivered."""

    catalogue: Catalogue
    log: Log
    trials: list[Trial]
    #: Our policy with each of ``contenders.RATES`` asked of every item.
    trade_off: list[Trial]
    headlines: list[str]
    #: The replayed items, and all their demand.
    items: Items
    demand: Floats
    #: The forecast origins, which are how many periods each plan had seen; and the first period that counts.
    times: list[int]
    start: int


def replay_catalogue(
    catalogue: Catalogue,
    sales: Sales,
    side_tables: SideTables,
    options: Options,
    done: Callable[[float], None] = lambda _: None,
    only: Collection[Name] | None = None,
) -> Backtest:
    """Return the backtest of the last third of a history, for every policy or ``only`` some.

    ``done`` is told the share of the work that is done.
    """
    calendar = sales.calendar
    start = len(calendar) * 2 // 3
    catalogue, sales, has_ended = _aligned(catalogue, sales, side_tables, options, start)
    options = replace(options, today=None)
    if len(calendar) < FEWEST_TO_REPLAY:
        raise InputError(
            f"The history has {counted(len(calendar), calendar.noun)}; a backtest needs at least {FEWEST_TO_REPLAY}."
        )
    contenders = Contenders.of(catalogue, sales, options, start, only)
    log = contenders.valid.log.copy()
    rows, left_out = _replayable(contenders.valid.rows, has_ended, sales.demand, start)
    if not len(rows):
        first_error = next((str(errors[0]) for errors in log.errors.values()), None)
        raise InputError(f"No item can be replayed. {first_error or ' '.join(left_out)}")
    items = contenders.valid.items.take(np.searchsorted(contenders.valid.rows, rows))
    demand = np.nan_to_num(sales.demand[:, rows])
    origins = _origins(start, calendar, items, options)

    runs: dict[Name, _Run] = {}
    plan = None
    for count, (origin, end) in enumerate(pairwise([*origins, len(calendar)]), 1):
        plan = contenders.at_origin(origin, rows, plan, log)
        for contender in plan.contenders:
            if contender.name not in runs:
                runs[contender.name] = _Run(contender.among, _scorer(catalogue, rows, contender, calendar))
            if origin == start:
                runs[contender.name].asked = np.maximum(
                    1 - contender.rule.shortfall - plan.shortfall_from_source[contender.among], 0
                )
        _follow(plan, runs, rows, demand, range(origin, end), start)
        done(count / len(origins))

    trials, trade_off = _trials(runs, rows, options)
    accuracy = user_forecast_accuracy(plan.estimate if plan else None)
    if accuracy:
        report_accuracy(accuracy, log)
    partly_covered = [(trial.review, len(trial.rows)) for trial in trials if len(trial.rows) < len(rows)]
    warm_up_days = (start - origins[0]) * calendar.period_days
    long_lead_times = int(np.count_nonzero(items.components.normal_lead_time > warm_up_days))
    headlines = [
        scope_sentence(len(rows), calendar, start, options),
        *([assumed_review(options.days_between_lists(calendar))] if catalogue.blank("review_lag_days").any() else []),
        *left_out,
        *caveats(catalogue, side_tables, options, partly_covered, long_lead_times),
    ]
    return Backtest(catalogue, log, trials, trade_off, headlines, items, demand, origins, start)


def _aligned(
    catalogue: Catalogue, sales: Sales, side_tables: SideTables, options: Options, start: int
) -> tuple[Catalogue, Sales, Mask]:
    """Return the align stage's results as of the end of the history, and the rows that have ended by then."""
    catalogue, aligned = with_demand(catalogue, sales, side_tables, options)
    end = replace(options, today=None).day_after(sales.calendar)
    catalogue, aligned = explode(catalogue, aligned, end, max(start, 1))
    catalogue = with_suppliers(catalogue, side_tables, options, end)
    catalogue = with_whole_purchase_units(catalogue, aligned, is_buying=True)
    has_ended = days_left(catalogue, end) <= 0
    return with_endings(catalogue, end, has_history=True, is_buying=True), aligned or sales, has_ended


def _replayable(valid_rows: Indices, has_ended: Mask, demand: Floats, start: int) -> tuple[Indices, list[str]]:
    """Return the rows whose demand varies in the past and is mostly recorded after it; and why others are left out."""
    rows = valid_rows[~has_ended[valid_rows]]
    past = demand[:start, rows]
    is_missing = np.isnan(demand[start:, rows])
    varies = np.fmax.reduce(past, axis=0) > np.fmin.reduce(past, axis=0)
    is_recorded = is_missing[~is_missing.all(axis=1)].sum(axis=0) <= len(is_missing) / 2
    reasons = left_out_sentences(constant=~varies, unrecorded=varies & ~is_recorded, ended=has_ended)
    return rows[varies & is_recorded], reasons


def _origins(start: int, calendar: Calendar, items: Items, options: Options) -> list[int]:
    """Return the periods at which a plan is made: from a warm-up before the ``start``, to the end.

    The warm-up goes up to whole plans, but leaves the first plan at least a third of the past.
    """
    step = options.periods_per_plan(calendar.period_days)
    warm_up_days = items.components.normal_lead_time.max() + parameters.WARM_UP_DAYS
    warm_up_plans = math.ceil(round_up(warm_up_days / calendar.period_days) / step)
    first = max(start - warm_up_plans * step, start // 3, FEWEST_PERIODS)
    return sorted({first, *range(start, first, -step), *range(start, len(calendar), step)})


@dataclass
class _Run:
    """One policy's replay so far, on its places ``among`` the replayed items."""

    among: Indices | slice
    scorer: Scorer
    #: The fill rates of the first plan that counts.
    asked: Floats | None = None


def _scorer(catalogue: Catalogue, replayed_rows: Indices, contender: Contender, calendar: Calendar) -> Scorer:
    """Return a policy's scorer. It goes day by day where a review, or an order day, falls within a period."""
    supply = catalogue.supply
    rows = replayed_rows[contender.among]
    is_daily = needs_daily_steps(contender.rule.review_period_days, calendar.period_days)
    if supply.terms and calendar.period_days > 1:
        first_weekdays = {int(calendar.ordinal_at(calendar.day_at(period)) - 1) % 7 for period in range(len(calendar))}
        is_daily |= not all((supply.terms.days.weekdays[rows] >> weekday & 1).all() for weekday in first_weekdays)
    lateness = supply.measured.after_lead_time.take(rows) if supply.measured else None
    return Scorer(calendar, daily=is_daily, lateness=lateness)


def _follow(
    plan: PlanAtOrigin, runs: dict[Name, _Run], rows: Indices, demand: Floats, periods: range, start: int
) -> None:
    """Replay some periods under each rule of one plan. Only those from the ``start`` on count."""
    for period in periods:
        forecast_outlooks = cache(partial(plan.outlook, rows, period))
        for contender in plan.contenders:
            outlooks: Outlooks | None = None
            if contender.name.policy == "minimax":
                outlooks = forecast_outlooks
            elif contender.buyer:  # terms can be weighed, and stock shared, only by a rate of demand
                outlooks = partial(_steady_outlook, contender.rule)
            sold = demand[period, contender.among]
            if isinstance(contender.buyer, NetworkBuyer):
                sold = contender.buyer.network.own_demand(sold)
            scorer = runs[contender.name].scorer
            scorer.run(period, sold, contender.rule, outlooks, contender.buyer, counts=period >= start)


def _steady_outlook(rule: Rule, _day: float) -> Outlook:
    return Outlook.steady(rule.items.mean, rule.items.variance)


def _trials(runs: dict[Name, _Run], rows: Indices, options: Options) -> tuple[list[Trial], list[Trial]]:
    """Return each policy's trial, with the static ones last; and our policy's trial at each further rate."""
    trials = []
    trade_off = []
    for name in sorted(runs, key=lambda name: (name.policy == "standing", name.review)):
        run = runs[name]
        replayed = rows[run.among]
        if not name.rates and run.asked is not None:
            score = run.scorer.score()
            trials.append(Trial(name.review, name.policy, replayed, run.asked, score, options.overall_fill_rate))
        for position, rate in enumerate(name.rates):
            score = run.scorer.score(position if len(name.rates) > 1 else ...)
            trade_off.append(Trial(name.review, name.policy, replayed, np.full(len(rows), rate), score, rate))
    return trials, trade_off
