"""The functions workbook: every cell function on the paper's example, beside the value that it should give."""

import re
from collections.abc import Callable, Mapping, Sequence

from solver import fields

from ...model.cells import Cell, Rows
from ..book import ABOUT_WIDTHS, Book, Formula, Sheet, quoted
from ..spills import Look, close, spill
from ..style import BAD, GOOD, RED
from . import example, lite
from .policy.inputs import input_format

_ARGUMENTS = "annual_demand,order_cost,holding_cost,demand_sd,fill_rate,components,backorder_rate,demand_mean"

#: Formula, expected value and explanation. The values are the paper's optimum, unrounded, or worked out beside them.
CHECKS: tuple[tuple[str, Cell, str], ...] = (
    (f"MINIMAX_Q({_ARGUMENTS})", 142.0564, "How much to order under continuous review."),
    (f"MINIMAX_ROP({_ARGUMENTS})", 64.8647, "When to order: the reorder point."),
    (f"MINIMAX_LEAD({_ARGUMENTS})", 28, "The lead time worth paying for, in days."),
    (f"MINIMAX_COST({_ARGUMENTS})", 2798.512, "The annual cost of that policy."),
    (f"MINIMAX_T({_ARGUMENTS})", 68.606, "Days between orders under periodic review, as published."),
    (f'MINIMAX_TARGET({_ARGUMENTS},"week","cycle")', 279.3232, "The level to order up to, at the fill rate asked."),
    ("INDEX(OPT_POLICY(item),17,4)", 1440.66, "All models side by side. This cell is the price of periodic review."),
    (
        "INDEX(MINIMAX_TABLE(item),2,6)",
        3142.653,
        "Every candidate lead time. This cell is the cost with nothing crashed.",
    ),
    (
        "INDEX(MINIMAX_CRASH_PLAN(item),5,8)",
        22.4,
        "What to crash. This cell is its cost per order: 14 × 0.40 + 14 × 1.20.",
    ),
    (
        "INDEX(MINIMAX_EVALUATE(inputs,142,64.86,components,28),6,2)",
        2798.23,
        "Your own policy. This cell is the cost that the paper prints for its rounded one.",
    ),
    (
        'INDEX(MINIMAX_SENSITIVITY(item,"backorder_rate",rates),4,2)',
        143.1506,
        "One input varied. This cell is the order quantity if every customer waits.",
    ),
    (
        "INDEX(MINIMAX_VS_NORMAL(item),6,3)",
        2542.565,
        "Minimax beside normal demand. This cell is the cost if demand is normal.",
    ),
    ("LEFT(MINIMAX_CHECK(item),2)", "OK", "OK with any notes, or what is wrong with the input."),
    ("MINIMAX_SHORTAGE(10,4,13)", 1, "The worst expected shortage: (√(4² + 3²) − 3) ÷ 2."),
    (
        'MINIMAX_BACKORDER_RATE("triangular",0.2,0.4,0.9)',
        0.5,
        "A distribution's mean backorder rate: (0.2 + 0.4 + 0.9) ÷ 3.",
    ),
    (
        'INDEX(MINIMAX_ESTIMATE(sales,28,"week","sample"),1,2)',
        7,
        "Demand from a history. This cell is the plain SD of 4, 11 and 18.",
    ),
    ("INDEX(MINIMAX_FORECAST(history,4),2,2)", 10, "Demand in the coming periods. An item that sold 10 every week."),
    (
        "INDEX(MINIMAX_PLAN(stock,history),2,2)",
        104,
        "A plan from history. This cell is that item's order quantity: √(2 × 520 × 52 ÷ 5).",
    ),
    (
        "INDEX(MINIMAX_ORDERS(stock,history),2,8)",
        35,
        "What to order today. This cell is the days that 50 units last at 10 a week.",
    ),
    (
        "INDEX(MINIMAX_LEAD_TIMES(receipts),2,4)",
        21,
        "Each supplier's real lead time. This cell is the days from 6 to 27 January.",
    ),
    (
        "MINIMAX_ROP(600,200,20,7,0.985,28,0.5,empty_cell)",
        67.911,
        "An empty cell for the mean. Some versions of Excel send it as 0, which must not give 21.8.",
    ),
)
TOLERANCE = 0.005
_RATES, _SALES = (0, 0.5, 1), (4, 11, 18)
_TABLES: dict[str, tuple[list[str], list[Cell]]] = {
    "stock": (
        ["SKU", "Order cost", "Holding cost", "Fill rate", "Lead time (days)", "On hand"],
        ["A1", 52, 5, 0.95, 14, 50],
    ),
    "history": (["SKU", *(f"Week {week}" for week in range(1, 6))], ["A1", *[10] * 5]),
    "receipts": (["Supplier", "Order date", "Receipt date"], ["Acme", "2025-01-06", "2025-01-27"]),
}

NOT_CALCULATED = "Not calculated yet. Click Enable Editing if Excel offers it, then press Ctrl+Alt+F9."
NO_ADD_IN = (
    "These formulas are not linked to the functions. Type =MINIMAX_Q(600,200,20,7,98.5%,28) in an empty cell. If that "
    "gives 138.2, all is installed: replace = with = throughout this workbook (Ctrl+H, Within: Workbook). If not, "
    "see About."
)
_HOW_EMPTY_CELLS_ARRIVE = (
    'IF(ISERROR(calculated_on),"",IF(ISERROR(MINIMAX_Q(600,200,20,7,0.985,28,empty_cell)),'
    '"This Excel sends an empty cell as 0, so some formulas will give an error. Update Excel, or see About.",""))'
)
CHECK_WIDTHS, EXAMPLE_WIDTHS, TABLE_WIDTHS = (
    (1.5, 26, 58, 14, 12, 14, 76),
    (1.5, 24, 14, 14, 16, 16, 14),
    (1.5, 24, *[17] * 7),
)

INSTALLING = {
    "Windows": "Install Python 3.11 or later and minimax-inventory. Close Excel and run: minimax addin install. If the "
    "functions still fail, run: minimax addin doctor",
    "Mac and the web": "Use the Lite edition of this workbook, which brings its own functions and needs no Python. "
    "It works on Windows too. In this one, formulas will show #NAME? in xlwings Lite until each is entered again.",
    "#NAME? after installing": "Excel links a formula to an add-in only as it is typed. Replace = with = in the whole "
    "workbook, which enters every formula again. If that does not help, press F2 and then Enter in each.",
}
_TOPICS = {
    "The check": "The top cell passes only when every function has been calculated today and agrees with its expected "
    "value. Changing the example makes it fail, so experiment on a copy.",
    "Tables": "In Microsoft 365 a function that returns a table spills by itself. In older Excel, select a range, type "
    "the formula and press Ctrl+Shift+Enter, as on the Tables sheet.",
    "Errors": "Bad input gives #VALUE!, which IFERROR catches. To learn why, change the function's name to "
    'MINIMAX_CHECK; or put its name first, as in MINIMAX_CHECK("MINIMAX_SHORTAGE", 10, -4, 13).',
    "Empty cells": "Some versions of Excel send an empty cell to xlwings Lite as 0. So where a 0 could be either, and "
    'it matters, you get an error. Type a zero as text, "0"; or give the range X as IF(X=0,X&"",X).',
    "Sharing": "A Lite edition brings the functions to whoever opens it. Any other workbook that calls them needs them "
    "installed. The LAMBDAs of lambda.xlsx, and the policy and catalogue templates, need no add-in at all.",
}


def build(functions: Mapping[str, Callable[..., Cell]], *, is_lite: bool = False) -> bytes:
    """``functions`` are the cell functions by name, whose results are stored with the tables."""
    book = Book("Minimax inventory functions", _not_started if is_lite else not_calculated, is_lite=is_lite)
    first = book.sheet("Check", CHECK_WIDTHS)
    advice = (lite.WHAT_TO_CLICK, " See About.") if is_lite else (NO_ADD_IN, " Run: minimax addin doctor")
    checks(first, CHECKS, "MINIMAX_SHORTAGE", *advice)
    if is_lite:
        first.put(1, 1, f"Each one on the paper's example. {lite.EDITION} {lite.TO_UPGRADE}", "muted")
    first.put(3, 1, Formula(_HOW_EMPTY_CELLS_ARRIVE), "alert", name="empty_cells", stored="")
    block = example_sheet(book.sheet("Example", EXAMPLE_WIDTHS), with_tables=True)
    calls = {
        **dict.fromkeys(("OPT_POLICY", "MINIMAX_TABLE", "MINIMAX_CRASH_PLAN", "MINIMAX_VS_NORMAL"), ("", ())),
        "MINIMAX_EVALUATE": (",120,110", (120, 110)),
        "MINIMAX_SENSITIVITY": (',"backorder_rate",rates', ("backorder_rate", list(_RATES))),
    }
    shown = [(name, f"item{written}", functions[name](block, *passed)) for name, (written, passed) in calls.items()]
    subtitle = "Each table is one formula. It shows #NAME? until the functions are running."
    tables(book.sheet("Tables", TABLE_WIDTHS), shown, subtitle, spills=is_lite)
    book.sheet("About", ABOUT_WIDTHS).about("functions", (lite.TOPICS if is_lite else INSTALLING) | _TOPICS)
    return close(book)


def _not_started(sheet: str, row: int, column: int) -> Cell:
    return lite.WHAT_TO_CLICK if row == 2 else not_calculated(sheet, row, column)


def not_calculated(_: str, row: int, __: int) -> Cell:
    """No check may seem to have passed on a value that was stored with the file."""
    return NOT_CALCULATED if row == 2 else "not calculated"


def checks(sheet: Sheet, lines: Sequence[tuple[str, Cell, str]], shortage: str, not_running: str, remedy: str) -> None:
    """``shortage`` names the function that today's date is passed through."""

    def call(row: int, formula: str, style: str, number_format: str, name: str = "") -> str:
        cell = sheet.put(row, 3, Formula(formula), style, number_format, name=name)
        if "." in shortage:  # or Excel may put an @ before a LAMBDA
            look = sheet.book.format(style, number_format)
            sheet.raw.write_dynamic_array_formula(row, 3, row, 3, f"={formula}", look, not_calculated("", row, 3))
        return cell

    sheet.title("The cell functions", "Each one on the paper's example, which is on the Example sheet.")
    sheet.header(4, 1, ["Function", "What it gives", "Result", "Expected", "Verdict"], left=2)
    # No label starts with =, since replacing = with = to enter the formulas again would make it a formula too.
    sheet.put(4, 6, "Formula", "header indent")
    for row, (formula, expected, explanation) in enumerate(lines, 5):
        sheet.raw.set_row(row, 28 if len(formula) < 130 else 52)
        sheet.put(row, 1, re.findall(r"[A-Z]+[_.][A-Z_]+", formula)[0], "bold line")
        sheet.put(row, 2, explanation, "line wrap")
        result = call(row, formula, "line right", "#,##0.00")
        wanted = sheet.put(row, 4, expected, "line right", "#,##0.00")
        agrees = f"{result}={wanted}" if isinstance(expected, str) else f"ABS({result}-{wanted})<=tolerance"
        sheet.put(row, 5, Formula(f'IF(IFERROR({agrees},FALSE),"agrees","DIFFERS")'), "line right")
        sheet.put(row, 6, formula.replace(",", ", "), "line code wrap indent")
    sheet.put(row + 2, 1, "Tolerance", "muted")
    sheet.put(row + 2, 3, TOLERANCE, "muted right", name="tolerance")
    sheet.put(row + 3, 1, "Calculated on", "muted")
    sheet.put(row + 3, 2, "Today's date, passed through a function so that it runs on every opening.", "muted")
    call(row + 3, f"{shortage}(TODAY(),0,0)", "muted right", "yyyy-mm-dd", "calculated_on")
    agreeing, count = f'COUNTIF({sheet.ref(5, 5, row)},"agrees")', len(lines)
    verdict = (
        f"IF(ISERROR(calculated_on),{quoted(not_running)},IF(AND({agreeing}={count},calculated_on=TODAY()),"
        f'"PASS: all {count} checks agree.",'
        f'"FAIL: "&{agreeing}&" of {count} checks agree.{remedy}"))'
    )
    sheet.raw.set_row(2, 44)
    sheet.put(2, 1, Formula(verdict), "banner", name="verdict", span=6)
    sheet.highlight((2, 1, 2, 6), 'LEFT($B$3,4)="PASS"', bg_color=GOOD)
    sheet.highlight((2, 1, 2, 6), 'LEFT($B$3,4)="FAIL"', font_color=RED, bg_color=BAD)
    sheet.highlight((5, 5, row, 5), 'F6="DIFFERS"', font_color=RED, bold=True)
    sheet.raw.fit_to_pages(1, 1)


def example_sheet(sheet: Sheet, *, with_tables: bool, prefix: str = "") -> Rows:
    """Draw the item block, and return it as a function receives it. Its names start with ``prefix``."""
    sheet.title(
        "The paper's example",
        f"The range named {prefix}item is the inputs with their components.",
    )
    block: Rows = []
    for row, (name, value) in enumerate(example.ITEM.items(), 3):
        field = fields.ITEM[name]
        sheet.put(row, 1, field.label, "line")
        sheet.put(row, 2, value, "input right", input_format(field), name=prefix + name)
        sheet.put(row, 3, field.unit, "muted indent")
        block.append([field.label, value, field.unit, None])
    sheet.book.define(f"{prefix}inputs", sheet.ref(3, 1, row, 2))
    header, first = [field.label for field in fields.COMPONENT_COLUMNS], row + 3
    sheet.header(first - 1, 1, header)
    for row, cells in enumerate(example.COMPONENTS, first):
        for column, cell in enumerate(cells, 1):
            sheet.put(row, column, cell, "input")
    sheet.book.define(f"{prefix}item", sheet.ref(3, 1, row, 4))
    sheet.book.define(f"{prefix}components", sheet.ref(first, 1, row, 4))
    block += [list(header), *example.COMPONENTS]
    sheet.put(row := row + 2, 1, "An empty cell", "line")
    sheet.put(row, 2, None, "line", name=f"{prefix}empty_cell")
    if not with_tables:
        return block
    for line, (name, label, values) in enumerate(
        (("rates", "Backorder rates to try", _RATES), ("sales", "Weekly sales", _SALES)), row + 2
    ):
        sheet.put(line, 1, label, "line")
        for column, value in enumerate(values, 2):
            sheet.put(line, column, value, "input")
        sheet.book.define(name, sheet.ref(line, 2, line, 4))
    for top, (name, (labels, cells)) in zip(range(line + 2, line + 9, 3), _TABLES.items(), strict=True):
        sheet.header(top, 1, labels)
        for column, cell in enumerate(cells, 1):
            sheet.put(top + 1, column, cell, "input")
        sheet.book.define(name, sheet.ref(top, 1, top + 1, len(labels)))
    return block


def tables(sheet: Sheet, shown: Sequence[tuple[str, str, Rows]], subtitle: str, *, spills: bool) -> None:
    """Each function's name, its arguments, and its result, which is stored so that it can be read."""
    sheet.title("Functions that return a table", subtitle)
    top = 3
    for name, written, whole in shown:
        rows = [row[:8] for row in whole]
        sheet.section(top, 1, f"{name}({written})", len(rows[0]))
        spill(sheet, top + 1, 1, f"{name}({written})", rows, looks(rows, has_header=True), spills=spills)
        sheet.raw.set_row(top + 1, 28)
        if rows[-1][0] == "Notes":
            sheet.raw.set_row(top + len(rows), 70)
        top += len(rows) + 2
    sheet.raw.set_portrait()
    sheet.raw.fit_to_pages(1, 1)


def looks(rows: Rows, *, has_header: bool) -> Look:
    def look(row: int, column: int) -> tuple[str, str]:
        if has_header and not row and not column:
            return "header left", "General"
        is_share = "fill rate" in f"{rows[row][0]} {rows[0][column]}".lower()
        style = "header" if has_header and not row else "line"
        return style + (" left" if has_header and not column else " right wrap"), "0.00%" if is_share else "#,##0.00"

    return look
