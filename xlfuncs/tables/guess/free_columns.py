"""What the columns that no field took may be: a misspelt field, a required one, or one that changes the answer."""

import difflib
from collections.abc import Collection

from solver import fields

from ...model.cells import DATE_FORMAT, as_text, is_blank
from ..parse.distinct import factorised, flags_in
from ..parse.numbers import is_number
from ..reading import Reading
from ..schema import ITEMS, TableKind
from ..setup import BLANK
from ..sheet.table import Table
from .columns import SAMPLE, Candidate, holds_dates, likely_code, likely_units, looks_like_money
from .line_kinds import Kinds
from .synonyms import Vocabulary, words

#: The similarity that a slip of a letter or two leaves: in one word, and in a whole name, which is longer.
_SIMILAR_WORD = 0.8
_SIMILAR_NAME = 0.9


def sampled(columns: list[Candidate]) -> list[Candidate]:
    """Return the columns that hold anything, each with an evenly spread sample of its filled cells."""
    filled = []
    for column in columns:
        step = max(len(column.sample) // SAMPLE, 1)
        sample = [cell for cell in column.sample[::step] if not is_blank(cell)]
        if sample:
            filled.append(column._replace(sample=sample))
    return filled


def free_columns(table: Table, reading: Reading) -> list[Candidate]:
    """Return a sample of each filled column that no field took and that the user has not named."""
    return sampled([each for each in table.unused_columns() if reading.target(each.header) is None])


def misspelt(table: Table, vocabulary: Vocabulary) -> dict[str, str]:
    """Return the unused columns of numbers whose header is a slip of the pen away from a field that the table lacks."""
    absent = [name for name in vocabulary.fields if name not in table.columns and not name.startswith("current")]
    textual = {header for header, cells in table.original if not any(map(is_number, cells[:50]))}
    textual |= {text for text in table.unused if vocabulary.find(text)}
    close = {text: [name for name in absent if _is_slip(words(text), name.split("_"))] for text in table.unused}
    return {text: names[0] for text, names in close.items() if names and text not in textual}


def _is_slip(written: list[str], meant: list[str]) -> bool:
    """Return whether two names have the same letters word for word, but for one or two. "days" may be left off."""
    meant = meant[:-1] if meant[-1] == "days" and len(written) < len(meant) else meant
    if len(written) != len(meant):
        return difflib.SequenceMatcher(None, "".join(written), "".join(meant)).ratio() > _SIMILAR_NAME
    pairs = zip(written, meant, strict=True)
    return all(
        sorted(one) == sorted(other) or difflib.SequenceMatcher(None, one, other).ratio() > _SIMILAR_WORD
        for one, other in pairs
    )


def likely_column(name: str, kind: TableKind, free: list[Candidate], codes: Collection[str]) -> Candidate | None:
    """Return the free column whose values and header best suit a field of dates, units or codes."""
    if kind.fields[name].number_format == DATE_FORMAT:
        field = kind.fields[name]
        its_words = set(words(f"{field.name} {field.synonyms}")) - {"date"}
        dates = filter(holds_dates, free)
        return max(dates, key=lambda column: len(its_words.intersection(words(column.header))), default=None)
    if name == kind.units:
        return likely_units(free)
    return likely_code(free, codes, repeats=False) if name == "sku" else None


def unexplained_content(
    column: Candidate, kinds: Kinds | None, table: Table, vocabulary: Vocabulary, may_count: bool
) -> str:
    """Return what an unused column holds, if that may change the answer, or else an empty text.

    If it ``may_count``, its numbers could be more of the table's units.
    """
    if vocabulary.find(column.header) or _describes_the_item(column.header, vocabulary):
        return ""
    filled = sampled([column])
    if not filled:
        return ""
    if kinds and _may_sort_lines(kinds, filled[0], table, of_items=vocabulary is ITEMS):
        return kinds.examples
    return "numbers" if may_count and holds_amounts(filled[0]) else ""


def _describes_the_item(header: str, vocabulary: Vocabulary) -> bool:
    """Return whether a header in another table names an item field that has no bearing on how a line counts."""
    heading = None if vocabulary is ITEMS else ITEMS.find(header)
    return heading is not None and heading.field.name not in ("discontinued", *fields.COUNTS)


def _may_sort_lines(kinds: Kinds, column: Candidate, table: Table, *, of_items: bool) -> bool:
    """Return whether a column's few values may be kinds of line that count in different ways."""
    if len(kinds.values) <= 1:
        return kinds.is_named and not of_items
    if kinds.is_named:
        return True
    if not kinds.could_sort or column.is_identifier:
        return False
    is_yes_or_no = flags_in([value for value in kinds.values if value != BLANK]) is not None
    if of_items:  # with a row an item, only a yes or a no is more than a category
        return is_yes_or_no
    return is_yes_or_no or 2 * len(kinds.values) <= len(table) or kinds.varies_within(factorised(table.keys())[1])


def holds_amounts(column: Candidate) -> bool:
    """Return whether a column's numbers could be units of stock: no codes, money or other measures, and not all 0."""
    if not column.mostly(is_number) or column.is_identifier or column.says_money or column.says_other_measure:
        return False
    has_nonzero = any(as_text(cell).strip("0.,") for cell in column.sample)
    return has_nonzero and (column.says_units or not looks_like_money(column))
