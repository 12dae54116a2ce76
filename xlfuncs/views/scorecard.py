"""A scorecard of lead times as rows: one a supplier, and one an item."""

import numpy as np

from solver.base import Floats, divide
from solver.buying.parameters import FEW_ORDERS
from solver.fields import Field
from solver.items import filled

from ..model.cells import counted
from ..model.supply import DIFFERS_DAYS
from ..planning.suppliers.scorecard import Scorecard
from .listing import Listing, text_field
from .plan import key_listing
from .purchasing import home_headlines

_MONEY = "#,##0.00"
# fmt: off
FIELDS = (
    text_field("supplier", "Supplier", "The latest first. An item with no supplier has a row of its own."),
    Field("orders", "Orders", "", "The days on which an order was placed.", number_format="#,##0"),
    Field("quoted_days", "Quoted (days)", "days", "The mean quote of those orders, or else the mean days promised."),
    Field("lead_time_days", "Real (days)", "days", "Their mean lead time, recent ones counting most."),
    Field("lead_time_sd_days", "SD (days)", "days", "How far they vary about their quote."),
    Field("nine_in_ten_days", "Nine in ten within (days)", "days", "What nine orders in ten take at most."),
    Field("on_time", "On time", "", "The share of order lines that came by their promised date, or else their quote.",
        number_format="0%"),
    Field("still_open", "Still open", "", "Orders that count as at least their age.", number_format="#,##0"),
    Field("left_out", "Left out", "", "Lines with impossible dates or other faults.", number_format="#,##0"),
    Field("items", "Items", "", "How many planned items the amounts cover.", number_format="#,##0"),
    Field("lateness_cost", "Lateness costs a year", "",
        "The cost of their plans above that with every delivery as quoted, at the same fill rates.",
        number_format=_MONEY),
    Field("day_saves", "A day less saves a year", "", "What a day less of lead time would save.", number_format=_MONEY),
    Field("breakeven_per_day", "Break-even per day", "",
        "The same for each purchase order: the most worth paying for that day.", number_format=_MONEY),
    text_field("notes", "Notes", "What to know about the row."),
)
# fmt: on
AMOUNTS = ("items", "lateness_cost", "day_saves", "breakeven_per_day")


def scorecard_listing(card: Scorecard) -> Listing:
    """Return a row for each supplier: the dearest lateness first, and then the latest."""
    measured = card.measured
    record = measured.statistics
    punctuality = measured.punctuality
    count = len(measured.names)
    priced = ~np.isnan(card.lateness_cost)
    nan_if_unknown = np.where(record.is_known, 0.0, np.nan)

    def total(values: Floats) -> Floats:
        return np.bincount(measured.after_due.supplier[priced], values[priced], count + 1).astype(float)

    items = total(1.0 * priced)
    nan_if_unpriced = np.where(items > 0, 0.0, np.nan)
    columns = {
        "orders": record.orders,
        "quoted_days": punctuality.quoted,
        "lead_time_days": punctuality.real,
        "lead_time_sd_days": np.where(record.orders > 1, record.sd.round(9), np.nan) + nan_if_unknown,
        "nine_in_ten_days": record.quoted + record.delays[len(record.delays) * 9 // 10 - 1] + nan_if_unknown,
        "on_time": record.on_time,
        "still_open": measured.still_open,
        "left_out": measured.left_out,
        "items": items.astype(int),
        "lateness_cost": np.maximum(total(card.lateness_cost), 0.0) + nan_if_unpriced,
        "day_saves": total(card.day_saves) + nan_if_unpriced,
        "breakeven_per_day": divide(total(card.day_saves), total(card.orders)) + nan_if_unpriced,
    }
    is_over_quote = punctuality.real - punctuality.quoted >= DIFFERS_DAYS
    reasons = {
        "No order of it has come or is overdue.": ~record.is_known,
        "Too few orders to go by alone.": record.orders < FEW_ORDERS,
        "It keeps its promised dates, but they are later than its quote.": (
            is_over_quote & (punctuality.days_late < DIFFERS_DAYS)
        ),
    }
    notes = np.select(list(reasons.values()), list(map(np.array, reasons)), np.array(None))
    worst = np.lexsort(
        (
            -np.nan_to_num(filled(punctuality.days_late, punctuality.real))[:count],
            -np.nan_to_num(columns["lateness_cost"][:count]).round(2),
        )
    )
    return Listing(FIELDS, columns | {"supplier": measured.names, "notes": notes}).take(worst.tolist())


def for_reading(rows: Listing) -> Listing:
    """Return the rows without the columns that are empty."""
    empty = [name for name in ("still_open", "left_out", "notes") if not any(rows.cells(name))]
    empty += [name for name in ("quoted_days", "on_time") if set(rows.cells(name)) == {None}]
    if not any(rows.cells("items")):
        empty += AMOUNTS
    return rows.without(*empty)


def by_item(card: Scorecard) -> Listing:
    """Return the items that have a record, the dearest lateness first."""
    catalogue = card.catalogue
    measured = card.measured
    rows = np.flatnonzero(~np.isnan(measured.after_due.scale))
    columns = {
        "supplier": np.array([*measured.names, None], dtype=object)[measured.after_due.supplier],
        "quoted_days": measured.quoted,
        "lead_time_days": measured.days,
        "lead_time_sd_days": catalogue.column("lead_time_sd_days"),
        "lateness_cost": np.maximum(card.lateness_cost, 0.0),
        "day_saves": card.day_saves,
    }
    listing = key_listing(catalogue.keys).beside(Listing(FIELDS, columns).only(*columns))
    return listing.take(rows[np.argsort(-np.nan_to_num(card.lateness_cost[rows]), kind="stable")].tolist())


def headlines(card: Scorecard, rows: Listing) -> list[str]:
    """Return the few sentences that sum up a scorecard."""
    orders = counted(sum(rows.cells("orders")), "order")
    lines = [f"Measured {orders} from {counted(len(rows), 'supplier')}, as of {card.today}."]
    _, real, _, days_late = card.measured.punctuality
    late = np.count_nonzero(days_late >= DIFFERS_DAYS)
    if late:
        worst = int(np.nanargmax(days_late))
        lines.append(
            f"Later than quoted by a day or more: {late:,}. The latest is {card.measured.names[worst]}, at "
            f"{real[worst]:,.1f} days for {real[worst] - days_late[worst]:,.1f}."
        )
    if set(rows.cells("on_time")) == {None}:
        lines.append("Nothing is quoted or promised; give a promised_date, or the suppliers, to see who is on time.")
    if any(rows.cells("items")):
        lines.append(
            f"Lateness costs {sum(filter(None, rows.cells('lateness_cost'))):,.2f} a year in stock and orders."
        )
    elif not len(card.catalogue):
        lines.append("Give the items too, to see what lateness costs and what a day less is worth.")
    return [*lines, *home_headlines(card.catalogue.purchasing)]
