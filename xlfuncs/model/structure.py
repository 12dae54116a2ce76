"""How demand reaches an item through others: the kits that it is a part of, and the locations that it supplies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from solver.base import Floats, Indices, Mask

from .cells import error_in, shown
from .keys import Keys, loose_key

SUPPLIED_FROM = "supplied_from"


class Flows(NamedTuple):
    """Pairs of catalogue rows. One unit that is sold of the ``origin`` takes ``factor`` units of the ``target``."""

    origin: Indices
    target: Indices
    factor: Floats

    @classmethod
    def of(cls, triples: Sequence[tuple[int, int, float]]) -> "Flows":
        """Return the flows in a list."""
        origin, target, factor = np.array(triples, dtype=float).reshape(-1, 3).T
        return cls(origin.astype(np.intp), target.astype(np.intp), factor)

    def take(self, flows: Mask | Indices) -> "Flows":
        """Return some of the flows."""
        return Flows._make(values[flows] for values in self)

    def joined(self, other: "Flows") -> "Flows":
        """Return these flows, followed by the others."""
        return Flows._make(np.concatenate(pair) for pair in zip(self, other, strict=True))

    def pushed(self, by_row: Any) -> Floats:
        """Return, for each row, what reaches it of the origins' quantities."""
        return np.asarray(np.bincount(self.target, by_row[self.origin] * self.factor, len(by_row)), dtype=float)

    def from_rows(self, rows: Indices) -> tuple[Indices, Indices]:
        """Return every flow that starts at any of some rows, which may repeat: the row's place, and the flow's."""
        by_origin = np.argsort(self.origin, kind="stable")
        first = np.searchsorted(self.origin[by_origin], rows)
        counts = np.searchsorted(self.origin[by_origin], rows, side="right") - first
        place = np.repeat(np.arange(len(rows)), counts)
        return place, by_origin[first[place] + np.arange(len(place)) - np.searchsorted(place, place)]


@dataclass(frozen=True)
class Structure:
    """The kits and the supply links of a catalogue. Arrays have one entry a row."""

    is_kit: Mask
    #: From each kit to the parts that are no kits themselves, through any depth.
    parts: Flows
    #: Whether it names a location to be supplied from, and so is never bought.
    is_transfer: Mask
    #: The row that supplies it, or −1; and how many of that row's units one of its own is.
    source: Indices
    factor: Floats
    #: Set by the explode stage: its share of all that reaches its source, and the kits' share of its own demand.
    share_of_source: Floats
    share_from_kits: Floats

    @property
    def is_source(self) -> Mask:
        """Whether it supplies another row."""
        return np.isin(np.arange(len(self.source)), self.source)

    @property
    def has_dependents(self) -> Mask:
        """Whether demand reaches it through another row."""
        return self.is_source | np.isin(np.arange(len(self.source)), self.parts.target)

    def all_flows(self) -> Flows:
        """Return a flow from each row to every row that its sales draw on, at its own location or further up."""
        shops = np.flatnonzero(self.source >= 0)
        step = self.parts.joined(Flows(shops, self.source[shops], self.factor[shops]))
        flows = step
        while len((step := step.take(self.source[step.target] >= 0)).target):
            step = Flows(step.origin, self.source[step.target], step.factor * self.factor[step.target])
            flows = flows.joined(step)
        return flows

    def from_the_top(self, values: Floats, *, per_unit: bool) -> Floats:
        """Return the values with each shop's NaN taken from its source. One that is ``per_unit`` is converted."""
        is_shop = self.source >= 0
        scale = self.factor if per_unit else 1.0
        while (is_filled := is_shop & np.isnan(values) & ~np.isnan(values[self.source])).any():
            values = np.where(is_filled, values[self.source] * scale, values)
        return values


class Sources(NamedTuple):
    """What a column of supplied_from comes to."""

    is_transfer: Mask
    source: Indices
    #: By row: why its link cannot be followed, in words that follow its cell.
    faults: Mapping[int, str]

    @classmethod
    def of(cls, keys: Keys, supplied_from: Sequence[str]) -> "Sources":
        """Return each row's source: the row with its code at the location named. Naming its own location is no link.

        >>> Sources.of(Keys(["A", "A"], ["Shop", "Depot"]), ["depot", "Depot"]).source
        array([ 1, -1])
        """
        source = np.full(len(keys), -1)
        is_transfer = np.zeros(len(keys), dtype=bool)
        faults: dict[int, str] = {}
        if not any(supplied_from):
            return cls(is_transfer, source, faults)
        locations = keys.locations or [""] * len(keys)
        spelt = {text: loose_key(text) for text in {*locations, *supplied_from}}
        codes = [key.sku for key in keys]
        rows = {(code, spelt[locations[row]]): row for row, code in reversed(list(enumerate(codes)))}
        for row, name in enumerate(supplied_from):
            if not name or spelt[name] == spelt[locations[row]]:
                continue
            is_transfer[row] = True
            source[row] = rows.get((codes[row], spelt[name]), -1)
            if error_in(name):
                faults[row] = "is an error; correct the formula behind it"
            elif source[row] < 0:
                faults[row] = f"has no row for {shown(keys.skus[row])}; add one at that location, or correct the name"
        for row in np.flatnonzero(_in_a_circle(source)).tolist():
            faults[row] = "leads round in a circle; clear it on the row that buys from outside"
        source[list(faults)] = -1
        return cls(is_transfer, source, faults)


def _in_a_circle(source: Indices) -> Mask:
    """Return the rows from which the links never end. Each pass doubles the links that have been followed."""
    reached = np.append(source, -1)
    for _ in range(len(source).bit_length()):
        reached = reached[reached]
    return reached[:-1] >= 0
