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
from . import item, purchasing, scorecard, summary
from . import orders as order_views
from .listing import Listing, text_field
from .plan import plan_listing
from .summary import Section

MOST_ROWS = 20
_ORDER_COLUMNS = (
    *("sku", "location", "description", "status", "order_now", "bought_as", "top_up", "deferred", "order_value"),
    *("supplier", "supplied_from", "committed", "expiring_units", "days_of_cover", "stockout_date", "order_by_date"),
)

Screen = list[str | Section]


def formatted(cell: Cell, number_format: str) -> str:
    """Return a cell as text, as Excel shows it under one of our number formats."""
    if not isinstance(cell, int | float):
        return str(cell or "")
    if number_format == "General":
        return f"{cell:,.10g}"
    decimals = len(number_format.rstrip("%").partition(".")[2])
    return f"{cell:z,.{decimals}{'%' if number_format.endswith('%') else 'f'}}"


def _one_item(results: Results) -> Screen:
    """Return one item's policies side by side, with their notes."""
    (corner, *models), *figures, (_, *notes) = item.side_by_side(results, for_cell=False)
    rows = [
        [label, *(formatted(cell, "0.00%" if "fill rate" in label else "0.00") for cell in cells)]
        for label, *cells in figures
    ]
    extra = plan_listing(results).only(*EXTRA_RESULT).without("location")
    rows += [[each.label, formatted(extra.cells(each.name)[0], each.number_format), "", ""] for each in extra.fields]
    fields = [text_field(corner, corner), *(Field(model, model, "", "") for model in models)]
    table = Listing(fields, {field.name: [row[column] for row in rows] for column, field in enumerate(fields)})
    noted = [f"{model}: {text}" for model, text in zip(models, notes, strict=True) if text]
    return [Section(f"Item {results.catalogue.keys.skus[0]}", table), "", *results.headlines, *noted]


def _notes(keys: Keys, log: Log) -> list[str]:
    """Return the items' own notes, if there are few."""
    lines = [f"{keys.name(row)}: {joined(notes)}" for row, notes in sorted(log.notes.items())[: MOST_ROWS + 1]]
    return ["", *lines] if 0 < len(lines) <= MOST_ROWS else []


def of_plan(results: Results) -> Screen:
    """Return one item side by side; or else a summary, with the rows themselves if they are few."""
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
    """Return the headlines, each policy's totals, and what other fill rates would have cost."""
    title, totals = backtests.totals(backtest)
    return [
        *backtests.headlines(backtest),
        Section(title, totals.without("units_demanded", "units_short")),
        backtests.trade_off(backtest),
    ]


def of_orders(order_list: OrderList, lines: Listing) -> Screen:
    """Return the headlines, the most urgent lines, and the first few checks."""
    orders = order_list.orders
    keys = orders.catalogue.keys
    most_urgent = order_views.urgency(orders)[:MOST_ROWS]
    table = order_views.for_reading(order_list, lines)
    if purchasing.has_other_unit(orders.catalogue.purchasing):
        bought_as = purchasing.in_words(orders.catalogue.purchasing, lines, with_price=False)
        table = table.beside(Listing([text_field("bought_as", "Bought as")], {"bought_as": bought_as}))
    table = table.only(*_ORDER_COLUMNS).take(most_urgent)
    title = "Most urgent first" + (f", the top {MOST_ROWS}" if len(lines) > MOST_ROWS else "")
    screen: Screen = [*order_views.headlines(order_list), Section(title, table)]
    if order_list.checks:
        first_checks = list(order_list.checks.items())[: MOST_ROWS // 2]
        screen += ["", *(f"Check {keys.name(row)}: {joined(checks)}" for row, checks in first_checks)]
    return [*screen, *_notes(keys, orders.log)]


def of_scorecard(card: Scorecard, rows: Listing) -> Screen:
    """Return the headlines, and the suppliers that are latest."""
    shown = scorecard.for_reading(rows).without("notes").take(range(min(len(rows), MOST_ROWS)))
    title = "The latest first" + (f", the top {MOST_ROWS}" if len(rows) > MOST_ROWS else "")
    return [*scorecard.headlines(card, rows), Section(title, shown)]
