"""Write result rows as CSV or JSON."""

import csv
import io
import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import IO

from solver.base import InputError

from ..views.listing import Listing

_FORMULA = re.compile(r"(?!-\d+(\.\d+)?$)[=+\-@\t\r]")


def check_output(output: Path, inputs: Iterable[Path]) -> None:
    if output.suffix.lower() not in (".xlsx", ".csv", ".json"):
        raise InputError(f"The output {output.name} must end in .xlsx, .csv or .json.")
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"{output} is an input of this run; choose another name for the output.")


class _Lines:
    """The csv module quotes only the line breaks that end its own lines. So it gets both, and one is taken off."""

    def __init__(self, file: IO[str]) -> None:
        self._write = file.write

    def write(self, line: str) -> None:
        self._write(line[:-2] + "\n")


def _as_text(texts: Iterable[str]) -> list[str]:
    return [f"'{text}" if text and _FORMULA.match(text) else text for text in texts]


def write_csv(file: IO[str], listing: Listing) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    writer = csv.writer(_Lines(file), lineterminator="\r\n")
    writer.writerow(_as_text(field.name for field in listing.fields))
    for columns in listing.batches():
        for at, field in enumerate(listing.fields):
            if field.dimension == "text":
                columns[at] = _as_text(columns[at])
        writer.writerows(zip(*columns, strict=True))


def write_json(file: IO[str], listing: Listing) -> None:
    encode = json.JSONEncoder(allow_nan=False).encode
    file.write("[")
    file.writelines(f"{',' if at else ''}\n{encode(row)}" for at, row in enumerate(listing.records()))
    file.write("\n]\n")


WRITERS = {"csv": write_csv, "json": write_json}


def write_text_file(file: IO[bytes], listing: Listing, kind: str) -> None:
    """Excel reads a CSV as UTF-8 only if it has a byte-order mark, which other programs would rather not see."""
    texts = (set(listing.cells(field.name)) for field in listing.fields if field.dimension == "text")
    marked = kind == "csv" and not all(
        text.isascii() for column in (*texts, listing.columns) for text in column if text
    )
    stream = io.TextIOWrapper(file, "utf-8-sig" if marked else "utf-8", newline="")
    WRITERS[kind](stream, listing)
    stream.detach()
