"""The ``minimax`` command: arguments in, one call, output."""

import atexit
import errno
import gc
import inspect
import io
import os
import signal
import sys
from collections.abc import Callable
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TextIO

import typer

import xlfuncs
from solver import InputError

from . import flags, terminal
from .atomic import replacing
from .files.outputs import check_output, is_folder
from .model.diagnostics import Diagnostic, Severity, info
from .views.messages import PREFIXES

if TYPE_CHECKING:
    from .result import Result

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
addin = typer.Typer(no_args_is_help=True, help="Put the cell functions into Excel.")
app.add_typer(addin, name="addin")

#: The exit codes: some item or check has an error; the run as a whole could not be done; the user stopped it.
SOME_FAILED = 1
STOPPED = 2
INTERRUPTED = 130

Kind = StrEnum("Kind", "policy catalogue buying functions lambda")
Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


def _run(action: Callable[[], int | None]) -> None:
    """Run a command's action and exit with its code. Every way of failing becomes one line and an exit code."""
    try:
        code = action() or 0
    except InputError as error:
        terminal.say_briefly(getattr(error, "diagnostics", ()))
        code = _fail(*getattr(error, "lines", [str(error)]))
    except KeyboardInterrupt:
        terminal.say("Interrupted. No file was left half-written.")
        code = INTERRUPTED
    except MemoryError:
        code = _fail("out of memory; split the input into smaller files.")
    except OSError as error:
        code = _after_os_error(error)
    except Exception as error:
        if os.environ.get("MINIMAX_DEBUG"):
            raise
        code = _fail(f"a fault in minimax itself ({error!r}). Please report it; MINIMAX_DEBUG=1 shows where.")
    raise typer.Exit(code)


def _after_os_error(error: OSError) -> int:
    """Report an error of the system, unless it is only that nobody reads the output, and return the exit code."""
    closed_on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    if isinstance(error, BrokenPipeError) or (closed_on_windows and _is_closed(sys.stdout)):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0  # the reader, such as head, has all that it wants
    file = f" ({error.filename})" if error.filename else ""
    return _fail(f"{error.strerror or error}{file}.")


def _is_closed(stream: TextIO) -> bool:
    try:
        print(file=stream, flush=True)
    except OSError:
        return True
    return False


def _fail(reason: str, *details: str) -> int:
    """Print why the command stopped, and return its exit code."""
    terminal.say(PREFIXES[Severity.ERROR] + reason, *details)
    return STOPPED


def _report(call: Callable[..., "Result"], output: str | None, format: str, **keywords: Any) -> int:
    """Call one of the public functions, save and print its result, and return the exit code."""
    if keywords.get("live") and not (output and output.lower().endswith(".xlsx")):
        raise InputError("--live writes a workbook; add -o with an .xlsx name.")
    to_a_folder = output and call is xlfuncs.orders and is_folder(output)
    if output and not to_a_folder:
        check_output(Path(output), _input_paths(keywords))  # before the work, not after it
    with terminal.progress_bar() as progress:
        result = call(progress=progress, **keywords)
        progress("Writing", None)
        diagnostics = list(result.diagnostics)
        if output:
            result.save(output, on_diagnostic=diagnostics.append)
            if not to_a_folder:  # an export to a folder says what it wrote
                diagnostics.append(info("written", f"Wrote {output}"))
    _print(result, format, diagnostics, is_saved=bool(output))
    return SOME_FAILED if result.failed else 0


def _input_paths(keywords: dict[str, Any]) -> list[Path]:
    values = [*keywords.values(), *(keywords["history"] or ())]
    return [value for value in values if isinstance(value, Path)]


def _print(result: "Result", format: str, diagnostics: list[Diagnostic], *, is_saved: bool) -> None:
    """Print a summary or every row on standard output, and then the diagnostics on standard error."""
    if format == "table":
        terminal.show(*result.screen())
    else:
        terminal.show_rows(result.listing, format)
    sys.stdout.flush()
    terminal.say_briefly(diagnostics)
    if format == "table" and not is_saved and len(result.listing) > 1:
        terminal.say("For every row, add -o with an .xlsx name, or --format csv.")


def _as_keywords(arguments: dict[str, Any]) -> dict[str, Any]:
    """Return Typer's arguments as the public functions take them, with each choice as plain text."""
    return {name: value.value if isinstance(value, StrEnum) else value for name, value in arguments.items()}


def _planning_command(
    name: str, function_name: str, summary: str, *extra_flags: inspect.Parameter, first: str = "items"
) -> None:
    """Add a command that calls a public function, with a flag for each table and option. ``first`` is its argument.

    The function is loaded only when it is run, so that the add-in's commands need none of the file readers.
    """

    def command(**arguments: Any) -> None:
        _run(lambda: _report(getattr(xlfuncs, function_name), **_as_keywords(arguments)))

    is_buying = name in ("orders", "lead-times")
    flagged = flags.with_flags(command, *flags.RESULTS, *extra_flags, is_buying=is_buying, first=first)
    app.command(name, help=summary)(flagged)


_planning_command(
    "solve", "plan", "Plan every item: how much to order, when, and which lead time to pay for.", flags.LIVE
)
_planning_command("backtest", "backtest", "Replay your history to see what each policy would have delivered.")
_planning_command("orders", "orders", "List what to order today, what will run out, and what is in excess.")
_planning_command(
    "lead-times",
    "lead_times",
    "Score suppliers on their real lead times; with --items, price their lateness.",
    first="receipts",
)


def _setup(**arguments: Any) -> None:
    _run(lambda: terminal.show(*xlfuncs.setup(**_as_keywords(arguments))))


app.command("setup", help="Write a workbook in which to settle, once, how your exports are read.")(
    flags.with_flags(_setup, flags.SETUP, is_buying=True)
)


@app.command()
def export(
    workbook: Annotated[
        Path, typer.Argument(help="An order workbook as you left it, the buying template, or a plan for its rules.")
    ],
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="PATH", help="A .csv file; or a folder/, for a file an order.")
    ],
    to: Annotated[
        str | None,
        typer.Option(
            metavar="SYSTEM",
            help="odoo (18), odoo19, erpnext, tryton, or any import template. Leave it out for orders to print.",
        ),
    ] = None,
    set: Annotated[
        list[str] | None, typer.Option("--set", metavar="HEADER=VALUE", help="Fill a column's blanks.")
    ] = None,
    map: Annotated[
        list[str] | None,
        typer.Option(
            "--map",
            metavar="HEADER=FIELD",
            help="Say what a template's column takes; or what a built-in system calls a location.",
        ),
    ] = None,
    decimal: Annotated[str | None, typer.Option(metavar="point|comma", help="The decimal mark to write.")] = None,
    date_format: Annotated[str | None, typer.Option(help="How to write dates, as in dd.mm.yyyy.")] = None,
    as_is: Annotated[
        bool, typer.Option("--as-is", help="Put no apostrophe before text that starts with =, +, - or @.")
    ] = False,
) -> None:
    """Write your orders, or a plan's reorder rules, for your ERP; or purchase orders to print."""

    def action() -> int:
        diagnostics: list[Diagnostic] = []
        xlfuncs.export(
            workbook,
            output=output,
            to=to,
            set=set,
            map=map,
            decimal=decimal,
            date_format=date_format,
            as_is=as_is,
            on_diagnostic=diagnostics.append,
        )
        terminal.say_briefly(diagnostics)
        return SOME_FAILED if any(each.severity is Severity.ERROR for each in diagnostics) else 0

    _run(action)


def _write_new(path: Path, suffix: str, force: bool, build: Callable[[], bytes]) -> None:
    if path.suffix.lower() != suffix:
        raise InputError(f"{path.name} must end in {suffix}.")
    if path.exists() and not force:
        raise InputError(f"{path} exists; choose another name, or add --force to replace it.")
    with replacing(path) as file:
        file.write(build())
    terminal.say(f"Wrote {path}")


@app.command()
def template(
    output: Annotated[Path, typer.Argument(help="The .xlsx file to write.")],
    kind: Annotated[
        Kind, typer.Option(help="One item, many items, today's orders, the cell functions, or the same as LAMBDAs.")
    ] = Kind.policy,
    force: Force = False,
    lite: Annotated[
        bool, typer.Option("--lite", help="Put the functions inside it, for xlwings Lite: for buying and functions.")
    ] = False,
) -> None:
    """Write a fresh template workbook, filled with an example."""
    from .templates import BUILDERS, lite_edition

    build = partial(lite_edition, kind.value) if lite else BUILDERS[kind.value]
    _run(lambda: _write_new(output, ".xlsx", force, build))


@addin.command()
def build(output: Annotated[Path, typer.Argument(help="The .xlam file to write.")]) -> None:
    """Build the Windows add-in, on any system."""
    from .addin.xlam import build

    _run(lambda: _write_new(output, ".xlam", True, build))


@addin.command()
def install() -> None:
    """Install or upgrade the add-in for this Windows user."""
    from .addin.profile import Profile

    _run(lambda: terminal.show(*Profile.current().install()))


@addin.command()
def uninstall() -> None:
    """Remove everything that install added."""
    from .addin.profile import Profile

    _run(lambda: terminal.show(*Profile.current().uninstall()))


@addin.command()
def doctor() -> None:
    """Check the installation, and name the fix for each failure."""
    from .addin.doctor import examine
    from .addin.profile import Profile

    def action() -> int:
        checks = examine(Profile.current().addin)
        terminal.show(*map(str, checks))
        return 0 if all(check.fix is None for check in checks) else SOME_FAILED

    _run(action)


@addin.command()
def lite(
    output: Annotated[
        Path, typer.Argument(help="An .xlsx file; or a folder, for which xlwings Lite expects the name personal.")
    ],
    force: Force = False,
) -> None:
    """Write the functions for xlwings Lite: inside an empty workbook, or as a folder of Personal Modules."""
    from .addin.lite import write
    from .templates import lite_edition

    if output.suffix.lower().startswith(".xls"):
        _run(lambda: _write_new(output, ".xlsx", force, partial(lite_edition, "empty")))
    else:
        _run(lambda: terminal.show(*write(output)))


def _version(wanted: bool) -> None:
    if wanted:
        terminal.show(f"minimax-inventory {xlfuncs.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """Inventory policies with a guaranteed fill rate, from the mean and variance of demand alone."""


def main() -> None:
    """Run the command."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a terminated run also removes its draft
    # A run is short and leaves few cycles. Collecting would only cost time, while modules load and again at the exit.
    gc.disable()
    atexit.register(gc.freeze)
    app(prog_name="minimax")
