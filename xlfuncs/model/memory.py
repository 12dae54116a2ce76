"""Results that are kept from one call of a cell function to the next, by the content of all that they depend on.

Excel calls a function again after any change to its arguments. A new stock count changes neither how the history is
read, nor the forecast, nor the calibration, and those are nearly all of the work.
"""

import datetime as dt
import gc
import hashlib
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, count
from threading import RLock
from typing import Any, NamedTuple, TypeVar, cast

from .cells import Cell

R = TypeVar("R")

#: A range of fewer cells is quick to digest, and so is not kept.
_LARGE_RANGE_CELLS = 20_000
#: What is kept is weighed by these estimates: bytes for a cell, and for each byte of a result's arguments.
BYTES_A_CELL, _BYTES_AN_ARGUMENT_BYTE = 60, 5

_serial_numbers = count()
#: A program may call the cell functions from several threads.
_one_at_a_time = RLock()


class KeptRange(list[list[Cell]]):
    """A private copy of a large range's rows. It is digested as its serial number, which no other content ever has."""

    def __init__(self, rows: Sequence[Sequence[Cell]], types: list[type]) -> None:
        super().__init__(map(list, rows))
        self.types = types
        self.distinct_types = set(types)
        self.serial_number = next(_serial_numbers)


def cell_types(rows: Sequence[Sequence[Cell]]) -> set[type]:
    """Return the types that some rows' cells have."""
    return rows.distinct_types if isinstance(rows, KeptRange) else set(map(type, chain.from_iterable(rows)))


class _Digest:
    """The SHA-256 of some values' pickle, which goes by type as well as by value, since 1 and TRUE differ."""

    def __init__(self, values: object) -> None:
        self._hash = hashlib.sha256()
        #: The estimated bytes of a result that was made from these values, and may hold on to them.
        self.weight = 0
        pickler = _Pickler(self, pickle.HIGHEST_PROTOCOL)
        pickler.fast = True  # or it would tell one text in two cells from two equal texts
        pickler.dump(values)
        self.key = self._hash.digest()
        self.weight += pickler.cells * BYTES_A_CELL

    def write(self, data: Any) -> None:
        raw = pickle.PickleBuffer(data).raw()
        self._hash.update(raw)
        self.weight += len(raw) * _BYTES_AN_ARGUMENT_BYTE


class _Pickler(pickle.Pickler):
    cells = 0

    def reducer_override(self, value: Any) -> Any:
        if type(value) is not KeptRange:
            return NotImplemented
        self.cells += len(value.types)
        return KeptRange, (value.serial_number,)


class _Entry(NamedTuple):
    value: Any
    weight: int


class Memory:
    """Results and ranges, of which the longest unused are forgotten beyond so many, or beyond so many bytes."""

    def __init__(self, most_entries: int, most_bytes: int) -> None:
        self.most_entries, self.most_bytes = most_entries, most_bytes
        self._entries: dict[object, _Entry] = {}

    def call(self, function: Callable[..., R], *arguments: Any, weigh: Callable[[R], int] | None = None) -> R:
        """Return a function's result, from earlier today if it had equal arguments. Nobody may change that result.

        The function may depend on nothing else, and change nothing. ``weigh`` gives the bytes of a result that holds
        on to none of its arguments.
        """
        if not self.most_entries:
            return function(*arguments)
        try:
            digest = _Digest((function.__module__, function.__qualname__, dt.date.today(), arguments))
        except (pickle.PicklingError, TypeError, AttributeError, ValueError):  # no value of a cell
            return function(*arguments)
        with _one_at_a_time:
            if digest.key in self._entries:
                return cast(R, self._used(digest.key))
            result = function(*arguments)
            self._keep(digest.key, _Entry(result, weigh(result) if weigh else digest.weight))
            return result

    def range(self, value: Any) -> Any:
        """Return a large range as the one kept copy of its content, and any other value as it is.

        Comparing cells is several times as quick as digesting them.
        """
        if type(value) is not list or not value or type(value[0]) is not list:
            return value
        if len(value) * len(value[0]) < _LARGE_RANGE_CELLS or set(map(type, value)) != {list}:
            return value
        types = list(map(type, chain.from_iterable(value)))
        if len(types) * BYTES_A_CELL > self.most_bytes:
            return value
        with _one_at_a_time:
            for key, (kept, _) in self._entries.items():
                if type(kept) is KeptRange and kept.types == types and kept == value:
                    return self._used(key)
            kept = KeptRange(value, types)
            self._keep(kept.serial_number, _Entry(kept, len(types) * BYTES_A_CELL))
            return kept

    def _used(self, key: object) -> Any:
        entry = self._entries[key] = self._entries.pop(key)
        return entry.value

    def _keep(self, key: object, entry: _Entry) -> None:
        if entry.weight > self.most_bytes:
            return
        self._entries[key] = entry
        while len(self._entries) > self.most_entries or self.weight > self.most_bytes:
            del self._entries[next(iter(self._entries))]

    @property
    def weight(self) -> int:
        """The estimated bytes of all that is kept."""
        return sum(entry.weight for entry in self._entries.values())


#: For a run that will not be repeated.
NO_MEMORY = Memory(0, 0)


@contextmanager
def garbage_collector_paused() -> Iterator[None]:
    """Switch off the garbage collector. Among millions of cells with no cycles, collecting only costs time."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()
