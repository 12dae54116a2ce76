"""Recent answers. TODAY() among its arguments makes Excel call a function again after every edit, anywhere."""

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

from ..model.cells import Rows
from ..model.memory import BYTES_A_CELL, Memory, garbage_collector_paused

P = ParamSpec("P")

#: Whole answers; and the large ranges and slow stages behind them.
ANSWERS = Memory(most_entries=200, most_bytes=120_000_000)
STAGES = Memory(most_entries=60, most_bytes=400_000_000)


def remembered(function: Callable[P, Rows]) -> Callable[P, Rows]:
    """The same arguments on the same day get the same rows, which the caller must not change."""

    @wraps(function)
    def answer(args: Any, kwargs: Any) -> Rows:
        return function(*args, **kwargs)

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> Rows:
        with garbage_collector_paused():
            by_name = {name: STAGES.range(value) for name, value in kwargs.items()}
            return ANSWERS.call(answer, [*map(STAGES.range, args)], by_name, weigh=_bytes_of)

    return call


def _bytes_of(rows: Rows) -> int:
    return len(rows) * len(rows[0]) * BYTES_A_CELL
