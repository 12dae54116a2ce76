"""Codes that take over from others, and new items that borrow another's demand."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from solver.base import Indices, Mask

from .cells import code_key, error_in, shown
from .keys import Key, Keys, loose

REPLACES, LIKE = "replaces", "like"


@dataclass(frozen=True)
class Supersession:
    """``keys`` has the items' rows, and after them the codes that are named but are no items."""

    keys: Keys
    count: int
    #: For each key, the row that now sells in its place; its own, if none does.
    successor: Indices
    #: By row: the key whose demand it borrows. A lender comes before those that borrow from it.
    like: Mapping[int, int]
    #: For each key that is no item: the row and the field that name it.
    named_by: Mapping[int, tuple[int, str]]
    #: Each row, field and reason for which a link cannot be followed.
    faults: Sequence[tuple[int, str, str]]

    @property
    def is_replaced(self) -> Mask:
        """One entry an item."""
        return np.asarray(self.successor[: self.count] != np.arange(self.count))

    def predecessors(self) -> dict[int, list[int]]:
        """The keys that each heir has taken over."""
        found: dict[int, list[int]] = {}
        for at in np.flatnonzero(self.successor != np.arange(len(self.successor))).tolist():
            found.setdefault(int(self.successor[at]), []).append(at)
        return found

    @classmethod
    def of(cls, items: Keys, replaces: Sequence[str] = (), like: Sequence[str] = ()) -> "Supersession":
        """A code means the one at the row's own location."""
        if not any(replaces) and not any(like):
            return cls(items, len(items), np.arange(len(items)), {}, {}, ())
        finder, replaced_by, lender = _Finder(items), dict[int, int](), dict[int, int]()
        for row, old in finder.links(REPLACES, replaces):
            if (other := replaced_by.setdefault(old, row)) != row:
                reason = f"is also replaced by {items[other]}; keep one, and give the other like"
                finder.faults += [
                    (row, REPLACES, reason),
                    (other, REPLACES, f"is also replaced by {items[row]}; keep one"),
                ]
        lender.update(finder.links(LIKE, like))
        successor = np.arange(len(finder.keys))
        for old in replaced_by:
            if (chain := _chain(old, replaced_by))[-1] not in replaced_by:
                successor[old] = chain[-1]
            else:
                finder.refuse(replaced_by[old], REPLACES, chain[::-1])
        # A code that has been replaced lends all that its heir sells.
        lender = {
            row: int(successor[at]) for row, at in lender.items() if successor[row] == row != successor[at] or at == row
        }
        chains = {row: _chain(row, lender) for row in lender}
        for row in (row for row, chain in chains.items() if chain[-1] in lender):
            finder.refuse(row, LIKE, chains[row])
        in_order = sorted((row for row in lender if chains[row][-1] not in lender), key=lambda row: len(chains[row]))
        more = finder.keys[len(items) :]
        locations = items.locations and [*items.locations, *(key.location for key in more)]
        keys = Keys([*items.skus, *(key.sku for key in more)], locations, items.numbered)
        return cls(keys, len(items), successor, {row: lender[row] for row in in_order}, finder.named_by, finder.faults)


def _chain(start: int, links: Mapping[int, int]) -> list[int]:
    """To its end; or, in a circle, to the first key that comes again."""
    chain, seen = [start], set[int]()
    while chain[-1] in links and chain[-1] not in seen:
        seen.add(chain[-1])
        chain.append(links[chain[-1]])
    return chain


class _Finder:
    def __init__(self, items: Keys) -> None:
        self.keys, self.named_by, self.faults = list(items), dict[int, tuple[int, str]](), list[tuple[int, str, str]]()
        self._exact, self._loose = dict[Key, int](), dict[Key, list[int]]()
        for row, key in enumerate(self.keys):
            self._exact.setdefault(key, row)
            self._loose.setdefault(Key(loose(key.sku), key.location), []).append(row)

    def _known(self, key: Key) -> int | None:
        alike = self._loose.get(Key(loose(key.sku), key.location), [])
        return self._exact.get(key, alike[0] if len(alike) == 1 else None)

    def links(self, field: str, texts: Sequence[str]) -> Iterator[tuple[int, int]]:
        """Each row, with each key that it names. Several codes may be replaced at once."""
        for row, text in ((row, code_key(text)) for row, text in enumerate(texts) if text):
            if error_in(text):
                self.faults.append((row, field, "is an error; correct the formula behind it"))
                continue
            location = self.keys[row].location
            is_one = field == LIKE or self._known(Key(text, location)) is not None
            for code in [text] if is_one else filter(None, re.split(r"\s*[;,]\s*", text)):
                if (at := self._known(key := Key(code, location))) is None:
                    at = self._exact[key] = len(self.keys)
                    self.keys.append(key)
                    self.named_by[at] = row, field
                yield row, at

    def refuse(self, row: int, field: str, chain: Sequence[int]) -> None:
        codes = " → ".join(shown(self.keys[at].sku) for at in chain[:8])
        self.faults.append((row, field, f"leads round in a circle ({codes}); clear one of those cells"))
