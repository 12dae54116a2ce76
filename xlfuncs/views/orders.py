"""An order list as rows: in input order, by urgency, by supplier, and its excess by value."""

import datetime as dt
from collections import defaultdict
from typing import Any

import numpy as np

from solver import result_fields
from solver.base import Floats, round_down

from ..planning.cells import counted
from ..planning.order import STATUSES, Orders
from ..planning.order_notes import advice
from .listing import Listing
from .plan import error_column, key_listing

#: The columns of the day's work.
TODAY = (
    *("sku", "location", "status", "order_now", "order_value", "supplier", "on_hand", "on_order", "backorders"),
    *("stock_level", "days_of_cover", "stockout_date", "order_by_date", "notes", "error"),
)
_FURTHEST_DAYS = 36_500


def _spread(orders: Orders, values: Floats) -> Floats:
    whole = np.full(len(orders.catalogue), np.nan)
    whole[orders.rows] = values
    return whole


def _dates(orders: Orders, days: Floats) -> list[dt.date | None]:
    """The day in which each moment falls; none for one a lifetime away."""
    whole = _spread(orders, round_down(np.minimum(days, 2 * _FURTHEST_DAYS) + 1e-9))
    offsets = np.where(whole < _FURTHEST_DAYS, whole, -1).astype(int).tolist()
    dates = {offset: orders.today + dt.timedelta(offset) for offset in set(offsets) - {-1}}
    return list(map(dates.get, offsets))


def order_listing(orders: Orders) -> Listing:
    """One line an item, in input order."""
    catalogue, stock, fast = orders.catalogue, orders.counts, orders.expediting
    count, cost, saved = len(catalogue), catalogue.column("unit_cost"), fast.days_saved.sum(axis=0)
    normal = catalogue.normal_lead_time()[orders.rows]
    numbers = {
        "order_now": orders.quantity,
        "position": (stock.net + stock.on_order)[orders.rows],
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
    columns: dict[str, Any] = {name: _spread(orders, values) for name, values in numbers.items()}
    status = np.nan_to_num(_spread(orders, orders.status.astype(float)), nan=-1).astype(int)
    columns |= {
        "location": [None] * count,
        **key_listing(catalogue.keys).columns,
        "supplier": [each or None for each in catalogue.suppliers] if catalogue.suppliers else [None] * count,
        "status": np.array([*STATUSES, None], dtype=object)[status],
        "order_value": columns["order_now"] * cost,
        "excess_value": columns["excess_units"] * cost,
        "stockout_date": _dates(orders, orders.stockout_day),
        "order_by_date": _dates(orders, orders.order_by_day),
        "arrival_date": _dates(orders, np.where(orders.quantity > 0, np.ceil(normal - saved - 1e-9), np.inf)),
        "notes": [" ".join(orders.log.notes.get(row, ())) or None for row in range(count)],
        "expedite": list(map({int(orders.rows[item]): text for item, text in advice(orders)}.get, range(count))),
        "error": error_column(orders.log, count),
    }
    return Listing(list(result_fields.ORDER_LINE.values()), columns)


def _without_empty(orders: Orders, lines: Listing) -> Listing:
    catalogue = orders.catalogue
    empty = {
        "location": not catalogue.keys.locations,
        "supplier": not any(catalogue.suppliers or ()),
        "error": not orders.log.errors,
        "backorders": not orders.counts.backorders.any(),
        **dict.fromkeys(("order_value", "excess_value"), catalogue.blank("unit_cost").all()),
    }
    return lines.without(*(name for name, is_empty in empty.items() if is_empty))


def urgency(orders: Orders) -> list[int]:
    """The rows by status, then by how soon they run out. Those with an error come first, since they may be anything."""
    return [
        *sorted(orders.log.errors),
        *orders.rows[np.lexsort((-orders.quantity, orders.stockout_day, orders.status))].tolist(),
    ]


def most_urgent_first(orders: Orders) -> Listing:
    return _without_empty(orders, order_listing(orders)).take(urgency(orders))


def by_supplier(lines: Listing) -> dict[str, Listing]:
    """The lines with something to order, under each supplier's name."""
    groups, shown = (
        defaultdict(list),
        lines.only("sku", "location", "order_now", "order_value", "arrival_date", "expedite"),
    )
    for row, (supplier, quantity) in enumerate(zip(lines.cells("supplier"), lines.cells("order_now"), strict=True)):
        if quantity:
            groups[supplier or ""].append(row)
    return {name: shown.take(groups[name]) for name in sorted(groups, key=lambda name: (not name, name.casefold()))}


def excess(lines: Listing) -> Listing:
    """The lines with excess, the most valuable first."""
    units, values = lines.cells("excess_units"), lines.cells("excess_value")
    rows = sorted((row for row in range(len(lines)) if units[row]), key=lambda row: (-(values[row] or 0), -units[row]))
    names = (
        "sku",
        "location",
        "supplier",
        "excess_value",
        "excess_units",
        "position",
        "on_order",
        "days_of_cover",
        "notes",
    )
    return lines.only(*names).take(rows)


def headlines(orders: Orders) -> list[str]:
    counts, cost = (
        np.bincount(orders.status, minlength=len(STATUSES)),
        orders.catalogue.column("unit_cost")[orders.rows],
    )
    statuses = [f"{count:,} {status}" for status, count in zip(STATUSES, counts.tolist(), strict=True) if count]
    statuses += [f"{len(orders.log.errors):,} with an error"] * bool(orders.log.errors)

    def amount(units: Floats) -> str:
        lacking = np.count_nonzero((units > 0) & np.isnan(cost))
        value = f", worth {np.nansum(units * cost):,.2f}" + (
            f" without the {lacking:,} that have no unit_cost" if lacking else ""
        )
        return counted(np.count_nonzero(units), "item") + (value if lacking < np.count_nonzero(units) else "")

    return [
        f"Order today, {orders.today}: {amount(orders.quantity)}.",
        f"Of {counted(len(orders.catalogue), 'item')}: {', '.join(statuses)}.",
        *([f"Excess stock: {amount(orders.excess)}."] if orders.excess.any() else []),
    ]
