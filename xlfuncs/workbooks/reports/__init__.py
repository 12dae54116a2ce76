"""The workbooks that a run writes."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from . import backtest_report, orders_report, plan_files, scorecard_report, setup_workbook

__all__ = ["backtest_report", "orders_report", "plan_files", "scorecard_report", "setup_workbook"]


def __getattr__(name: str) -> ModuleType:
    """Load a report when it is first asked for, so that a run which writes none does not wait for them."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return import_module(f".{name}", __name__)
