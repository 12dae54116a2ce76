"""A report that lists its sales under a heading for each item, and so has no column of codes."""

import re
from collections.abc import Collection
from dataclasses import replace

from ....model.cells import as_text, is_blank
from ...sheet.grid import Grid
from ...sheet.total_rows import TOTAL

#: The header of the column that is made of the headings.
HEADER = "Item (group heading)"
_CODE_AND_NAME = re.compile(r"(.+?) \(.*\)", re.DOTALL)


def with_headings_as_codes(grid: Grid, header: int, date: int, codes: Collection[str]) -> Grid | None:
    """Return the grid with one more column, which has the heading above each dated line; or None if one has none.

    A heading is a row with one text and no date. Of "P1 (Widget)" only the code is taken, unless that whole text is
    among the items' ``codes``.
    """
    width = max(map(len, grid.rows))
    rows = list(grid.rows)
    heading = ""
    for row in grid.body(header, header + 1):
        texts = [as_text(cell) for cell in rows[row] if not is_blank(cell)]
        if not is_blank(grid.cell(row, date)):
            if not heading:
                return None
            rows[row] = [*rows[row], *[None] * (width - len(rows[row])), heading]
        elif len(texts) == 1 and not TOTAL.fullmatch(texts[0]):
            parts = _CODE_AND_NAME.fullmatch(texts[0])
            heading = parts[1] if parts and texts[0] not in codes else texts[0]
    labels = [*rows[header], *[None] * (width - len(rows[header])), HEADER]
    return replace(grid, rows=[labels if cells == grid.rows[header] else cells for cells in rows]) if heading else None
