"""Read our filled-in templates through their defined names, so that moved cells and added rows do no harm."""

import re
from dataclasses import replace

import numpy as np

from solver import InputError, fields, mean_backorder_rate
from solver.paper.backorder import DISTRIBUTIONS

from ..model.cells import as_text, is_blank
from ..tables.guess.synonyms import Heading
from ..tables.parse.numbers import single_number
from ..tables.reading import Reading
from ..tables.sheet.columns import Column
from ..tables.sheet.grid import Grid
from ..tables.sheet.layouts import Layout, positional_components
from ..tables.sheet.table import Table
from ..views.formats import CURRENT, CURRENT_LEAD_TIME, DISTRIBUTION, FORMATS, INPUTS, PARAMETERS
from .documents import Document

#: Headers that show a sheet of the live catalogue that was copied or exported without its names.
_COPIED = (
    {"In use", "First row of its components"},
    {"In use", "First row of its item"},
    {"Field", "Value", "Meaning"},
)
#: The first and the last of the seven results that stand before Check, since format 4.
_AROUND_THE_RESULTS = ("Order quantity", "Break-even per day")


def _area(book: Document, name: str) -> tuple[Grid, range, range]:
    """The grid, rows and columns that a defined name covers."""
    from openpyxl.utils import range_boundaries

    found = re.fullmatch(r"=?'?(.+?)'?!([$A-Z]+\d+(?::[$A-Z]+\d+)?)", book.names.get(name, ""))
    if not found or not (sheet := book.find(found[1].replace("''", "'"))):
        raise InputError(
            f"{book.name} has lost the cell named {name}; copy its inputs into a fresh `minimax template`."
        )
    left, top, right, bottom = (edge or 1 for edge in range_boundaries(found[2]))
    return book.grid(sheet), range(top - 1, bottom), range(left - 1, right)


def named_cell(book: Document, name: str, field: fields.Field = fields.SKU) -> Column:
    grid, rows, columns = _area(book, name)
    return Column.single(Heading(field), field.label, grid.cell(rows[0], columns[0]), grid.place(rows[0], columns[0]))


def template_kind(book: Document) -> str | None:
    """Which of our templates a workbook is, if any. A format from a later release is refused."""
    if "template_kind" not in book.names and not {"Policy", "Lead time", "Workings"} <= set(book.all_sheets):
        return None
    kind, version = (as_text(named_cell(book, name).cells[0]) for name in ("template_kind", "format_version"))
    if not version.isdigit() or int(version) > FORMATS.get(kind, 0):
        raise InputError(
            f'{book.name} is a "{kind}" template of format "{version}", which this release cannot read; '
            "upgrade minimax-inventory."
        )
    return kind


def read_policy(book: Document, reading: Reading) -> Layout:
    columns = {name: named_cell(book, name, fields.ITEM[name]) for name in (*INPUTS, *CURRENT)}
    chosen = named_cell(book, DISTRIBUTION)
    if distribution := as_text(chosen.cells[0]):
        wanted = len(DISTRIBUTIONS.get(distribution.lower(), ()))
        cells = [named_cell(book, name) for name in PARAMETERS[:wanted]]
        values = [single_number(each.cells[0], each.place(0), fields.ITEM["backorder_rate"]) for each in cells]
        try:
            mean = mean_backorder_rate(distribution, *(value for value in values if not np.isnan(value)))
        except InputError as error:
            raise InputError(f"{chosen.place(0)}: {error}") from None
        columns["backorder_rate"] = Column.single(
            columns["backorder_rate"].heading, "Backorder rate", mean, chosen.place(0)
        )
    grid, rows, across = _area(book, "components")
    filled = [row for row in rows if not all(is_blank(grid.cell(row, at)) for at in across)]
    if not filled:
        raise InputError(
            f"{grid.place(rows[0], across[1])}: there is no lead time; type at least one component's normal days."
        )
    items = Table(columns, grid, [0], decimal=reading.decimal).showing(columns.values())
    return Layout(items, positional_components(grid, filled, across[0], True, reading), is_table=False)


def own_cells(book: Document) -> dict[str, object]:
    """The inputs that only the policy workbook has, for carrying into a new copy."""
    return {name: named_cell(book, name).cells[0] for name in (DISTRIBUTION, *PARAMETERS, CURRENT_LEAD_TIME)}


def without_results(book: Document, grid: Grid) -> Grid:
    """A sheet of the live catalogue without its columns of formulas, which follow all that is typed."""
    name = {"Items": "error", "Components": "component_check", "Defaults": "default_checks"}.get(grid.sheet)
    header = list(grid.rows[0]) if grid.rows else []
    if name and "default_checks" in book.names and template_kind(book) == "catalogue":
        # Before format 4, an item's check came before its results.
        first = min(_area(book, each)[2][0] for each in (name, *["order_quantity"] * (name == "error")))
    elif "Check" in header and any(marks <= set(header) for marks in _COPIED):
        first = header.index("Check")
        if [as_text(cell) for cell in header[max(first - 7, 0) : first : 6]] == list(_AROUND_THE_RESULTS):
            first -= 7
    else:
        return grid
    return replace(grid, rows=[row[:first] for row in grid.rows])
