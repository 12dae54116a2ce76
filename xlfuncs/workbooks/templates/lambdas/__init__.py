"""The workbook of named LAMBDAs: the cell functions in a form that needs no add-in, and travels with a workbook."""

import re
from collections.abc import Callable, Mapping, Sequence

from ....model.cells import Cell
from ...book import ABOUT_WIDTHS, Book, quoted
from ...spills import close, spill
from .. import functions
from . import reading, solving

ALL = (*solving.FUNCTIONS, *reading.PARTS, *solving.PARTS)

#: This keeps the example's names apart from the functions' own variables.
_PREFIX = "example_"
_STEPS = (
    "1. Open this workbook and your own. Right-click the tab of this sheet, and choose Move or Copy.",
    "2. Under To book pick your workbook, tick Create a copy, and click OK. The names come with the sheet, which "
    "you may then delete.",
    "3. Type =MINIMAX.Q(600, 200, 20, 7, 98.5%, 28), which gives 138.2. To move from a Python function, replace its "
    "whole name and bracket, as in MINIMAX_Q( with MINIMAX.Q(. Do that for these ten only: the others have no LAMBDA.",
)
_SOUND = (600, 200, 20, 7, 0.985, 28)
_BLOCK = [
    list(pair)
    for pair in zip(
        ("Annual demand", "Order cost", "Holding cost", "Demand SD", "Fill rate", "Lead time"), _SOUND, strict=True
    )
]
#: The arguments of each call on the sheet that is copied, if not ``_SOUND``; and the cell of a table that is shown.
_CALLS: dict[str, tuple[Sequence[Cell], tuple[int, int] | None]] = {
    "MINIMAX.TABLE": ([_BLOCK], (2, 6)),
    "OPT.POLICY": ([_BLOCK], (2, 2)),
    "MINIMAX.SHORTAGE": ((10, 4, 13), None),
}
_NOT_RUNNING = "The names are not running here. They need Microsoft 365 or Excel 2024, with editing enabled."
_TOPICS = {
    "What this is": "Ten functions that are stored in the workbook itself, with no macro, add-in or Python. They "
    "work in Microsoft 365 and Excel 2024, on Windows, Mac and the web. Names that start with an underscore are their "
    "parts.",
    "Errors": "Bad input gives #VALUE!, never a number. To learn why, change the function's name to MINIMAX.CHECK.",
    "Only in Python": "Ordering rules such as packs; shortage costs; histories, forecasts and orders; a table of "
    "items in OPT_POLICY; the functions not listed here; the notes of MINIMAX_CHECK; numbers typed as text; and all "
    "but the commonest labels. Each of these gives an error here. A date in a number's place is taken for its serial "
    "number.",
    "Excel on the web": "It cannot copy a sheet to another workbook. Start from a copy of this file instead.",
    "Older Excel": "Use the policy or catalogue template, whose formulas need only Excel 2016.",
}


def _dotted(formula: str) -> str:
    return re.sub(r"\b(MINIMAX|OPT)_", r"\1.", re.sub(r"(?<=[(,])(?=[a-z])", _PREFIX, formula))


def build(python: Mapping[str, Callable[..., Cell]]) -> bytes:
    """``python`` has the cell functions by name, whose results are stored with the tables."""
    book = Book("Minimax inventory LAMBDAs", functions.not_calculated)
    names = [each.name for each in solving.FUNCTIONS]
    checks = [
        (_dotted(formula), expected, source)
        for formula, expected, source in functions.CHECKS
        if any(f"{name}(" in _dotted(formula) for name in names)
    ]
    _use(book, python)
    functions.checks(book.sheet("Check", functions.CHECK_WIDTHS), checks, "MINIMAX.SHORTAGE", _NOT_RUNNING, "")
    block = functions.example_sheet(book.sheet("Example", functions.EXAMPLE_WIDTHS), with_tables=False, prefix=_PREFIX)
    shown = [(_dotted(name), f"{_PREFIX}item", python[name](block)) for name in ("OPT_POLICY", "MINIMAX_TABLE")]
    functions.tables(book.sheet("Tables", functions.TABLE_WIDTHS), shown, "Each table is one formula.", spills=True)
    book.sheet("About", ABOUT_WIDTHS).about("lambda", _TOPICS)
    for each in ALL:
        book.define(each.name, each.stored, each.help)
    return close(book)


def _written(argument: Cell) -> str:
    if isinstance(argument, list):
        return "{" + ";".join(",".join(map(_written, row)) for row in argument) + "}"
    return quoted(argument) if isinstance(argument, str) else f"{argument:g}"


def _call(name: str, python: Mapping[str, Callable[..., Cell]]) -> tuple[str, Cell]:
    """A formula that needs no cell, and its result."""
    arguments, place = _CALLS.get(name, (_SOUND, None))
    formula, result = f"{name}({','.join(map(_written, arguments))})", python[name.replace(".", "_")](*arguments)
    if place:
        return f"INDEX({formula},{place[0]},{place[1]})", result[place[0] - 1][place[1] - 1]
    return (f"LEFT({formula},2)", result[:2]) if isinstance(result, str) else (formula, result)


def _use(book: Book, python: Mapping[str, Callable[..., Cell]]) -> None:
    """It calls every name, so that copying it brings them all; and no other sheet, so that it leaves no link."""
    sheet = book.sheet("Use them", (1.5, 20, 84, 11, 60))
    sheet.title("Bring the functions into your own workbook", "Whoever you send it to then has them too.")
    for row, step in enumerate(_STEPS, 3):
        sheet.put(row, 1, step, "subbanner", span=4)
        sheet.raw.set_row(row, 30)
    sheet.header(7, 1, ["Function", "What it gives", "Example"], left=2)
    sheet.put(7, 4, "Formula", "header indent")
    for row, each in enumerate(solving.FUNCTIONS, 8):
        formula, result = _call(each.name, python)
        sheet.put(row, 1, each.name, "bold line")
        sheet.put(row, 2, each.help, "line wrap")
        spill(sheet, row, 3, formula, [[result]], functions.looks([[result]], has_header=False))
        sheet.put(row, 4, formula.replace(",", ", "), "line code wrap indent")
        sheet.raw.set_row(row, 40 if len(formula) > 100 else 28)
    sheet.section(row + 2, 1, "Columns in, a column out", 4)
    formula = "MINIMAX.Q({600;1200;2400},200,20,7,0.985,28)"
    sheet.put(row + 3, 2, formula, "code indent")
    column = python["MINIMAX_Q"]([600, 1200, 2400], 200, 20, 7, 0.985, 28)
    spill(sheet, row + 3, 1, formula, column, functions.looks(column, has_header=False))
