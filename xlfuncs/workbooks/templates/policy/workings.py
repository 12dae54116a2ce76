"""The Workings sheet: from checked inputs, through the crash schedule, to each model's best row."""

from dataclasses import dataclass

from solver.base import DAYS_PER_YEAR
from solver.paper import notes
from solver.paper.notes import Note
from solver.paper.policy import TIE

from ....model.cells import Cell
from ....views.formats import PARAMETERS
from ...book import Formula, Sheet, quoted
from ...style import MONEY, RATE, UNITS
from .. import formulas
from ..formulas import spelt
from . import models
from .blocks import Block, Step, block, when_ready

WIDTHS = (1.5, 30, *[13] * 15)
_FINE = "#,##0.0000"


@dataclass(frozen=True)
class Workings:
    components: Block
    schedule: Block
    #: Each model's candidates, in the order of ``formulas.ALL``.
    candidates: list[Block]
    #: One row a model: its best candidate.
    best: Block
    #: Each model's notes, joined.
    notes: list[str]
    end: int


def _first_message(checks: str) -> str:
    return f'MATCH("?*",{checks},0)'


def _single_values() -> list[tuple[str, str, Cell, str]]:
    one, two, three = PARAMETERS
    in_inputs, in_components = _first_message("input_checks"), _first_message("component_checks")
    problem = (
        f'IFERROR(INDEX(input_labels,{in_inputs})&": "&INDEX(input_checks,{in_inputs}),'
        f'IFERROR("Component row "&{in_components}&": "&INDEX(component_checks,{in_components}),'
        'IF(components_check="","","Components: "&components_check)))'
    )
    rate = (
        f'IF(distribution_name="",IF(ISNUMBER(backorder_rate),backorder_rate,1),IF(distribution_name="beta",'
        f"{one}/({one}+{two}),"
        f'IF(distribution_name="uniform",({one}+{two})/2,({one}+{two}+{three})/3)))'
    )
    ready = [
        ("period_days", "Days in a period", formulas.PERIOD_DAYS, MONEY),
        ("yearly_demand", "Demand a year (D)", formulas.YEARLY_DEMAND, UNITS),
        ("daily_demand", "Demand a day, from D", formulas.DAILY_DEMAND, _FINE),
        ("typed_daily_mean", "Demand a day, from μ", formulas.TYPED_DAILY_MEAN, _FINE),
        ("daily_mean", "Mean a day (0 if D is 0)", formulas.DAILY_MEAN, _FINE),
        ("daily_variance", "Variance a day (0 if D is 0)", formulas.DAILY_VARIANCE, _FINE),
        ("yearly_holding", "Holding cost a year (h)", formulas.YEARLY_HOLDING, MONEY),
        ("daily_holding", "Holding cost a day", formulas.DAILY_HOLDING, _FINE),
        ("shortfall", "Share of demand not served (α)", formulas.ALPHA, RATE),
        ("mean_backorder_rate", "Mean backorder rate (M)", rate, RATE),
    ]
    return [
        ("days_per_year", "Days in a year", DAYS_PER_YEAR, "0"),
        ("tie_tolerance", "Costs this close are a tie", TIE, "0E+00"),
        ("note_margin", "Margin before a note shows", notes.MARGIN, "0E+00"),
        (
            "period_name",
            "Period",
            Formula('IFERROR(IF(TRIM(period)="","week",LOWER(TRIM(period))),"period")'),
            "General",
        ),
        (
            "distribution_name",
            "Backorder distribution",
            Formula('IFERROR(LOWER(TRIM(backorder_distribution)),"")'),
            "General",
        ),
        ("first_problem", "First problem with the inputs", Formula(problem), "General"),
        ("ready", "Inputs are sound", Formula('first_problem=""'), "General"),
        *((name, label, when_ready(formula), shown) for name, label, formula, shown in ready),
    ]


def _typed(column: int) -> str:
    return f"INDEX(components,{{row}},{column})"


def _components(sheet: Sheet, row: int, count: int) -> Block:
    return block(sheet, row, "2. Components, ranked from the cheapest day to the dearest", count, [
        Step("row", "Row", lambda index: index + 1),
        Step("normal", "Normal days", f'IF(ISNUMBER({_typed(2)}),{_typed(2)},"")', UNITS),
        Step("minimum", "Minimum days", f"IF(ISNUMBER({_typed(3)}),{_typed(3)},{{normal}})", UNITS),
        Step("saved", "Days that can be saved", 'IF({normal}="","",{normal}-{minimum})', UNITS),
        Step("price", "Cost per day", f'IF(N({{saved}})>0,{_typed(4)},"")', MONEY),
        Step("rank", "Rank, ties shared", 'IF({price}="","",RANK({price},{price:all},1))'),
        Step("turn", "Crashed in step", 'IF({rank}="","",{rank}+COUNTIF({rank:so_far},{rank})-1)'),
    ])  # fmt: skip


def _schedule(sheet: Sheet, row: int, components: Block) -> Block:
    def of_component(key: str, otherwise: str) -> str:
        return f"IFERROR(INDEX({components.all(key)},MATCH({{step}},{components.all('turn')},0)),{otherwise})"

    shortest, turns = f"SUM({components.all('minimum')})", components.all("turn")
    title = "3. Lead time and crash cost after each step; spare steps repeat the last"
    return block(sheet, row, title, components.count + 1, [
        Step("step", "Step", lambda index: index),
        Step("saved", "Days saved", of_component("saved", "0"), UNITS),
        Step("price", "Cost per day", of_component("price", '""'), MONEY),
        Step("spent", "Cost of this step", "{saved}*N({price})", MONEY),
        Step("lead", "Lead time L (days)", f'{shortest}+SUMIF({turns},">"&{{step}},{components.all("saved")})', UNITS),
        Step("crash", "Crash cost C(L)", "SUM({spent:so_far})", MONEY),
    ])  # fmt: skip


def _candidates(sheet: Sheet, row: int, number: int, model: formulas.Model, schedule: Block) -> Block:
    ties = 'IF({cost}="","",IF({cost}<=MIN({cost:all})+tie_tolerance*ABS(MIN({cost:all})),1,0))'
    return block(sheet, row, f"{number}. {model.title} at each lead time ({model.source})", schedule.count, [
        Step("step", "Step", lambda index: index),
        Step("alpha", "α", "shortfall", RATE),
        Step("waits", "M", "mean_backorder_rate", RATE),
        Step("lead", "Lead time L (days)", lambda index: schedule.cell("lead", index), UNITS),
        Step("crash", "Crash cost C(L)", lambda index: schedule.cell("crash", index), MONEY),
        *models.steps(model),
        Step("cheapest", "Cheapest", ties),
    ])  # fmt: skip


def _best(sheet: Sheet, row: int, candidates: list[Block]) -> Block:
    def picked(key: str, header: str, shown: str) -> Step:
        return Step(key, header, lambda at: f'IF({{row}}="","",INDEX({candidates[at].all(key)},{{row}}))', shown)

    return block(sheet, row, "7. The best row of each model; among ties, the one that crashes least", len(candidates), [
        Step("model", "Model", lambda at: Formula(quoted(formulas.ALL[at].title))),
        Step("row", "Row", lambda at: f'IFERROR(MATCH(1,{candidates[at].all("cheapest")},0),"")'),
        picked("lead", "Lead time L (days)", UNITS),
        picked("crash", "Crash cost C(L)", MONEY),
        picked("size", "Quantity or review days", UNITS),
        picked("cycle", "Demand per cycle", UNITS),
        picked("short", "Worst shortage", MONEY),
        picked("safety", "Safety stock", UNITS),
        picked("level", "Reorder point or target", UNITS),
        picked("orders", "Orders a year", MONEY),
        picked("cost", "Annual cost", MONEY),
        Step("fill", "Guaranteed fill rate", models.GUARANTEE, RATE),
    ])  # fmt: skip


def _notes(sheet: Sheet, row: int, best: Block) -> tuple[list[str], int]:
    """Each note that applies, in the column of its model."""
    sheet.section(row, 1, "8. Which notes apply", 12)
    sheet.header(row + 1, 1, ["Note", *(model.title for model in formulas.ALL)], height=28)
    sheet.put(row + 1, 5, "Its text", "header indent", span=8)
    parts: list[list[str]] = [[] for _ in formulas.ALL]
    for line, note in enumerate(Note, row + 2):
        sheet.put(line, 1, note.title, "line")
        sheet.put(line, 5, note.sentence, "muted indent")
        for at, model in enumerate(formulas.ALL):
            condition = models.in_row(
                (formulas.PERIODIC_NOTES if model.is_periodic else formulas.CONTINUOUS_NOTES).get(note, ""),
                alpha="shortfall",
                span="{lead}",
            )
            sheet.put(
                line, 2 + at, condition and Formula(f"IF(ready,{best.expand(condition, at)},FALSE)"), "line right"
            )
            if condition:
                parts[at].append(f'IF({sheet.ref(line, 2 + at)},{sheet.ref(line, 5)}&" ","")')
    return [f"TRIM({'&'.join(each)})" for each in parts], row + 3 + len(Note)


def draw(sheet: Sheet, count: int) -> Workings:
    sheet.title(
        "Workings", "Nothing to type here. Each block uses only the inputs and the blocks above it. Time is in days."
    )
    sheet.section(3, 1, "1. Inputs in the model's units", 4)
    for row, (name, label, value, shown) in enumerate(_single_values(), 4):
        sheet.put(row, 1, label, "line")
        sheet.put(row, 2, value, "line" if name == "first_problem" else "line right", shown, name=name)
        if name == "first_problem":
            sheet.book.define("error", sheet.ref(row, 2))
        else:
            sheet.put(row, 3, name, "muted indent")
    components = _components(sheet, row + 2, count)
    schedule = last = _schedule(sheet, components.end + 1, components)
    candidates = []
    for number, model in enumerate(formulas.ALL, 4):
        candidates.append(last := _candidates(sheet, last.end + 1, number, model, schedule))
    best = _best(sheet, last.end + 1, candidates)
    texts, end = _notes(sheet, best.end + 1, best)
    rounded = "MAX(1,ROUND({size},0))"
    needed = models.in_row(
        spelt(formulas.LEVEL, safety=formulas.SAFETY_STOCK), span="{lead}", short="shortfall*whole_order"
    )
    sheet.section(end, 1, "9. The recommendation in whole units, with the guarantee kept", 4)
    for row, (name, label, formula) in enumerate(
        (
            ("whole_order", "Order quantity, rounded", rounded),
            ("whole_reorder_point", "Its reorder point, rounded up", f"-INT(note_margin-({needed}))"),
        ),
        end + 1,
    ):
        sheet.put(row, 1, label, "line")
        sheet.put(row, 2, when_ready(best.expand(formula, 0)), "line right", "#,##0", name=name)
    sheet.book.define("normal_lead_time", schedule.cell("lead", 0))
    sheet.put(end + 3, 1, "Notes, as in the command's results", "line")
    sheet.put(end + 3, 2, Formula(f'TRIM({texts[0]}&" "&{texts[1]})'), name="notes")
    sheet.raw.set_h_pagebreaks([schedule.top - 2, candidates[1].top - 2, best.top - 2, end + 5])
    return Workings(components, schedule, candidates, best, texts, end + 5)
