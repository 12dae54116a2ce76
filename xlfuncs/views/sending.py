"""Orders to send, and reorder rules to load, as the rows that another system imports."""

import datetime as dt
import hashlib
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from solver.base import InputError

from ..model.cells import Cell, Rows, counted, is_blank, shown, some
from ..model.diagnostics import Diagnostic, info, warning

#: By field name; and the user's own columns by their headers in lower case, after ``OWN``.
Line = dict[str, Cell]
OWN = "own:"
ORDER_FIELDS = (
    *("reference", "supplier", "order_date", "location", "sku", "supplier_sku", "description", "quantity", "uom"),
    *("unit_price", "value", "deliver_by", "last_delivery", "line"),
)
RULE_FIELDS = (
    *("sku", "location", "supplier", "description", "reorder_point", "order_quantity", "minimum", "maximum"),
    *("safety_stock", "policy"),
)


@dataclass(frozen=True)
class Column:
    """``field`` is ours that fills it, if any, and ``value`` fills what is then blank."""

    header: str
    field: str = ""
    value: Cell = None
    #: It belongs to the order or the item, and so is on the first of its rows only.
    is_once: bool = False
    #: It is left out when there is nothing to put in it, so that the system's own default applies.
    is_optional: bool = False


@dataclass(frozen=True)
class Target:
    """``grouped_by`` has the fields whose lines are one record."""

    name: str
    columns: Sequence[Column]
    grouped_by: tuple[str, ...] = ("supplier",)
    #: What to tell the user.
    advice: str = ""
    is_template: bool = False


@dataclass(frozen=True)
class ToSend:
    """Order lines, or else rules. ``fingerprint`` is that of the order list as it was first written."""

    lines: list[Line]
    today: dt.date | None = None
    fingerprint: str = ""
    diagnostics: list[Diagnostic] = field(default_factory=list)

    @property
    def is_orders(self) -> bool:
        return self.today is not None

    def groups(self, by: tuple[str, ...] = ("supplier",)) -> list[list[Line]]:
        """An order's lines gain its reference and dates. Sorting the workbook changes nothing here."""
        found = defaultdict[tuple[str, ...], list[Line]](list)
        for line in self.lines:
            found[
                tuple((line.get(name) or "").casefold() if self.is_orders else line.get(name) or "" for name in by)
            ].append(line)
        if not self.is_orders:
            return list(found.values())
        return [
            self._order(key, sorted(found[key], key=lambda line: (line["sku"], line.get("location") or "")))
            for key in sorted(found)
        ]

    def _order(self, key: tuple[str, ...], lines: list[Line]) -> list[Line]:
        digest = hashlib.sha256("\0".join([self.fingerprint, *filter(None, key)]).encode()).hexdigest()[:8].upper()
        last = max(filter(None, (line.get("deliver_by") for line in lines)), default=None)
        shared = {"reference": f"MM-{self.today:%Y%m%d}-{digest}", "order_date": self.today, "last_delivery": last}
        return [
            line
            | shared
            | {
                "line": at,
                "value": None if line.get("unit_price") is None else round(line["quantity"] * line["unit_price"], 6),
            }
            for at, line in enumerate(lines, 1)
        ]


def rule_of(point: float, quantity: float, *, in_parts: bool = False) -> Line:
    """To order a quantity when the position is at or below a point, in whole units unless it comes ``in_parts``.

    >>> rule = rule_of(64.86, 142.06)
    >>> [rule[name] for name in ("reorder_point", "order_quantity", "minimum", "maximum")]
    [64, 142, 65, 206]
    """
    scale, size = (1000, quantity) if in_parts else (1, max(round(quantity), 1))
    steps = math.floor(max(point, 0) * scale + 1e-9)
    level, above = (steps / scale, (steps + 1) / scale) if in_parts else (steps, steps + 1)
    found = {"reorder_point": level, "order_quantity": size, "minimum": above, "maximum": round(level + size, 6)}
    return found | {"safety_stock": 0, "policy": "Fixed Reorder Qty."}


def with_values(target: Target, values: Mapping[str, Cell]) -> Target:
    """``values`` fill blanks, by a column's header or its field. A built-in system also takes further columns."""
    columns = list(target.columns)
    for name, value in values.items():
        places = [at for at, each in enumerate(columns) if name.casefold() == each.header.strip().casefold()]
        places = places or [at for at, each in enumerate(columns) if name.casefold() == each.field]
        if not places and target.is_template:
            headers = some([shown(each.header) for each in columns], 40)
            raise InputError(f"--set {shown(name)} is no column of {target.name}; its columns are {headers}.")
        if not places:
            is_of_a_line = "/" in name or "." in name or name.endswith(")")
            columns.append(
                Column(name, value=value, is_once=not is_of_a_line and any(each.is_once for each in columns))
            )
        for at in places:
            columns[at] = Column(columns[at].header, columns[at].field, value, columns[at].is_once)
    return Target(target.name, columns, target.grouped_by, target.advice, target.is_template)


def filled_in(target: Target, groups: list[list[Line]]) -> tuple[Rows, list[Diagnostic]]:
    """The header and the rows; and what is to be said of the columns that have blanks."""
    lines = [(line, at == 0) for group in groups for at, line in enumerate(group)]
    columns, empty, partly, omitted = list[list[Cell]](), list[str](), list[str](), list[str]()
    for column in target.columns:
        own = (line.get(column.field) for line, _ in lines)
        cells = [column.value if is_blank(cell) else cell for cell in own]
        needed = [cell for cell, (_, is_first) in zip(cells, lines, strict=True) if is_first or not column.is_once]
        if (blanks := sum(map(is_blank, needed))) and blanks == len(needed):
            (omitted if column.is_optional else empty).append(shown(column.header))
            if column.is_optional:
                continue
        elif blanks:
            partly.append(f"{shown(column.header)} on {counted(blanks, 'row')}")
        shown_once = (
            cell if is_first or not column.is_once else None for cell, (_, is_first) in zip(cells, lines, strict=True)
        )
        columns.append([column.header, *shown_once])
    fix = 'Fill one with --set "HEADER=VALUE".'
    diagnostics = []
    if empty or partly:
        diagnostics.append(warning("empty-columns", "", f"left empty: {', '.join(empty + partly)}. {fix}"))
    if omitted:
        diagnostics.append(info("omitted-columns", f"Left to {target.name}'s own default: {', '.join(omitted)}. {fix}"))
    return [list(row) for row in zip(*columns, strict=True)], diagnostics
