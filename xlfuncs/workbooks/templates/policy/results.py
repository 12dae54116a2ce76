"""The answers on the first sheet: the recommendation, the models side by side, and the user's current policy."""

import re
from collections.abc import Mapping
from dataclasses import replace

from solver import fields, result_fields

from ....model.cells import Cell
from ....views.formats import CURRENT, CURRENT_LEAD_TIME
from ...book import Formula, Sheet
from ...style import BAD, MONEY, RATE, RED, UNITS, axis, bar
from .. import formulas
from ..formulas import spelt
from . import models
from .blocks import NO_POLICY, when_ready
from .inputs import LEFT, RIGHT, number_check
from .workings import Workings

_SPLIT = {name: models.in_row(formula, waits="mean_backorder_rate") for name, formula in formulas.COST_SPLIT.items()}
#: Name, label, formula, format, and which of the three models have it.
_LINES = (
    ("order_quantity", "Order quantity (units)", "{size}", UNITS, (0,)),
    ("reorder_point", "Reorder point (units)", "{level}", UNITS, (0,)),
    ("review_days", "Review every (days)", "{size}", UNITS, (1, 2)),
    ("target_level", "Order up to (units)", "{level}", UNITS, (1, 2)),
    ("safety_stock", "Safety stock (units)", "{safety}", UNITS, (0, 1, 2)),
    ("lead_time_days", "Lead time (days)", "{lead}", UNITS, (0, 1, 2)),
    *((name, f"{result_fields.COST_SPLIT[name]} cost", formula, MONEY, (0, 1, 2)) for name, formula in _SPLIT.items()),
    ("annual_cost", "Annual cost", "{cost}", MONEY, (0, 1, 2)),
    ("guaranteed_fill_rate", "Guaranteed fill rate", "{fill}", RATE, (0, 1, 2)),
)


def draw(sheet: Sheet, top: int, found: Workings, values: Mapping[str, Cell]) -> None:
    _recommendation(sheet)
    end = _side_by_side(sheet, top, found)
    below = _current_policy(sheet, top, found, values)
    first = top + 2 + [line[0] for line in _LINES].index("ordering_cost")
    series = [
        {
            "name": f"={sheet.ref(row, LEFT)}",
            "categories": f"={sheet.ref(top + 1, LEFT + 1, top + 1, LEFT + 3)}",
            "values": f"={sheet.ref(row, LEFT + 1, row, LEFT + 3)}",
            **bar(at),
        }
        for at, row in enumerate(range(first, first + len(_SPLIT)))
    ]
    axes = axis("", "General", major_gridlines={"visible": False}, label_position="low"), axis("Cost a year", "#,##0")
    sheet.chart(
        (below, RIGHT), (595, 270), {"type": "column", "subtype": "stacked"}, "Cost split by model", axes, series
    )
    sheet.raw.print_area(0, 0, max(end, below + 8), RIGHT + 4)
    sheet.raw.fit_to_pages(1, 1)


def _recommendation(sheet: Sheet) -> None:
    order = (
        '"Order "&FIXED(whole_order,0)&IF(whole_order=1," unit"," units")&" when stock on hand plus on order, less '
        'backorders, falls to "&FIXED(whole_reorder_point,0)&"; "&IF(lead_time_days<normal_lead_time,'
        '"pay to cut the lead time from "&ROUND(normal_lead_time,1)&" to ","keep the lead time at ")'
        '&ROUND(lead_time_days,1)&" days."'
    )
    sentence = f'IF(ready,IF(yearly_demand=0,"There is no demand, so hold no stock.",{order}),{NO_POLICY})'
    detail = (
        '"This costs "&FIXED(annual_cost,0)&" a year and serves at least "&ROUND(100*guaranteed_fill_rate,2)'
        '&"% of demand from stock."'
        '&IF(crash_saving>0," The shorter lead time saves "&FIXED(crash_saving,0)&" a year.","")'
        '&IF(price_of_periodic_review="",""," Periodic review at the same guarantee costs "'
        '&FIXED(ABS(price_of_periodic_review),0)&IF(price_of_periodic_review<0," less."," more."))'
    )
    sheet.raw.set_row(2, 30)
    sheet.raw.set_row(3, 20)
    sheet.raw.set_row(4, 8)
    sheet.put(2, LEFT, Formula(sentence), "banner", name="recommendation", span=10)
    sheet.put(3, LEFT, when_ready(detail), "subbanner", span=10)
    sheet.highlight((2, LEFT, 3, RIGHT + 4), 'LEFT($B$3,9)="No policy"', font_color=RED, bg_color=BAD)


def _side_by_side(sheet: Sheet, top: int, found: Workings) -> int:
    best = found.best

    def of_best(formula: str, model: int) -> Formula:
        refers = re.sub(r"\{(\w+)\}", lambda key: best.cell(key[1], model), formula)
        return Formula(f'IF({best.cell("row", model)}="","",{refers})')

    sheet.section(top, LEFT, "The models side by side", 4)
    sheet.header(top + 1, LEFT, ["Result", *(model.title for model in formulas.ALL)])
    for row, (name, label, formula, shown, having) in enumerate(_LINES, top + 2):
        style = {"annual_cost": "total", "ordering_cost": "line ruled", "guaranteed_fill_rate": "line bold"}.get(
            name, "line"
        )
        sheet.put(row, LEFT, label, style)
        for model, prefix in enumerate(("", "periodic_" if len(having) == 3 else "", "cycle_basis_")):
            value = of_best(formula, model) if model in having else None
            sheet.put(row, LEFT + 1 + model, value, f"{style} right", shown, name=prefix + name if value else "")
    sheet.put(row + 1, LEFT, "Saving from crashing, a year", "line")
    sheet.put(row + 2, LEFT, "Price of periodic review, a year", "line")
    sheet.put(row + 3, LEFT, "Notes", "top")
    for model, candidates in enumerate(found.candidates):
        saving = of_best(f"{candidates.cell('cost', 0)}-{{cost}}", model)
        sheet.put(row + 1, LEFT + 1 + model, saving, "line right", MONEY, name="" if model else "crash_saving")
        price = of_best("{cost}-annual_cost", model) if model == 2 else None
        sheet.put(
            row + 2, LEFT + 1 + model, price, "line right", MONEY, name="price_of_periodic_review" if price else ""
        )
        sheet.put(row + 3, LEFT + 1 + model, Formula(found.notes[model]), "small muted wrap top indent")
    sheet.raw.set_row(row + 3, 160)
    return row + 3


def _current_policy(sheet: Sheet, top: int, found: Workings, values: Mapping[str, Cell]) -> int:
    """Inputs and results of the user's own (Q, r). Returns the first free row."""
    quantity, level = CURRENT
    schedule = found.schedule
    days = replace(fields.ITEM["lead_time_days"], help="The lead time that you pay for now. Blank is the normal one.")
    too_short = f"{CURRENT_LEAD_TIME}<MIN({schedule.all('lead')})-note_margin"
    outside = f"IF(ready,OR({CURRENT_LEAD_TIME}>normal_lead_time+note_margin,{too_short}),FALSE)"
    typed = (
        (
            quantity,
            fields.ITEM[quantity],
            "Order quantity (units)",
            "order_quantity",
            (f"ISNUMBER({level})", "Fill this in too"),
            (),
        ),
        (
            level,
            fields.ITEM[level],
            "Reorder point (units)",
            "reorder_point",
            (f"ISNUMBER({quantity})", "Fill this in too"),
            (),
        ),
        (
            CURRENT_LEAD_TIME,
            days,
            "Lead time (days; optional)",
            "lead_time_days",
            None,
            ((outside, "Outside the components' range"),),
        ),
    )
    sheet.section(top, RIGHT, "My current policy", 5)
    sheet.header(top + 1, RIGHT, ["Type today's values", "Mine", "Optimum", "Difference"])
    checks = []
    for row, (name, field, label, optimum, required, more) in enumerate(typed, top + 2):
        sheet.put(row, RIGHT, label, "line")
        sheet.put(row, RIGHT + 1, values.get(name), "input", name=name)
        sheet.validate((row, RIGHT + 1, row, RIGHT + 1), field)
        checks.append(sheet.put(row, RIGHT + 4, Formula(number_check(name, field, required, *more)), "alert"))
        _beside(sheet, row, name, optimum, UNITS)

    behind, start = schedule.sheet, found.end
    lead, step = "current_lead", "current_step"
    mine = {"size": quantity, "cycle": quantity, "variance": f"daily_variance*{lead}", "waits": "mean_backorder_rate"}
    mine |= {name: f"current_{name}" for name in ("crash", "safety", "short")} | {"orders": f"yearly_demand/{quantity}"}
    sound = f'AND(ready,COUNT({quantity},{level})=2,{"&".join(f"Policy!{cell}" for cell in checks)}="")'
    workings = (
        ("current_ready", "It is filled in and sound", sound),
        (lead, "Lead time (days)", f"IF(ISNUMBER({CURRENT_LEAD_TIME}),{CURRENT_LEAD_TIME},normal_lead_time)"),
        (
            step,
            "Row of the next breakpoint",
            f'MIN(COUNTIF({schedule.all("lead")},">"&{lead})+1,COUNT({schedule.all("price")})+1)',
        ),
        (
            "current_crash",
            "Crash cost C(L)",
            f"INDEX({schedule.all('crash')},{step})-N(INDEX({schedule.all('price')},"
            f"{step}))*({lead}-INDEX({schedule.all('lead')},{step}))",
        ),
        ("current_safety", "Safety stock", f"{level}-daily_mean*{lead}"),
        ("current_short", "Worst shortage (eq. 5)", spelt(formulas.WORST_SHORTAGE, **mine)),
    )
    behind.section(start, 1, "10. My current policy", 4)
    for row, (name, label, formula) in enumerate(workings, start + 1):
        behind.put(row, 1, label, "line")
        ready = name == "current_ready"
        guarded = formula if ready else f'IF(current_ready,{formula},"")'
        behind.put(row, 2, Formula(guarded), "line right", "General" if ready else MONEY, name=name)

    outcomes = (
        ("guaranteed_fill_rate", spelt(formulas.GUARANTEE, **mine), RATE),
        ("annual_cost", spelt(formulas.COST, **mine), MONEY),
    )
    for row, (name, formula, shown) in enumerate(outcomes, top + 5):
        sheet.put(row, RIGHT, result_fields.RESULT[name].label, "line")
        sheet.put(
            row, RIGHT + 1, Formula(f'IF(current_ready,{formula},"")'), "line right", shown, name=f"current_{name}"
        )
        _beside(sheet, row, f"current_{name}", name, shown)
    weaker = (
        'IF(current_ready,IF(current_guaranteed_fill_rate<1-shortfall-note_margin,"Below the fill rate asked",""),"")'
    )
    sheet.put(top + 5, RIGHT + 4, Formula(weaker), "alert")
    understated = 'IF(N(current_safety)<0,"Flattered by planned shortages","")'
    sheet.put(top + 6, RIGHT + 4, Formula(understated), "alert")
    return top + 8


def _beside(sheet: Sheet, row: int, mine: str, optimum: str, shown: str) -> None:
    sheet.put(row, RIGHT + 2, Formula(optimum), "line right", shown)
    difference = Formula(f'IF(AND(current_ready,ISNUMBER({mine})),{mine}-{optimum},"")')
    digits = shown.rpartition(";")[2]
    sheet.put(row, RIGHT + 3, difference, "line right", f"+{digits};-{digits};{digits}")
