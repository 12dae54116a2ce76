"""An order list as rows: in input order, by urgency, by supplier, and its excess by value."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from solver import result_fields
from solver.base import Floats, Indices, round_down
from solver.fields import Field

from ..model.catalogue import UNIT_OF
from ..model.cells import as_texts, counted, units
from ..model.diagnostics import joined
from ..planning.explain.orders import OrderList, expediting_notes
from ..planning.orders.order_list import STATUSES, Orders
from . import purchasing, suppliers
from .listing import Listing, text_field
from .plan import error_column, key_listing, own_listing

_SALES_FIGURES = ("recent_sales", "forecast_sales", "last_year_sales")
_SALES = ("sales", *_SALES_FIGURES)
_AS_BOUGHT = ("purchase_quantity", "purchase_uom", "purchase_price", "currency")
#: The columns of the day's work; those before the notes are printed.
TODAY = (
    *("sku", "location", "description", "status", "order_now", "supplied_from", *_AS_BOUGHT, "top_up", "deferred"),
    *("order_value", "flag", "abc_class", *_SALES, "position", "committed", "expiring_units", "stock_level"),
    *("covers_until", "check", "reason", "error", "notes"),
    *("supplier", "on_hand", "on_order", "backorders", "days_of_cover", "stockout_date", "order_by_date"),
    *("unit_price", "deliver_by", "supplier_sku"),
)
#: The same in a cell, where every column is always there. Workbooks refer to the column of warnings that follows these,
#: so none can be added.
IN_A_CELL = (
    *("sku", "location", "description", "supplier", "status", "order_now", "order_value", "days_of_cover"),
    *("stockout_date", "check", "reason", "position", *_SALES_FIGURES, "covers_until", "order_by_date", "excess_units"),
    *("notes", "error"),
)
_TO_CHECK = (
    *("sku", "location", "description", "order_now", "order_value", "at_risk", "check", *_SALES, "position"),
    *("covers_until", "supplier", "reason", "line"),
)
_EXCESS = (
    *("sku", "location", "description", "supplier", "excess_value", "excess_units", "position", "on_order"),
    *("days_of_cover", "notes"),
)
#: The status of a line that has an error.
FAILED = "error"
#: In a cell's list, which has no column for it, this stands before a transfer's source in place of a supplier.
TRANSFER_FROM = "Transfer from "
#: An empty column, for a sparkline.
SPARKLINE = text_field("sales", "Sales, last year")
_AT_RISK = Field("at_risk", "At risk", "", "", number_format="#,##0.00")
_FURTHEST_DAYS = 36_500
#: A smaller share of demand would show as 0.0%.
_LEAST_SHARE_SHOWN = 0.0005


def spread(orders: Orders, values: Floats) -> Floats:
    """Return the planned items' values with a place for every catalogue row. A row with an error gets NaN."""
    by_row = np.full(len(orders.catalogue), np.nan)
    by_row[orders.rows] = values
    return by_row


def dates(orders: Orders, days: Floats) -> list[dt.date | None]:
    """Return, for every catalogue row, the date that is so many days from today; or None if it is a lifetime away."""
    whole_days = spread(orders, round_down(np.minimum(days, 2 * _FURTHEST_DAYS) + 1e-9))
    no_date = -1
    offsets = np.where(whole_days < _FURTHEST_DAYS, whole_days, no_date).astype(int).tolist()
    date_by_offset = {offset: orders.today + dt.timedelta(offset) for offset in set(offsets) - {no_date}}
    return list(map(date_by_offset.get, offsets))


def _chosen_texts(orders: Orders, texts: Sequence[str], choices: Indices) -> np.ndarray:
    """Return, for every catalogue row, the text at its item's index in ``choices``. A row with an error gets None."""
    by_row = np.full(len(orders.catalogue), -1)
    by_row[orders.rows] = choices
    return np.take(np.array([*texts, None], dtype=object), by_row)


def order_listing(order_list: OrderList) -> Listing:
    """Return the order list with one line an item, in input order. Every other view of it starts from this."""
    columns = {
        **_item_columns(order_list.orders),
        **_number_columns(order_list),
        **_date_columns(order_list),
        **_explanation_columns(order_list),
    }
    return Listing(list(result_fields.ORDER_LINE.values()), columns)


def _item_columns(orders: Orders) -> dict[str, Any]:
    """Return the columns that say which item a line is about."""
    catalogue = orders.catalogue

    def column(texts: Sequence[str] | None) -> list[str | None]:
        return [text or None for text in texts] if texts else [None] * len(catalogue)

    return {
        "location": column(None),  # unless the keys have one
        **key_listing(catalogue.keys).columns,
        "supplier": column(catalogue.suppliers),
        "supplied_from": column(catalogue.source_names()),
        "description": column(catalogue.texts.get("description")),
        "supplier_sku": column(catalogue.texts.get("supplier_sku")),
    }


def _number_columns(order_list: OrderList) -> dict[str, Any]:
    """Return the quantities, what they are worth, and each order as its supplier gets it."""
    orders = order_list.orders
    metrics = order_list.metrics
    is_expedited = orders.expediting.days_saved.sum(axis=0) > 0
    by_item = {
        "order_now": orders.quantity,
        "unit_price": orders.unit_price,
        "top_up": orders.purchase.top_up,
        "deferred": orders.purchase.deferred,
        "position": orders.projection.stock.net + orders.projection.stock.on_order,
        "recent_sales": metrics.recent_sales,
        "forecast_sales": metrics.forecast_sales,
        "last_year_sales": metrics.last_year_sales,
        "days_of_cover": orders.days_of_cover,
        "excess_units": orders.excess,
        "expiring_units": orders.expiring,
        "committed": orders.committed,
        "on_hand": orders.positions.on_hand[orders.rows],
        "on_order": orders.positions.on_order[orders.rows],
        "backorders": orders.positions.backorders[orders.rows],
        "stock_level": orders.level,
        "expedite_cost": np.where(is_expedited, orders.expediting.cost, np.nan),
        "expected_fill_rate": orders.expected_fill_rate,
        "units_saved": np.where(is_expedited, orders.expediting.units_saved, np.nan),
    }
    columns = {name: spread(orders, values) for name, values in by_item.items()}
    columns["order_value"] = columns["order_now"] * columns["unit_price"]
    columns["excess_value"] = columns["excess_units"] * orders.catalogue.column("unit_cost")
    as_bought = purchasing.purchase_columns(orders.catalogue.purchasing, columns["order_now"], columns["unit_price"])
    return columns | as_bought


def _date_columns(order_list: OrderList) -> dict[str, list[dt.date | None]]:
    orders = order_list.orders
    normal_lead_time = orders.catalogue.normal_lead_time()[orders.rows]
    days_to_arrive = np.ceil(normal_lead_time - orders.expediting.days_saved.sum(axis=0) - 1e-9)
    return {
        "covers_until": dates(orders, order_list.metrics.covers_until),
        "stockout_date": dates(orders, orders.stockout_day),
        "order_by_date": dates(orders, orders.order_by_day),
        "arrival_date": dates(orders, np.where(orders.quantity > 0, days_to_arrive, np.inf)),
    }


def _explanation_columns(order_list: OrderList) -> dict[str, Any]:
    """Return each line's status and class, and all that is said about it."""
    orders = order_list.orders
    rows = range(len(orders.catalogue))
    expediting_advice = {int(orders.rows[item]): note.text for item, note in expediting_notes(orders)}
    return {
        "status": _chosen_texts(orders, STATUSES, orders.status),
        "abc_class": _chosen_texts(orders, "ABC", order_list.metrics.abc_class),
        "reason": _chosen_texts(orders, order_list.reasons, np.arange(len(orders.rows))),
        "check": [joined(order_list.checks.get(row, ())) or None for row in rows],
        "notes": _notes_apart_from_expediting(orders),
        "expedite": [expediting_advice.get(row) for row in rows],
        "error": error_column(orders.log, len(rows)),
    }


def _notes_apart_from_expediting(orders: Orders) -> list[str | None]:
    """Return each row's notes, without the one that the expedite field has."""
    cells: list[str | None] = [None] * len(orders.catalogue)
    for row, notes in orders.log.notes.items():
        cells[row] = joined(each for each in notes if each.code != "expedite") or None
    return cells


def with_own_columns(lines: Listing, orders: Orders) -> Listing:
    """Return the lines followed by the user's columns that are not read as a field, as text under their headers."""
    fields = {field.name: field for field in lines.fields}
    columns = dict(lines.columns)
    for field, cells in orders.catalogue.origin.user_columns(as_numbers=False):
        if field.name and not field.name.startswith(UNIT_OF):  # it is read as that field
            continue
        name = field.label
        while name in fields:
            name += " (input)"
        fields[name] = text_field(name, field.label)
        columns[name] = [text or None for text in as_texts(cells)]
    return Listing(list(fields.values()), columns)


def _without_empty_columns(orders: Orders, lines: Listing) -> Listing:
    catalogue = orders.catalogue
    is_empty = {
        "location": not catalogue.keys.locations,
        "supplier": not any(catalogue.suppliers or ()),
        "error": not orders.log.errors,
        **{name: not any(catalogue.texts.get(name, ())) for name in ("description", "supplier_sku")},
        **dict.fromkeys(("sales", "recent_sales", "last_year_sales"), not has_history(orders)),
        "top_up": not orders.purchase.top_up.any(),
        "deferred": not orders.purchase.deferred.any(),
        "backorders": not orders.positions.backorders.any(),
        "expiring_units": not orders.expiring.any(),
        "supplied_from": not catalogue.is_transfer.any(),
        "committed": not orders.committed.any(),
        **dict.fromkeys(
            ("order_value", "excess_value", "unit_price", "purchase_price"), catalogue.blank("unit_cost").all()
        ),
    }
    needless = purchasing.needless_columns(catalogue.purchasing)
    return lines.without(*needless, *(name for name in is_empty if is_empty[name]))


def urgency(orders: Orders) -> list[int]:
    """Return the rows by status, then by how soon they run out. Errors come first, since they may hide anything."""
    items = np.lexsort((-orders.quantity, orders.stockout_day, orders.status))
    return [*sorted(orders.log.errors), *orders.rows[items].tolist()]


def has_history(orders: Orders) -> bool:
    """Return whether the run has any sales to show."""
    return orders.sales is not None and not orders.sales.is_blank


def _with_all_notes(orders: Orders, lines: Listing) -> Listing:
    """Return the lines with the advice to expedite among their notes, for a view that has no column for it."""
    cells = [joined(orders.log.notes.get(row, ())) or None for row in range(len(lines))]
    return replace(lines, columns={**lines.columns, "notes": cells})


def for_reading(order_list: OrderList, lines: Listing) -> Listing:
    """Return the lines for a workbook or the terminal: in input order, with room for sparklines and no empty column."""
    sparklines = Listing([SPARKLINE], {"sales": [None] * len(lines)})
    lines = _with_all_notes(order_list.orders, lines).beside(sparklines)
    lines = purchasing.naming_home_currency(lines, order_list.orders.catalogue.purchasing)
    return _without_empty_columns(order_list.orders, lines)


def most_urgent_first(order_list: OrderList) -> Listing:
    """Return the lines for a cell. A line that failed says so under Status and Check, which are seen first.

    A cell has no summary, so what is true of the whole list is said in the first line's notes.
    """
    lines = _with_all_notes(order_list.orders, order_listing(order_list))
    statuses = lines.cells("status")
    checks = lines.cells("check")
    errors = lines.cells("error")
    for row in order_list.orders.log.errors:
        statuses[row] = FAILED
        checks[row] = errors[row]
    reasons = _reasons_with_purchases(order_list.orders, lines)
    rows = urgency(order_list.orders)
    notes = lines.cells("notes")
    remarks = [*map(str, order_list.remarks), *_dormancy_headlines(order_list)]
    if remarks and rows:
        notes[rows[0]] = " ".join([notes[rows[0]] or "", *remarks]).strip()
    origins = zip(lines.cells("supplied_from"), lines.cells("supplier"), strict=True)
    suppliers = [TRANSFER_FROM + source if source else supplier for source, supplier in origins]
    changed = {"status": statuses, "check": checks, "reason": reasons, "notes": notes, "supplier": suppliers}
    return replace(lines, columns={**lines.columns, **changed}).only(*IN_A_CELL).take(rows)


def _reasons_with_purchases(orders: Orders, lines: Listing) -> list[str | None]:
    """Return each row's reason, after its order as the supplier gets it, for which a cell's list has no columns."""
    reasons = lines.cells("reason")
    for row, order in enumerate(purchasing.in_words(orders.catalogue.purchasing, lines, with_price=True)):
        if order:
            reasons[row] = f"Buy {order}. {reasons[row]}"
    return reasons


def own_columns(orders: Orders) -> Listing:
    """Return the user's columns that the lines do not show already."""
    needless = purchasing.needless_columns(orders.catalogue.purchasing)
    return own_listing(orders.catalogue, without=result_fields.ORDER_LINE.keys() - needless)


def to_check(order_list: OrderList, lines: Listing) -> Listing:
    """Return the lines that have a check, the most money at risk first. ``lines`` are in input order."""
    orders = order_list.orders
    value_at_risk = spread(orders, order_list.at_risk) * orders.catalogue.column("unit_cost")
    if not np.isnan(value_at_risk).all():
        at_risk = purchasing.field_in(_AT_RISK, purchasing.home_name(orders.catalogue.purchasing))
        lines = lines.beside(Listing([at_risk], {"at_risk": value_at_risk}))
    return lines.only(*_TO_CHECK).take(order_list.checks)


def excess(lines: Listing) -> Listing:
    """Return the lines with excess stock, the most valuable first."""
    quantities = lines.cells("excess_units")
    values = lines.cells("excess_value")
    rows = [row for row in range(len(lines)) if quantities[row]]
    rows.sort(key=lambda row: (-(values[row] or 0), -quantities[row]))
    return lines.only(*_EXCESS).take(rows)


def headlines(order_list: OrderList) -> list[str]:
    """Return the few sentences that sum up an order list."""
    orders = order_list.orders
    home = purchasing.home_name(orders.catalogue.purchasing)
    counts = np.bincount(orders.status, minlength=len(STATUSES)).tolist()
    statuses = [f"{count:,} {status}" for status, count in zip(STATUSES, counts, strict=True) if count]
    if orders.log.errors:
        statuses.append(f"{len(orders.log.errors):,} with an error")
    sentences = [
        f"Order today, {orders.today}: {_items_and_worth(orders.purchased, orders.unit_price, home)}.",
        *suppliers.headlines(orders),
        *_transfer_headlines(orders),
        f"Of {counted(len(orders.catalogue), 'item')}: {', '.join(statuses)}.",
    ]
    if order_list.checks:
        sentences.append(_check_headline(order_list))
    if orders.excess.any():
        unit_cost = orders.catalogue.column("unit_cost")[orders.rows]
        sentences.append(f"Excess stock: {_items_and_worth(orders.excess, unit_cost, home)}.")
    return sentences + _dormancy_headlines(order_list)


def _transfer_headlines(orders: Orders) -> list[str]:
    if not orders.is_transfer.any():
        return []
    moved = orders.distribution
    destinations = {orders.catalogue.keys[row].location for row in orders.rows[moved.received > 0].tolist()}
    text = f"Transfer today: {counted(np.count_nonzero(moved.received), 'line')}"
    if destinations:
        text += f", to {counted(len(destinations), 'location')}"
    if cut := np.count_nonzero(moved.withheld):
        text += f"; a short warehouse cuts {counted(cut, 'line')}"
    return [f"{text}."]


def _check_headline(order_list: OrderList) -> str:
    quantity = spread(order_list.orders, order_list.orders.quantity)[list(order_list.checks)]
    lines = counted(len(quantity), "line")
    without_order = np.count_nonzero(quantity == 0)
    if without_order == len(quantity):
        return f"Check {lines} with no order."
    return f"Check {lines} before you order{f', {without_order:,} of them with no order' if without_order else ''}."


def _dormancy_headlines(order_list: OrderList) -> list[str]:
    """Return what the fill rate leaves out, if any item gets no stock because it has gone quiet."""
    dormant = order_list.metrics.dormant_demand
    if dormant is None or dormant.units <= _LEAST_SHARE_SHOWN * dormant.all_units:
        return []
    periods = counted(dormant.periods, order_list.orders.projection.profile.calendar.noun)
    share = f"{dormant.units / dormant.all_units:.1%} of demand ({units(dormant.units)} of {units(dormant.all_units)})"
    return [
        f"No stock is bought for {counted(dormant.item_count, 'item')} whose sales have stopped. In the last "
        f"{periods}, {share} came from items that had been as quiet; the fill rate leaves that out."
    ]


def _items_and_worth(quantity: Floats, unit_cost: Floats, currency: str) -> str:
    """Return how many items have any units, and what those are worth, as far as their costs are known."""
    item_count = np.count_nonzero(quantity)
    unpriced_count = np.count_nonzero((quantity > 0) & np.isnan(unit_cost))
    text = counted(item_count, "item")
    if unpriced_count < item_count:
        text += f", worth {purchasing.money(np.nansum(quantity * unit_cost), currency)}"
        if unpriced_count:
            text += f" without the {unpriced_count:,} that have no unit_cost"
    return text
