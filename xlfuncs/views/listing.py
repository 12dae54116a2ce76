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
    return text if len(text) <= LONGEST_TEXT else text[: LONGEST_TEXT - 3] + "..."


def listed(values: Floats) -> list[Cell]:
    """Plain numbers, with None for no value."""
    finite = np.isfinite(values)
    return list(values.tolist() if finite.all() else np.where(finite, values, np.array(None)).tolist())


def one(values: Floats) -> Cell:
    return listed(values)[0]


def text_field(name: str, label: str, help_text: str = "") -> Field:
    return Field(name, label, "", help_text, dimension="text", number_format="@")


@dataclass(frozen=True)
class Listing:
    """``columns`` has a list, or an array with NaN for no value, under each field's name."""

    fields: Sequence[Field]
    columns: Mapping[str, Any]

    @classmethod
    def of_rows(cls, fields: Sequence[Field], rows: Sequence[Mapping[str, Cell]]) -> "Listing":
        return cls(fields, {field.name: [row.get(field.name) for row in rows] for field in fields})

    @classmethod
    def stacked(cls, fields: Sequence[Field], parts: Sequence["Listing"]) -> "Listing":
        """One below another. A field that a part lacks is empty there."""
        return cls(fields, {each.name: [cell for part in parts for cell in part.cells(each.name)] for each in fields})

    def __len__(self) -> int:
        return len(self.columns[self.fields[0].name])

    @property
    def labels(self) -> list[str]:
        return [field.label for field in self.fields]

    def cells(self, name: str, part: slice = slice(None)) -> list[Cell]:
        column = self.columns[name][part] if name in self.columns else [None] * len(range(len(self))[part])
        if isinstance(column, np.ndarray):
            return listed(column) if column.dtype.kind == "f" else list(column.tolist())
        return list(column)

    def batches(self, size: int = 10_000) -> Iterator[Batch]:
        """So many rows at a time, column by column, so that a million rows are never all Python numbers at once."""
        for start in range(0, len(self), size):
            yield [self.cells(field.name, slice(start, start + size)) for field in self.fields]

    def rows(self) -> Rows:
        return [list(row) for batch in self.batches() for row in zip(*batch, strict=True)]

    def records(self) -> Iterator[dict[str, Cell]]:
        """Rows by field name, with dates as text: what JSON holds."""
        names = [field.name for field in self.fields]
        dated = [at for at, field in enumerate(self.fields) if field.number_format == DATE_FORMAT]
        for batch in self.batches():
            for at in dated:
                batch[at] = [cell.isoformat() if isinstance(cell, dt.date) else cell for cell in batch[at]]
            yield from (dict(zip(names, row, strict=True)) for row in zip(*batch, strict=True))

    def only(self, *names: str) -> "Listing":
        """These fields in this order, as far as the listing has them."""
        by_name = {field.name: field for field in self.fields}
        return replace(self, fields=[by_name[name] for name in names if name in by_name])

    def without(self, *names: str) -> "Listing":
        return replace(self, fields=[field for field in self.fields if field.name not in names])

    def beside(self, other: "Listing") -> "Listing":
        return Listing([*self.fields, *other.fields], {**self.columns, **other.columns})

    def take(self, rows: Iterable[int]) -> "Listing":
        picked = list(rows)

        def taken(column: Any) -> Any:
            return column[picked] if isinstance(column, np.ndarray) else [column[row] for row in picked]

        return replace(self, columns={field.name: taken(self.columns[field.name]) for field in self.fields})
