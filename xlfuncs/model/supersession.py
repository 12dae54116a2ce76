"""Links between item codes: a successor that replaces an old code, and a new item that is like an older one."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solver.base import Indices, Mask

from .cells import code_key, error_in, shown
from .keys import Key, Keys, loose

#: The item fields that make the links.
REPLACES, LIKE = "replaces", "like"
#: A message about a circle names at most this many of its codes.
_MOST_NAMED = 8


class LinkFault(NamedTuple):
    """A link that cannot be followed. The ``reason`` follows the field's name and value in a sentence."""

    row: int
    field: str
    reason: str


@dataclass(frozen=True)
class Supersession:
    """Which code replaces which, and which new item borrows whose demand, with every chain followed to its end.

    >>> Supersession.of(Keys(["A", "B", "C"]), replaces=["", "A", "B"]).successor
    array([2, 2, 2])
    """

    #: The items' keys, and after them the codes that a link names but that are no items.
    keys: Keys
    #: How many of the keys are items.
    count: int
    #: For each key, the row that sells in its place; its own, if none does.
    successor: Indices
    #: For each row that is like another, that donor's key. A donor comes before the rows that borrow from it.
    like: Mapping[int, int]
    #: For each key that is no item: the row and the field that name it.
    named_by: Mapping[int, tuple[int, str]]
    faults: Sequence[LinkFault]

    @classmethod
    def of(cls, items: Keys, replaces: Sequence[str] = (), like: Sequence[str] = ()) -> "Supersession":
        """Return the links in the items' two columns. A code means the one at the row's own location."""
        if not any(replaces) and not any(like):
            return cls(items, len(items), successor=np.arange(len(items)), like={}, named_by={}, faults=())
        reader = _LinkReader(items)
        replaced_by = _direct_successors(reader, items, replaces)
        donor_of = dict(reader.links(LIKE, like))
        successor = _final_successors(reader, replaced_by)
        donor_of = _donors_in_order(reader, donor_of, successor)

        others = reader.keys[len(items) :]
        locations = items.locations and [*items.locations, *(key.location for key in others)]
        keys = Keys([*items.skus, *(key.sku for key in others)], locations, items.numbered)
        return cls(keys, len(items), successor, like=donor_of, named_by=reader.named_by, faults=reader.faults)

    @property
    def is_replaced(self) -> Mask:
        """Whether another item has taken over from each item."""
        return np.asarray(self.successor[: self.count] != np.arange(self.count))

    def predecessors(self) -> dict[int, list[int]]:
        """Return the keys that each successor has taken over."""
        by_successor: dict[int, list[int]] = {}
        for key in np.flatnonzero(self.successor != np.arange(len(self.successor))).tolist():
            by_successor.setdefault(int(self.successor[key]), []).append(key)
        return by_successor


class _LinkReader:
    """Turns the codes in a column into positions among the keys, and adds a key for each code that is no item."""

    def __init__(self, items: Keys) -> None:
        self.keys = list(items)
        self.named_by: dict[int, tuple[int, str]] = {}
        self.faults: list[LinkFault] = []
        self._exact: dict[Key, int] = {}
        self._loose: dict[Key, list[int]] = {}
        for row, key in enumerate(self.keys):
            self._exact.setdefault(key, row)
            self._loose.setdefault(Key(loose(key.sku), key.location), []).append(row)

    def _position(self, key: Key) -> int | None:
        alike = self._loose.get(Key(loose(key.sku), key.location), [])
        return self._exact.get(key, alike[0] if len(alike) == 1 else None)

    def links(self, field: str, texts: Sequence[str]) -> Iterator[tuple[int, int]]:
        """Yield each row with each key that it names. One item may replace several codes."""
        for row, typed in enumerate(texts):
            if not typed:
                continue
            text = code_key(typed)
            if error_in(text):
                self.faults.append(LinkFault(row, field, "is an error; correct the formula behind it"))
                continue
            location = self.keys[row].location
            is_one_code = field == LIKE or self._position(Key(text, location)) is not None
            codes = [text] if is_one_code else filter(None, re.split(r"\s*[;,]\s*", text))
            for code in codes:
                key = Key(code, location)
                position = self._position(key)
                if position is None:
                    position = self._exact[key] = len(self.keys)
                    self.keys.append(key)
                    self.named_by[position] = row, field
                yield row, position

    def refuse_circle(self, row: int, field: str, chain: Sequence[int]) -> None:
        codes = " → ".join(shown(self.keys[key].sku) for key in chain[:_MOST_NAMED])
        self.faults.append(LinkFault(row, field, f"leads round in a circle ({codes}); clear one of those cells"))


def _direct_successors(reader: _LinkReader, items: Keys, replaces: Sequence[str]) -> dict[int, int]:
    """Return the row that replaces each old key. Two rows that replace the same key are both at fault."""
    replaced_by: dict[int, int] = {}
    for row, old in reader.links(REPLACES, replaces):
        rival = replaced_by.setdefault(old, row)
        if rival != row:
            reader.faults += [
                LinkFault(row, REPLACES, f"is also replaced by {items[rival]}; keep one, and give the other like"),
                LinkFault(rival, REPLACES, f"is also replaced by {items[row]}; keep one"),
            ]
    return replaced_by


def _final_successors(reader: _LinkReader, replaced_by: Mapping[int, int]) -> Indices:
    """Return the end of each key's chain of successors."""
    successor = np.arange(len(reader.keys))
    for old, row in replaced_by.items():
        chain = _chain(old, replaced_by)
        if chain[-1] in replaced_by:
            reader.refuse_circle(row, REPLACES, chain[::-1])
        else:
            successor[old] = chain[-1]
    return successor


def _donors_in_order(reader: _LinkReader, named: Mapping[int, int], successor: Indices) -> dict[int, int]:
    """Return each borrowing row's donor, shortest chains first. A replaced donor lends all that its successor sells."""
    donor_of = {
        row: int(successor[donor])
        for row, donor in named.items()
        if donor == row or (successor[row] == row and successor[donor] != row)
    }
    chains = {row: _chain(row, donor_of) for row in donor_of}
    sound = []
    for row, chain in chains.items():
        if chain[-1] in donor_of:
            reader.refuse_circle(row, LIKE, chain)
        else:
            sound.append(row)
    return {row: donor_of[row] for row in sorted(sound, key=lambda row: len(chains[row]))}


def _chain(start: int, links: Mapping[int, int]) -> list[int]:
    """Return the keys from a start to the end of its links; or, in a circle, to the first key that comes again."""
    chain = [start]
    seen: set[int] = set()
    while chain[-1] in links and chain[-1] not in seen:
        seen.add(chain[-1])
        chain.append(links[chain[-1]])
    return chain
