"""What a run shows on a terminal: lines of text and small tables, in order."""

from solver.fields import Field
from solver.result_fields import COST_SPLIT, EXTRA_RESULT

from ..model.cells import Cell
from ..model.diagnostics import Log, joined
from ..model.keys import Keys
from ..planning.backtest import Backtest
from ..planning.explain.orders import OrderList
from ..planning.results import Results
from ..planning.suppliers.scorecard import Scorecard
from . import backtest as backtests
from . import item, scorecard, summary
from . import orders as order_views
from .listing import Listing, text_field
from .plan import plan_listing
from .summary import Section

MOST_ROWS = 20

Screen = list[str | Section]


def formatted(cell: Cell, number_format: str) -> str:
    if not isinstance(cell, int | float):
        return str(cell or "")
    if number_format == "General":
        return f"{cell:,.10g}"
    decimals = len(number_format.rstrip("%").partition(".")[2])
    return f"{cell:z,.{decimals}{'%' if number_format.endswith('%') else 'f'}}"


def _one_item(results: Results) -> Screen:
    (corner, *models), *figures, (_, *notes) = item.side_by_side(results, for_cell=False)
    rows = [
        [label, *(formatted(cell, "0.00%" if "fill rate" in label else "0.00") for cell in cells)]
        for label, *cells in figures
    ]
    extra = plan_listing(results).only(*EXTRA_RESULT).without("location")
    rows += [[each.label, formatted(extra.cells(each.name)[0], each.number_format), "", ""] for each in extra.fields]
    fields = [text_field(corner, corner), *(Field(model, model, "", "") for model in models)]
    table = Listing(fields, {field.name: [row[at] for row in rows] for at, field in enumerate(fields)})
    noted = [f"{model}: {text}" for model, text in zip(models, notes, strict=True) if text]
    return [Section(f"Item {results.catalogue.keys.skus[0]}", table), "", *results.headlines, *noted]


def _notes(keys: Keys, log: Log) -> list[str]:
    """The items' own notes, if there are few."""
    lines = [f"{keys.name(row)}: {joined(notes)}" for row, notes in sorted(log.notes.items())[: MOST_ROWS + 1]]
    return ["", *lines] if 0 < len(lines) <= MOST_ROWS else []


def of_plan(results: Results) -> Screen:
    """One item side by side; otherwise a summary, with the rows themselves if they are few."""
    if len(results.catalogue) == 1 and not results.log.errors and not results.estimate:
        return _one_item(results)
    if not len(results.rows):
        return [*summary.headlines(results)]
    title, totals = summary.totals(results)
    rows = summary.by_model(results) if len(results.catalogue) <= MOST_ROWS else []
    sections = [*rows, Section(title, totals.without(*COST_SPLIT)), summary.gains(results, 5), summary.counts(results)]
    return [
        *summary.headlines(results),
        *(each for each in sections if len(each.table)),
        *_notes(results.catalogue.keys, results.log),
    ]


def of_backtest(backtest: Backtest) -> Screen:
    title, totals = backtests.totals(backtest)
    return [
        *backtests.headlines(backtest),
        Section(title, totals.without("units_demanded", "units_short")),
        backtests.trade_off(backtest),
    ]


def of_orders(found: OrderList, lines: Listing) -> Screen:
    orders, lines = found.orders, order_views.for_reading(found, lines)
    names = (
        "sku",
        "location",
        "description",
        "status",
        "order_now",
        "top_up",
        "deferred",
        "order_value",
        "supplier",
        "days_of_cover",
    )
    shown = lines.only(*names, "stockout_date", "order_by_date").take(order_views.urgency(orders)[:MOST_ROWS])
    title = "Most urgent first" + (f", the top {MOST_ROWS}" if len(lines) > MOST_ROWS else "")
    keys = orders.catalogue.keys
    checks = [f"Check {keys.name(row)}: {joined(check)}" for row, check in list(found.checks.items())[: MOST_ROWS // 2]]
    return [
        *order_views.headlines(found),
        Section(title, shown),
        *[""] * bool(checks),
        *checks,
        *_notes(keys, orders.log),
    ]


def of_scorecard(card: Scorecard, rows: Listing) -> Screen:
    shown = scorecard.for_reading(rows).without("notes").take(range(min(len(rows), MOST_ROWS)))
    title = "The latest first" + (f", the top {MOST_ROWS}" if len(rows) > MOST_ROWS else "")
    return [*scorecard.headlines(card, rows), Section(title, shown)]
