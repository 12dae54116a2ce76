"""Orders to send, and reorder rules to load, as the rows that another system imports."""

import datetime as dt
import hashlib
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from solver.base import Floats, InputError

from ...model.cells import Cell, Rows, counted, is_blank, shown, some
from ...model.diagnostics import Diagnostic, info, warning
from ..listing import listed
from ..purchasing import UNNAMED_HOME, converted

#: By field name; and the user's own columns by their headers in lower case, after ``USER_COLUMN_PREFIX``.
#: An order's line has its ``purchase_uom`` and ``units_per_purchase_uom`` only if its list has a purchase unit, and its
#: ``currency`` and ``exchange_rate`` only if its list has a foreign currency.
Line = dict[str, Cell]
USER_COLUMN_PREFIX = "own:"
ORDER_FIELDS = (
    *("reference", "supplier", "order_date", "location", "sku", "supplier_sku", "description", "quantity", "uom"),
    *("unit_price", "value", "deliver_by", "last_delivery", "line", "currency"),
)
RULE_FIELDS = (
    *("sku", "location", "supplier", "description", "reorder_point", "order_quantity", "minimum", "maximum"),
    *("safety_stock", "policy", "supplied_from"),
)
_OF_A_PURCHASE = ("unit_price", "supplier_sku", "purchase_uom", "units_per_purchase_uom", "currency", "exchange_rate")


@dataclass(frozen=True)
class Column:
    """A column of the file that another system imports."""

    header: str
    #: The field of ours that fills it, if any.
    field: str = ""
    #: What fills the cells that are then blank.
    value: Cell = None
    #: It belongs to the order or the item, and so is on the first of its rows only.
    is_once: bool = False
    #: It is left out when there is nothing to put in it, so that the system's own default applies.
    is_optional: bool = False
    #: What it holds on the rule of an item that is supplied from another location, in place of its ``value``.
    for_transfers: Cell = None


@dataclass(frozen=True)
class Target:
    """A system to export to, or its import template."""

    name: str
    columns: Sequence[Column]
    #: Lines that agree in these fields are one record.
    grouped_by: tuple[str, ...] = ("supplier",)
    #: What to tell the user.
    advice: str = ""
    is_template: bool = False
    #: The column that it takes as well, for a list that has a foreign currency.
    currency_column: Column | None = None

    def has(self, *fields: str) -> bool:
        """Return whether any of these fields fills a column."""
        return any(column.field in fields for column in self.columns)


@dataclass(frozen=True)
class ToSend:
    """The order lines, or else the reorder rules, that are to be exported."""

    lines: list[Line]
    #: The orders' date. Rules have none.
    today: dt.date | None = None
    #: That of the order list as it was first written, so that an order keeps its reference when it is changed.
    fingerprint: str = ""
    diagnostics: list[Diagnostic] = field(default_factory=list)
    #: The setup, or else the workbook, beside which the orders are recorded. None for no record.
    belongs_to: Path | None = None
    home_currency: str = ""
    #: By supplier in lower case: the currency of its order as the list was first written, or the first of several.
    main_currencies: Mapping[str, str] = field(default_factory=dict)

    @property
    def is_orders(self) -> bool:
        """Whether the lines are orders, rather than rules."""
        return self.today is not None

    def has(self, *fields: str) -> bool:
        """Return whether the lines have any of these fields."""
        return any(name in line for line in self.lines[:1] for name in fields)

    def purchases_and_transfers(self) -> tuple["ToSend", "ToSend"]:
        """Return the orders to suppliers; and the transfers, with their source as their supplier and no price."""
        if not self.is_orders:
            return self, replace(self, lines=[])
        purchases = [line for line in self.lines if not line.get("supplied_from")]
        transfers = [
            {name: cell for name, cell in line.items() if name not in _OF_A_PURCHASE}
            | {"supplier": line["supplied_from"]}
            for line in self.lines
            if line.get("supplied_from")
        ]
        return replace(self, lines=purchases), replace(self, lines=transfers)

    def for_suppliers(self, *, in_purchase_units: bool) -> "ToSend":
        """Return the lines with prices in their suppliers' currencies, and perhaps counted in their purchase units."""
        if not self.has("purchase_uom", "currency"):
            return self

        def column(name: str, blank: float) -> Floats:
            return np.array([blank if line.get(name) is None else line[name] for line in self.lines], dtype=float)

        factors = column("units_per_purchase_uom", 1) if in_purchase_units else np.ones(len(self.lines))
        quantities = listed(converted(column("quantity", 0), 1 / factors))
        prices = listed(converted(column("unit_price", np.nan), factors / column("exchange_rate", 1)))
        lines = []
        for line, quantity, price in zip(self.lines, quantities, prices, strict=True):
            unit = (in_purchase_units and line.get("purchase_uom")) or line["uom"]
            lines.append(line | {"quantity": quantity, "unit_price": price, "uom": unit})
        return replace(self, lines=lines)

    def groups(self, by: tuple[str, ...] = ("supplier",)) -> list[list[Line]]:
        """Return the lines of each record.

        An order has one currency. Orders are sorted, so that sorting the workbook changes nothing.
        """
        groups = defaultdict[tuple[str, ...], list[Line]](list)
        for line in self.lines:
            key = tuple(line.get(name) or "" for name in by)
            if self.is_orders:
                key = (*(part.casefold() for part in key), self._further_currency(line))
            groups[key].append(line)
        if not self.is_orders:
            return list(groups.values())
        return [self._order(key, groups[key]) for key in sorted(groups)]

    def _further_currency(self, line: Line) -> str:
        """Return a line's currency if that is not its supplier's main one, whose order keeps the plain reference."""
        if "currency" not in line:
            return ""
        currency = line["currency"] or ""
        main = self.main_currencies.get((line.get("supplier") or "").casefold(), self.home_currency)
        return "" if currency == main else currency or UNNAMED_HOME

    def _order(self, key: tuple[str, ...], lines: list[Line]) -> list[Line]:
        """Return an order's lines by item, each with its number and value, and the order's reference and dates."""
        digest = hashlib.sha256("\0".join([self.fingerprint, *filter(None, key)]).encode()).hexdigest()[:8].upper()
        shared = {
            "reference": f"MM-{self.today:%Y%m%d}-{digest}",
            "order_date": self.today,
            "last_delivery": max(filter(None, (line.get("deliver_by") for line in lines)), default=None),
        }
        by_item = sorted(lines, key=lambda line: (line["sku"], line.get("location") or ""))
        return [line | shared | {"line": number, "value": _value(line)} for number, line in enumerate(by_item, 1)]


def _value(line: Line) -> float | None:
    price = line.get("unit_price")
    return None if price is None else round(line["quantity"] * price, 6)


def rule_of(point: float, quantity: float, *, in_parts: bool = False) -> Line:
    """Return the rule to order a quantity at or below a point, in whole units unless the item comes ``in_parts``.

    >>> rule = rule_of(64.86, 142.06)
    >>> [rule[name] for name in ("reorder_point", "order_quantity", "minimum", "maximum")]
    [64, 142, 65, 206]
    """
    level: float
    if in_parts:
        thousandths = math.floor(max(point, 0) * 1000 + 1e-9)
        level = thousandths / 1000
        just_above = (thousandths + 1) / 1000
    else:
        level = math.floor(max(point, 0) + 1e-9)
        just_above = level + 1
        quantity = max(round(quantity), 1)
    return {
        "reorder_point": level,
        "order_quantity": quantity,
        "minimum": just_above,  # a system orders below its minimum, but at or below its reorder point
        "maximum": round(level + quantity, 6),
        "safety_stock": 0,
        "policy": "Fixed Reorder Qty.",
    }


def with_values(target: Target, values: Mapping[str, Cell]) -> Target:
    """Return a target whose blanks ``values`` fill, by header or field. A built-in system also takes more columns."""
    columns = list(target.columns)
    for name, value in values.items():
        if places := _columns_named(columns, name):
            for place in places:
                columns[place] = replace(columns[place], value=value, is_optional=False)
        elif target.is_template:
            headers = some([shown(column.header) for column in columns], 40)
            raise InputError(f"--set {shown(name)} is no column of {target.name}; its columns are {headers}.")
        else:
            is_of_a_line = "/" in name or "." in name or name.endswith(")")  # as in "lines/taxes" or "Rate (Items)"
            is_once = not is_of_a_line and any(column.is_once for column in columns)
            columns.append(Column(name, value=value, is_once=is_once))
    return replace(target, columns=columns)


def _columns_named(columns: Sequence[Column], name: str) -> list[int]:
    """Return the places of the columns with a header, or else of those with a field, of that name."""
    name = name.casefold()
    by_header = [place for place, column in enumerate(columns) if column.header.strip().casefold() == name]
    return by_header or [place for place, column in enumerate(columns) if column.field == name]


def filled_in(target: Target, groups: list[list[Line]]) -> tuple[Rows, list[Diagnostic]]:
    """Return the header and the rows of a file, and diagnostics on the columns that have blanks."""
    columns: list[list[Cell]] = []
    empty: list[str] = []
    partly_empty: list[str] = []
    omitted: list[str] = []
    for column in target.columns:
        cells, due = _cells(column, groups)
        blanks = sum(map(is_blank, due))
        is_empty = 0 < blanks == len(due)
        if column.field == "supplied_from":  # it is rightly blank on what is bought
            columns += [[column.header, *cells]] * (not is_empty or not column.is_optional)
            continue
        if is_empty and column.is_optional:
            omitted.append(shown(column.header))
            continue
        if is_empty:
            empty.append(shown(column.header))
        elif blanks:
            partly_empty.append(f"{shown(column.header)} on {counted(blanks, 'row')}")
        columns.append([column.header, *cells])
    fix = 'Fill one with --set "HEADER=VALUE".'
    diagnostics = []
    if empty or partly_empty:
        diagnostics.append(warning("empty-columns", "", f"left empty: {', '.join(empty + partly_empty)}. {fix}"))
    if omitted:
        diagnostics.append(info("omitted-columns", f"Left to {target.name}'s own default: {', '.join(omitted)}. {fix}"))
    return [list(row) for row in zip(*columns, strict=True)], diagnostics


def _cells(column: Column, groups: list[list[Line]]) -> tuple[list[Cell], list[Cell]]:
    """Return a column's cells, and those of them that ought to have a value."""
    cells: list[Cell] = []
    due = []
    for group in groups:
        for index, line in enumerate(group):
            if column.is_once and index > 0:
                cells.append(None)
                continue
            cell = line.get(column.field)
            value = (column.for_transfers if line.get("supplied_from") else None) or column.value
            cells.append(value if is_blank(cell) else cell)
            due.append(cells[-1])
    return cells, due
