"""Recent answers. TODAY() among its arguments makes Excel call a function again after every edit, anywhere."""

import datetime as dt
import hashlib
import io
import pickle
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec

from ..model.cells import Rows

#: Older answers are forgotten beyond either. The latest is kept whatever its size.
MOST_ANSWERS, MOST_CELLS = 200, 2_000_000

P = ParamSpec("P")

_answers: dict[bytes, Rows] = {}


def _digest(*values: object) -> bytes:
    """By type as well as by value, since 1 and TRUE are different inputs."""
    pickler = pickle.Pickler(file := io.BytesIO())
    pickler.fast = True  # or it would tell one text in two cells from two equal texts
    pickler.dump(values)
    return hashlib.sha256(file.getbuffer()).digest()


def remembered(function: Callable[P, Rows]) -> Callable[P, Rows]:
    """The same arguments on the same day get the same rows, which the caller must not change."""

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> Rows:
        try:
            key = _digest(function.__name__, dt.date.today(), args, kwargs)
        except (pickle.PicklingError, TypeError, AttributeError):  # no value of a cell
            return function(*args, **kwargs)
        rows = _answers[key] = _answers.pop(key) if key in _answers else function(*args, **kwargs)
        while len(_answers) > 1 and (len(_answers) > MOST_ANSWERS or _cells() > MOST_CELLS):
            del _answers[next(iter(_answers))]
        return rows

    return call


def _cells() -> int:
    return sum(len(rows) * len(rows[0]) for rows in _answers.values())
