"""The ``minimax`` command: arguments in, one call, output."""

import io
import os
import signal
import sys
from collections.abc import Callable
from enum import StrEnum
from importlib.metadata import version
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from solver import InputError, fields
from solver.items import as_share

from . import runs, terminal
from .files.inputs import Request
from .files.outputs import replacing
from .tables.arguments import scalar
from .tables.history import HistoryReading
from .tables.planning import Planner

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
addin = typer.Typer(no_args_is_help=True, help="Put the cell functions into Excel.")
app.add_typer(addin, name="addin")

Format = StrEnum("Format", "table csv json")
Kind = StrEnum("Kind", "policy catalogue functions")
Mark = StrEnum("Mark", "point comma")
Method = StrEnum("Method", "forecast sample")
Order = StrEnum("Order", "dmy mdy")
Bucket = StrEnum("Bucket", "day week month")
Blanks = StrEnum("Blanks", "zero missing")

_FILES, _HISTORY, _SERVICE = "Reading files", "History", "One fill rate for the catalogue"
Force = Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")]


def _run(action: Callable[[], int | None]) -> None:
    """Turn every way of failing into one line and an exit code."""
    try:
        with np.errstate(all="ignore"):
            code = action() or 0
    except InputError as error:
        code = _fail(f"Error: {error}")
    except KeyboardInterrupt:
        terminal.say("Interrupted. No file was left half-written.")
        code = 130
    except MemoryError:
        code = _fail("Error: out of memory; split the input into smaller files.")
    except BrokenPipeError:  # the reader, such as head, has all that it wants
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        code = 0
    except OSError as error:
        code = _fail(f"Error: {error.strerror or error}{f' ({error.filename})' if error.filename else ''}.")
    except Exception as error:
        if os.environ.get("MINIMAX_DEBUG"):
            raise
        code = _fail(f"Error: a fault in minimax itself ({error!r}). Please report it; MINIMAX_DEBUG=1 shows where.")
    raise typer.Exit(code)


def _fail(message: str) -> int:
    terminal.say(message)
    return 2


def _overall(text: str | None) -> float | None:
    if text is None:
        return None
    field = fields.ITEM["fill_rate"]
    rate = as_share(np.array(scalar(text, "--overall-fill-rate", field)))
    if not field.low < rate < field.high:
        raise InputError(f"--overall-fill-rate is {text}; it must be {field.limits}.")
    return float(rate)


def _planning_command(name: str, run: Callable[[Request, Planner, runs.Destination], int], summary: str) -> None:
    """``solve`` and ``backtest`` take the same options."""

    @app.command(name, help=summary)
    def command(
        items: Annotated[Path, typer.Argument(help="A template or table: .xlsx, .xlsm, .xls, .ods or .csv.")],
        components: Annotated[Path | None, typer.Option(help="A table of lead-time components.")] = None,
        settings: Annotated[
            list[str] | None, typer.Option("--set", metavar="FIELD=VALUE", help="Fill an absent column or blank cells.")
        ] = None,
        output: Annotated[
            Path | None, typer.Option("--output", "-o", help="Write an .xlsx, .csv or .json file.")
        ] = None,
        shown: Annotated[Format, typer.Option("--format", help="What to print.")] = Format.table,
        mappings: Annotated[
            list[str] | None,
            typer.Option(
                "--map",
                metavar="HEADER=FIELD",
                rich_help_panel=_FILES,
                help="Say which field a column holds, or HEADER=ignore.",
            ),
        ] = None,
        sheet: Annotated[str | None, typer.Option(help="The sheet with the items.", rich_help_panel=_FILES)] = None,
        decimal: Annotated[
            Mark | None,
            typer.Option(rich_help_panel=_FILES, help="The decimal mark, where text such as 1,234 is ambiguous."),
        ] = None,
        encoding: Annotated[
            str | None, typer.Option(rich_help_panel=_FILES, help="A text file's code page, such as cp1250.")
        ] = None,
        history: Annotated[
            Path | None, typer.Option(help="Past sales, wide or long.", rich_help_panel=_HISTORY)
        ] = None,
        estimate: Annotated[
            Method,
            typer.Option(
                rich_help_panel=_HISTORY, help="sample is the plain mean and SD, which usually under-delivers."
            ),
        ] = Method.forecast,
        date_order: Annotated[
            Order | None,
            typer.Option(rich_help_panel=_HISTORY, help="Whether 01/02/2025 has the day or the month first."),
        ] = None,
        bucket: Annotated[
            Bucket | None,
            typer.Option(
                rich_help_panel=_HISTORY, help="Sum dated sales by this period: how often you look at the stock."
            ),
        ] = None,
        blanks: Annotated[
            Blanks | None, typer.Option(help="What a blank period means.", rich_help_panel=_HISTORY)
        ] = None,
        overall_fill_rate: Annotated[
            str | None,
            typer.Option(
                metavar="RATE",
                rich_help_panel=_SERVICE,
                help="Choose each item's fill rate to reach this at least cost.",
            ),
        ] = None,
        min_fill_rate: Annotated[
            str | None,
            typer.Option(
                metavar="RATE", rich_help_panel=_SERVICE, help="The lowest rate that an item may get. Default: 80%."
            ),
        ] = None,
    ) -> None:
        floor = [f"min_fill_rate={min_fill_rate}"] if min_fill_rate else []
        mark = None if decimal is None else "." if decimal is Mark.point else ","
        past = HistoryReading(*(None if each is None else each.value for each in (date_order, bucket, blanks)))
        request = Request(
            items, components, history, sheet, [*(settings or []), *floor], mappings or [], mark, encoding, past
        )

        def action() -> int:
            if min_fill_rate and overall_fill_rate is None:
                raise InputError("--min-fill-rate applies only with --overall-fill-rate; add that too.")
            return run(
                request, Planner(estimate.value, _overall(overall_fill_rate)), runs.Destination(output, shown.value)
            )

        _run(action)


_planning_command("solve", runs.solve, "Plan every item: how much to order, when, and which lead time to pay for.")
_planning_command("backtest", runs.backtest, "Replay your history to see what each policy would have delivered.")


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
    kind: Annotated[Kind, typer.Option(help="One live item, many items, or the cell functions.")] = Kind.policy,
    force: Force = False,
) -> None:
    """Write a fresh template workbook, filled with an example."""
    from .workbooks.templates import BUILDERS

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
        findings = examine(Profile.current())
        terminal.show(*map(str, findings))
        return 0 if all(finding.fix is None for finding in findings) else 1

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
        terminal.show(f"minimax-inventory {version('minimax-inventory')}")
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
