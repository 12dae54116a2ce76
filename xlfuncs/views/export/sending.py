"""Orders to send, and reorder rules to load, as the rows that another system imports."""

import dataclasses
import datetime as dt
import hashlib
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from solver.base import Floats, InputError

from ...model.cells import Cell, Rows, as_text, counted, is_blank, shown, some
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
#: The fields in which the lines of one record agree.
BY_SITE = ("supplier", "location")
BY_ITEM = ("sku", "location")
_OF_A_PURCHASE = ("unit_price", "supplier_sku", "purchase_uom", "units_per_purchase_uom", "currency", "exchange_rate")
#: By field: its name in a warning that it is not known, and the fix.
_UNKNOWN = {
    "uom": ("unit", "Give the items a uom column, or name their unit with --set uom=NAME."),
    "currency": ("currency", "Give the list its home currency, or name it with --set currency=CODE."),
    "unit_price": ("price", "Type a Unit price on the Today sheet."),
}
#: A price that is rounded by less than this share of itself gets no warning.
_ROUNDING_TO_IGNORE = 0.005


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
    #: What the system does where it is blank, if that can cost money; and if it is left out, where that differs.
    if_blank: str = ""
    if_left_out: str = ""
    #: The system needs this sign in each cell; and what to say of a cell that lacks it.
    needs: tuple[str, str] | None = None
    #: The system rounds it to so many decimals.
    decimals: int | None = None
    #: The system's own names for some of our texts, by those in lower case.
    names: Mapping[str, str] = dataclasses.field(default_factory=dict)
    #: A value that the user sets takes the place of ours, and not only of blanks.
    gives_way: bool = False

    def cell(self, line: Line) -> Cell:
        """Return what it holds for a line."""
        cell = line.get(self.field)
        if is_blank(cell) or (self.gives_way and self.value is not None):
            return (self.for_transfers if line.get("supplied_from") else None) or self.value
        return self.names.get(as_text(cell).casefold(), cell) if self.names else cell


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
    #: What the import will destroy.
    danger: str = ""
    #: It takes a file for UTF-8 only if that starts with a byte-order mark.
    needs_byte_order_mark: bool = False

    def has(self, *fields: str) -> bool:
        """Return whether any of these fields fills a column."""
        return any(column.field in fields for column in self.columns)

    def renaming(self, name: str, names: Mapping[str, str]) -> "Target":
        """Return the target with other ``names`` for the values of a field."""
        return replace(
            self, columns=[replace(each, names=names) if each.field == name else each for each in self.columns]
        )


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
        reference = f"MM-{self.today:%Y%m%d}-{_digest(self.fingerprint, *filter(None, key))[:8]}"
        shared = {
            "reference": reference,
            "order_date": self.today,
            "last_delivery": max(filter(None, (line.get("deliver_by") for line in lines)), default=None),
        }
        by_item = sorted(lines, key=lambda line: (line["sku"], line.get("location") or ""))
        seen = Counter[str]()
        numbered = []
        for number, line in enumerate(by_item, 1):
            # A line's id follows its item and not its number, so that it stays when other lines are added or deleted.
            item = _digest(line["sku"], line.get("location") or "")
            seen[item] += 1
            line_id = f"{reference}-{item}-{seen[item]}"
            numbered.append(line | shared | {"line": number, "line_id": line_id, "value": _value(line)})
        return numbered


def _digest(*texts: str) -> str:
    return hashlib.sha256("\0".join(texts).encode()).hexdigest()[:16].upper()


def _with_rule_ids(target: Target, groups: list[list[Line]]) -> list[list[Line]]:
    """Return each rule with an id that is the same in every plan for its item, and its location as that is written."""
    column = next(each for each in target.columns if each.field == "location")
    return [
        [rule | {"rule_id": f"MM-RULE-{_digest(rule['sku'], as_text(column.cell(rule)).casefold())}"} for rule in group]
        for group in groups
    ]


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
    """Return the header and the rows of a file, and diagnostics on what is blank or will be misread."""
    columns: list[list[Cell]] = []
    empty: list[str] = []
    partly_empty: list[str] = []
    omitted: list[str] = []
    diagnostics: list[Diagnostic] = []
    if target.has("rule_id"):
        groups = _with_rule_ids(target, groups)
    for column in target.columns:
        cells, due = _cells(column, groups)
        blanks = [line for line, cell in due if is_blank(cell)]
        is_empty = 0 < len(blanks) == len(due)
        is_omitted = is_empty and column.is_optional
        if not is_omitted:
            columns.append([column.header, *cells])
        diagnostics += _misread(target, column, due)
        if not blanks or column.field == "supplied_from":  # that is rightly blank on what is bought
            continue
        if assumption := (is_omitted and column.if_left_out) or column.if_blank:
            diagnostics.append(_assumed(target, column, assumption, [] if is_empty else blanks))
        elif is_empty:
            (omitted if is_omitted else empty).append(shown(column.header))
        else:
            partly_empty.append(f"{shown(column.header)} on {counted(len(blanks), 'row')}")
    fix = 'Fill one with --set "HEADER=VALUE".'
    if empty or partly_empty:
        diagnostics.append(warning("empty-columns", "", f"left empty: {', '.join(empty + partly_empty)}. {fix}"))
    if omitted:
        diagnostics.append(info("omitted-columns", f"Left to {target.name}'s own default: {', '.join(omitted)}. {fix}"))
    return [list(row) for row in zip(*columns, strict=True)], diagnostics


def _assumed(target: Target, column: Column, assumption: str, lines: list[Line]) -> Diagnostic:
    """Return a warning of what a system will assume for a blank on some lines; or on all, if none is given."""
    noun, fix = _UNKNOWN[column.field]
    names = list(dict.fromkeys(line["supplier" if column.is_once else "sku"] or "no supplier" for line in lines))
    text = f"no {noun} is known{f' for {some(names)}' if names else ''}, so {target.name} {assumption}. {fix}"
    return warning(f"assumed-{noun}", "", text)


def _misread(target: Target, column: Column, due: list[tuple[Line, Cell]]) -> Iterator[Diagnostic]:
    """Warn of the names in a column that a system will take for others, and of the numbers that it will round."""
    if column.needs:
        sign, advice = column.needs
        names = dict.fromkeys(text for _, cell in due if (text := as_text(cell)) and sign not in text)
        if names:
            text = f"{column.header} is {some(list(map(shown, names)))}, but {target.name} needs {advice}"
            yield warning("wrong-name", "", text)
    if column.decimals is not None:
        rounded = [
            f"{line['sku']} ({cell:g})"
            for line, cell in due
            if isinstance(cell, float) and abs(round(cell, column.decimals) - cell) > _ROUNDING_TO_IGNORE * cell
        ]
        if rounded:
            text = (
                f"{target.name} rounds the price of {some(rounded)} to {column.decimals} decimals, unless you raise "
                "its Decimal Accuracy for Product Price. Do that first, or buy in a larger purchase_uom."
            )
            yield warning("rounded-price", "", text)


def _cells(column: Column, groups: list[list[Line]]) -> tuple[list[Cell], list[tuple[Line, Cell]]]:
    """Return a column's cells; and those that ought to have a value, with their lines."""
    cells: list[Cell] = []
    due = []
    for group in groups:
        for index, line in enumerate(group):
            if column.is_once and index > 0:
                cells.append(None)
                continue
            cells.append(column.cell(line))
            due.append((line, cells[-1]))
    return cells, due
