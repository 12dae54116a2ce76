"""Write result rows as CSV or JSON."""

import csv
import datetime as dt
import io
import json
import re
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike, fspath
from pathlib import Path
from typing import IO

from solver.base import InputError

from ..model.cells import Cell, Rows, as_text
from ..views.listing import Listing

#: The start of a text that a spreadsheet would run as a formula. A negative number is not one.
_FORMULA = re.compile(r"(?!-\d+(\.\d+)?$)[=+\-@\t\r]")


def check_output(output: Path, inputs: Iterable[Path]) -> None:
    """Refuse an output that is of an unknown kind, or is one of the inputs."""
    if output.suffix.lower() not in (".xlsx", ".csv", ".json"):
        raise InputError(f"The output {output.name} must end in .xlsx, .csv or .json.")
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"{output} is an input of this run; choose another name for the output.")


def is_folder(output: str | PathLike[str]) -> bool:
    """Return whether an output is a folder, or is written as one."""
    return fspath(output).endswith(("/", "\\")) or Path(output).is_dir()


@dataclass(frozen=True)
class Dialect:
    """How a file for another system is written."""

    separator: str = ","
    encoding: str = "utf-8"
    line_end: str = "\r\n"
    decimal: str = "."
    date_format: str = "%Y-%m-%d"
    #: Text that a spreadsheet would run gets an apostrophe.
    guards_text: bool = True
    #: A file that is not plain ASCII starts with a byte-order mark.
    marks_utf8: bool = False

    def text(self, text: str) -> str:
        """Return a text as it is written."""
        return _guarded([text])[0] if self.guards_text else text

    def cell(self, cell: Cell) -> str:
        """Return any cell as it is written."""
        if isinstance(cell, dt.date):
            return cell.strftime(self.date_format)
        if type(cell) is float:
            return f"{cell:.9f}".rstrip("0").rstrip(".").replace(".", self.decimal)
        return self.text(as_text(cell))


def delimited(rows: Rows, dialect: Dialect) -> bytes:
    """Return the content of a CSV file for another system. The header stays as its system wrote it."""
    text = io.StringIO()
    lines = _LineEndWriter(text, dialect.line_end)
    csv.writer(lines, delimiter=dialect.separator, lineterminator="\r\n").writerows(
        [rows[0], *(map(dialect.cell, row) for row in rows[1:])]
    )
    content = text.getvalue()
    try:
        return content.encode("utf-8-sig" if dialect.marks_utf8 and not content.isascii() else dialect.encoding)
    except UnicodeEncodeError as error:
        letters = error.object[error.start : error.end]
        raise InputError(
            f'"{letters}" cannot be written in the template\'s {dialect.encoding}; save that as CSV UTF-8.'
        ) from None


class _LineEndWriter:
    """A file for ``csv.writer`` that replaces the CR LF at the end of each row.

    The csv module quotes only the line breaks that end its own rows. So it is told to use both, whatever is wanted.
    """

    def __init__(self, file: IO[str], end: str = "\n") -> None:
        self._write = file.write
        self._end = end

    def write(self, line: str) -> None:
        self._write(line[:-2] + self._end)


def _guarded(texts: Iterable[str]) -> list[str]:
    """Return the texts with an apostrophe before each that a spreadsheet would run."""
    return [f"'{text}" if text and _FORMULA.match(text) else text for text in texts]


def write_csv(file: IO[str], listing: Listing) -> None:
    """Write a listing under its field names. Text that a spreadsheet would run gets an apostrophe in front."""
    writer = csv.writer(_LineEndWriter(file), lineterminator="\r\n")
    writer.writerow(_guarded(field.name for field in listing.fields))
    for columns in listing.batches():
        for index, field in enumerate(listing.fields):
            if field.dimension == "text":
                columns[index] = _guarded(columns[index])
        writer.writerows(zip(*columns, strict=True))


def write_json(file: IO[str], listing: Listing) -> None:
    """Write a listing as an array of objects, one to a line."""
    encode = json.JSONEncoder(allow_nan=False).encode
    file.write("[")
    separator = ""
    for record in listing.records():
        file.write(f"{separator}\n{encode(record)}")
        separator = ","
    file.write("\n]\n")


WRITERS = {"csv": write_csv, "json": write_json}


def write_text_file(file: IO[bytes], listing: Listing, kind: str) -> None:
    """Write a listing as "csv" or "json".

    Excel reads a CSV as UTF-8 only if it has a byte-order mark, which other programs would rather not see. So the mark
    is there only when it is needed.
    """
    needs_mark = kind == "csv" and not _is_ascii(listing)
    stream = io.TextIOWrapper(file, "utf-8-sig" if needs_mark else "utf-8", newline="")
    WRITERS[kind](stream, listing)
    stream.detach()


def _is_ascii(listing: Listing) -> bool:
    texts = set(listing.columns)
    for field in listing.fields:
        if field.dimension == "text":
            texts.update(listing.cells(field.name))
    return all(text.isascii() for text in texts if text)
