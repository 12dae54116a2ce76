"""Read a plan that we wrote, for its reorder rules."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from solver import result_fields
from solver.base import InputError
from solver.fields import LARGEST
from solver.paper.notes import Note

from ..model.cells import as_text, counted, error_in, is_blank, shown, some
from ..model.diagnostics import Diagnostic, error, info
from ..tables.findings import Questions
from ..tables.guess.synonyms import words
from ..tables.parse.numbers import ANY_NUMBER, decimal_mark, decimal_shown, numbers
from ..tables.readers.own_plan import unescaped
from ..tables.schema import ITEMS
from ..tables.sheet.grid import Grid
from ..tables.sheet.total_rows import BARE_TOTAL, data_rows
from ..views.export.sending import USER_COLUMN_PREFIX, Line, ToSend, rule_of

_LEVELS = ("reorder_point", "order_quantity")
_FIELDS = {**result_fields.RESULT, **result_fields.EXTRA_RESULT}
_NAMES = {"".join(words(text)): name for name, each in _FIELDS.items() for text in (name, each.label)}
_MOST_NAMED = 20


class _Levels(NamedTuple):
    """One row's reorder point and order quantity, and why either could not be read as a number."""

    point: float
    quantity: float
    point_fault: str | None
    quantity_fault: str | None
    #: The item is ordered in fractions of a unit.
    in_parts: bool


def read_rules(grid: Grid) -> ToSend:
    """Return a plan's reorder rules. A row with an error gets no rule, and nor does one with nothing to order."""
    top, places = _header(grid)
    rows, totals = data_rows(grid, top, top + 1, [places[name] for name in _LEVELS], places["sku"])
    if len(rows) > 1 and BARE_TOTAL.fullmatch(as_text(grid.cell(rows[-1], places["sku"]))):
        totals.append(rows.pop())
    rules: list[Line] = []
    faults: list[str] = []
    failed_skus: list[str] = []
    unsold_skus: list[str] = []
    for row, levels in zip(rows, _levels(grid, rows, places), strict=True):
        line = _line(grid, row, places)
        if not is_blank(line.get("error")) and is_blank(line["order_quantity"]):
            failed_skus.append(line["sku"])
        elif fault := _first_fault(line, levels):
            name, reason = fault
            faults.append(f"{grid.place(row, places[name])}: {name} = {shown(line[name])} {reason}.")
        elif levels.quantity == 0 or _has_no_demand(line):
            unsold_skus.append(line["sku"])
        else:
            rules.append(line | rule_of(levels.point, levels.quantity, in_parts=levels.in_parts))
    if faults:
        headline = f"Nothing is written, since the plan has {counted(len(faults), 'bad cell')}."
        raise Questions([headline, *faults[:_MOST_NAMED]])
    skipped = [info("total-row", f"Skipped {grid.place(row)}, which is a total.") for row in totals]
    return ToSend(rules, diagnostics=[*skipped, *_items_without_rules(failed_skus, unsold_skus)])


def _header(grid: Grid) -> tuple[int, dict[str, int]]:
    """Return the header's row, and the column of each of our fields and of the user's own columns."""
    for top in grid.filled_rows():
        headers = list(enumerate(map(as_text, grid.rows[top])))[::-1]  # so that the first of two equal headers counts
        places = {
            _NAMES.get("".join(words(text))) or USER_COLUMN_PREFIX + text.casefold(): column for column, text in headers
        }
        if places.keys() >= {"sku", *_LEVELS}:
            item_fields = ((heading.field.name, column) for column, text in headers if (heading := ITEMS.find(text)))
            return top, {name: column for name, column in item_fields if name in ("supplier", "description")} | places
    raise InputError(f"{grid.name} is neither an order workbook nor a plan; write one with minimax orders or solve.")


def _levels(grid: Grid, rows: Sequence[int], places: Mapping[str, int]) -> list[_Levels]:
    """Return each row's two numbers. They are read together, since they share a decimal mark."""
    point_cells = [grid.cell(row, places["reorder_point"]) for row in rows]
    quantity_cells = [grid.cell(row, places["order_quantity"]) for row in rows]
    distinct = {*point_cells, *quantity_cells}
    mark = decimal_mark(decimal_shown(distinct), distinct, grid.usual_decimal)
    points, point_faults = numbers(point_cells, ANY_NUMBER, mark)
    quantities, quantity_faults = numbers(quantity_cells, ANY_NUMBER, mark)
    # A quantity with few decimals is in packs of a fraction; unless a spreadsheet has saved all as it showed them.
    has_few_decimals = (quantities % 1 > 0) & (quantities == quantities.round(6))
    has_every_digit = not grid.is_delimited or any(len(as_text(cell)) > 12 for cell in distinct)
    return [
        _Levels(
            point=float(points[index]),
            quantity=float(quantities[index]),
            point_fault=point_faults.get(index),
            quantity_fault=quantity_faults.get(index),
            in_parts=has_every_digit and bool(has_few_decimals[index]),
        )
        for index in range(len(rows))
    ]


def _line(grid: Grid, row: int, places: Mapping[str, int]) -> Line:
    """Return a row's cells by name, with its codes and names as text."""
    line: Line = {name: grid.cell(row, column) for name, column in places.items()}
    for name in line.keys() & {"sku", "location", "supplier", "description", "supplied_from"}:
        line[name] = as_text(unescaped(line[name]) if grid.is_delimited else line[name])
    return line


def _first_fault(line: Line, levels: _Levels) -> tuple[str, str] | None:
    """Return the first field that a rule cannot be made from, and the reason."""
    if not line["sku"] or error_in(line["sku"]):
        return "sku", "must be the item's code"
    if not abs(levels.point) < LARGEST:
        return "reorder_point", levels.point_fault or "must be a number"
    if not 0 <= levels.quantity < LARGEST:
        return "order_quantity", levels.quantity_fault or "must be 0 or more"
    return None


def _has_no_demand(line: Line) -> bool:
    """Return whether an item's quantity is only its pack. A saved plan records that nowhere but in its notes."""
    return Note.NO_DEMAND.sentence in as_text(line.get("notes"))


def _items_without_rules(failed: Sequence[str], unsold: Sequence[str]) -> Iterator[Diagnostic]:
    if failed:
        yield error("failed-items", "", f"no rule for {counted(len(failed), 'item')} with an error: {some(failed)}.")
    if unsold:
        text = f"No rule for {counted(len(unsold), 'item')} with nothing to order: {some(unsold)}. Remove any old one."
        yield info("nothing-to-order", text)
