"""Replay a catalogue's own history under each policy, planning each time from the past alone."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver import backtest
from solver.backtest import Score
from solver.base import PERIOD_DAYS, Floats, Indices, InputError, divide
from solver.fields import SKU, Field
from solver.items import Items
from solver.replay import Rule

from .catalogue import CURRENT, Catalogue
from .cells import Cell, Problem, Rows, counted
from .history import Sales
from .planning import Planner, lined_up
from .results import Results, listed
from .summary import Section

FEWEST_PERIODS = 6
_DEMAND = ("annual_demand", "demand_mean", "demand_sd")

FIELDS = (
    SKU,
    Field("review", "Review", "", "continuous or periodic.", dimension="text", number_format="@"),
    Field("policy", "Policy", "", "minimax, textbook or current.", dimension="text", number_format="@"),
    Field("items", "Items", "", "How many items the row covers.", number_format="#,##0"),
    Field("fill_rate_asked", "Fill rate asked", "", "Weighted by demand.", number_format="0.0%"),
    Field("fill_rate_delivered", "Fill rate delivered", "", "Served at once over demanded.", number_format="0.0%"),
    Field("units_demanded", "Units demanded", "", "Over the replay.", number_format="#,##0"),
    Field("units_short", "Units short", "", "Not served at once.", number_format="#,##0"),
    Field("average_stock", "Average stock", "", "Units on hand."),
    Field("orders_per_year", "Orders a year", "", "Orders placed."),
    Field("annual_cost", "Annual cost", "", "Holding, ordering and crashing.", number_format="#,##0"),
    Field("error", "Error", "", "Why an item was not replayed.", dimension="text", number_format="@"),
)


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

    def total(self) -> list[Cell]:
        score = self.score
        demanded, served, stock, orders, cost = (float(values.sum()) for values in vars(score).values())
        asked = self.overall_asked or float(np.average(self.asked, weights=score.demanded if demanded else None))
        numbers = [len(self.rows), asked, score.fill_rate, demanded, demanded - served, stock, orders, cost]
        return [None, self.review, self.policy, *numbers, None]

    def columns(self, skus: list[str]) -> list[list[Cell]]:
        score, count = self.score, len(self.rows)
        delivered = divide(score.served_at_once, score.demanded, np.nan)
        short = score.demanded - score.served_at_once
        numbers = (
            self.asked,
            delivered,
            score.demanded,
            short,
            score.average_stock,
            score.orders_per_year,
            score.annual_cost,
        )
        codes = [skus[row] for row in self.rows.tolist()]
        return [codes, [self.review] * count, [self.policy] * count, [1] * count, *map(listed, numbers), [None] * count]


@dataclass(frozen=True)
class Backtest:
    catalogue: Catalogue
    trials: list[Trial]
    findings: list[str]

    def item_batches(self) -> Iterator[list[list[Cell]]]:
        return (trial.columns(self.catalogue.skus) for trial in self.trials)

    def batches(self) -> Iterator[list[list[Cell]]]:
        """The totals, which have no sku; each item under each policy; and the items with an error."""
        yield transposed([trial.total() for trial in self.trials])
        yield from self.item_batches()
        if failed := sorted(self.catalogue.errors):
            blank = [None] * (len(FIELDS) - 2)
            yield transposed([[self.catalogue.skus[row], *blank, self.catalogue.error_text(row)] for row in failed])

    def headlines(self) -> list[str]:
        ours = self.trials[0]
        short = sum(row[1] == "continuous" for row in self.shortfalls)
        delivered = (
            f"Minimax under continuous review delivered {ours.score.fill_rate:.1%}, where {ours.total()[4]:.1%} was "
            f"asked; {short:,} of {len(ours.rows):,} items fell short."
        )
        return [delivered, *self.findings]

    @cached_property
    def shortfalls(self) -> Rows:
        """The minimax rows that delivered less than was asked, most units short first."""
        rows = [
            list(row)
            for trial in self.trials
            if trial.policy == "minimax"
            for row in zip(*trial.columns(self.catalogue.skus), strict=True)
        ]
        short = [row for row in rows if row[5] is not None and row[5] < row[4] - 1e-9]
        return sorted(short, key=lambda row: (row[1], -row[7]))


def totals(backtest: Backtest) -> Section:
    shown = FIELDS[3:-1]
    rows = [[f"{trial.review.capitalize()}, {trial.policy}", *trial.total()[3:-1]] for trial in backtest.trials]
    return Section(
        "Totals", ["Policy", *(each.label for each in shown)], ["@", *(each.number_format for each in shown)], rows
    )


def ignored(planner: Planner) -> set[str]:
    """The fields that a backtest does not read: it needs the current policy, and must not see typed demand."""
    return planner.ignored.difference(CURRENT).union(_DEMAND)


def transposed(rows: Rows) -> list[list[Cell]]:
    return [list(column) for column in zip(*rows, strict=True)]


def _plan_at(time: int, catalogue: Catalogue, sales: Sales, planner: Planner) -> Results:
    """What ``minimax solve`` would have said with only the periods before ``time``."""
    fresh = replace(
        catalogue,
        values=dict(catalogue.values),
        errors={row: list(found) for row, found in catalogue.errors.items()},
        notes={},
        warnings=list(catalogue.warnings),
        reported=set(catalogue.reported),
    )
    return planner.plan(fresh, replace(sales, demand=sales.demand[:time]))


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


def run(
    catalogue: Catalogue, sales: Sales, planner: Planner, advance: Callable[[float], None] = lambda _: None
) -> Backtest:
    """Follow the protocol in docs/history.md. ``advance`` is told each share of the work as it is done."""
    days, periods = PERIOD_DAYS[sales.period], len(sales.demand)
    if periods < FEWEST_PERIODS:
        raise InputError(f"The history has {periods} {sales.period}s; a backtest needs at least {FEWEST_PERIODS}.")
    times = backtest.planning_times(periods, days)
    typed = any(name in catalogue.table.columns for name in _DEMAND)
    demand = lined_up(catalogue, sales)
    demand[times.start + np.flatnonzero(np.isnan(demand[times.start :]).all(axis=1))] = 0.0

    first = _plan_at(times.start, catalogue, sales, planner)
    rows, left_out = _replayable(first, demand, times.start)
    if not len(rows):
        cause = next((str(found[0]) for found in first.catalogue.errors.values()), " ".join(left_out))
        raise InputError(f"No item can be replayed. {cause}")

    def kept(results: Results, items: Items) -> Items:
        return items.take(np.searchsorted(results.rows, rows))

    plans: dict[tuple[str, str], dict[int, Rule]] = {}
    for time in times:
        ours = first if time == times.start else _plan_at(time, catalogue, sales, planner)
        plain = _plan_at(time, catalogue, sales, Planner("sample", planner.overall_fill_rate, share_out=False))
        sample = kept(plain, plain.plan.items)
        for key, rule in {
            ("continuous", "minimax"): backtest.minimax_continuous(kept(ours, ours.plan.items), days),
            ("continuous", "textbook"): backtest.textbook_continuous(sample, days),
            ("periodic", "minimax"): backtest.minimax_periodic(kept(ours, ours.plan.reviewed), days),
            ("periodic", "textbook"): backtest.textbook_periodic(sample, days),
        }.items():
            plans.setdefault(key, {})[time - times.start] = rule
        advance(1 / len(times))

    items, future = kept(first, first.plan.items), demand[times.start :, rows]
    asked = 1 - sample.shortfall

    def trial(review: str, policy: str, rules: dict[int, Rule], among: Indices) -> Trial:
        score = backtest.score(future[:, among], rules, items.take(among), days, is_periodic=review == "periodic")
        rates = 1 - items.shortfall if policy == "minimax" else asked
        return Trial(review, policy, rows[among], rates[among], rules, score, planner.overall_fill_rate)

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
            message = (
                f"half a current {review} policy is not replayed ({counted(halves, 'item')}); fill in both values."
            )
            first.catalogue.warnings.append(Problem(catalogue.table.grid.name, message))
    findings = [
        f"Replayed {counted(len(rows), 'item')} over {len(future)} {sales.period}s, {sales.labels[times.start]} to "
        f"{sales.labels[-1]}. Plans were made each quarter, from earlier periods only.",
        *left_out,
        *(["Typed demand figures are not used, since they may reflect the replayed periods."] if typed else []),
    ]
    return Backtest(first.catalogue, sorted(trials, key=lambda each: each.review), findings)
