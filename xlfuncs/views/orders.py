"""An order list as rows: in input order, by urgency, by supplier, and its excess by value."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from solver import result_fields
from solver.base import Floats, Indices, round_down
from solver.fields import Field

from ..model.cells import as_texts, counted
from ..model.diagnostics import joined
from ..planning.explain.orders import OrderList, advice
from ..planning.orders.order_list import STATUSES, Orders
from . import suppliers
from .listing import Listing, text_field
from .plan import error_column, key_listing, own_listing

#: The columns of the day's work; those before the notes are printed.
_SALES = ("sales", "recent_sales", "forecast_sales", "last_year_sales")
TODAY = (
    *("sku", "location", "description", "status", "order_now", "top_up", "deferred", "order_value", "flag"),
    *("abc_class", *_SALES, "position", "stock_level", "covers_until", "check", "reason", "error", "notes"),
    *("supplier", "on_hand", "on_order", "backorders", "days_of_cover", "stockout_date", "order_by_date"),
    *("unit_price", "deliver_by", "supplier_sku"),
)
#: The same in a cell, where every column is always there.
IN_A_CELL = (
    *("sku", "location", "description", "supplier", "status", "order_now", "order_value", "days_of_cover"),
    *("stockout_date", "check", "reason", "position", *_SALES[1:], "covers_until", "order_by_date", "excess_units"),
    *("notes", "error"),
)
FAILED = "error"
#: An empty column, for a sparkline.
SPARKLINE = text_field("sales", "Sales, last year")
_AT_RISK = Field("at_risk", "At risk", "", "", number_format="#,##0.00")
_FURTHEST_DAYS = 36_500


def spread(orders: Orders, values: Floats) -> Floats:
    whole = np.full(len(orders.catalogue), np.nan)
    whole[orders.rows] = values
    return whole


def dates(orders: Orders, days: Floats) -> list[dt.date | None]:
    """The day in which each moment falls; none for one a lifetime away."""
    whole = spread(orders, round_down(np.minimum(days, 2 * _FURTHEST_DAYS) + 1e-9))
    offsets = np.where(whole < _FURTHEST_DAYS, whole, -1).astype(int).tolist()
    dates = {offset: orders.today + dt.timedelta(offset) for offset in set(offsets) - {-1}}
    return list(map(dates.get, offsets))


def _words(orders: Orders, words: Sequence[str], places: Indices) -> np.ndarray:
    whole = np.full(len(orders.catalogue), -1)
    whole[orders.rows] = places
    return np.take(np.array([*words, None], dtype=object), whole)


def order_listing(found: OrderList) -> Listing:
    """One line an item, in input order."""
    orders, beside = found.orders, found.metrics
    catalogue, stock, fast = orders.catalogue, orders.positions, orders.expediting
    count, cost, saved = len(catalogue), catalogue.column("unit_cost"), fast.days_saved.sum(axis=0)
    normal = catalogue.normal_lead_time()[orders.rows]
    numbers = {
        "order_now": orders.quantity,
        "unit_price": orders.unit_price,
        "top_up": orders.purchase.top_up,
        "deferred": orders.purchase.deferred,
        "position": orders.projection.stock.net + orders.projection.stock.on_order,
        **{name: getattr(beside, name) for name in _SALES[1:]},
        "days_of_cover": orders.days_of_cover,
        "excess_units": orders.excess,
        "on_hand": stock.on_hand[orders.rows],
        "on_order": stock.on_order[orders.rows],
        "backorders": stock.backorders[orders.rows],
        "stock_level": orders.level,
        "expedite_cost": np.where(saved > 0, fast.cost, np.nan),
        "expected_fill_rate": orders.expected_fill_rate,
        "units_saved": np.where(saved > 0, fast.units_saved, np.nan),
    }
    columns: dict[str, Any] = {name: spread(orders, values) for name, values in numbers.items()}
    columns |= {
        "location": [None] * count,
        **key_listing(catalogue.keys).columns,
        "supplier": [each or None for each in catalogue.suppliers] if catalogue.suppliers else [None] * count,
        "status": _words(orders, STATUSES, orders.status),
        "abc_class": _words(orders, "ABC", beside.abc_class),
        "reason": _words(orders, found.reasons, np.arange(len(orders.rows))),
        "check": [joined(found.checks.get(row, ())) or None for row in range(count)],
        "covers_until": dates(orders, beside.covers_until),
        **{
            name: [each or None for each in catalogue.texts.get(name, [""] * count)]
            for name in ("description", "supplier_sku")
        },
        "order_value": columns["order_now"] * columns["unit_price"],
        "excess_value": columns["excess_units"] * cost,
        "stockout_date": dates(orders, orders.stockout_day),
        "order_by_date": dates(orders, orders.order_by_day),
        "arrival_date": dates(orders, np.where(orders.quantity > 0, np.ceil(normal - saved - 1e-9), np.inf)),
        "notes": [joined(orders.log.notes.get(row, ())) or None for row in range(count)],
        "expedite": list(map({int(orders.rows[item]): text for item, text in advice(orders)}.get, range(count))),
        "error": error_column(orders.log, count),
    }
    return Listing(list(result_fields.ORDER_LINE.values()), columns)


def with_own_columns(lines: Listing, orders: Orders) -> Listing:
    """After them, as text under their own headers: the user's columns that are not read as a field."""
    own = {each.name: each for each in lines.fields}
    columns = dict(lines.columns)
    for field, cells in orders.catalogue.origin.own_columns(as_numbers=False):
        name = field.label
        while not field.name and name in own:
            name += " (input)"
        if not field.name:
            own[name], columns[name] = text_field(name, field.label), [each or None for each in as_texts(cells)]
    return Listing(list(own.values()), columns)


def _without_empty(orders: Orders, lines: Listing) -> Listing:
    catalogue = orders.catalogue
    empty = {
        "location": not catalogue.keys.locations,
        "supplier": not any(catalogue.suppliers or ()),
        "error": not orders.log.errors,
        **{name: not any(catalogue.texts.get(name, ())) for name in ("description", "supplier_sku")},
        **dict.fromkeys(("sales", "recent_sales", "last_year_sales"), not has_history(orders)),
        "top_up": not orders.purchase.top_up.any(),
        "deferred": not orders.purchase.deferred.any(),
        "backorders": not orders.positions.backorders.any(),
        **dict.fromkeys(("order_value", "excess_value", "unit_price"), catalogue.blank("unit_cost").all()),
    }
    return lines.without(*(name for name, is_empty in empty.items() if is_empty))


def urgency(orders: Orders) -> list[int]:
    """The rows by status, then by how soon they run out. Those with an error come first, since they may be anything."""
    return [
        *sorted(orders.log.errors),
        *orders.rows[np.lexsort((-orders.quantity, orders.stockout_day, orders.status))].tolist(),
    ]


def has_history(orders: Orders) -> bool:
    return orders.sales is not None and not orders.sales.is_blank


def _said_once(found: OrderList, lines: Listing) -> Listing:
    """No note says again what the check does."""
    notes = lines.cells("notes")
    for row, check in found.checks.items():
        checked = {each.text for each in check}
        notes[row] = joined(each for each in found.orders.log.notes.get(row, ()) if each.text not in checked) or None
    return replace(lines, columns={**lines.columns, "notes": notes})


def for_reading(found: OrderList, lines: Listing) -> Listing:
    """In input order, without the columns that are empty."""
    sparklines = Listing([SPARKLINE], {"sales": [None] * len(lines)})
    return _without_empty(found.orders, _said_once(found, lines).beside(sparklines))


def most_urgent_first(found: OrderList) -> Listing:
    """For a cell. A line that failed says so where the eye is."""
    lines = _said_once(found, order_listing(found))
    status, check, errors = map(lines.cells, ("status", "check", "error"))
    for row in found.orders.log.errors:
        status[row], check[row] = FAILED, errors[row]
    lines = replace(lines, columns={**lines.columns, "status": status, "check": check})
    return lines.only(*IN_A_CELL).take(urgency(found.orders))


def own_columns(orders: Orders) -> Listing:
    """All that the lines do not show already."""
    return own_listing(orders.catalogue, without=result_fields.ORDER_LINE)


def to_check(found: OrderList, lines: Listing) -> Listing:
    """From lines in input order: those with a check, the most money at risk first."""
    at_risk = spread(found.orders, found.metrics.at_risk) * found.orders.catalogue.column("unit_cost")
    lines = lines if np.isnan(at_risk).all() else lines.beside(Listing([_AT_RISK], {"at_risk": at_risk}))
    names = ("sku", "location", "description", "order_now", "order_value", "at_risk", "check", *_SALES, "position")
    return lines.only(*names, "covers_until", "supplier", "reason", "line").take(found.checks)


def excess(lines: Listing) -> Listing:
    """The lines with excess, the most valuable first."""
    units, values = lines.cells("excess_units"), lines.cells("excess_value")
    rows = sorted((row for row in range(len(lines)) if units[row]), key=lambda row: (-(values[row] or 0), -units[row]))
    names = (
        "sku",
        "location",
        "description",
        "supplier",
        "excess_value",
        "excess_units",
        "position",
        "on_order",
        "days_of_cover",
        "notes",
    )
    return lines.only(*names).take(rows)


def headlines(found: OrderList) -> list[str]:
    orders = found.orders
    counts, cost = (
        np.bincount(orders.status, minlength=len(STATUSES)),
        orders.catalogue.column("unit_cost")[orders.rows],
    )
    statuses = [f"{count:,} {status}" for status, count in zip(STATUSES, counts.tolist(), strict=True) if count]
    statuses += [f"{len(orders.log.errors):,} with an error"] * bool(orders.log.errors)

    def amount(units: Floats, cost: Floats) -> str:
        lacking = np.count_nonzero((units > 0) & np.isnan(cost))
        value = f", worth {np.nansum(units * cost):,.2f}" + (
            f" without the {lacking:,} that have no unit_cost" if lacking else ""
        )
        return counted(np.count_nonzero(units), "item") + (value if lacking < np.count_nonzero(units) else "")

    return [
        f"Order today, {orders.today}: {amount(orders.quantity, orders.unit_price)}.",
        *suppliers.headlines(orders),
        f"Of {counted(len(orders.catalogue), 'item')}: {', '.join(statuses)}.",
        *([f"Check {counted(len(found.checks), 'line')} before you order."] if found.checks else []),
        *([f"Excess stock: {amount(orders.excess, cost)}."] if orders.excess.any() else []),
    ]
