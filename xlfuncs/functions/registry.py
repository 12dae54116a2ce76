"""One definition of each cell function, from which the xlwings, VBA and Lite wrappers and the reference are made."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, NamedTuple, ParamSpec

import numpy as np

from solver import fields

CATEGORY = "Minimax inventory"

#: How xlwings must pass every argument: rows and columns kept apart, and error cells not turned into blanks.
CONVERSION = {"ndim": 2, "err_to_str": True}

_SHARED_HELP = {name: f"{field.help} Unit: {field.unit}." for name, field in fields.ITEM.items()} | {
    "period": f"{fields.ITEM['period'].help} Default: week.",
    "backorder_rate": f"{fields.ITEM['backorder_rate'].help} Default: 1.",
    "lead_time": "Days, or a range of components: normal days, minimum days, crash cost per day.",
    "item": "Labels and values for one item, down or across. Its components may sit below them.",
    "components": "Lead-time components, if they are not in item: normal days, minimum days, crash cost per day.",
    "model": '"continuous" (default), "periodic" or "periodic-cycle".',
}

P = ParamSpec("P")


class Argument(NamedTuple):
    name: str
    help: str
    optional: bool


@dataclass(frozen=True)
class CellFunction:
    name: str
    summary: str
    arguments: list[Argument]
    call: Callable[..., Any]


FUNCTIONS: dict[str, CellFunction] = {}


def cell_function(name: str = "", summary: str = "", /, **helps: str) -> Callable[[Callable[P, Any]], Callable[P, Any]]:
    """Declare a cell function. Its name and docstring describe it, unless given; ``helps`` describe its arguments."""

    def declare(function: Callable[P, Any]) -> Callable[P, Any]:
        @wraps(function)
        def call(*args: P.args, **kwargs: P.kwargs) -> Any:
            with np.errstate(all="ignore"):
                result = function(*args, **kwargs)
            if isinstance(result, list):
                return [["" if cell is None else cell for cell in row] for row in result]
            return "" if result is None else result

        call.__name__ = call.__qualname__ = name or function.__name__
        call.__doc__ = summary or " ".join((function.__doc__ or "").split())
        parameters = inspect.signature(function).parameters.items()
        described = _SHARED_HELP | helps
        arguments = [Argument(key, described[key], each.default is not each.empty) for key, each in parameters]
        FUNCTIONS[call.__name__] = CellFunction(call.__name__, call.__doc__, arguments, call)
        return call

    return declare
