"""What the solve and backtest commands do between their arguments and their exit code."""

import gc
import io
import sys
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import IO

from solver.base import InputError
from solver.fields import Field

from . import terminal
from .files.inputs import Inputs, Request, load
from .files.outputs import WRITERS, Batches, refuse_to_overwrite, replacing
from .tables import backtest as backtests
from .tables.catalogue import Catalogue
from .tables.planning import Planner


@dataclass(frozen=True)
class Destination:
    """A file to write, if any, and the format for standard output."""

    path: Path | None
    format: str

    def check(self, request: Request) -> None:
        if self.path and self.path.suffix.lower() not in (".xlsx", ".csv", ".json"):
            raise InputError(f"The output {self.path.name} must end in .xlsx, .csv or .json.")
        if self.path:
            refuse_to_overwrite(self.path, request.paths)

    def save(
        self, fields: Sequence[Field], batches: Batches, workbook: Callable[[IO[bytes]], object], catalogue: Catalogue
    ) -> None:
        if self.path is None:
            return
        kind = self.path.suffix.lower()[1:]
        with replacing(self.path) as file:
            if kind == "xlsx":
                workbook(file)
                return
            # Excel reads a CSV as UTF-8 only if it has a byte-order mark, which other programs would rather not see.
            texts = chain(catalogue.skus, map(str, catalogue.errors.values()), map(str, catalogue.notes.values()))
            marked = kind == "csv" and not all(map(str.isascii, texts))
            text = io.TextIOWrapper(file, "utf-8-sig" if marked else "utf-8", newline="")
            WRITERS[kind](text, fields, batches)
            text.detach()

    def finish(self, fields: Sequence[Field], batches: Batches, table: Callable[[], None], catalogue: Catalogue) -> int:
        """Print, report problems, and give the exit code."""
        if self.format == "table":
            table()
        else:
            if isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(encoding="utf-8")
            if sys.stdout.isatty():
                batches = (
                    [[terminal.plain(cell) if isinstance(cell, str) else cell for cell in column] for column in batch]
                    for batch in batches
                )
            WRITERS[self.format](sys.stdout, fields, batches)
        sys.stdout.flush()
        terminal.say_problems(catalogue)
        if self.path:
            terminal.say(f"Wrote {self.path}")
        return 1 if catalogue.errors else 0


@contextmanager
def _loaded(
    request: Request, to: Destination, ignored: Collection[str]
) -> Iterator[tuple[Inputs, list[str], terminal.Work]]:
    to.check(request)
    remarks: list[str] = []
    gc.disable()  # millions of cells and no cycles among them: collecting would only make big files slower
    try:
        with terminal.working() as work:
            work.stage("Reading")
            yield load(request, ignored, remarks), remarks, work
    finally:
        gc.enable()
        terminal.say(*remarks)


def solve(request: Request, planner: Planner, to: Destination) -> int:
    with _loaded(request, to, planner.ignored) as (inputs, remarks, work):
        work.stage("Solving")
        catalogue = inputs.catalogue
        results = planner.plan(catalogue, inputs.sales)
        tracked = work.writing(len(catalogue))

        def workbook(file: IO[bytes]) -> None:
            from .workbooks import report, single_item

            if len(catalogue) == 1:
                if not (obstacle := single_item.obstacle(results)):
                    file.write(single_item.build(results, inputs.template_cells))
                    return
                remarks.append(
                    f"The live workbook cannot show an item with {obstacle}, so the output is a plain report."
                )
            report.write(file, results, remarks, tracked)

        to.save(results.fields, tracked(results.batches()), workbook, catalogue)
    code = to.finish(results.fields, results.batches(), lambda: terminal.show_results(results), catalogue)
    if len(catalogue) > 1 and to.path is None and to.format == "table":
        terminal.say("For every row with its notes, add -o plan.xlsx or --format csv.")
    return code


def backtest(request: Request, planner: Planner, to: Destination) -> int:
    with _loaded(request, to, backtests.ignored(planner)) as (inputs, remarks, work):
        if inputs.sales is None:
            raise InputError("A backtest needs a history; add --history FILE, or fill in a sheet named History.")
        found = backtests.run(inputs.catalogue, inputs.sales, planner, work.stage("Replaying", 1.0))

        def workbook(file: IO[bytes]) -> None:
            from .workbooks import backtest_report

            backtest_report.write(file, found, remarks)

        work.stage("Writing")
        to.save(backtests.FIELDS, found.batches(), workbook, found.catalogue)

    def table() -> None:
        terminal.show(*found.headlines())
        terminal.show_section(backtests.totals(found).without("Units demanded", "Units short"))

    return to.finish(backtests.FIELDS, found.batches(), table, found.catalogue)
