"""The cell functions, which make this the xlwings UDF module; and the Python interface.

Each is loaded when it is first asked for, so that Excel waits for no file reader, and the command not for xlwings.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api import backtest as backtest
    from .api import export as export
    from .api import lead_times as lead_times
    from .api import orders as orders
    from .api import plan as plan
    from .api import setup as setup
    from .functions import *  # noqa: F403

__version__ = "0.4.0"
_INTERFACE = ("plan", "backtest", "orders", "lead_times", "export", "setup")
_OF_THE_REGISTRY = ("CATEGORY", "CONVERSION", "FUNCTIONS")


def __getattr__(name: str) -> Any:
    if name in _INTERFACE:
        return getattr(import_module(".api", __name__), name)
    if name.startswith(("MINIMAX_", "OPT_")) or name in ("__all__", *_OF_THE_REGISTRY):
        _hand_to_xlwings()
    if name not in globals():
        raise AttributeError(f"module 'xlfuncs' has no attribute {name!r}")
    return globals()[name]


def __dir__() -> list[str]:
    """Return the module's names. xlwings looks among them for the cell functions."""
    _hand_to_xlwings()
    return sorted(globals())


def _hand_to_xlwings() -> None:
    """Declare the cell functions to xlwings, and make them names of this module, unless that has been done."""
    if "__all__" in globals():
        return
    import xlwings

    from .functions import __all__ as names
    from .functions import registry

    for function in registry.FUNCTIONS.values():
        for argument in function.arguments:
            xlwings.arg(argument.name, doc=argument.help, **registry.CONVERSION)(function.call)
        xlwings.func(category=registry.CATEGORY)(function.call)  # last, because arg() resets the category
        globals()[function.name] = function.call
    globals().update({name: getattr(registry, name) for name in _OF_THE_REGISTRY}, __all__=names)
