"""The Summary sheet of the live catalogue: totals for each model, their chart, and the values that all rows share."""

from solver import result_fields
from solver.base import DAYS_PER_YEAR
from solver.paper import notes

from ...book import Formula, Sheet
from ...style import RATE, axis, bar

WIDTHS = (1.5, 34, 18, 18, 3, 20, 20, 20, 20)
#: The columns of the workings that the totals need.
WORKINGS = tuple(f"{model}_{key}" for model in "qt" for key in ("shown", "ordering", "cycle_cost", "demand", "served"))
_WHOLE = "#,##0"
_SHARED = (
    ("days_per_year", "Days in a year", DAYS_PER_YEAR),
    ("note_margin", "Margin before a note shows", notes.MARGIN),
    ("default_fault", "First bad default", Formula('IFERROR(INDEX(default_checks,MATCH("?*",default_checks,0)),"")')),
    ("history_lines", "Lines of sales history", Formula("COUNT('Sales history'!$D$2:$D$1000)")),
    ("component_count", "Components", Formula("COUNT(component_group)")),
    ("components_apart", "Runs apart from their item's first", Formula("SUM(component_apart)")),
    ("nameless_components", "Components with no SKU", Formula("SUM(component_nameless)")),
    (
        "unseen_components",
        "Component cells with no formulas",
        Formula("COUNTA(Components!$A:$F)-COUNTA(Components!$A$1:$F$1)-SUM(component_seen)"),
    ),
    ("smallest_saving", "Fewest days that one can save", Formula("MIN(component_step)")),
)


def draw(sheet: Sheet, *, is_estimate: bool) -> None:
    sheet.title("Totals", "They follow the Items sheet. Costs are per year.")
    planned, checked = "COUNT(order_quantity)", 'COUNTIF(error,"?*")'
    verdict = (
        f'"Planned "&{planned}&" of "&COUNTIF(item_used,TRUE)&" items."&IF({checked}>0," Rows with a message '
        f'under Check: "&{checked}&".","")'
    )
    sheet.raw.set_row(3, 26)
    sheet.put(3, 1, Formula(verdict), "banner", span=8)
    sheet.header(5, 1, ["", "Continuous review", "Periodic review"])
    worst = result_fields.WORST_CASE_LABEL if is_estimate else result_fields.RESULT["guaranteed_fill_rate"].label
    for column, (model, cost) in enumerate((("q", "annual_cost"), ("t", "periodic_annual_cost")), 2):
        ordering, cycle = (f"SUMIF(item_{model}_shown,TRUE,item_{model}_{key})" for key in ("ordering", "cycle_cost"))
        demand = f"SUM(item_{model}_demand)"
        lines = (
            ("Items", f"COUNT({cost})", _WHOLE, "line"),
            ("Ordering and crashing", ordering, _WHOLE, "line"),
            ("Cycle stock", cycle, _WHOLE, "line"),
            (
                "Safety stock and lost sales",
                f"SUM({cost})-SUM({'CD'[column - 2]}8:{'CD'[column - 2]}9)",
                _WHOLE,
                "line",
            ),
            ("Annual cost", f"SUM({cost})", _WHOLE, "total"),
            (f"{worst}, by demand", f'IF({demand}=0,"",SUM(item_{model}_served)/{demand})', RATE, "line"),
        )
        for row, (label, formula, shown, style) in enumerate(lines, 6):
            sheet.put(row, 1, label, style)
            sheet.put(
                row, column, Formula(formula), f"{style} right", shown, name=f"total_{cost}" if style == "total" else ""
            )
    series = [
        {
            "name": f"={sheet.ref(row, 1)}",
            "categories": f"={sheet.ref(5, 2, 5, 3)}",
            "values": f"={sheet.ref(row, 2, row, 3)}",
            **bar(at),
        }
        for at, row in enumerate(range(7, 10))
    ]
    axes = axis("", "General", major_gridlines={"visible": False}, label_position="low"), axis("Cost a year", _WHOLE)
    sheet.chart((5, 5), (580, 360), {"type": "column", "subtype": "stacked"}, "Cost split by model", axes, series)
    sheet.section(14, 1, "Workings that all rows share", 3)
    for row, (name, label, value) in enumerate(_SHARED, 15):
        sheet.put(row, 1, label, "muted")
        sheet.put(row, 2, value, "muted right", name=name)
