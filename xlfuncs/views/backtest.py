"""A backtest as rows: each policy's totals, then each item under each policy."""

import numpy as np

from solver.base import divide
from solver.fields import LOCATION, SKU, Field

from ..planning.backtest import Backtest, Trial
from .listing import Listing, one, text_field
from .plan import key_listing
from .purchasing import home_headlines
from .summary import Section

FIELDS = (
    SKU,
    text_field("review", "Review", "continuous or periodic."),
    text_field(
        "policy",
        "Policy",
        "minimax (following the order list), standing (the plan's levels, until the next plan), textbook or current.",
    ),
    Field("items", "Items", "", "How many items the row covers.", number_format="#,##0"),
    Field("fill_rate_asked", "Fill rate asked", "", "Weighted by demand.", number_format="0.0%"),
    Field("fill_rate_delivered", "Fill rate delivered", "", "Served at once over demanded.", number_format="0.0%"),
    Field("units_demanded", "Units demanded", "", "Over the replay.", number_format="#,##0"),
    Field("units_short", "Units short", "", "Not served at once.", number_format="#,##0"),
    Field("average_stock", "Average stock", "", "Units on hand."),
    Field("orders_per_year", "Orders a year", "", "Orders placed."),
    Field("annual_cost", "Annual cost", "", "Holding, ordering and crashing.", number_format="#,##0"),
    text_field("error", "Error", "Why an item was not replayed."),
    LOCATION,
    Field("weeks_of_stock", "Weeks of stock", "", "Average stock over weekly demand."),
    Field(
        "discounts",
        "Discounts",
        "",
        "What price breaks saved a year. It is not taken off the cost.",
        number_format="#,##0",
    ),
)


def _amounts(trial: Trial) -> dict[str, np.ndarray]:
    """Return the fields that add up across items."""
    score = trial.score
    return {
        "items": np.ones(len(trial.rows), dtype=int),
        "units_demanded": score.demanded,
        "units_short": score.demanded - score.served_at_once,
        "average_stock": score.average_stock,
        "orders_per_year": score.orders_per_year,
        "annual_cost": score.annual_cost,
        "discounts": score.discounts,
    }


def total_rows(trials: list[Trial]) -> Listing:
    """Return a row for each policy, over all its items."""
    rows = [
        {"review": each.review, "policy": each.policy}
        | {"fill_rate_asked": each.mean_asked, "fill_rate_delivered": each.score.fill_rate}
        | {name: values.sum().item() for name, values in _amounts(each).items()}
        | {"weeks_of_stock": one(np.array([each.score.weeks_of_stock]))}
        | {"units_short": float(each.score.demanded.sum() - each.score.served_at_once.sum())}
        for each in trials
    ]
    return Listing.of_rows(FIELDS, rows)


def item_rows(backtest: Backtest) -> Listing:
    """Return a row for each item under each policy."""

    def rows_of(trial: Trial) -> Listing:
        score = trial.score
        count = len(trial.rows)
        columns = {
            **key_listing(backtest.catalogue.keys.take(trial.rows.tolist())).columns,
            "review": [trial.review] * count,
            "policy": [trial.policy] * count,
            "fill_rate_asked": trial.asked,
            "fill_rate_delivered": divide(score.served_at_once, score.demanded, np.nan),
            "weeks_of_stock": divide(score.average_stock * score.weeks, score.demanded, np.nan),
            **_amounts(trial),
        }
        return Listing(FIELDS, columns)

    return Listing.stacked(FIELDS, [rows_of(trial) for trial in backtest.trials])


def backtest_listing(backtest: Backtest) -> Listing:
    """Return the totals, which have no sku; then each item under each policy; then the items with an error."""
    log = backtest.log
    keys = backtest.catalogue.keys
    failed = [
        {"sku": keys[row].sku, "location": keys[row].location or None, "error": log.error_text(row)}
        for row in sorted(log.errors)
    ]
    return Listing.stacked(FIELDS, [total_rows(backtest.trials), item_rows(backtest), Listing.of_rows(FIELDS, failed)])


def fell_short(items: Listing) -> Listing:
    """Return the minimax rows that delivered less than was asked, most units short first."""
    short = [
        (row["review"], -row["units_short"], index)
        for index, row in enumerate(items.records())
        if row["policy"] == "minimax"
        and row["units_demanded"]
        and row["fill_rate_delivered"] < row["fill_rate_asked"] - 1e-9
    ]
    return items.take(index for *_, index in sorted(short))


def headlines(backtest: Backtest) -> list[str]:
    """Return the few sentences that sum up a backtest."""
    ours = backtest.trials[0]
    short = np.count_nonzero(ours.score.served_at_once < (ours.asked - 1e-9) * ours.score.demanded)
    delivered = (
        f"Minimax under continuous review delivered {ours.score.fill_rate:.1%}, where {ours.mean_asked:.1%} was "
        f"asked; {short:,} of {len(ours.rows):,} items fell short."
    )
    return [delivered, *backtest.headlines, *home_headlines(backtest.catalogue.purchasing)]


def totals(backtest: Backtest) -> Section:
    """Return each policy's totals, under its name."""
    names = [f"{trial.review.capitalize()}, {trial.policy}" for trial in backtest.trials]
    figures = total_rows(backtest.trials).without("sku", "review", "policy", "error", "location")
    figures = figures if any(figures.cells("discounts")) else figures.without("discounts")
    return Section("Totals", Listing([text_field("name", "Policy")], {"name": names}).beside(figures))


def trade_off(backtest: Backtest) -> Section:
    """Return what each of several fill rates would have delivered and cost."""
    names = [trial.review.capitalize() for trial in backtest.trade_off]
    figures = total_rows(backtest.trade_off).only(
        "fill_rate_asked", "fill_rate_delivered", "weeks_of_stock", "average_stock", "annual_cost"
    )
    return Section(
        "If one rate were asked of every item", Listing([text_field("name", "Review")], {"name": names}).beside(figures)
    )
