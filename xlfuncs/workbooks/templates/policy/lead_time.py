"""The Lead time sheet: the crash plan, and each model's candidates (the paper's Tables 2 and 3)."""

from ....views.plan import CRASH_FIELDS
from ...book import Formula, Sheet
from ...style import FACTOR, GOOD, MONEY, RULE, UNITS, axis, curve
from .. import formulas
from . import models
from .blocks import NO_POLICY, Block, when_ready
from .workings import Workings

_TABLE = (9, 9.5, 9.5, 7, 9.5, 12, 5)
WIDTHS = (1.5, *_TABLE, 2, *_TABLE, 2, *_TABLE)


def draw(sheet: Sheet, found: Workings) -> None:
    sheet.title(
        "Which parts of the lead time to pay for",
        "Crash a component when a day of it costs less than the break-even price.",
    )
    sheet.put(2, 1, Formula(f'IF(ready,"",{NO_POLICY})'), "alert")
    end = _crash_plan(sheet, 3, found)
    series = [
        {"name": model.title, "categories": f"={each.all('lead')}", "values": f"={each.all('cost')}", **curve(at)}
        for at, (model, each) in enumerate(zip(formulas.ALL, found.candidates, strict=True))
    ]
    axes = axis("Lead time (days)", "#,##0"), axis("Cost a year", "#,##0")
    sheet.chart(
        (3, 14),
        (620, 390),
        {"type": "scatter", "subtype": "straight_with_markers"},
        "Cost against lead time",
        axes,
        series,
    )
    for at, model in enumerate(formulas.ALL):
        _candidates(sheet, end + 1, 1 + at * (len(_TABLE) + 1), model, found.candidates[at], found, at)
    sheet.raw.fit_to_pages(1, 1)


def _crash_plan(sheet: Sheet, top: int, found: Workings) -> int:
    components, best = found.components, found.best
    sheet.section(top, 1, "Crash plan under continuous review", 12)
    for row, (label, formula, name) in enumerate(
        (
            (
                "Break-even price per day and order",
                models.in_row(formulas.CONTINUOUS.breakeven, alpha="shortfall"),
                "breakeven_per_day",
            ),
            ("Saving from crashing, a year", "crash_saving", ""),
        ),
        top + 1,
    ):
        sheet.put(row, 1, label, "bold line", span=4)
        sheet.put(row, 5, when_ready(formula), "bold line right", MONEY, name=name, span=2)
    places = ((1, 2), (3, 1), (4, 1), (5, 1), (6, 1), (7, 3), (10, 1), (11, 2))
    sheet.raw.set_row(top + 4, 42)
    for (column, span), field in zip(places, CRASH_FIELDS, strict=True):
        narrow = field.label.replace("Minimum", "Min.").replace(" days", "\ndays")
        sheet.put(top + 4, column, narrow, "header left" if column == 1 else "header", span=span)
    for index in range(components.count):
        normal, minimum, saved, price, turn = (
            components.cell(key, index) for key in ("normal", "minimum", "saved", "price", "turn")
        )
        name, crashed = f"INDEX(components,{index + 1},1)", f"AND(ISNUMBER({turn}),N({turn})<{best.cell('row', 0)})"
        cells = (
            (f'IF(TRIM({name})="","Component {index + 1}",{name})', "General"),
            (normal, UNITS),
            (minimum, UNITS),
            (price, MONEY),
            ("breakeven_per_day", MONEY),
            (f'IF({turn}="","Cannot",IF({crashed},"Yes","No"))', "General"),
            (f"IF({crashed},{saved},0)", UNITS),
            (f"IF({crashed},{saved}*{price},0)", MONEY),
        )
        for (column, span), (formula, shown) in zip(places, cells, strict=True):
            value = Formula(f'IF({normal}="","",{formula})')
            sheet.put(top + 5 + index, column, value, "left" if column == 1 else "right", shown, span=span)
    area = top + 5, 1, top + 4 + components.count, 12
    sheet.highlight(area, f'$H{top + 6}="Yes"', bg_color=GOOD, bottom=1, bottom_color=RULE)
    return top + 5 + components.count


def _candidates(
    sheet: Sheet, top: int, left: int, model: formulas.Model, rows: Block, found: Workings, at: int
) -> None:
    sheet.section(top, left, model.title, len(_TABLE))
    labels = [
        "Lead time (days)",
        "Crash cost per order",
        model.size_label,
        "Safety factor",
        model.level_label,
        "Annual cost",
        "Best",
    ]
    sheet.header(top + 1, left, labels, left=0, height=42)
    for index in range(rows.count):
        lead, crash, size, span, safety, level, cost = (
            rows.cell(key, index) for key in ("lead", "crash", "size", "span", "safety", "level", "cost")
        )
        factor = f'IF(daily_variance*N({span})=0,"",{safety}/SQRT(daily_variance*{span}))'
        mark = f'IF({found.best.cell("row", at)}={index + 1},"Best","")'
        exists = f"ISNUMBER({found.schedule.cell('price', index)})" if index else "ready"
        cells = (
            (lead, UNITS),
            (crash, MONEY),
            (size, UNITS),
            (factor, FACTOR),
            (level, UNITS),
            (cost, MONEY),
            (mark, "General"),
        )
        for column, (formula, shown) in enumerate(cells, left):
            marked = sheet.put(top + 2 + index, column, Formula(f'IF({exists},{formula},"")'), "right", shown)
        if not index:
            area = top + 2, left, top + 1 + rows.count, left + len(_TABLE) - 1
            sheet.highlight(area, f'${marked}="Best"', bg_color=GOOD, bold=True)
