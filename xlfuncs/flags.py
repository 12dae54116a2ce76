"""The flags of the planning commands. Each is named as its keyword in Python is."""

import inspect
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from .tables.settings import CHOICES

_FILES, _HISTORY, _SERVICE = "Reading files", "History", "Service"


def _flag(
    name: str, kind: Any, text: str, panel: str | None = None, *short: str, default: Any = None, **more: Any
) -> inspect.Parameter:
    kind = StrEnum(name, CHOICES[name]) if name in CHOICES else kind
    option = typer.Option(f"--{name.replace('_', '-')}", *short, help=text, rich_help_panel=panel, **more)
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind | None, option]
    )


_ITEMS = Annotated[Path | None, typer.Argument(help="A template or table: .xlsx, .xlsm, .xls, .ods or .csv.")]
# fmt: off
_SHARED = (
    inspect.Parameter("items", inspect.Parameter.KEYWORD_ONLY, default=None, annotation=_ITEMS),
    _flag("components", Path, "A table of lead-time components."),
    _flag("set", list[str], "Fill an absent column or blank cells.", metavar="FIELD=VALUE"),
    _flag("output", Path, "Write an .xlsx, .csv or .json file.", None, "-o"),
    _flag("format", StrEnum("Format", "table csv json"), "What to print.", default="table"),
    _flag("map", list[str], "Say which field a column holds, or HEADER=ignore.", _FILES, metavar="HEADER=FIELD"),
    _flag("sheet", str, "The sheet with the items.", _FILES),
    _flag("decimal", str, "The decimal mark, where text such as 1,234 is ambiguous.", _FILES),
    _flag("encoding", str, "A text file's code page, such as cp1250.", _FILES),
    _flag("history", list[Path], "Past sales, wide or long. May be repeated; ITEMS may then be left out.", _HISTORY),
    _flag("history_sheet", list[str], "A sheet with sales. May be repeated.", _HISTORY, metavar="NAME"),
    _flag("in_stock", Path, "Laid out as a history, with 0 for each period out of stock, and 1 otherwise.", _HISTORY),
    _flag("where", list[str], "Keep the history's rows that match; also HEADER!=VALUE. May be repeated.", _HISTORY,
          metavar="HEADER=VALUE"),
    _flag("today", str, "Periods that have not ended by this date are left out.", _HISTORY, metavar="DATE"),
    _flag("estimate", str, "forecast (the default), or sample: the plain mean and SD, which under-delivers.", _HISTORY),
    _flag("date_order", str, "Whether 01/02/2025 has the day or the month first.", _HISTORY),
    _flag("bucket", str, "Sum dated sales by this period: how often you look at the stock.", _HISTORY),
    _flag("blanks", str, "What a blank period means.", _HISTORY),
    _flag("replan_every", str, "How long a plan must stand. Default: month.", _HISTORY),
    _flag("worst_case", bool, "Meet the fill rate under the worst demand, with no calibration.", _SERVICE),
    _flag("overall_fill_rate", str, "Choose each item's fill rate to reach this at least cost.", _SERVICE,
          metavar="RATE"),
    _flag("min_fill_rate", str, "The lowest rate that an item may then get. Default: 80%.", _SERVICE, metavar="RATE"),
)
LIVE = _flag("live", bool, "Write the .xlsx as the live catalogue, whose formulas follow its inputs.")
OPEN_ORDERS = _flag("open_orders", Path, "Orders on their way: sku, quantity and due_date.")
# fmt: on


def with_flags(command: Callable[..., None], *own: inspect.Parameter) -> Callable[..., None]:
    """Give a function of ``**keywords`` the signature from which Typer makes a command."""
    parameters = [*_SHARED, *own]
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {each.name: each.annotation for each in parameters}
    return command
