"""Plans, backtests and order lists for Python users. The command line calls these, and only prints what they return.

Keywords mirror the command's flags, and each function's docstring lists those that it takes.
A table is a path, a list of dicts, a list of rows under a header, or a data frame.
"""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from os.path import relpath
from pathlib import Path
from typing import Any

from solver import InputError

from .atomic import replacing
from .files import launchers
from .files.buying_file import is_buying_template
from .files.documents import Document
from .files.inputs import Request, load
from .files.keeping import keeping
from .files.orders.order_file import is_order_workbook, read_orders
from .files.plan_file import read_rules
from .files.policy_file import template_kind
from .files.proposal import propose
from .files.setup_file import SetupFile, is_setup, opened
from .files.sheets import has_items_and_receipts
from .keywords import documents_keywords, flags_and_sources, request_and_options
from .model.diagnostics import Log
from .model.options import CURRENT, DEMAND, ESTIMATES
from .planning.backtest import replay_catalogue
from .planning.pipeline import list_orders, plan_catalogue
from .planning.suppliers.scorecard import scorecard
from .result import DiagnosticHandler, Result, attach_diagnostics, bulk_work, reported
from .tables.settings import Pairs, pairs_in
from .tables.sheet.grid import Grid
from .tables.sources import Inputs
from .views.backtest import backtest_listing
from .views.editable import to_send
from .views.export.sending import ToSend
from .views.messages import input_diagnostics, run_diagnostics
from .views.orders import order_listing, with_own_columns
from .views.plan import plan_listing
from .views.scorecard import scorecard_listing
from .views.screen import of_backtest, of_orders, of_plan, of_scorecard
from .workbooks import reports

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


@documents_keywords(is_buying=False)
def plan(
    items: Any = None, *, live: bool | None = False, progress: Progress = lambda *_: None, **keywords: Any
) -> Result:
    """Plan every item: how much to order, when, and which lead time to pay for. This is ``minimax solve``.

    A table is a path, a list of dicts, a list of rows under a header, or a data frame.

    Args:
        items (table): The items, a row each; or a template, or a setup workbook, which the keywords add to.
        live (bool): Save an .xlsx file as the live catalogue, whose formulas follow its inputs.
        progress: Is called with the name of each stage, and the share of it that is done, or None.
        **keywords: The tables and options.

    Returns:
        A ``Result`` with a row for each item: its policy under continuous and under periodic review, and their costs.

    Raises:
        solver.InputError: The input as a whole cannot be used. A bad row only gets an ``error``.

    Example:
        >>> item = dict(annual_demand=600, order_cost=200, holding_cost=20, demand_sd=7, lead_time_days=28)
        >>> result = plan([item], set={"fill_rate": "98.5%"})
        >>> round(result.rows[0]["order_quantity"], 1)
        138.2
    """
    request, options = request_and_options(items, keywords)
    with _loaded(request, options.ignored, progress) as inputs:
        if live:
            reports.plan_files.refuse_unfit(inputs.catalogue, inputs.side_tables)
        progress("Solving", None)
        results = plan_catalogue(inputs.catalogue, inputs.sales, options, inputs.side_tables)
        listing = plan_listing(results)
    return Result(
        diagnostics=run_diagnostics(results.catalogue.keys, results.log),
        failed=len(results.log.errors),
        listing=listing,
        screen=lambda: of_plan(results),
        _write_workbook=lambda file, _: reports.plan_files.write(file, results, inputs.template_cells, live=bool(live)),
        _input_paths=request.paths,
    )


@documents_keywords(is_buying=False)
def backtest(items: Any = None, *, progress: Progress = lambda *_: None, **keywords: Any) -> Result:
    """Replay the history to see what each policy would have delivered. This is ``minimax backtest``.

    A table is a path, a list of dicts, a list of rows under a header, or a data frame.

    Args:
        items (table): The items, a row each; or a template, or a setup workbook, which the keywords add to.
        progress: Is called with the name of each stage, and the share of it that is done, or None.
        **keywords: The tables and options.

    Returns:
        A ``Result`` with the fill rate, stock and cost under each policy: first in total, and then by item.

    Raises:
        solver.InputError: There is no history, or the input as a whole cannot be used. A bad row only gets an
            ``error``.

    Example:
        >>> weeks = [f"2025-W{week:02}" for week in range(1, 53)]
        >>> sales = [["sku", *weeks], ["MUG", *[8, 12, 9, 11] * 13]]
        >>> costs = dict(order_cost=50, holding_cost=5, fill_rate="98%", lead_time_days=14)
        >>> result = backtest(history=sales, set=costs)
        >>> {row["sku"] for row in result.rows} == {None, "MUG"}  # the totals have no sku
        True
    """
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
        _write_workbook=lambda file, _: reports.backtest_report.write(file, replay),
        _input_paths=request.paths,
    )


@documents_keywords(is_buying=True)
def orders(items: Any = None, *, progress: Progress = lambda *_: None, **keywords: Any) -> Result:
    """List what to order today, what will run out, and what is overstocked. This is ``minimax orders``.

    A table is a path, a list of dicts, a list of rows under a header, or a data frame.

    Args:
        items (table): The items, a row each; or a template, or a setup workbook, which the keywords add to.
        progress: Is called with the name of each stage, and the share of it that is done, or None.
        **keywords: The tables and options.

    Returns:
        A ``Result`` with a row for each item: its ``status``, the quantity to ``order_now``, and why.

    Raises:
        solver.InputError: The input as a whole cannot be used. A bad row only gets an ``error``.

    Example:
        >>> stock = [dict(sku="MUG", on_hand=20), dict(sku="JUG", on_hand=150)]
        >>> demand = dict(annual_demand=600, demand_sd=7)
        >>> costs = dict(order_cost=200, holding_cost=20, fill_rate="98%", lead_time_days=28)
        >>> result = orders(stock, set=demand | costs)
        >>> [row["sku"] for row in result.rows if row["order_now"]]
        ['MUG']
    """
    request, options = request_and_options(items, keywords, is_buying=True)
    with _loaded(request, options.ignored, progress) as inputs:
        progress("Solving", None)
        order_list = list_orders(inputs.catalogue, inputs.sales, options, inputs.side_tables, inputs.open_orders)
        lines = order_listing(order_list)
    return Result(
        diagnostics=run_diagnostics(inputs.catalogue.keys, order_list.orders.log),
        failed=len(order_list.orders.log.errors),
        listing=with_own_columns(lines, order_list.orders),
        screen=lambda: of_orders(order_list, lines),
        _write_workbook=lambda file, path: reports.orders_report.write(
            file, order_list, lines, _setup_from(path, request)
        ),
        _input_paths=request.paths,
        _to_send=lambda: replace(to_send(order_list.orders, lines), belongs_to=request.setup_path),
    )


def _setup_from(workbook: Path, request: Request) -> str:
    """Return the path of a run's setup from the folder of its order workbook, or an empty text if it has none."""
    if request.setup_path is None:
        return ""
    try:
        return Path(relpath(request.setup_path, workbook.parent)).as_posix()
    except ValueError:  # it is on another drive
        return request.setup_path.name


@documents_keywords(is_buying=True)
def lead_times(
    receipts: Any = None, items: Any = None, *, progress: Progress = lambda *_: None, **keywords: Any
) -> Result:
    """Score each supplier on its real lead time, beside its quote. This is ``minimax lead-times``.

    A table is a path, a list of dicts, a list of rows under a header, or a data frame.

    Args:
        receipts (table): Past orders: supplier or sku, order_date and receipt_date. It may also be a setup, or a
            workbook that has the items too.
        items (table): The items, to show also what each supplier's lateness costs.
        progress: Is called with the name of each stage, and the share of it that is done, or None.
        **keywords: The tables and options.

    Returns:
        A ``Result`` with a row for each supplier.

    Raises:
        solver.InputError: The input as a whole cannot be used.

    Example:
        >>> receipts = [["supplier", "order_date", "receipt_date"]]
        >>> receipts += [["Acme", f"2025-0{month}-01", f"2025-0{month}-15"] for month in range(1, 7)]
        >>> [row["supplier"] for row in lead_times(receipts, today="2025-07-01").rows]
        ['Acme']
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
        _write_workbook=lambda file, _: reports.scorecard_report.write(file, card, rows),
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
    """Write an order workbook's orders, or a plan's reorder rules, for another system. This is ``minimax export``.

    Args:
        workbook: The path of an order workbook as the buyer left it, of the buying template, or of a plan.
        output: A .csv file; or a folder, as in ``"orders/"``, which gets a file for each order.
        to: "odoo" (18), "odoo19", "erpnext", "tryton", or the path of any import template. Without it, ``output`` is a
            folder, and gets purchase orders to print.
        set (dict, or list of "HEADER=VALUE"): Fill a column's blanks.
        map (dict, or list of "HEADER=FIELD"): Say what a template's column takes; or what a built-in system calls a
            location, as in ``{"North": "North: Receipts"}``.
        decimal ("point" or "comma"): The decimal mark to write.
        date_format: How to write dates, as in "dd.mm.yyyy".
        as_is: Put no apostrophe before text that starts with =, +, - or @.
        on_diagnostic: Is called with the record behind each line that is returned.

    Returns:
        The lines to tell the user. The last says what was written.

    Raises:
        solver.InputError: There is nothing to write, a cell is bad, or an option cannot be used. No file is written.

    Example:
        >>> item = dict(sku="MUG", annual_demand=600, order_cost=200, holding_cost=20, demand_sd=7, lead_time_days=28)
        >>> plan([item], set={"fill_rate": "98.5%"}).save("plan.csv")
        []
        >>> export("plan.csv", to="odoo", output="rules.csv")[-1]
        'Wrote 1 rule to rules.csv'
    """
    from .exporting import ExportOptions, send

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
            return replace(result._to_send(), diagnostics=result.diagnostics, belongs_to=book.path)
    if template_kind(book) in ("policy", "catalogue"):
        listing = plan(book).listing
        header = [field.name for field in listing.fields]
        return read_rules(Grid([header, *listing.rows()], book.name))
    sheet = book.find("Plan") or next(iter(book.sheets), None)
    return read_rules(book.grid(sheet) if sheet else Grid([], book.name))


@documents_keywords(is_buying=True)
def setup(items: Any = None, *, output: str | PathLike[str] | None = None, **keywords: Any) -> list[str]:
    """Write a workbook that settles how some exports are read, and its launchers. This is ``minimax setup``.

    A setup names files, so each table must be the path of one, in or under the setup's folder.

    Args:
        items (table): The items; or a setup, whose answers are kept.
        output: The .xlsx file to write. A setup that is already there keeps its answers; if it was changed by hand, a
            copy of it is kept too. Default: the setup that is given as ``items``.
        **keywords: The tables and options.

    Returns:
        The lines to tell the user: what was written, and what to do next.

    Raises:
        solver.InputError: No export is named, one is outside the setup's folder, or ``output`` is some other file.

    Example:
        >>> _ = Path("stock.csv").write_text("sku,on_hand\\nMUG,20")
        >>> next_steps = setup(stock="stock.csv", output="buying.xlsx")
        >>> Path("buying.xlsx").exists()
        True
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
        flags, sources = flags_and_sources(items, keywords, is_buying=True)
        content = propose(answers, flags, sources, path)
    with keeping([path]) as kept, replacing(path) as file:
        file.write(reports.setup_workbook.build(content))
    steps = content.next_steps(path.name, _write_launchers(path) if content.lists_items else [])
    return [*steps, *map(str, kept)]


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
