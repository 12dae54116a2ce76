"""Result rows, held column by column. Every output is made from one of these."""

import datetime as dt
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from solver.base import Floats
from solver.fields import Field

from ..model.cells import DATE_FORMAT, Cell, Rows

#: Excel turns a whole array into #VALUE! if any text in it is longer.
LONGEST_TEXT = 255

Batch = list[list[Cell]]


def fit(text: str) -> str:
    """Return a text cut short enough for a cell of an array."""
    return text if len(text) <= LONGEST_TEXT else text[: LONGEST_TEXT - 3] + "..."


def listed(values: Floats) -> list[Cell]:
    """Return an array as plain numbers, with None for no value."""
    finite = np.isfinite(values)
    return list(values.tolist() if finite.all() else np.where(finite, values, np.array(None)).tolist())


def one(values: Floats) -> Cell:
    """Return the first value of an array as a cell."""
    return listed(values)[0]


def text_field(name: str, label: str, help_text: str = "") -> Field:
    """Return a field that holds text."""
    return Field(name, label, "", help_text, dimension="text", number_format="@")


@dataclass(frozen=True)
class Listing:
    """A table of results, held column by column."""

    #: The columns to show, in order.
    fields: Sequence[Field]
    #: By field name: a list, or an array with NaN for no value. It may also have columns that are not shown.
    columns: Mapping[str, Any]

    @classmethod
    def of_rows(cls, fields: Sequence[Field], rows: Sequence[Mapping[str, Cell]]) -> "Listing":
        """Return the listing of rows that are dicts by field name."""
        return cls(fields, {field.name: [row.get(field.name) for row in rows] for field in fields})

    @classmethod
    def stacked(cls, fields: Sequence[Field], parts: Sequence["Listing"]) -> "Listing":
        """Return several listings, one below another. A field that a part lacks is empty there."""
        return cls(fields, {each.name: [cell for part in parts for cell in part.cells(each.name)] for each in fields})

    def __len__(self) -> int:
        return len(self.columns[self.fields[0].name])

    @property
    def labels(self) -> list[str]:
        """The header that people see."""
        return [field.label for field in self.fields]

    def cells(self, name: str, part: slice = slice(None)) -> list[Cell]:
        """Return a column, or ``part`` of it, as plain values. A column that is not there is blank."""
        if name not in self.columns:
            return [None] * len(range(len(self))[part])
        column = self.columns[name][part]
        if isinstance(column, np.ndarray):
            return listed(column) if column.dtype.kind == "f" else list(column.tolist())
        return list(column)

    def batches(self, size: int = 10_000) -> Iterator[Batch]:
        """Yield ``size`` rows at a time, by column, so that a million rows are never all Python numbers at once."""
        for start in range(0, len(self), size):
            yield [self.cells(field.name, slice(start, start + size)) for field in self.fields]

    def rows(self) -> Rows:
        """Return every row as a list of cells, with no header."""
        return [list(row) for batch in self.batches() for row in zip(*batch, strict=True)]

    def records(self) -> Iterator[dict[str, Cell]]:
        """Yield each row as a dict by field name, with dates as text: what JSON holds."""
        names = [field.name for field in self.fields]
        date_columns = [column for column, field in enumerate(self.fields) if field.number_format == DATE_FORMAT]
        for batch in self.batches():
            for column in date_columns:
                batch[column] = [cell.isoformat() if isinstance(cell, dt.date) else cell for cell in batch[column]]
            yield from (dict(zip(names, row, strict=True)) for row in zip(*batch, strict=True))

    def only(self, *names: str) -> "Listing":
        """Return these fields in this order, as far as the listing has them."""
        by_name = {field.name: field for field in self.fields}
        return replace(self, fields=[by_name[name] for name in names if name in by_name])

    def without(self, *names: str) -> "Listing":
        """Return all fields but these."""
        return replace(self, fields=[field for field in self.fields if field.name not in names])

    def beside(self, other: "Listing") -> "Listing":
        """Return these columns, followed by those of another listing of the same rows."""
        return Listing([*self.fields, *other.fields], {**self.columns, **other.columns})

    def take(self, rows: Iterable[int]) -> "Listing":
        """Return these rows, in this order."""
        picked = list(rows)

        def taken(column: Any) -> Any:
            return column[picked] if isinstance(column, np.ndarray) else [column[row] for row in picked]

        return replace(self, columns={field.name: taken(self.columns[field.name]) for field in self.fields})
