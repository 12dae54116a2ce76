"""Labels that are written once for a group of rows, as in a pivot table or a merged cell."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

from ...model.cells import Cell, is_blank


def filled_down(cells: Sequence[Cell]) -> list[Cell]:
    """Return the cells with each blank replaced by the last value above it."""
    return list(accumulate(cells, lambda above, cell: above if is_blank(cell) else cell))


def written_once(cells: Sequence[Cell]) -> bool:
    """Whether blanks continue the label above: many rows are blank, and no label is followed by itself."""
    if not cells or is_blank(cells[0]) or not any(map(is_blank, set(cells))):
        return False
    labels = [cell for cell in cells if not is_blank(cell)]
    return 5 * len(labels) <= 3 * len(cells) and all(one != other for one, other in pairwise(labels))
