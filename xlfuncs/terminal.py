"""What people see in the terminal: results on standard output, messages and progress on standard error."""

import io
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from .files.outputs import WRITERS
from .model.diagnostics import Diagnostic, Severity
from .views.listing import Listing
from .views.messages import message

if TYPE_CHECKING:
    from .views.summary import Section

MOST_PROBLEMS = 10
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def plain(text: str) -> str:
    """Return a text escaped so that it cannot move the cursor, change colours or reorder the line."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def say(*lines: str) -> None:
    """Print lines on standard error."""
    for line in lines:
        print(plain(line), file=sys.stderr)


def say_briefly(diagnostics: Iterable[Diagnostic]) -> None:
    """Print every diagnostic, except that errors and warnings beyond the first few are only counted."""
    counts = Counter[Severity]()
    for diagnostic in diagnostics:
        if diagnostic.severity in (Severity.ERROR, Severity.WARNING):
            counts[diagnostic.severity] += 1
        if counts[diagnostic.severity] <= MOST_PROBLEMS:
            say(message(diagnostic))
    for severity, count in counts.items():
        if count > MOST_PROBLEMS:
            say(f"And {count - MOST_PROBLEMS:,} more {severity.value.lower()}s; -o with an .xlsx name lists them all.")


def show(*blocks: "str | Section") -> None:
    """Print lines and tables on standard output."""
    for block in blocks:
        if isinstance(block, str):
            print(plain(block))
        else:
            _show_table(*block)


def _show_table(title: str, listing: Listing) -> None:
    """Print a table whose numbers are never cut short, however narrow the terminal."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    from .views.screen import formatted

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    formats = [field.number_format for field in listing.fields]
    rows = [[plain(text) for text in map(formatted, row, formats)] for row in listing.rows()]
    table_width = 0
    for column, field in enumerate(listing.fields):
        width = max(Text(text).cell_len for text in (*field.label.split(), *(row[column] for row in rows)))
        table.add_column(Text(field.label), justify="left" if field.dimension == "text" else "right", width=width)
        table_width += width + 3
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console()
    console.width = max(console.width, table_width)
    console.print(Text(f"\n{plain(title)}", "bold"))
    console.print(table)


def show_rows(listing: Listing, kind: str) -> None:
    """Print every row, as CSV or JSON."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    if sys.stdout.isatty():
        names = [field.name for field in listing.fields if field.dimension == "text"]
        safe = {name: [text and plain(text) for text in listing.cells(name)] for name in names}
        listing = replace(listing, columns={**listing.columns, **safe})
    WRITERS[kind](sys.stdout, listing)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float | None], None]]:
    """Show a bar on a terminal while working. Yield a function of a stage's name and the share done, if known."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    console = Console(stderr=True)
    columns = (TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn())
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal
    ) as bar:

        def update(stage: str, done: float | None) -> None:
            for task in bar.task_ids:
                bar.remove_task(task)
            bar.add_task(stage, total=None if done is None else 100, completed=round(100 * (done or 0)))

        yield update
