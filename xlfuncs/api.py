"""Plans, backtests and order lists for Python users. The command line calls these, and only prints what they return.

Keywords mirror the flags that ``minimax orders --help`` explains.
A table is a path, a list of dicts, a list of rows under a header, or a data frame.
"""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from solver import InputError

from .atomic import replacing
from .exporting import ExportOptions, send
from .files import launchers
from .files.buying_file import is_buying_template
from .files.documents import Document
from .files.inputs import Request, load
from .files.order_file import is_order_workbook, read_orders
from .files.plan_file import read_rules
from .files.policy_file import template_kind
from .files.proposal import propose
from .files.setup_file import SetupFile, is_setup, opened
from .files.sheets import has_items_and_receipts
from .keywords import request_and_options, said_and_sources
from .model.diagnostics import Log
from .model.options import CURRENT, DEMAND, ESTIMATES
from .planning.backtest import replay_catalogue
from .planning.explain.orders import noted_orders
from .planning.pipeline import plan_catalogue, run_pipeline
from .planning.suppliers.scorecard import scorecard
from .result import DiagnosticHandler, Result, attach_diagnostics, bulk_work, reported
from .tables.load import Inputs
from .tables.settings import Pairs, pairs_in
from .tables.sheet.grid import Grid
from .views.backtest import backtest_listing
from .views.editable import to_send
from .views.messages import input_diagnostics, run_diagnostics
from .views.orders import order_listing, with_own_columns
from .views.plan import plan_listing
from .views.scorecard import scorecard_listing
from .views.screen import of_backtest, of_orders, of_plan, of_scorecard
from .views.sending import ToSend
from .workbooks.reports import backtest_report, orders_report, plan_files, scorecard_report, setup_workbook

#: Told the name of each stage, and the share of it that is done where that is known.
Progress = Callable[[str, float | None], None]


@contextmanager
def _loaded(
    request: Request, ignored: Collection[str], progress: Progress, *, needs_no_items: bool = False
) -> Iterator[Inputs]:
    """Read a run's inputs. If the run then fails, the diagnostics on its input go with the error."""
    log = Log()
    try:
        with bulk_work():
            progress("Reading", None)
            inputs = load(request, ignored, log, needs_no_items=needs_no_items)
            log = inputs.catalogue.log
            yield inputs
    except InputError as error:
        attach_diagnostics(error, input_diagnostics(log))
        raise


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
    return Result(
        diagnostics=run_diagnostics(results.catalogue.keys, results.log),
        failed=len(results.log.errors),
        listing=listing,
        screen=lambda: of_plan(results),
        _write_workbook=lambda file: plan_files.write(file, results, inputs.template_cells, live=bool(live)),
        _input_paths=request.paths,
    )


def backtest(items: Any = None, *, progress: Progress = lambda *_: None, **keywords: Any) -> Result:
    """What ``minimax backtest`` does: replay the history to see what each policy would have delivered."""
    request, options = request_and_options(items, keywords)
    # It needs the current policy, and must not see typed demand, which may reflect the future.
    with _loaded(request, options.ignored.difference(CURRENT).union(DEMAND, ESTIMATES), progress) as inputs:
        if inputs.sales is None:
            raise InputError("A backtest needs a history; add --history FILE, or fill in a sheet named Sales history.")
        replay = replay_catalogue(
            inputs.catalogue, inputs.sales, inputs.side_tables, options, lambda done: progress("Replaying", done)
        )
    return Result(
        diagnostics=run_diagnostics(replay.catalogue.keys, replay.log),
        failed=len(replay.log.errors),
        listing=backtest_listing(replay),
        screen=lambda: of_backtest(replay),
        _write_workbook=lambda file: backtest_report.write(file, replay),
        _input_paths=request.paths,
    )


def orders(items: Any = None, *, progress: Progress = lambda *_: None, **keywords: Any) -> Result:
    """What ``minimax orders`` does: what to order today, what will run out, and what is overstocked."""
    request, options = request_and_options(items, keywords, is_buying=True)
    with _loaded(request, options.ignored, progress) as inputs:
        progress("Solving", None)
        order_list = noted_orders(
            run_pipeline(inputs.catalogue, inputs.sales, options, inputs.side_tables, inputs.open_orders),
            inputs.open_orders,
        )
        lines = order_listing(order_list)
    return Result(
        diagnostics=run_diagnostics(inputs.catalogue.keys, order_list.orders.log),
        failed=len(order_list.orders.log.errors),
        listing=with_own_columns(lines, order_list.orders),
        screen=lambda: of_orders(order_list, lines),
        _write_workbook=lambda file: orders_report.write(file, order_list, lines),
        _input_paths=request.paths,
        _to_send=lambda: to_send(order_list.orders, lines),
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
    return Result(
        diagnostics=run_diagnostics(card.catalogue.keys, card.log),
        failed=len(card.log.errors),
        listing=rows,
        screen=lambda: of_scorecard(card, rows),
        _write_workbook=lambda file: scorecard_report.write(file, card, rows),
        _input_paths=request.paths,
    )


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
    on_diagnostic: DiagnosticHandler | None = None,
) -> list[str]:
    """What ``minimax export`` does: write an order workbook's orders, or a plan's rules, for another system.

    ``to`` is odoo, erpnext, tryton, or the path of an import template. Without it, ``output`` is a folder, which gets a
    purchase order for each supplier. Returns what to tell the user.
    """
    with bulk_work():
        lines = _lines_to_export(Document(workbook, "workbook"))
        options = ExportOptions(
            to=to,
            values=dict(pairs_in(set, "--set", "HEADER=VALUE")),
            mapped=dict(pairs_in(map, "--map", "HEADER=FIELD")),
            decimal=decimal,
            date_format=date_format,
            as_is=as_is,
        )
        diagnostics = send(lines, output, [Path(workbook)], options)
    return reported(diagnostics, on_diagnostic)


def _lines_to_export(book: Document) -> ToSend:
    """Return a workbook's orders or its reorder rules. A template has only inputs, so it is planned first."""
    if is_order_workbook(book):
        return read_orders(book)
    if is_buying_template(book):
        result = orders(book)
        if result._to_send:
            return replace(result._to_send(), diagnostics=result.diagnostics)
    if template_kind(book) in ("policy", "catalogue"):
        listing = plan(book).listing
        header = [field.name for field in listing.fields]
        return read_rules(Grid([header, *listing.rows()], book.name))
    sheet = book.find("Plan") or next(iter(book.sheets), None)
    return read_rules(book.grid(sheet) if sheet else Grid([], book.name))


def setup(items: Any = None, *, output: str | PathLike[str] | None = None, **keywords: Any) -> list[str]:
    """What ``minimax setup`` does: write a workbook that settles how some exports are read, and its launchers.

    A setup that is already at ``output``, or is given as ``items``, keeps its answers. Returns what to tell the user.
    """
    items = opened(items, keywords.get("encoding"))
    given_setup = None
    if is_setup(items):
        given_setup = items
        items = None
    path = _setup_path(output, given_setup)
    old_setup = _setup_to_keep(path, given_setup)
    with bulk_work():
        answers = SetupFile.read(old_setup) if old_setup else None
        flags, sources = said_and_sources(items, keywords, is_buying=True)
        content = propose(answers, flags, sources, path)
    if path.exists():
        with replacing(path.with_name(f"{path.name}.bak")) as file:
            file.write(path.read_bytes())
    with replacing(path) as file:
        file.write(setup_workbook.build(content))
    return content.next_steps(path.name, _write_launchers(path))


def _setup_path(output: str | PathLike[str] | None, given_setup: Document | None) -> Path:
    """Return where to write a setup: at ``output``, or else over the setup that was given."""
    path = given_setup.path if given_setup else None
    if output:
        path = Path(output)
    if path is None or path.suffix.lower() != ".xlsx":
        raise InputError("A setup is a workbook; name it with -o, as in -o buying.xlsx.")
    return path


def _setup_to_keep(path: Path, given_setup: Document | None) -> Document | None:
    """Return the setup whose answers are kept, if any. No other file at ``path`` may be written over."""
    if not path.exists():
        return given_setup
    if given_setup is None:
        existing: Document = opened(path, None)
        if is_setup(existing):
            return existing
    elif given_setup.path and path.samefile(given_setup.path):
        return given_setup
    raise InputError(f"{path} exists, and is not this setup; choose another name, so that nothing is lost.")


def _write_launchers(setup_path: Path) -> list[str]:
    """Write the scripts that run a setup at a double click, and return their names."""
    names = []
    for launcher, text in launchers.beside(setup_path).items():
        with replacing(launcher) as file:
            file.write(text)
        launcher.chmod(launcher.stat().st_mode | 0o111)
        names.append(launcher.name)
    return names
