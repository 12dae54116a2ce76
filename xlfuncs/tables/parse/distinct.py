"""Long columns by their few distinct values."""

from collections.abc import Iterable, Sequence

import numpy as np

from solver.base import Floats, Indices, Mask

from ...model.cells import Cell, as_text, is_blank

_FLAGS = {
    **dict.fromkeys(
        ("1", "1.0", "true", "yes", "y", "x", "ja", "oui", "si", "sí", "sim", "да", "wahr", "in stock"), 1.0
    ),
    **dict.fromkeys(("0", "0.0", "false", "no", "n", "nein", "non", "não", "нет", "falsch", "out of stock"), 0.0),
    "": np.nan,
}


def factorised(values: Iterable[Cell]) -> tuple[list[Cell], Indices]:
    """The distinct values in order of appearance, and the place of each value among them."""
    listed = values if isinstance(values, list | tuple) else list(values)
    places = {value: place for place, value in enumerate(dict.fromkeys(listed))}
    return list(places), np.fromiter(map(places.__getitem__, listed), np.intp, len(listed))


def blanks_in(cells: Sequence[Cell]) -> Mask:
    """Return which cells are blank."""
    distinct = set(cells)
    if not any(map(is_blank, distinct)):
        return np.zeros(len(cells), dtype=bool)
    return np.fromiter(map({cell for cell in distinct if is_blank(cell)}.__contains__, cells), bool, len(cells))


def flags_in(cells: Sequence[Cell]) -> Floats | None:
    """Yes and no as 1 and 0, and a blank as NaN; None if the cells hold anything else."""
    distinct, index = factorised(cells)
    flags = [_FLAGS.get(as_text(cell).lower()) for cell in distinct]
    return None if None in flags else np.array(flags, dtype=float)[index]
