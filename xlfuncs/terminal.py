"""What people see in the terminal: results on standard output, messages and progress on standard error."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from solver.fields import COST_SPLIT

from .files.outputs import Batches
from .tables import summary, views
from .tables.catalogue import Catalogue
from .tables.cells import Cell, Problem
from .tables.results import Results

MOST_ROWS, MOST_MESSAGES = 20, 10
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def plain(text: str) -> str:
    """Text that cannot move the cursor, change colours or reorder the line."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def say(*lines: str) -> None:
    for line in lines:
        print(plain(line), file=sys.stderr)


def show(*lines: str) -> None:
    for line in lines:
        print(plain(line))


def _formatted(cell: Cell, number_format: str) -> str:
    if cell is None or isinstance(cell, str):
        return plain(cell or "")
    decimals = len(number_format.rstrip("%").partition(".")[2])
    return f"{cell:z,.{decimals}{'%' if number_format.endswith('%') else 'f'}}"


def show_section(section: summary.Section) -> None:
    """A table whose numbers are never cut short, however narrow the terminal."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    rows = [list(map(_formatted, row, section.formats)) for row in section.rows]
    needed = 0
    for at, label in enumerate(section.header):
        width = max(Text(text).cell_len for text in (*label.split(), *(row[at] for row in rows)))
        table.add_column(Text(label), justify="right" if at else "left", width=width)
        needed += width + 3
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console()
    console.width = max(console.width, needed)
    console.print(Text(f"\n{plain(section.title)}", "bold"))
    console.print(table)


def show_results(results: Results) -> None:
    """One item side by side; otherwise a summary, with the rows themselves if they are few."""
    catalogue = results.catalogue
    if len(catalogue) == 1 and not catalogue.errors:
        header, *rows, notes = views.side_by_side(results, for_cell=False)
        rows += [
            [field.label, _formatted(results.extra[field.name][0], field.number_format), None, None]
            for field in results.fields
            if field.name in results.extra
        ]
        texts = [
            [label, *(_formatted(cell, "0.00%" if "fill rate" in label else "0.00") for cell in cells)]
            for label, *cells in rows
        ]
        show_section(summary.Section(f"Item {catalogue.skus[0]}", header, ["@"] * 4, texts))
        show(
            "",
            *results.findings,
            *(f"{model}: {text}" for model, text in zip(header[1:], notes[1:], strict=True) if text),
        )
        return
    show(*summary.headlines(results))
    if not len(results.rows):
        return
    if len(catalogue) <= MOST_ROWS:
        for section in summary.item_tables(results):
            show_section(section)
    for section in (
        summary.totals(results).without(*COST_SPLIT.values()),
        summary.gains(results, 5),
        summary.counts(results),
    ):
        if section.rows:
            show_section(section)


def say_problems(catalogue: Catalogue) -> None:
    problems = summary.problems(catalogue)
    for kind in ("Error", "Warning"):
        found = [row for row in problems if row[0] == kind]
        for _, sku, place, message in found[:MOST_MESSAGES]:
            say(f"{kind}: {Problem(place, message)}" + (f" (item {sku})" if sku else ""))
        if len(found) > MOST_MESSAGES:
            say(f"And {len(found) - MOST_MESSAGES:,} more; -o with an .xlsx name lists them all.")


class Work:
    """A progress bar that moves through named stages."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._task = progress, progress.add_task("", total=None)

    def stage(self, name: str, total: float | None = None) -> Callable[[float], None]:
        self._progress.remove_task(self._task)
        task = self._task = self._progress.add_task(name, total=total)
        return lambda done: self._progress.advance(task, done)

    def writing(self, rows: int) -> Callable[[Batches], Batches]:
        def tracked(batches: Batches) -> Iterable[list[list[Cell]]]:
            advance = self.stage("Writing", rows)
            for batch in batches:
                yield batch
                advance(len(batch[0]))

        return tracked


@contextmanager
def working() -> Iterator[Work]:
    """The bar shows only on a terminal, and is gone when the work is."""
    console, columns = Console(stderr=True), (TextColumn("{task.description}"), BarColumn(), TimeElapsedColumn())
    with Progress(
        *columns, console=console, transient=True, redirect_stdout=False, disable=not console.is_terminal
    ) as bar:
        yield Work(bar)
