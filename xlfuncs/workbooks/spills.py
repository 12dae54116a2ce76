"""One formula over many cells, stored with its result."""

import io
from collections.abc import Callable
from zipfile import ZipFile

from ..model.cells import Rows
from .book import Book, Formula, Sheet

#: The style and the number format for a row and a column of the result.
Look = Callable[[int, int], tuple[str, str]]

_SPILLED = "spilled"


def spill(sheet: Sheet, top: int, left: int, formula: str, rows: Rows, look: Look, *, spills: bool = True) -> None:
    """A dynamic array if it ``spills``, and otherwise the kind that any Excel has. Its book needs ``close``."""
    write = sheet.raw.write_dynamic_array_formula if spills else sheet.raw.write_array_formula
    corner = sheet.book.format(*look(0, 0))
    write(
        top, left, top + len(rows) - 1, left + len(rows[0]) - 1, f"{{={sheet.book.bound(formula)}}}", corner, rows[0][0]
    )
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            value = Formula(_SPILLED) if cell and isinstance(cell, str) else cell
            if row or column:
                sheet.put(top + row, left + column, value, *look(row, column), stored=cell)


def close(book: Book) -> bytes:
    """The file, with the text that a formula spills stored as Excel stores it: as a result, not as typed text."""
    with ZipFile(io.BytesIO(book.close())) as source, ZipFile(file := io.BytesIO(), "w") as copy:
        for part in source.infolist():
            copy.writestr(part, source.read(part).replace(f"<f>{_SPILLED}</f>".encode(), b""))
    return file.getvalue()
