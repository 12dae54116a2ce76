"""The Components sheet of the live catalogue: each row checked, and grouped with the others of its item."""

from collections.abc import Mapping, Sequence

from solver import fields

from ....model.cells import Cell
from ...book import Sheet
from ..formulas import COMPONENT_FAULTS, first_of, spelt, within_limits
from .rows import Step, entry_column, finish, formula_columns, key_of

_COLUMNS = (fields.SKU, fields.LOCATION, *fields.COMPONENT_COLUMNS)
_NUMBERS = {"normal": "normal_days", "minimum": "minimum_days", "price": "crash_cost_per_day"}


def _check() -> str:
    unsound = [
        (
            f'NOT(IFERROR(OR({name}="",AND(ISNUMBER({name}),{within_limits(name, field)})),FALSE))',
            f"{field.label} must be a number, 0 or more",
        )
        for name in _NUMBERS.values()
        if (field := fields.COMPONENT[name])
    ]
    faults = [(spelt(condition, **_NUMBERS), text) for condition, text in COMPONENT_FAULTS]
    mixed_case = "NOT(EXACT(key,INDEX(component_key,group)))", "Its code differs from another only by case"
    return first_of(('key=""', "Fill in the SKU"), mixed_case, *unsound, *faults)


def _if_sound(formula: str, otherwise: str = "0") -> str:
    return f'IF(AND(used,fault=""),{formula},{otherwise})'


_STEPS = (
    Step("seen", "Cells filled", "COUNTA(sku:crash_cost_per_day)", "0"),
    Step("used", "In use", "seen>0", "General"),
    Step("key", "Key", f'IFERROR(IF(TRIM(sku)="","",{key_of("sku", "TRIM(location)")}),"")', "General"),
    # No formula names a cell in another row, so that rows can be inserted, deleted and sorted.
    Step("place", "Place in the list", "ROW()-ROW($A$1)", "0"),
    Step("group", "First row of its item", 'IF(key="","",MATCH(key,component_key,0))', "0"),
    Step("ends", "Ends a run of its item", "IF(IFERROR(INDEX(component_key,place+1)=key,FALSE),0,1)", "0"),
    Step(
        "apart",
        "Apart from its item",
        'IF(OR(key="",group=place),0,IF(INDEX(component_key,place-1)=key,0,1))',
        "0",
    ),
    Step("fault", "Fault", f'IF(used,{_check()},"")', "General"),
    Step("faulty", "Faulty", 'IF(fault="",0,1)', "0"),
    Step("nameless", "Of no item", 'IF(AND(used,key=""),1,0)', "0"),
    Step("normal", "Days as they are", _if_sound("normal_days")),
    Step("saved", "Days that can be saved", _if_sound("IF(ISNUMBER(minimum_days),normal_days-minimum_days,0)")),
    Step("price", "Price of a day", 'IF(saved>0,crash_cost_per_day,"")'),
    Step("spend", "Price of them all", "saved*N(price)"),
    Step("step", "Days, if any can be saved", 'IF(saved>0,saved,"")'),
)
_CHECK = Step(
    "check",
    "Check",
    'IF(fault<>"",fault,IF(group=place,IF(COUNTIF(item_group,group)=0,"No item has this code",""),""))',
    "General",
)


def draw(sheet: Sheet, rows: Sequence[Mapping[str, Cell]], count: int) -> None:
    """``count`` rows have formulas, of which the first are filled from ``rows``."""
    places = {
        key: at for at, key in enumerate([*(field.name for field in _COLUMNS), "check", *(step.key for step in _STEPS)])
    }
    for field in _COLUMNS:
        entry_column(sheet, places[field.name], field, [row.get(field.name) for row in rows], count)
    formula_columns(sheet, places, [_CHECK], count, "alert", "results")
    formula_columns(sheet, places, _STEPS, count, "muted", "theirs")
    sheet.raw.set_column(places["check"], places["check"], 36)
    sheet.raw.set_column(places["check"] + 1, len(places) - 1, 12, None, {"level": 1, "hidden": True})
    for key in ("sku", "check", *(step.key for step in _STEPS)):
        sheet.book.define(f"component_{key}", sheet.ref(1, places[key], count))
    sheet.raw.print_area(0, 0, max(len(rows), 1), places["check"])
    finish(sheet, 1, count)
