"""Text files of separated values, in the encodings and dialects that spreadsheets save."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from solver.base import InputError

from ..model.diagnostics import Diagnostic, info
from ..tables.sheet.grid import Grid
from . import limits
from .outputs import Dialect

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CELLS_AT_ONCE, _MOST_SHARED_TEXTS = 2000, 50_000
_FIX = "save it as CSV UTF-8, or name its code page with --encoding (such as cp1250, cp1251 or cp932)"


def _marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark names, if there is one."""
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _decode(data: bytes, name: str, encoding: str | None, messages: list[Diagnostic]) -> str:
    """Return a file's text. With no mark or encoding, it is UTF-16, UTF-8 or, with a message, Western Windows."""
    encoding = _marked_encoding(data) or encoding
    head = data[:4000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f'--encoding "{encoding}" is not known; try one such as utf-8, cp1250 or cp1251.') from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    # Western text has lone accents. Runs of high bytes are another alphabet, and whole UTF-8 letters mean a mixture.
    if encoding or re.search(
        rb"[\xa1-\xff]{4}|(?:[\x82-\x9f][\x40-\xfc]){4}|[\x81\x8d\x8f\x90\x9d\x00]|\xc3[\x80-\xbf]", data
    ):
        raise InputError(f"{name} is not {encoding or 'UTF-8 or Western Windows'} text (see line {line}); {_FIX}.")
    text = f"{name} is not UTF-8, so it is read as Western Windows text (cp1252). If accents look wrong, {_FIX}."
    messages.append(info("encoding-assumed", text))
    return data.decode("cp1252")


def _separator(sample: str) -> str:
    """Return the separator that splits the most lines into the same number of cells."""

    def score(separator: str) -> tuple[int, bool]:
        try:
            rows = list(islice(csv.reader(io.StringIO(sample, newline=""), delimiter=separator), 200))
        except csv.Error:
            return 0, False
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return max(widths.values(), default=0), separator != "," if widths else separator == ","

    return max(",\t;|", key=score)


def _hint(text: str) -> re.Match[str] | None:
    """Return the match of a first line such as sep=; with which Excel is told the separator."""
    return re.match(r'"?sep=(.)"?[,;\t]*(?:\r\n|\n|\r)', text, re.IGNORECASE)


def dialect_of(data: bytes, name: str) -> Dialect:
    """Return how a file is written, so that another can be written in the same way."""
    messages: list[Diagnostic] = []
    text = _decode(data, name, None, messages)
    is_western = any(message.code == "encoding-assumed" for message in messages)
    hint = _hint(text)
    return Dialect(
        separator=hint[1] if hint else _separator(text[:60_000]),
        encoding=_marked_encoding(data) or ("cp1252" if is_western else "utf-8"),
        line_end="\n" if "\n" in text and "\r" not in text else "\r\n",
    )


def _sharing_texts(rows: list[list[str]], seen: dict[str, str]) -> Iterator[tuple[str, ...]]:
    """Return rows that share one copy of each text. Codes, dates and small numbers repeat, so it halves the memory."""
    if len(seen) > _MOST_SHARED_TEXTS:
        seen.clear()
    cells = list(chain.from_iterable(rows))
    shared = map(seen.setdefault, cells, cells)
    widths = set(map(len, rows))
    if len(widths) == 1 and cells:
        return zip(*[shared] * widths.pop(), strict=True)
    return (tuple(islice(shared, len(row))) for row in rows)


def read_delimited(data: bytes, name: str, encoding: str | None, messages: list[Diagnostic]) -> Grid:
    """Return a text file's cells, all as text. An encoding that had to be assumed is added to ``messages``."""
    text = _decode(data, name, encoding, messages).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{name} is not a text file or a workbook; save it as .xlsx or .csv.")
    limits.check(name, text.count("\n"), limits.ROWS, "rows")
    hint = _hint(text)
    separator = hint[1] if hint else _separator(text[:60_000])
    source = io.StringIO(text[hint.end() if hint else 0 :], newline="")
    reader = islice(csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True), limits.ROWS + 1)
    rows: list[tuple[str, ...]] = []
    batch: list[list[str]] = []
    seen: dict[str, str] = {}
    try:
        for first in reader:
            batch.append(first)
            batch.extend(islice(reader, _CELLS_AT_ONCE // (len(first) + 1)))
            rows += _sharing_texts(batch, seen)
            batch.clear()
    except csv.Error:
        row = len(rows) + len(batch) + 1
        raise InputError(
            f"{name} row {row} has a stray or unclosed quotation mark, or an overlong cell; correct it."
        ) from None
    limits.check(name, len(rows), limits.ROWS, "rows")
    limits.check_extent(name, len(rows), max(map(len, rows), default=0))
    # Semicolons come from countries where 1.234 may be over a thousand.
    return Grid(
        rows,
        name,
        is_delimited=True,
        usual_decimal=None if separator == ";" else ".",
        sheet=re.sub(r"\.\w+$", "", name).replace("_", " "),
    )
