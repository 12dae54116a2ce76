"""Keep a workbook that a person has changed, before one of ours takes its name."""

import datetime as dt
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from solver.base import InputError

from ..model.diagnostics import Diagnostic, warning
from ..views.formats import WRITTEN_AT


def was_saved_by_a_person(path: Path) -> bool:
    """Return whether a workbook is there, and is not just as we wrote it. Any program that saves one dates it anew."""
    if path.suffix.lower() != ".xlsx" or not path.is_file():
        return False
    try:
        with ZipFile(path) as archive:
            return f">{WRITTEN_AT.isoformat()}Z</dcterms:modified>".encode() not in archive.read("docProps/core.xml")
    except (BadZipFile, KeyError, OSError):
        return True


@contextmanager
def keeping(paths: Iterable[Path]) -> Iterator[list[Diagnostic]]:
    """Copy each changed workbook to a name of its own, and yield what to tell the user.

    If the block fails, nothing was replaced, and so the copies are removed.
    """
    copies: dict[Path, Path] = {}
    try:
        for path in filter(was_saved_by_a_person, _at_risk(paths)):
            copies[path] = _copy_of(path)
        yield [
            warning("file-kept", "", f'{path.name} had been changed by hand, and is kept as "{copy.name}".')
            for path, copy in copies.items()
        ]
    except BaseException:
        for copy in copies.values():
            copy.unlink()
        raise


def _at_risk(paths: Iterable[Path]) -> Iterator[Path]:
    """Yield each path, and the list that a launcher of setup format 1 has moved aside and will replace next time."""
    for path in paths:
        yield path
        moved = path.with_name(f"{path.stem} before{path.suffix}")
        if path.stem.endswith(" orders") and not path.exists() and moved.exists():
            yield moved


def _copy_of(path: Path) -> Path:
    """Copy a file to a name with the time at which it was saved, and return that. No file is ever written over."""
    saved = f"{dt.datetime.fromtimestamp(path.stat().st_mtime):%Y-%m-%d %H.%M.%S}"
    names = (f"{path.stem} (saved {saved}{f', {turn}' * (turn > 1)}){path.suffix}" for turn in count(1))
    copy = next(copy for copy in map(path.with_name, names) if not copy.exists())
    try:
        with path.open("rb") as source, copy.open("xb") as target:
            shutil.copyfileobj(source, target)
    except OSError as error:
        copy.unlink(missing_ok=True)
        raise InputError(f"Cannot keep a copy of {path}: {error.strerror}. Close it, or choose another name.") from None
    return copy
