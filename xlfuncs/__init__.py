"""The cell functions, and the xlwings UDF module. Excel waits for this import, so it loads nothing heavy."""

import xlwings

from .functions import *  # noqa: F403
from .functions import __all__ as __all__
from .functions.registry import CATEGORY, CONVERSION, FUNCTIONS


def _hand_to_xlwings() -> None:
    for function in FUNCTIONS.values():
        for argument in function.arguments:
            xlwings.arg(argument.name, doc=argument.help, **CONVERSION)(function.call)
        xlwings.func(category=CATEGORY)(function.call)  # last, because arg() resets the category


_hand_to_xlwings()
