"""The workbook of named LAMBDAs: the cell functions in a form that needs no add-in, and travels with a workbook."""

import re
from collections.abc import Callable, Mapping

from ...planning.cells import Cell
from .. import functions
from ..book import ABOUT_WIDTHS, Book
from . import reading, solving

ALL = (*solving.FUNCTIONS, *reading.PARTS, *solving.PARTS)

#: This keeps the example's names apart from the functions' own variables.
_PREFIX = "example_"
_STEPS = (
    "1. Open this workbook and your own. Right-click the tab of this sheet, and choose Move or Copy.",
    "2. Under To book pick your workbook, tick Create a copy, and click OK. The names come with the sheet, which "
    "you may then delete.",
    "3. Type =MINIMAX.Q(600, 200, 20, 7, 98.5%, 28), which gives 138.2. If you already use the Python functions, "
    "replace MINIMAX_ with MINIMAX. and OPT_ with OPT. in all formulas.",
)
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
    functions.checks(book.sheet("Check", functions.CHECK_WIDTHS), checks, "MINIMAX.SHORTAGE", _NOT_RUNNING, "")
    _use(book, python)
    block = functions.example_sheet(book.sheet("Example", functions.EXAMPLE_WIDTHS), with_tables=False, prefix=_PREFIX)
    shown = [(_dotted(name), f"{_PREFIX}item", python[name](block)) for name in ("OPT_POLICY", "MINIMAX_TABLE")]
    functions.tables(book.sheet("Tables", functions.TABLE_WIDTHS), shown, "Each table is one formula.", spills=True)
    book.sheet("About", ABOUT_WIDTHS).about("lambda", _TOPICS)
    for each in ALL:
        book.define(each.name, each.stored, each.help)
    return functions.close(book)


def _use(book: Book, python: Mapping[str, Callable[..., Cell]]) -> None:
    """This sheet refers to no other, so that copying it leaves no link behind."""
    sheet = book.sheet("Use them", (1.5, 22, 110))
    sheet.title("Bring the functions into your own workbook", "Whoever you send it to then has them too.")
    for row, step in enumerate(_STEPS, 3):
        sheet.put(row, 1, step, "subbanner", span=2)
        sheet.raw.set_row(row, 32)
    sheet.header(7, 1, ["Function", "What it gives"], left=2)
    for row, each in enumerate(solving.FUNCTIONS, 8):
        sheet.put(row, 1, each.name, "bold line")
        sheet.put(row, 2, each.help, "line wrap")
        sheet.raw.set_row(row, 30)
    sheet.section(row + 2, 1, "Columns in, a column out", 2)
    formula = "MINIMAX.Q({600;1200;2400},200,20,7,0.985,28)"
    sheet.put(row + 3, 2, f"={formula}", "code indent")
    functions.spill(
        sheet,
        row + 3,
        1,
        formula,
        python["MINIMAX_Q"]([600, 1200, 2400], 200, 20, 7, 0.985, 28),
        spills=True,
        has_header=False,
    )
