"""The ``minimax`` command: arguments in, one call, output."""

import errno
import inspect
import io
import os
import signal
import sys
from collections.abc import Callable
from enum import StrEnum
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

Kind = StrEnum("Kind", "policy catalogue buying functions lambda")
Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


def _run(action: Callable[[], int | None]) -> None:
    """Turn every way of failing into one line and an exit code."""
    try:
        code = action() or 0
    except InputError as error:
        terminal.say_briefly(getattr(error, "diagnostics", ()))
        code = _fail(*getattr(error, "lines", [str(error)]))
    except KeyboardInterrupt:
        terminal.say("Interrupted. No file was left half-written.")
        code = 130
    except MemoryError:
        code = _fail("out of memory; split the input into smaller files.")
    except OSError as error:
        code = _after(error)
    except Exception as error:
        if os.environ.get("MINIMAX_DEBUG"):
            raise
        code = _fail(f"a fault in minimax itself ({error!r}). Please report it; MINIMAX_DEBUG=1 shows where.")
    raise typer.Exit(code)


def _after(error: OSError) -> int:
    closed_on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
    if isinstance(error, BrokenPipeError) or (closed_on_windows and _is_closed(sys.stdout)):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0  # the reader, such as head, has all that it wants
    return _fail(f"{error.strerror or error}{f' ({error.filename})' if error.filename else ''}.")


def _is_closed(stream: TextIO) -> bool:
    try:
        print(file=stream, flush=True)
    except OSError:
        return True
    return False


def _fail(reason: str, *details: str) -> int:
    """Print why the command stopped, and return its exit code."""
    terminal.say(PREFIXES[Severity.ERROR] + reason, *details)
    return 2


def _report(call: Callable[..., "Result"], output: str | None, format: str, **keywords: Any) -> int:
    """Make one call, save and print its result, and give the exit code."""
    if keywords.get("live") and not (output and output.lower().endswith(".xlsx")):
        raise InputError("--live writes a workbook; add -o with an .xlsx name.")
    to_a_folder = bool(output) and is_folder(output or "") and call is xlfuncs.orders
    if output and not to_a_folder:  # before the work, not after it
        given = (*keywords.values(), *(keywords["history"] or ()))
        check_output(Path(output), [each for each in given if isinstance(each, Path)])
    with terminal.progress_bar() as progress:
        result = call(progress=progress, **keywords)
        progress("Writing", None)
        diagnostics = list(result.diagnostics)
        if output:
            result.save(output, on_diagnostic=diagnostics.append)
        if output and not to_a_folder:
            diagnostics.append(info("written", f"Wrote {output}"))
    if format == "table":
        terminal.show(*result.screen())
    else:
        terminal.show_rows(result.listing, format)
    sys.stdout.flush()
    terminal.say_briefly(diagnostics)
    if format == "table" and not output and len(result.listing) > 1:
        terminal.say("For every row, add -o with an .xlsx name, or --format csv.")
    return 1 if result.failed else 0


def _plain(arguments: dict[str, Any]) -> dict[str, Any]:
    return {key: value.value if isinstance(value, StrEnum) else value for key, value in arguments.items()}


def _planning_command(name: str, call: str, summary: str, *own: inspect.Parameter, first: str = "items") -> None:
    """``call`` is loaded only when it is run, so that the add-in's commands need none of the file readers."""

    def command(**arguments: Any) -> None:
        _run(lambda: _report(getattr(xlfuncs, call), **_plain(arguments)))

    is_buying = name in ("orders", "lead-times")
    app.command(name, help=summary)(flags.with_flags(command, *flags.RESULTS, *own, is_buying=is_buying, first=first))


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
    _run(lambda: terminal.show(*xlfuncs.setup(**_plain(arguments))))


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
            help="odoo, erpnext, tryton, or any system's import template. Leave it out for orders to print.",
        ),
    ] = None,
    set: Annotated[
        list[str] | None, typer.Option("--set", metavar="HEADER=VALUE", help="Fill a column's blanks.")
    ] = None,
    map: Annotated[
        list[str] | None, typer.Option("--map", metavar="HEADER=FIELD", help="Say what a template's column takes.")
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
        return 1 if any(each.severity is Severity.ERROR for each in diagnostics) else 0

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
) -> None:
    """Write a fresh template workbook, filled with an example."""
    from .templates import BUILDERS

    _run(lambda: _write_new(output, ".xlsx", force, BUILDERS[kind.value]))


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
        return 0 if all(check.fix is None for check in checks) else 1

    _run(action)


@addin.command()
def lite(
    folder: Annotated[Path, typer.Argument(help="The folder to write; xlwings Lite expects the name personal.")],
) -> None:
    """Write the functions as Personal Modules for xlwings Lite, for Mac and Excel on the web."""
    from .addin.lite import write

    _run(lambda: terminal.show(*write(folder)))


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
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that a terminated run also removes its draft
    app(prog_name="minimax")
