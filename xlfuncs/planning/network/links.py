"""From the table of kits and the items' supplied_from to the catalogue's ``Structure``."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from solver.base import Floats, Mask

from ...model.catalogue import Catalogue
from ...model.cells import counted, shown
from ...model.diagnostics import Diagnostic, Log, rows_where
from ...model.keys import loose_key
from ...model.matching import Index
from ...model.side_tables import KitLines
from ...model.structure import SUPPLIED_FROM, Flows, Sources, Structure
from ...model.supply import supplier_key
from ..demand.link_units import link_factor, successor_factors

#: A message about a circle names at most this many of its codes.
_MOST_NAMED = 8


def with_structure(catalogue: Catalogue, kits: KitLines | None) -> Catalogue:
    """Return the catalogue with its kits and supply links, if it has any. One that cannot be followed fails its row."""
    log = catalogue.log.copy()
    count = len(catalogue)
    is_kit, parts = _exploded(catalogue, kits, log) if kits else (np.zeros(count, dtype=bool), Flows.of([]))
    supplied_from = catalogue.texts.get(SUPPLIED_FROM, ())
    if is_kit.any():
        supplied_from = ["" if is_kit[row] else name for row, name in enumerate(supplied_from)]
    is_transfer, source, faults = Sources.of(catalogue.keys, supplied_from)
    _warn_of_suppliers_that_are_locations(catalogue, is_transfer, log)
    if not (is_kit.any() or is_transfer.any()):
        return replace(catalogue, log=log)

    links = catalogue.supersession
    faults = dict(faults)
    for row in rows_where((source >= 0) & links.is_replaced[source] & ~links.is_replaced):
        successor = shown(catalogue.keys.skus[links.successor[source[row]]])
        faults[row] = f"has replaced this code with {successor}; do the same at this location"
    for row, reason in faults.items():
        log.fail(row, catalogue.origin.problem(SUPPLIED_FROM, row, reason))
        source[row] = -1
    factor = np.ones(count)
    if catalogue.link_factors:
        factor = 1 / np.array([link_factor(catalogue, above, row) for row, above in enumerate(source.tolist())])
    structure = Structure(is_kit, parts, is_transfer, source, factor, np.zeros(count), np.zeros(count))
    return replace(_with_source_suppliers(catalogue, structure), log=log, structure=structure)


def _with_source_suppliers(catalogue: Catalogue, structure: Structure) -> Catalogue:
    """Return the catalogue in which a shop with no supplier has its source's, so that their events cover it."""
    if not catalogue.suppliers or all(catalogue.suppliers):
        return catalogue
    own_row = np.where(list(map(bool, catalogue.suppliers)), np.arange(len(catalogue)), np.nan)
    named_on = np.nan_to_num(structure.from_the_top(own_row, per_unit=False), nan=-1).astype(np.intp)
    return replace(catalogue, suppliers=[catalogue.suppliers[row] if row >= 0 else "" for row in named_on.tolist()])


def _warn_of_suppliers_that_are_locations(catalogue: Catalogue, is_transfer: Mask, log: Log) -> None:
    if not (catalogue.suppliers and catalogue.keys.locations):
        return
    locations = set(map(supplier_key, set(catalogue.keys.locations))) - {""}
    names = {name for name in set(catalogue.suppliers) if supplier_key(name) in locations}
    rows = (
        [row for row, name in enumerate(catalogue.suppliers) if name in names and not is_transfer[row]] if names else []
    )
    if rows:
        reason = (
            f"is also a location, but is taken for an outside supplier ({counted(len(rows), 'such item')}). If it "
            "sends the goods from its own stock, put its name under supplied_from, and it will buy for them"
        )
        log.add(catalogue.origin.problem("supplier", rows[0], reason).as_warning("supplier-is-location"))


def _exploded(catalogue: Catalogue, kits: KitLines, log: Log) -> tuple[Mask, Flows]:
    """Return which rows are kits, and the parts of each. A kit with a fault fails, and so do its sound parts."""
    explosion = _Explosion(catalogue, kits)
    is_kit = np.zeros(len(catalogue), dtype=bool)
    is_kit[[row for code in explosion.lines_of for row in explosion.rows_of(code)]] = True
    successor, factors = catalogue.supersession.successor, successor_factors(catalogue)
    triples = []
    for row in rows_where(is_kit):
        quantities: dict[int, float] = {}
        for found in explosion.parts(row, [loose_key(catalogue.keys.skus[row])], 1.0):
            if isinstance(found, Diagnostic):
                log.fail(row, found)
            else:
                part, quantity = found
                in_use = int(successor[part])
                quantities[in_use] = quantities.get(in_use, 0.0) + quantity * factors[part]
        triples += [(row, part, quantity) for part, quantity in quantities.items() if not is_kit[part]]
    unused = [line for line in range(len(kits.kits)) if line not in explosion.followed]
    if unused:
        text = f"it has {counted(len(unused), 'line')} for no item that is listed or sold, such as "
        log.warn("unknown-codes", kits.name, f"{text}{shown(kits.kits[unused[0]])}; check the codes.")
        log.add(*[kits.errors[line].as_warning() for line in unused if line in kits.errors][:1])
    return is_kit, Flows.of(triples)


class _Explosion:
    """Follows the lines of kits down to parts. A kit within a kit needs no row of its own."""

    def __init__(self, catalogue: Catalogue, kits: KitLines) -> None:
        self._keys = catalogue.keys
        self._index = Index(catalogue.keys.skus)
        self._kits = kits
        self._quantity: Floats = np.nan_to_num(kits.quantity)
        self.lines_of: dict[str, list[int]] = {}
        for line, code in enumerate(kits.kits):
            if code:
                self.lines_of.setdefault(loose_key(code), []).append(line)
        #: The lines that some row has led to.
        self.followed: set[int] = set()

    def rows_of(self, kit: str) -> list[int]:
        """Return the rows of a kit, at any location."""
        return self._index.rows(self._kits.kits[self.lines_of[kit][0]])

    def parts(self, row: int, path: list[str], count: float) -> Iterator[tuple[int, float] | Diagnostic]:
        """Yield the row and the quantity of each part of so many of the last kit on a path; or a line's fault."""
        kits, location = self._kits, self._keys[row].location
        for line in self.lines_of[path[-1]]:
            self.followed.add(line)
            part = loose_key(kits.parts[line])
            quantity = count * self._quantity[line]
            if line in kits.errors:
                yield kits.errors[line]
            if part in path:
                codes = [kits.kits[self.lines_of[code][0]] for code in (*path[path.index(part) :], part)]
                circle = " → ".join(map(shown, codes[:_MOST_NAMED]))
                yield kits.problem("part", line, f"leads round in a circle ({circle}); take one of those lines out")
            elif part in self.lines_of:
                yield from self.parts(row, [*path, part], quantity)
            elif rows := [each for each in self._index.rows(kits.parts[line]) if self._keys[each].location == location]:
                yield rows[0], quantity
            elif line not in kits.errors:
                where = f" at {shown(location)}" if location else ""
                yield kits.problem(
                    "part", line, f"is not among the items{where}; add a row for it, or correct the code"
                )
