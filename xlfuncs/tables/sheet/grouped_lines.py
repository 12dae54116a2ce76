"""Lines that are listed in groups, with the group's code, location or date written only once."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.base import Mask

from ...model.cells import Cell, shown
from ...model.diagnostics import Log
from ..parse.distinct import blanks_in, factorised
from .group_labels import filled_down, written_once
from .table import Table


def with_whole_keys(table: Table, log: Log) -> Table:
    """Return the table with its codes and locations filled down, where a group of rows has them written once."""
    if table.columns.keys().isdisjoint({"location", "batch", "expiry_date"}):
        return table
    for name in ("sku", "location"):
        texts = table.texts(name)
        if written_once(texts) and (name == "sku" or len(set(texts)) > 2):
            column = table.columns[name]
            table = table.with_column(replace(column, cells=filled_down(column.cells)))
            log.info("filled-down", f'{table.grid.name}: a blank under "{column.header}" takes the value above it.')
    return table


def with_group_labels(table: Table, columns: Sequence[int], log: Log) -> Table:
    """Fill in labels that are written once for a group of rows, as in a pivot table. The code's column comes last.

    Codes that come round again are not such labels: the blanks between them are lines with no item, such as freight.
    """
    blanks = {position: blanks_in(table.cells[position]) for position in columns}
    typed = table.cells
    for position in columns:
        if not blanks[position].any():
            continue
        together = [typed[other] for other in columns if (blanks[other] == blanks[position]).all()]
        labels = [None if blank else label for blank, *label in zip(blanks[position], *together, strict=True)]
        groups = [
            tuple(table.cells[other][row] for other in columns) for row in np.flatnonzero(~blanks[position]).tolist()
        ]
        if written_once([label and tuple(label) for label in labels]) and (
            position != columns[-1] or len(set(groups)) == len(groups)
        ):
            table = table.with_cells(position, filled_down(typed[position]))
            log.info("filled-down", f"A blank under {shown(table.headers[position])} takes the value above it.")
    return table


def with_order_dates(table: Table, date: int, of_each_line: Sequence[int], log: Log) -> Table:
    """Return the table in which each line has its order's date, if only an order's first line does.

    The order's other cells are filled down too, but not the columns ``of_each_line``.
    """
    no_date = blanks_in(table.cells[date])
    if not no_date.any() or not _shares_date_above(table, date, no_date):
        return table
    for position, cells in table.cells.items():
        if position not in of_each_line and (blanks_in(cells) >= no_date).all():
            table = table.with_cells(position, _from_first_of_group(cells, no_date))
    log.info("filled-down", f"A blank under {shown(table.headers[date])} takes the value above it.")
    return table


def _shares_date_above(table: Table, date: int, no_date: Mask) -> bool:
    """Whether undated rows continue the order above: its number is blank there too, or repeats only there."""
    if no_date[0]:
        return False
    for position, cells in table.cells.items():
        index = factorised(cells)[1]
        continues = blanks_in(cells) | (index == np.roll(index, 1))
        if position != date and no_date.sum() > 1 and (continues == no_date).all():
            return True
    return written_once(table.cells[date])


def _from_first_of_group(cells: Sequence[Cell], continues: Mask) -> list[Cell]:
    """Return the cells, with each row that ``continues`` a group given the cell of the group's first."""
    first = np.maximum.accumulate(np.where(continues, 0, np.arange(len(cells))))
    return [cells[row] for row in first.tolist()]
