"""Read a plan that we wrote, for its reorder rules."""

from solver import result_fields
from solver.base import InputError
from solver.fields import LARGEST
from solver.paper.notes import Note

from ..model.cells import as_text, counted, error_in, is_blank, shown, some
from ..model.diagnostics import error, info
from ..tables.findings import Questions
from ..tables.guess.synonyms import words
from ..tables.parse.numbers import ANY_NUMBER, decimal_mark, decimal_shown, numbers
from ..tables.readers.own_plan import unescaped
from ..tables.schema import ITEMS
from ..tables.sheet.grid import Grid
from ..tables.sheet.total_rows import BARE_TOTAL, data_rows
from ..views.sending import OWN, Line, ToSend, rule_of

_LEVELS = ("reorder_point", "order_quantity")
_FIELDS = {**result_fields.RESULT, **result_fields.EXTRA_RESULT}
_NAMES = {"".join(words(text)): name for name, each in _FIELDS.items() for text in (name, each.label)}


def _header(grid: Grid) -> tuple[int, dict[str, int]]:
    """Its row, and the place of each of our fields and of the user's own columns."""
    for top in grid.filled_rows():
        headers = list(enumerate(map(as_text, grid.rows[top])))[::-1]
        places = {_NAMES.get("".join(words(text))) or OWN + text.casefold(): at for at, text in headers}
        if places.keys() >= {"sku", *_LEVELS}:
            known = ((each.field.name, at) for at, text in headers if (each := ITEMS.find(text)))
            return top, {name: at for name, at in known if name in ("supplier", "description")} | places
    raise InputError(f"{grid.name} is neither an order workbook nor a plan; write one with minimax orders or solve.")


def read_rules(grid: Grid) -> ToSend:
    """A row with an error gets no rule, and nor does one with nothing to order."""
    top, places = _header(grid)
    rows, totals = data_rows(grid, top, top + 1, [places[name] for name in _LEVELS], places["sku"])
    if len(rows) > 1 and BARE_TOTAL.fullmatch(as_text(grid.cell(rows[-1], places["sku"]))):
        totals.append(rows.pop())
    cells = {name: [grid.cell(row, places[name]) for row in rows] for name in _LEVELS}
    distinct = {cell for own in cells.values() for cell in own}
    mark = decimal_mark(decimal_shown(distinct), distinct, grid.usual_decimal)
    (point, bad_point), (size, bad_size) = (numbers(own, ANY_NUMBER, mark) for own in cells.values())
    # A quantity with few decimals is in packs of a fraction; unless a spreadsheet has saved all as it showed them.
    in_parts = (size % 1 > 0) & (size == size.round(6))
    in_parts &= not grid.is_delimited or any(len(as_text(cell)) > 12 for cell in distinct)
    lines, faults, failed, unsold = list[Line](), list[str](), list[str](), list[str]()
    for at, row in enumerate(rows):
        line: Line = {name: grid.cell(row, column) for name, column in places.items()}
        for name in line.keys() & {"sku", "location", "supplier", "description"}:
            line[name] = as_text(unescaped(line[name]) if grid.is_delimited else line[name])
        wrong = {
            "sku": "" if line["sku"] and not error_in(line["sku"]) else "must be the item's code",
            "reorder_point": "" if abs(point[at]) < LARGEST else bad_point.get(at, "must be a number"),
            "order_quantity": "" if 0 <= size[at] < LARGEST else bad_size.get(at, "must be 0 or more"),
        }
        if not is_blank(line.get("error")) and is_blank(line["order_quantity"]):
            failed.append(line["sku"])
        elif name := next((each for each, why in wrong.items() if why), ""):
            faults.append(f"{grid.place(row, places[name])}: {name} = {shown(line[name])} {wrong[name]}.")
        elif size[at] == 0 or Note.NO_DEMAND.sentence in as_text(line.get("notes")):  # its quantity is only its pack
            unsold.append(line["sku"])
        else:
            lines.append(line | rule_of(float(point[at]), float(size[at]), in_parts=bool(in_parts[at])))
    if faults:
        raise Questions([f"Nothing is written, since the plan has {counted(len(faults), 'bad cell')}.", *faults[:20]])
    diagnostics = [info("total-row", f"Skipped {grid.place(row)}, which is a total.") for row in totals]
    if failed:
        text = f"no rule for {counted(len(failed), 'item')} with an error: {some(failed)}."
        diagnostics.append(error("failed-items", "", text))
    if unsold:
        text = f"No rule for {counted(len(unsold), 'item')} with nothing to order: {some(unsold)}. Remove any old one."
        diagnostics.append(info("nothing-to-order", text))
    return ToSend(lines, diagnostics=diagnostics)
