"""The cell functions, and the xlwings UDF module. Excel waits for this import, so it loads nothing heavy."""

from typing import TYPE_CHECKING, Any

import xlwings

from .functions import *  # noqa: F403
from .functions import __all__ as __all__
from .functions.registry import CATEGORY, CONVERSION, FUNCTIONS

if TYPE_CHECKING:
    from .api import backtest as backtest
    from .api import export as export
    from .api import lead_times as lead_times
    from .api import orders as orders
    from .api import plan as plan
    from .api import setup as setup

__version__ = "0.4.0"


def __getattr__(name: str) -> Any:
    """The Python interface, which reads and writes files, is loaded only when it is asked for."""
    if name not in ("plan", "backtest", "orders", "lead_times", "export", "setup"):
        raise AttributeError(f"module 'xlfuncs' has no attribute {name!r}")
    from . import api

    return getattr(api, name)


def _hand_to_xlwings() -> None:
    for function in FUNCTIONS.values():
        for argument in function.arguments:
            xlwings.arg(argument.name, doc=argument.help, **CONVERSION)(function.call)
        xlwings.func(category=CATEGORY)(function.call)  # last, because arg() resets the category


_hand_to_xlwings()
