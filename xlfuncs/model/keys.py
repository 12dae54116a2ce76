"""What identifies an item in every table: its code and its location."""

import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from itertools import repeat
from typing import NamedTuple

from .cells import code_key, shown


def loose(code: str) -> str:
    """Return a code without what spreadsheets do to it: case, leading zeros and ".0"."""
    return re.sub(r"^0+(?=.)|(?<=\d)\.0+$", "", code.casefold())


def loose_key(text: str) -> str:
    """Return what a code or a name is compared by in a loose match."""
    return loose(code_key(text))


def _matched(codes: list[str]) -> Iterable[str]:
    return codes if all(map(str.isascii, codes)) else map(code_key, codes)


class Key(NamedTuple):
    """An item's code, and the location at which it is stocked."""

    sku: str
    location: str = ""

    def __str__(self) -> str:
        return shown(self.sku) + (f" at {shown(self.location)}" if self.location else "")


@dataclass(frozen=True)
class Keys:
    """One key a row, as the user wrote it. ``locations`` is None in a table that has none."""

    skus: list[str]
    locations: list[str] | None = None
    #: The rows that have no code, and show their row number in its place. They match nothing in a history.
    numbered: Collection[int] = ()

    @classmethod
    def of(cls, keys: Iterable[Key]) -> "Keys":
        """Return the table of these keys."""
        listed = list(keys)
        locations = [key.location for key in listed]
        return cls([key.sku for key in listed], locations if any(locations) else None)

    def __len__(self) -> int:
        return len(self.skus)

    def __getitem__(self, row: int) -> Key:
        return Key(self.skus[row], self.locations[row] if self.locations else "")

    def __iter__(self) -> Iterator[Key]:
        """Yield the keys in the form in which tables are matched."""
        return map(Key, _matched(self.skus), _matched(self.locations) if self.locations else repeat(""))

    def name(self, row: int) -> str:
        """Return a row's key as a label."""
        return " at ".join(filter(None, self[row]))

    def take(self, rows: Iterable[int]) -> "Keys":
        """Return the keys of some rows."""
        picked = list(rows)
        return Keys([self.skus[row] for row in picked], self.locations and [self.locations[row] for row in picked])
