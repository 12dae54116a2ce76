"""Where the warnings about a function's input go, since a cell has nowhere else to show them."""

from collections.abc import Sequence

from ..model.cells import Rows
from ..model.diagnostics import Severity
from ..views.listing import LONGEST_TEXT, fit
from ..views.messages import PREFIXES

#: A cell that shows a warning starts with this. MINIMAX_CHECK has only another function's cells to go by.
WARNING_PREFIX = PREFIXES[Severity.WARNING]


def in_notes(rows: Rows, warnings: Sequence[object], header: int = 0, label: str = "Notes") -> Rows:
    """One in the Notes of each row that has room for it. The rest follow in rows of their own."""
    rows, column = list(rows), rows[header].index(label)
    waiting = [fit(f"{WARNING_PREFIX}{each}") for each in reversed(warnings)]
    answered = [at for at in range(header + 1, len(rows)) if any(rows[at])] if waiting else []

    for at in answered:
        if waiting and len(text := f"{waiting[-1]} {rows[at][column] or ''}".strip()) <= LONGEST_TEXT:
            rows[at] = [*rows[at][:column], text, *rows[at][column + 1 :]]
            waiting.pop()
    return _below(rows, waiting[::-1], column, max(answered, default=header) + 1)


def in_a_column(rows: Rows, warnings: Sequence[object]) -> Rows:
    """In a last column of their own, from the top."""
    return in_notes([[*rows[0], "Warnings"], *([*row, None] for row in rows[1:])], warnings, label="Warnings")


def _below(rows: Rows, texts: Sequence[str], column: int, first_free: int) -> Rows:
    """The result grows only if it has too few spare rows."""
    added = [[None] * column + [text] + [None] * (len(rows[0]) - column - 1) for text in texts]
    return [*rows[:first_free], *added, *rows[first_free + len(added) :]]


def in_corner(rows: Rows, warnings: Sequence[object]) -> Rows:
    """For a result with no notes: the first takes the place of the first header."""
    texts = [fit(f"{WARNING_PREFIX}{each}") for each in warnings]
    return _below([[*(texts[:1] or rows[0][:1]), *rows[0][1:]], *rows[1:]], texts[1:], 0, len(rows))
