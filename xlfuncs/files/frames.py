"""A table that a Python user passes as a list or a data frame, as a grid of cells."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

import numpy as np

from solver.base import InputError

from ..model.cells import Cell, Rows
from ..tables.sheet.grid import Grid

_PLAIN = frozenset({str, int, bool, type(None), dt.date, dt.datetime})


def grid_of(table: Any, name: str) -> Grid:
    """Return the cells of a list of dicts, a list of rows under a header, or a pandas or Polars data frame."""
    rows = _rows(table)
    if rows is None or not all(isinstance(row, list | tuple | np.ndarray) for row in rows):
        raise InputError(f"{name} must be a path, a list of dicts, a list of rows under a header, or a data frame.")
    return Grid([[cell if type(cell) in _PLAIN else _cell(cell) for cell in row] for row in rows], name)


def _rows(table: Any) -> list[Any] | None:
    """Return a table's header and rows, or None if it is no table."""
    if hasattr(table, "iter_rows"):  # Polars
        return [table.columns, *table.iter_rows()]
    if hasattr(table, "itertuples"):
        return _pandas_rows(table)
    if not hasattr(table, "__iter__") or isinstance(table, Mapping):
        return None
    rows = list(table)
    if rows and all(isinstance(row, Mapping) for row in rows):
        header = list(dict.fromkeys(key for row in rows for key in row))
        return [header, *([row.get(key) for key in header] for row in rows)]
    return rows


def _pandas_rows(frame: Any) -> Rows:
    """Return a frame's header and rows. Its index is a column too, unless it only numbers the rows."""
    named = any(name is not None for name in frame.index.names) or frame.index.dtype.kind not in "iu"
    index = list(frame.index.names) if named else []
    if index == [None] and frame.index.dtype.kind == "M":
        index = ["date"]
    levels = [list(frame.columns.get_level_values(level)) for level in range(frame.columns.nlevels)]
    header = [[*[None] * len(index), *level] for level in levels[:-1]] + [[*index, *levels[-1]]]
    labels = frame.index.to_frame().itertuples(index=False, name=None) if named else [()] * len(frame)
    return header + [
        [*label, *row] for label, row in zip(labels, frame.itertuples(index=False, name=None), strict=True)
    ]


def _cell(value: Any) -> Cell:
    """Return a NumPy or pandas value as a plain one. A missing value is a blank."""
    if isinstance(value, np.datetime64):
        return value.astype("datetime64[s]").item()
    if isinstance(value, np.generic):
        value = value.item()
    if type(value).__name__ in ("NAType", "NaTType") or (isinstance(value, float) and value != value):
        return None
    return value.start_time.date() if type(value).__name__ == "Period" else value
