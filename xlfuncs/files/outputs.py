"""Write results as CSV or JSON, and replace files only once they are whole."""

import csv
import json
import os
import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from solver.base import InputError
from solver.fields import Field

from ..tables.cells import Cell

Batches = Iterable[list[list[Cell]]]

_FORMULA = re.compile(r"(?!-\d+(\.\d+)?$)[=+\-@\t\r]")


def refuse_to_overwrite(output: Path, inputs: Iterable[Path]) -> None:
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"{output} is an input of this run; choose another name for the output.")


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of ``path`` when the block ends well, and vanishes otherwise."""
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.tmp")
    try:
        try:
            with draft.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.is_file():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            if draft.exists():
                draft.unlink()
    except PermissionError as error:
        raise InputError(
            f"Cannot write {path}: it is open in Excel or read-only. Close it, or choose another name."
        ) from error
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}. Any earlier file is unchanged.") from None


def write_csv(file: IO[str], fields: Sequence[Field], batches: Batches) -> None:
    """Text that a spreadsheet would run as a formula gets an apostrophe in front."""
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(field.name for field in fields)
    for columns in batches:
        for at, field in enumerate(fields):
            if field.dimension == "text":
                columns[at] = [f"'{text}" if text and _FORMULA.match(text) else text for text in columns[at]]
        writer.writerows(zip(*columns, strict=True))


def write_json(file: IO[str], fields: Sequence[Field], batches: Batches) -> None:
    names, encode, opening = [field.name for field in fields], json.JSONEncoder(allow_nan=False).encode, "[\n"
    for columns in batches:
        file.write(
            opening + ",\n".join(encode(dict(zip(names, row, strict=True))) for row in zip(*columns, strict=True))
        )
        opening = ",\n"
    file.write("\n]\n")


WRITERS = {"csv": write_csv, "json": write_json}
