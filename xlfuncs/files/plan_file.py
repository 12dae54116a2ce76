"""Read a plan that we wrote, for its reorder rules."""

from solver import result_fields
from solver.base import InputError
from solver.paper.notes import Note

from ..planning.cells import as_text, counted, is_blank, shown, some
from ..tables.declared import ITEMS
from ..tables.findings import Questions
from ..tables.grid import Grid
from ..tables.numbers import ANY_NUMBER, numbers
from ..tables.own_plan import unescaped
from ..views.sending import OWN, Line, ToSend, rule_of

_LEVELS = ("reorder_point", "order_quantity")
_FIELDS = {**result_fields.RESULT, **result_fields.EXTRA_RESULT}
_NAMES = {text: name for name, each in _FIELDS.items() for text in (name, each.label)}


def read_rules(grid: Grid) -> ToSend:
    """A row with an error gets no rule, and nor does one with nothing to order."""
    top, *rows = list(grid.filled_from(0)) or [0]
    headers = list(map(as_text, grid.rows[top])) if grid.rows else []
    places = {_NAMES.get(text) or OWN + text.casefold(): at for at, text in reversed(list(enumerate(headers)))}
    if not places.keys() >= {"sku", *_LEVELS}:
        raise InputError(
            f"{grid.name} is neither an order workbook nor a plan; write one with minimax orders or solve."
        )
    known = ((ITEMS.find(text), at) for at, text in enumerate(headers))
    places = {
        each.field.name: at for each, at in known if each and each.field.name in ("supplier", "description")
    } | places
    (point, bad_point), (size, bad_size) = (
        numbers([grid.cell(row, places[name]) for row in rows], ANY_NUMBER, ".") for name in _LEVELS
    )
    lines, faults, failed, unsold = list[Line](), list[str](), list[str](), list[str]()
    for at, row in enumerate(rows):
        line: Line = {name: grid.cell(row, column) for name, column in places.items()}
        for name in line.keys() & {"sku", "location", "supplier", "description"}:
            line[name] = as_text(unescaped(line[name]) if grid.is_delimited else line[name])
        if not is_blank(line.get("error")) and is_blank(line["order_quantity"]):
            failed.append(line["sku"])
        elif not size[at] >= 0 or not abs(point[at]) < 1e15 or not size[at] < 1e15 or not line["sku"]:
            name = "sku" if not line["sku"] else _LEVELS[bool(abs(point[at]) < 1e15)]
            reason = (
                bad_point.get(at) or bad_size.get(at) or ("is required" if is_blank(line[name]) else "is out of range")
            )
            faults.append(f"{grid.place(row, places[name])}: {name} = {shown(line[name])} {reason}.")
        elif size[at] == 0 or Note.NO_DEMAND.sentence in as_text(line.get("notes")):  # its quantity is only its pack
            unsold.append(line["sku"])
        else:
            lines.append(line | rule_of(float(point[at]), float(size[at])))
    if faults:
        raise Questions([f"Nothing is written, since the plan has {counted(len(faults), 'bad cell')}.", *faults[:20]])
    said = [f"Error: no rule for {counted(len(failed), 'item')} with an error: {some(failed)}."] * bool(failed)
    said += [
        f"No rule for {counted(len(unsold), 'item')} with nothing to order: {some(unsold)}. Remove any that they have."
    ] * bool(unsold)
    return ToSend(lines, messages=said)
