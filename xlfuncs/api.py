"""Plans, backtests and order lists for Python users. The command line calls these, and only prints what they return.

Keywords mirror the flags that ``minimax orders --help`` explains.
A table is a path, a list of dicts, a list of rows under a header, or a data frame.
"""

import gc
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import IO, Any

import numpy as np

from solver import InputError

from .atomic import replacing
from .exporting import How, send
from .files import launchers
from .files.buying_file import is_buying_template
from .files.documents import Document
from .files.inputs import Request, load
from .files.order_file import is_order_workbook, read_orders
from .files.outputs import check_output, is_folder, write_text_file
from .files.plan_file import read_rules
from .files.policy_file import template_kind
from .files.proposal import propose
from .files.setup_file import SetupFile, is_setup, opened
from .files.sheets import has_items_and_receipts
from .keywords import request_and_options, said_and_sources
from .model.diagnostics import Log
from .model.keys import Keys
from .model.options import CURRENT, DEMAND, ESTIMATES
from .planning.backtest import replay_catalogue
from .planning.explain.orders import noted_orders
from .planning.pipeline import plan_catalogue, run_pipeline
from .planning.suppliers.scorecard import scorecard
from .tables.load import Inputs
from .tables.settings import Pairs, pairs_in
from .tables.sheet.grid import Grid
from .views.backtest import backtest_listing
from .views.editable import to_send
from .views.listing import Listing
from .views.orders import order_listing, with_own_columns
from .views.plan import plan_listing, problem_listing
from .views.scorecard import scorecard_listing
from .views.screen import Screen, of_backtest, of_orders, of_plan, of_scorecard
from .views.sending import ToSend
from .workbooks.reports import backtest_report, orders_report, plan_files, scorecard_report, setup_workbook

#: Told the name of each stage, and the share of it that is done where that is known.
Progress = Callable[[str, float | None], None]


@dataclass(frozen=True)
class Result:
    """``messages`` are the lines that the command prints on standard error, with every error and warning."""

    messages: list[str]
    #: How many items have an error.
    failed: int
    listing: Listing = field(repr=False)
    screen: Callable[[], Screen] = field(repr=False)
    _workbook: Callable[[IO[bytes]], list[str]] = field(repr=False)
    _inputs: list[Path] = field(repr=False)
    _orders: Callable[[], ToSend] | None = field(default=None, repr=False)

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """What ``--format json`` prints."""
        return list(self.listing.records())

    def save(self, path: str | PathLike[str]) -> list[str]:
        """Write an .xlsx, .csv or .json file, never over an input. Returns any messages about doing so.

        An order list may also go to a folder, as in ``"orders/"``, with a purchase order for each supplier.
        """
        if self._orders and is_folder(path):
            found = self._orders()
            return (
                send(found, path, self._inputs, How())
                if found.lines
                else ["There is nothing to order, so nothing is written."]
            )
        path = Path(path)
        check_output(path, self._inputs)
        kind = path.suffix.lower()[1:]
        with replacing(path) as file, _quietly():
            if kind == "xlsx":
                return self._workbook(file)
            write_text_file(file, self.listing, kind)
            return []


@contextmanager
def _quietly() -> Iterator[None]:
    """Overflow is found in the results. And among millions of cells with no cycles, collecting only costs time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        if collecting:
            gc.enable()


@contextmanager
def _loaded(
    request: Request, ignored: Collection[str], progress: Progress, *, needs_no_items: bool = False
) -> Iterator[Inputs]:
    """If the run fails, what was said about its input goes with the error, as notes."""
    log = Log()
    try:
        with _quietly():
            progress("Reading", None)
            inputs = load(request, ignored, log, needs_no_items=needs_no_items)
            log = inputs.catalogue.log
            yield inputs
    except InputError as error:
        for line in (*map(str, log.messages), *(f"Warning: {each}" for each in log.warnings)):
            error.add_note(line)
        raise


def _said(keys: Keys, log: Log) -> list[str]:
    return list(map(str, log.messages)) + [
        f"{row['kind']}: {': '.join(filter(None, (row['place'], row['problem'])))}"
        + (f" (item {row['sku']})" if row["sku"] else "")
        for row in problem_listing(keys, log).records()
    ]


def plan(
    items: Any = None, *, live: bool | None = False, progress: Progress = lambda *_: None, **keywords: Any
) -> Result:
    """What ``minimax solve`` does: how much to order, when, and which lead time to pay for, one row an item.

    With ``live``, an .xlsx file is saved as the live catalogue.

    Raises:
        solver.InputError: The input as a whole cannot be used. A bad row only gets an ``error``.
    """
    request, options = request_and_options(items, keywords)
    with _loaded(request, options.ignored, progress) as inputs:
        if live:
            plan_files.refuse_too_large(inputs.catalogue)
        progress("Solving", None)
        results = plan_catalogue(inputs.catalogue, inputs.sales, options, inputs.side_tables)
        listing = plan_listing(results)

    def workbook(file: IO[bytes]) -> list[str]:
        return plan_files.write(file, results, inputs.template_cells, live=bool(live))

    said = _said(results.catalogue.keys, results.log)
    return Result(said, len(results.log.errors), listing, lambda: of_plan(results), workbook, request.paths)


def backtest(items: Any = None, *, progress: Progress = lambda *_: None, **keywords: Any) -> Result:
    """What ``minimax backtest`` does: replay the history to see what each policy would have delivered."""
    request, options = request_and_options(items, keywords)
    # It needs the current policy, and must not see typed demand, which may reflect the future.
    with _loaded(request, options.ignored.difference(CURRENT).union(DEMAND, ESTIMATES), progress) as inputs:
        if inputs.sales is None:
            raise InputError("A backtest needs a history; add --history FILE, or fill in a sheet named Sales history.")
        found = replay_catalogue(
            inputs.catalogue, inputs.sales, inputs.side_tables, options, lambda done: progress("Replaying", done)
        )

    def workbook(file: IO[bytes]) -> list[str]:
        return backtest_report.write(file, found)

    said, listing = _said(found.catalogue.keys, found.log), backtest_listing(found)
    return Result(said, len(found.log.errors), listing, lambda: of_backtest(found), workbook, request.paths)


def orders(items: Any = None, *, progress: Progress = lambda *_: None, **keywords: Any) -> Result:
    """What ``minimax orders`` does: what to order today, what will run out, and what is overstocked."""
    request, options = request_and_options(items, keywords, is_buying=True)
    with _loaded(request, options.ignored, progress) as inputs:
        progress("Solving", None)
        found = noted_orders(
            run_pipeline(inputs.catalogue, inputs.sales, options, inputs.side_tables, inputs.open_orders),
            inputs.open_orders,
        )
        lines, log = order_listing(found), found.orders.log

    def workbook(file: IO[bytes]) -> list[str]:
        return orders_report.write(file, found, lines)

    said, listing = _said(inputs.catalogue.keys, log), with_own_columns(lines, found.orders)
    return Result(
        said,
        len(log.errors),
        listing,
        lambda: of_orders(found, lines),
        workbook,
        request.paths,
        lambda: to_send(found.orders, lines),
    )


def lead_times(
    receipts: Any = None, items: Any = None, *, progress: Progress = lambda *_: None, **keywords: Any
) -> Result:
    """What ``minimax lead-times`` does: each supplier's real lead time beside its quote, one row a supplier.

    With ``items``, also what its lateness costs. ``receipts`` may be a setup, or a workbook that has the items too.
    """
    book = opened(receipts, keywords.get("encoding"), "receipts")
    if items is None and (is_setup(book) or has_items_and_receipts(book)):
        items, book = book, None
    request, options = request_and_options(items, keywords | {"receipts": book}, is_buying=True)
    options = replace(options, is_buying=False)
    with _loaded(request, options.ignored, progress, needs_no_items=True) as inputs:
        progress("Measuring", None)
        card = scorecard(inputs.catalogue, inputs.sales, options, inputs.side_tables, inputs.open_orders)
        rows = scorecard_listing(card)

    def workbook(file: IO[bytes]) -> list[str]:
        return scorecard_report.write(file, card, rows)

    said = _said(card.catalogue.keys, card.log)
    return Result(said, len(card.log.errors), rows, lambda: of_scorecard(card, rows), workbook, request.paths)


def export(
    workbook: str | PathLike[str],
    *,
    output: str | PathLike[str],
    to: str | PathLike[str] | None = None,
    set: Pairs | None = None,
    map: Pairs | None = None,
    decimal: str | None = None,
    date_format: str | None = None,
    as_is: bool = False,
) -> list[str]:
    """What ``minimax export`` does: write an order workbook's orders, or a plan's rules, for another system.

    ``to`` is odoo, erpnext, tryton, or the path of an import template. Without it, ``output`` is a folder, which gets a
    purchase order for each supplier. Returns what to tell the user.
    """
    with _quietly():
        book = Document(workbook, "workbook")
        if is_order_workbook(book):
            found = read_orders(book)
        elif is_buying_template(book) and (listed := orders(book))._orders:
            found = replace(listed._orders(), messages=listed.messages)
        elif template_kind(book) in ("policy", "catalogue"):
            rows = plan(book).listing
            found = read_rules(Grid([[field.name for field in rows.fields], *rows.rows()], book.name))
        else:
            found = read_rules(
                book.grid(sheet)
                if (sheet := book.find("Plan") or next(iter(book.sheets), None))
                else Grid([], book.name)
            )
        values, mapped = dict(pairs_in(set, "--set", "HEADER=VALUE")), dict(pairs_in(map, "--map", "HEADER=FIELD"))
        return send(found, output, [Path(workbook)], How(to, values, mapped, decimal, date_format, as_is))


def setup(items: Any = None, *, output: str | PathLike[str] | None = None, **keywords: Any) -> list[str]:
    """What ``minimax setup`` does: write a workbook that settles how some exports are read, and its launchers.

    A setup that is already at ``output``, or is given as ``items``, keeps its answers. Returns what to tell the user.
    """
    items = opened(items, keywords.get("encoding"))
    old, items = (items, None) if is_setup(items) else (None, items)
    if (path := Path(output) if output else old and old.path) is None or path.suffix.lower() != ".xlsx":
        raise InputError("A setup is a workbook; name it with -o, as in -o buying.xlsx.")
    if path.exists() and not (old and path.samefile(old.path)):
        if old or not is_setup(existing := opened(path, None)):
            raise InputError(f"{path} exists, and is not this setup; choose another name, so that nothing is lost.")
        old = existing
    with _quietly():
        content = propose(old and SetupFile.read(old), *said_and_sources(items, keywords, is_buying=True), path)
    if path.exists():
        with replacing(path.with_name(f"{path.name}.bak")) as file:
            file.write(path.read_bytes())
    with replacing(path) as file:
        file.write(setup_workbook.build(content))
    written = []
    for launcher, text in launchers.beside(path).items():
        with replacing(launcher) as file:
            file.write(text)
        launcher.chmod(launcher.stat().st_mode | 0o111)
        written.append(launcher.name)
    return content.next_steps(path.name, written)
