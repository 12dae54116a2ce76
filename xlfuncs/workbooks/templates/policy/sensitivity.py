"""The Sensitivity sheet: every model optimised again at other fill rates and backorder rates."""

from dataclasses import replace

from solver import fields

from ...book import Formula, Sheet
from ...style import MONEY, RATE, UNITS, axis, curve
from .. import formulas
from . import models
from .blocks import NO_POLICY, Block, Step, block
from .inputs import number_check
from .workings import Workings

SWEEPS = {"fill_rate": (0.9, 0.95, 0.97, 0.98, 0.985, 0.99, 0.995), "backorder_rate": (0.0, 0.25, 0.5, 0.75, 1.0)}

#: The columns shown, as (model, key, label, format). Only the published model guarantees less than the rate asked.
_SHOWN = [
    (at, *column)
    for at, model in enumerate(formulas.ALL)
    for column in (
        ("size", model.size_label, UNITS),
        ("level", model.level_label, UNITS),
        ("lead", "Lead time (days)", UNITS),
        *([("fill", "Guaranteed fill rate", RATE)] if model is formulas.PUBLISHED else []),
        ("cost", "Annual cost", MONEY),
    )
]
_CHECK = 2 + len(_SHOWN)
WIDTHS = (1.5, 12, *(12.5 if key in ("cost", "fill") else 9.5 for _, key, _, _ in _SHOWN), 24)


def _columns(model: int) -> list[int]:
    return [column for column, shown in enumerate(_SHOWN, 2) if shown[0] == model]


def draw(sheet: Sheet, behind: Sheet, found: Workings) -> None:
    sheet.title("Sensitivity", "Each row is optimised again, lead time included. Type other rates in the yellow cells.")
    sheet.put(2, 1, Formula(f'IF(ready,"",{NO_POLICY})'), "alert")
    cases: list[tuple[str, int]] = []
    top = 3
    for name, values in SWEEPS.items():
        field = fields.ITEM[name]
        sheet.section(top, 1, f"By {field.label.lower()}", _CHECK - 1)
        sheet.put(top + 1, 1, field.label, "header", rows=2)
        for at, model in enumerate(formulas.ALL):
            sheet.put(top + 1, _columns(at)[0], model.title, "header centre group", span=len(_columns(at)))
        sheet.header(top + 2, 2, [label for _, _, label, _ in _SHOWN], left=0, height=28)
        for row, value in enumerate(values, top + 3):
            cell = sheet.put(row, 1, value, "input", field.number_format)
            sheet.put(row, _CHECK, Formula(number_check(cell, replace(field, name="rate"))), "alert")
            cases.append((name, row))
        sheet.validate((top + 3, 1, row, 1), replace(field, name="rate"), f"A {field.label.lower()} to try.")
        top = row + 2

    start, blocks = found.end + 8, []
    for number, model in enumerate(formulas.ALL, 11):
        blocks.append(_workings(behind, start, number, model, found.schedule, sheet, cases))
        start = blocks[-1].end + 1
    for index, (_, row) in enumerate(cases):
        for column, (at, key, _, shown) in enumerate(_SHOWN, 2):
            sheet.put(
                row, column, Formula(blocks[at].cell(key, index)), "line right" + " bold" * (key == "cost"), shown
            )

    first, last = cases[0][1], cases[len(SWEEPS["fill_rate"]) - 1][1]
    series = [
        {
            "name": model.title,
            "categories": f"={sheet.ref(first, 1, last)}",
            "values": f"={sheet.ref(first, _columns(at)[-1], last)}",
            **curve(at),
        }
        for at, model in enumerate(formulas.ALL)
    ]
    axes = axis("Fill rate asked", "0%", max=1), axis("Cost a year", "#,##0")
    sheet.chart(
        (top, 1),
        (1110, 320),
        {"type": "scatter", "subtype": "straight_with_markers"},
        "Cost against fill rate",
        axes,
        series,
    )
    sheet.raw.fit_to_pages(1, 1)


def _workings(
    behind: Sheet,
    row: int,
    number: int,
    model: formulas.Model,
    schedule: Block,
    sheet: Sheet,
    cases: list[tuple[str, int]],
) -> Block:
    """The break-even price picks the lead time directly, so each case needs one row rather than a table."""

    def typed(index: int, name: str, otherwise: str) -> str:
        case, line = cases[index]
        return sheet.ref(line, 1) if case == name else otherwise

    def sound(index: int) -> Formula:
        line = cases[index][1]
        return Formula(f'AND(ready,ISNUMBER({sheet.ref(line, 1)}),{sheet.ref(line, _CHECK)}="")')

    return block(behind, row, f"{number}. Sensitivity: {model.title}", len(cases), [
        Step("sound", "The rate to try is sound", sound),
        Step("alpha", "α", lambda index: f"1-{cell}" if (cell := typed(index, "fill_rate", "")) else "shortfall", RATE),
        Step("waits", "M", lambda index: typed(index, "backorder_rate", "mean_backorder_rate"), RATE),
        Step("breakeven", "Break-even per day", models.in_row(model.breakeven), MONEY),
        Step("steps", "Steps worth taking", f'COUNTIF({schedule.all("price")},"<"&{{breakeven}})'),
        Step("lead", "Lead time L (days)", f"INDEX({schedule.all('lead')},{{steps}}+1)", UNITS),
        Step("crash", "Crash cost C(L)", f"INDEX({schedule.all('crash')},{{steps}}+1)", MONEY),
        *models.steps(model),
        Step("fill", "Guaranteed fill rate", models.GUARANTEE, RATE),
    ], guard="{sound}")  # fmt: skip
