"""The input cells of the first sheet, each with a check beside it. Pasting bypasses validation but not these."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from solver import fields
from solver.fields import Field
from solver.paper.backorder import DISTRIBUTIONS

from ....model.cells import Cell
from ....views.formats import DISTRIBUTION, INPUTS, PARAMETERS
from ...book import Formula, Sheet, quoted
from ..formulas import COMPONENT_FAULTS, first_of, spelt

WIDTHS = (1.5, 25, 22, 22, 24, 2, 22, 12, 12, 12, 24)
LEFT, RIGHT, TOP = 1, 6, 5
SMALLEST = 1e-9
_BLANK = re.compile(r'(\w+)=""')

_DISTRIBUTION = Field(
    DISTRIBUTION,
    "Backorder distribution",
    "optional",
    "Choose one to derive the backorder rate from it. Clear the cell to use the typed rate.",
    choices=dict.fromkeys(DISTRIBUTIONS, 0.0),
)
_UNITS = {
    "sku": "optional",
    "unit_cost": "if no holding cost",
    "demand_mean": Formula('"units a "&period_name'),
    "demand_sd": Formula('"units a "&period_name'),
    "backorder_rate": Formula('IF(distribution_name="","of shortages; blank is 100%","not used: see below")'),
}
_REQUIRED = {
    "annual_demand": ("NOT(ISNUMBER(demand_mean))", "Fill in this or the mean"),
    "demand_sd": ("TRUE", "Fill this in"),
    "order_cost": ("TRUE", "Fill this in"),
    "holding_cost": ("COUNT(unit_cost,holding_rate)<2", "Fill in this or the next two"),
    "fill_rate": ("TRUE", "Fill this in"),
}


def blank(cell: str) -> str:
    return f'TRIM({cell})=""'


def number_check(cell: str, field: Field, required: tuple[str, str] | None = None, *more: tuple[str, str]) -> str:
    value = f"IF({cell}>50,{cell}/100,{cell})" if field.name == "fill_rate" else cell
    below, above = ("<=", ">=") if field.exclusive else ("<", ">")
    limits = f"{value}{below}{field.low:g}" + (f",{value}{above}{field.high:g}" if field.is_share else "")
    filled = first_of(
        (f"OR(ISTEXT({cell}),ISLOGICAL({cell}))", "Type a number, not text"),
        *([(f"OR({limits})", f"Must be {field.limits}".replace(" and below", ", below"))] if field.low >= 0 else []),
        (f"OR(ABS({cell})>={fields.LARGEST:.0E},AND({cell}<>0,ABS({cell})<{SMALLEST:.0E}))", "Too large or too small"),
        *more,
    )
    empty = first_of(required) if required else '""'
    return f'IF(ISERROR({cell}),"Holds an error",IF({blank(cell)},{empty},{filled}))'


def _choice_check(cell: str, field: Field) -> str:
    allowed = ",".join(f"LOWER(TRIM({cell}))={quoted(word)}" for word in ("", *field.choices))
    return first_of((f"ISERROR({cell})", "Holds an error"), (f"NOT(OR({allowed}))", "Choose from the list"))


def _check(name: str) -> str:
    field = fields.ITEM[name]
    if name == "sku":
        return first_of(("ISERROR(sku)", "Holds an error"))
    if field.choices:
        return _choice_check(name, field)
    check = number_check(name, replace(field, exclusive=True) if name == "unit_cost" else field, _REQUIRED.get(name))
    if name in ("unit_cost", "holding_rate"):
        return f'IF(ISNUMBER(holding_cost),"",{check})'
    return f'IF(distribution_name="",{check},"")' if name == "backorder_rate" else check


def _parameter(place: int) -> tuple[Formula, str]:
    """The label and check of one parameter, which depend on the distribution chosen."""
    cell = PARAMETERS[place]
    names = {"low": "Lowest rate", "mode": "Most likely rate", "high": "Highest rate", "alpha": "Alpha", "beta": "Beta"}
    used = {name: names[each[place]] for name, each in DISTRIBUTIONS.items() if place < len(each)}
    label = first_of(*((f"distribution_name={quoted(name)}", text) for name, text in used.items()))
    before = PARAMETERS[place - 1]
    rules = [
        (f'AND(distribution_name="beta",{cell}=0)', "Must be above 0"),
        (f'AND(distribution_name<>"beta",{cell}>1)', "Must be from 0 to 1"),
    ]
    if place:
        rules.append(
            (f'AND(distribution_name<>"beta",{cell}<IF(ISNUMBER({before}),{before},0))', "Below the rate above")
        )
    check = number_check(cell, fields.ITEM["min_order"], ("TRUE", "Fill this in"), *rules)
    needed = ",".join(f"distribution_name={quoted(name)}" for name in used)
    return Formula(label.replace('""', quoted(f"Parameter {place + 1}"))), f'IF(OR({needed}),{check},"")'


def draw(sheet: Sheet, values: Mapping[str, Cell], components: Sequence[Sequence[Cell]], count: int) -> int:
    """Draw the inputs and components, and return the first free row."""
    sheet.title(
        "Minimax inventory policy", "Type in the yellow cells; everything else follows. Costs are in any one currency."
    )
    sheet.section(TOP, LEFT, "Item", 4)
    lines: list[tuple[Field, Cell, Cell, str]] = [
        (field, field.label, _UNITS.get(name, field.unit), _check(name))
        for name in INPUTS
        if (field := fields.ITEM[name])
    ]
    derived = Formula(
        'IF(AND(ready,distribution_name<>""),"gives a rate of "&ROUND(100*mean_backorder_rate,1)&"%","optional")'
    )
    lines.append((_DISTRIBUTION, _DISTRIBUTION.label, derived, _choice_check(DISTRIBUTION, _DISTRIBUTION)))
    for place, name in enumerate(PARAMETERS):
        label, check = _parameter(place)
        help_text = (
            "Uniform: lowest, highest. Triangular: lowest, most likely, highest (all 0 to 1). Beta: alpha, beta."
        )
        lines.append(
            (Field(name, f"Parameter {place + 1}", "", help_text, number_format="General"), label, None, check)
        )
    for row, (field, label, unit, check) in enumerate(lines, TOP + 1):
        sheet.put(row, LEFT, label, "line indent" if field.name in PARAMETERS else "line")
        number_format = input_format(field)
        sheet.put(row, LEFT + 1, values.get(field.name), "input right", number_format, name=field.name)
        sheet.put(row, LEFT + 2, unit, "muted indent")
        sheet.put(row, LEFT + 3, Formula(check), "alert")
        sheet.validate((row, LEFT + 1, row, LEFT + 1), field)
    last = TOP + len(lines)
    sheet.book.define("input_labels", sheet.ref(TOP + 1, LEFT, last))
    sheet.book.define("input_checks", sheet.ref(TOP + 1, LEFT + 3, last))
    _components(sheet, components, count)
    return max(last, TOP + 1 + count) + 2


def input_format(field: Field) -> str:
    """An input shows every digit that was typed."""
    if field.dimension == "text" or field.is_share:
        return field.number_format
    return "#,##0.00##" if field.number_format == "#,##0.00" else "General"


def _components(sheet: Sheet, components: Sequence[Sequence[Cell]], count: int) -> None:
    declared = fields.COMPONENT_COLUMNS
    first, last = TOP + 2, TOP + 1 + count
    sheet.section(TOP, RIGHT, "Lead-time components, in any order", 5)
    sheet.header(TOP + 1, RIGHT, ["Component", "Normal days", "Minimum days", "Cost per day"])
    for row in range(first, last + 1):
        typed = components[row - first] if row - first < len(components) else [None] * 4
        name, normal, minimum, cost = (
            sheet.put(row, RIGHT + at, typed[at], "input", input_format(field)) for at, field in enumerate(declared)
        )
        unsound = ",".join(
            f"IF(ISERROR({cell}),TRUE,NOT(OR({blank(cell)},AND(ISNUMBER({cell}),NOT(ISLOGICAL({cell}))))))"
            for cell in (normal, minimum, cost)
        )
        check = first_of(
            (f"ISERROR({name})", "The name holds an error"),
            (f"OR({unsound})", "Type numbers, not text"),
            (blank(f"{name}&{normal}&{minimum}&{cost}"), ""),
            (f"MIN({normal}:{cost})<0", "Must be 0 or more"),
            (f"MAX({normal}:{cost})>={fields.LARGEST:.0E}", "Too large"),
            *(
                (spelt(_BLANK.sub(r'TRIM(\1)=""', fault), normal=normal, minimum=minimum, price=cost), text)
                for fault, text in COMPONENT_FAULTS
            ),
        )
        sheet.put(row, RIGHT + 4, Formula(check), "alert")
    for at, field in enumerate(declared):
        prompt = f"{field.help} For a fixed lead time, fill in only the normal days of one row."
        sheet.validate((first, RIGHT + at, last, RIGHT + at), field, prompt)
    sheet.book.define("components", sheet.ref(first, RIGHT, last, RIGHT + 3))
    sheet.book.define("component_checks", sheet.ref(first, RIGHT + 4, last))
    whole = first_of(
        (f"ROWS(components)>{count}", f"Use at most {count} rows"),
        (f"COUNT({sheet.ref(first, RIGHT + 1, last)})=0", "Fill in at least one row"),
    )
    sheet.put(TOP + 1, RIGHT + 4, Formula(whole), "alert", name="components_check")
