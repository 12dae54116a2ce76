"""A call from xlwings Lite, which may send an empty cell as 0, and makes an error of one exact text only."""

from ..model.cells import Cell, as_text
from ..tables.parse.zeros import EMPTY_OR_ZERO
from ..tables.sheet.grid import Grid
from .arguments import ERROR_PREFIX, cells_of
from .registry import FUNCTIONS


def call(name: str, *arguments: Cell) -> Cell:
    result = FUNCTIONS[name].call(*_received(name, arguments))
    if not isinstance(result, list):
        return result
    return [[ERROR_PREFIX.strip() if _has_failed(cell) else cell for cell in row] for row in result]


def _has_failed(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith(ERROR_PREFIX)


def _received(name: str, arguments: tuple[Cell, ...]) -> list[Cell]:
    if name == "MINIMAX_CHECK" and (other := as_text(cells_of(arguments[0])[0]).upper()) in FUNCTIONS:
        return [arguments[0], *_received(other, arguments[1:])]
    received = list(map(_with_unsure_zeros, arguments))
    if name == "MINIMAX_SENSITIVITY":  # each value that is tried is shown beside its result
        received[2] = arguments[2]
    if name == "MINIMAX_SHORTAGE" and [*map(cells_of, arguments[1:3])] == [[0], [0]]:  # as released self-checks call it
        return list(arguments)
    return received


def _with_unsure_zeros(argument: Cell) -> Cell:
    """A 0 is sure only if its column has an empty cell too; or its row, in a range of one row.

    One elsewhere shows nothing, since a formula's "" arrives as an empty cell in every version.
    """
    rows = (grid := Grid.of(argument, "")).rows
    if len(rows) == 1:
        sure = set(range(len(rows[0])) if None in rows[0] else ())
    else:
        sure = {at for at, column in enumerate(zip(*rows, strict=False)) if None in column}
    if grid.cut or len(sure) == len(rows[0]):  # the rows that were cut are empty
        return argument
    return [
        [EMPTY_OR_ZERO if cell == 0 and cell is not False and at not in sure else cell for at, cell in enumerate(row)]
        if 0 in row
        else row
        for row in rows
    ]
