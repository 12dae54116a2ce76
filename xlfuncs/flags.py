"""The flags of the planning commands. Each is named as its keyword in Python is."""

import inspect
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from .tables.schema import OPTIONS, TABLES, Option, TableKind


def _parameter(name: str, kind: Any, described: Any, default: Any = None) -> inspect.Parameter:
    annotation = Annotated[kind | None, described]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _flag(each: TableKind | Option, kind: Any, **more: Any) -> inspect.Parameter:
    described = typer.Option(f"--{each.name.replace('_', '-')}", help=each.help, rich_help_panel=each.panel, **more)
    return _parameter(each.name, list[kind] if each.repeats else kind, described)


def _option(each: Option) -> inspect.Parameter:
    kind = StrEnum(each.name, each.choices) if each.choices else bool if each.is_switch else str
    return _flag(each, kind, metavar=each.metavar)


LIVE = _option(
    Option("live", "Write the .xlsx as the live catalogue, whose formulas follow its inputs.", is_switch=True)
)
SETUP = _parameter("output", Path, typer.Option("--output", "-o", help="The setup workbook. Its answers are kept."))
_OUTPUT = "Write an .xlsx, .csv or .json file; or, for orders, a folder/ with a purchase order for each supplier."
RESULTS = (
    _parameter("output", str, typer.Option("--output", "-o", metavar="PATH", help=_OUTPUT)),
    _parameter("format", StrEnum("Format", "table csv json"), typer.Option("--format", help="What to print."), "table"),
)


def with_flags(
    command: Callable[..., None], *own: inspect.Parameter, is_buying: bool, first: str = "items"
) -> Callable[..., None]:
    """Give a function of ``**keywords`` the signature from which Typer makes a command.

    The ``first`` table is its argument.
    """
    others = [each for each in TABLES.values() if each.name != first]
    parameters = [
        _parameter(first, Path, typer.Argument(help=TABLES[first].help)),
        *(_flag(each, Path) for each in others if is_buying or not each.only_for_orders),
        *map(_option, OPTIONS.values()),
        *own,
    ]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return command
