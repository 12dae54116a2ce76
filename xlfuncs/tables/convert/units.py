"""Each item's own unit, and how many of it any other unit holds.

The first of these that applies gives the factor:

1. the line's own ``units_in_each``;
2. the two names, where they are the same unit or say their sizes, as "Each" and "Case of 12" do;
3. the item's ``units_per_purchase_uom``, or a pack size whose header names the unit, as "Units per case" does;
4. the user's ``--unit``.

With none of them, the line is its item's error. It is never taken as 1.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices, Mask

from ...model.cells import Cell, as_text, counted, error_in, shown, some
from ...model.diagnostics import Diagnostic, Log, rows_where
from ...model.keys import Key, loose_key
from ..findings import Findings
from ..guess.synonyms import words
from ..parse.distinct import factorised
from ..parse.uom import CONTAINERS, PIECE, Unit, unit_named
from ..sheet.columns import Column
from ..sheet.table import Table


def _matched(key: Key) -> Key:
    return Key(loose_key(key.sku), loose_key(key.location))


def item_keys(table: Table) -> list[Key]:
    """Return each row's key. A row with no code is an item of its own, and gets one that no other table can have."""
    return [key if key.sku else Key(f"\0{table.rows[row]}") for row, key in enumerate(table.keys())]


class UnusedUnitColumn(NamedTuple):
    """An unused column that may hold units: the one for each code, and how to ask the user about it."""

    table: Table
    by_code: Mapping[str, Unit]
    ask: Callable[[], None]

    def differs_from(self, other: "UnusedUnitColumn") -> bool:
        """Return whether another table's column gives some item a unit that cannot be the same."""
        pairs = ((self.by_code[code], other.by_code[code]) for code in self.by_code.keys() & other.by_code.keys())
        return self.table.grid is not other.table.grid and any(
            one != another and not one.may_be(another) for one, another in pairs
        )


@dataclass
class ItemUnits:
    """What is known of the items' units. An item that names none takes that of the first table which does."""

    #: What ``--unit`` says, and the own unit of an item that names none.
    given: Mapping[Unit, float] = field(default_factory=dict)
    default: str = ""
    findings: Findings = field(default_factory=Findings)
    #: The codes of the items, or None where no table lists them.
    codes: Collection[str] | None = None
    #: By code, and then by location, of which the first serves any that is not listed.
    _own: dict[str, dict[str, str]] = field(default_factory=dict)
    #: By key, and again by code alone: the other units whose size the item gives.
    _sizes: dict[Key, dict[Unit, float]] = field(default_factory=dict)
    #: The codes whose demand has been converted, and so may have fractions that the item does not come in.
    with_converted_demand: set[str] = field(default_factory=set)
    #: The unused columns of the tables so far that may hold units, and that gave no reason to ask.
    unused_columns: list[UnusedUnitColumn] = field(default_factory=list)

    def declare(self, table: Table, *, is_stock: bool = False) -> None:
        """Take the own units, and the sizes of other units, from a table of items or of stock. The first one wins.

        A line of stock does not show its item's own unit if something says how many of those it holds.
        """
        if not len(table):
            return
        declared: dict[str, dict[str, str]] = {}
        for key, name in zip(item_keys(table), table.texts("uom"), strict=True) if "uom" in table.columns else ():
            if name and not error_in(name) and not (is_stock and (self.own(key) or self.factor(key, name))):
                code, location = _matched(key)
                declared.setdefault(code, {}).setdefault(location, name)
        for code, by_location in declared.items():
            known = self._own.get(code, {})
            self._own[code] = known if "" in known else by_location | known
        for names, sizes in _sized_units(table):
            for key, name, size in zip(map(_matched, item_keys(table)), names, sizes.tolist(), strict=True):
                if name and size > 0:
                    for owner in (key, Key(key.sku)):
                        self._sizes.setdefault(owner, {}).setdefault(unit_named(name), size)

    @property
    def names_any(self) -> bool:
        """Whether any item's own unit is known."""
        return bool(self._own or self.default)

    @cached_property
    def _matched_codes(self) -> set[str]:
        return {_matched(Key(code)).sku for code in self.codes or ()}

    def own(self, key: Key) -> str:
        """Return an item's own unit, or an empty text if nothing has named it."""
        code, location = _matched(key)
        by_location = self._own.get(code)
        return by_location.get(location, next(iter(by_location.values()))) if by_location else self.default

    def has_converted_demand(self, key: Key) -> bool:
        """Return whether some of an item's sales were in another unit."""
        return _matched(key).sku in self.with_converted_demand

    def factor(self, key: Key, name: str) -> float | None:
        """Return how many of an item's own units a named one holds, or None if nothing says. A blank is its own."""
        if not name:
            return 1.0
        unit = unit_named(name)
        own_name = self.own(key)
        own = unit_named(own_name) if own_name else None
        if own and own.measure == unit.measure:
            return unit.size / own.size
        if own and own.may_be(unit):
            return 1.0
        matched = _matched(key)
        for other, size in (self._sizes.get(matched) or self._sizes.get(Key(matched.sku), {})).items():
            if other.may_be(unit):
                return size
            if other.measure == unit.measure:
                return size * unit.size / other.size
        if unit in self.given:
            return self.given[unit]
        if own and own in self.given and unit == PIECE:  # "Carton=24", of an item that is stocked in cartons
            return 1 / self.given[own]
        return None

    def why_not(self, key: Key, name: str) -> str:
        """Return why a unit cannot be converted, in words that follow its cell; and list the unit for a setup."""
        if error_in(name):
            return "is an error; correct the formula behind it"
        own = self.own(key)
        unknown = own if own and unit_named(name) == PIECE and unit_named(own).is_several else name
        if self.codes is None or _matched(key).sku in self._matched_codes:
            self.findings.unknown_units.setdefault(unit_named(unknown), (unknown, key.sku))
        flag = f'--unit "{unknown}=NUMBER"'
        if own:
            return f"is not the item's own unit, {shown(own)}; say how many units a {shown(unknown)} holds with {flag}"
        return f"may not be the item's own unit; give the items a column uom, or say how many it holds with {flag}"

    def of_lines(self, table: Table, *, is_demand: bool = False) -> tuple[Floats, dict[int, Diagnostic]]:
        """Return how many own units one of each line's is, and the error of each line that cannot be converted.

        Sales, but no other lines, may show that an item which names no unit is counted in boxes or the like.
        """
        factors = np.ones(len(table))
        errors: dict[int, Diagnostic] = {}
        stated = np.full(len(table), np.nan)
        if "units_in_each" in table.columns:
            stated, errors = table.numbers("units_in_each")
            errors |= {
                line: table.problem("units_in_each", line, "must be above 0") for line in rows_where(stated <= 0)
            }
        if "uom" in table.columns and len(table):
            factors, unknown = self._of_column(table, table.columns["uom"], ~(stated > 0), is_demand=is_demand)
            errors = unknown | errors
        factors = np.where(stated > 0, stated, factors)
        if is_demand and (factors != 1).any():
            keys, item = table.distinct_keys()
            self.with_converted_demand.update(_matched(keys[each]).sku for each in np.unique(item[factors != 1]))
        return factors, errors

    def _of_column(
        self, table: Table, column: Column, is_wanted: Mask, *, is_demand: bool
    ) -> tuple[Floats, dict[int, Diagnostic]]:
        """Return what ``of_lines`` does, from one column of units, for the lines that are wanted."""
        pairs, pair_of_line = _keys_with_units(table, column.cells)
        wanted = np.unique(pair_of_line[is_wanted]).tolist()
        self._learn((pairs[pair] for pair in wanted), is_demand=is_demand)
        factors = np.ones(len(pairs))
        reasons = {}
        for pair in wanted:
            key, name = pairs[pair]
            factor = self.factor(key, name)
            if self._differs_by_location(key) and name:
                reasons[pair] = "cannot be converted, as the item has different units by location; add the location"
            elif factor is None:
                reasons[pair] = self.why_not(key, name)
            else:
                factors[pair] = factor
        failed = rows_where(np.isin(pair_of_line, list(reasons)) & is_wanted)
        return factors[pair_of_line], {line: column.problem(line, reasons[pair_of_line[line]]) for line in failed}

    def would_change(self, table: Table, cells: Sequence[Cell]) -> bool:
        """Return whether a table's quantities would be other than they are, if these cells were their units."""
        names_of: dict[Key, set[Unit]] = {}
        for key, name in _keys_with_units(table, cells)[0]:
            factor = self.factor(key, name)
            if factor not in (1, None) or (factor is None and self.own(key)):
                return True
            names_of.setdefault(key, set()).add(unit_named(name) if name else PIECE)
        return any(len(names) > 1 for key, names in names_of.items() if not self.own(key))

    def undeclared_units_by_code(self, table: Table, cells: Sequence[Cell]) -> dict[str, Unit]:
        """Return, by code, the unit that some cells name for the items whose own unit is not known."""
        pairs = _keys_with_units(table, cells)[0]
        return {_matched(key).sku: unit_named(name) for key, name in pairs if name and not self.own(key)}

    def _learn(self, pairs: Iterable[tuple[Key, str]], *, is_demand: bool) -> None:
        """Give each item with no unit the one that its lines have. Among several, that can only be the piece."""
        unexplained: dict[str, dict[Unit, str]] = {}
        for key, name in pairs:
            if not self.own(key) and not error_in(name) and (not name or self.factor(key, name) is None):
                unexplained.setdefault(_matched(key).sku, {}).setdefault(unit_named(name) if name else PIECE, name)
        for code, names in unexplained.items():
            unit = PIECE if PIECE in names else next(iter(names))
            if names[unit] and (unit == PIECE or (len(names) == 1 and (is_demand or not unit.is_several))):
                self._own[code] = {"": names[unit]}

    def _differs_by_location(self, key: Key) -> bool:
        by_location = self._own.get(_matched(key).sku, {})
        return not key.location and len(by_location) > 1 and len(set(map(unit_named, by_location.values()))) > 1


def _sized_units(table: Table) -> Iterable[tuple[Sequence[str], Floats]]:
    """Yield the columns that give, for each item, the name of another unit and how many of its own that holds."""
    if table.columns.keys() >= {"purchase_uom", "units_per_purchase_uom"}:
        yield table.texts("purchase_uom"), table.numbers("units_per_purchase_uom")[0]
    if pack := table.columns.get("pack_size"):
        for word in words(pack.header):
            if word in CONTAINERS and word != "pack":  # "Pack size" is only our name for an order multiple
                yield [word] * len(table), table.numbers("pack_size")[0]


def _keys_with_units(table: Table, cells: Sequence[Cell]) -> tuple[list[tuple[Key, str]], Indices]:
    """Return each distinct pair of a key and a unit's name, and each line's place among them."""
    keys, item = table.distinct_keys()
    names, name = factorised(cells)
    codes, pair_of_line = np.unique(item * len(names) + name, return_inverse=True)
    return [(keys[code // len(names)], as_text(names[code % len(names)])) for code in codes.tolist()], pair_of_line


def in_own_units(
    table: Table, units: ItemUnits, log: Log, quantities: Sequence[str], prices: Sequence[str] = ()
) -> Table:
    """Return a list with its quantities and prices in the items' own units.

    A line that cannot be converted is broken, unless it has nothing to convert.
    """
    factors, errors = units.of_lines(table)
    present = [name for name in (*quantities, *prices) if name in table.columns]
    if errors:
        has_amounts = np.logical_or.reduce([np.nan_to_num(table.numbers(name)[0]) != 0 for name in present])
        table = table.with_errors({line: error for line, error in errors.items() if has_amounts[line]})
    log_conversions(table, factors, log)
    for name in present if (factors != 1).any() else ():
        table = table.scaled(name, 1 / factors if name in prices else factors)
    return table


def log_conversions(table: Table, factors: Floats, log: Log) -> None:
    """Tell the user which units were converted, and by how much."""
    lines = np.flatnonzero(factors != 1)
    if not len(lines):
        return
    cells = table.columns["uom"].cells if "uom" in table.columns else [None] * len(table)
    distinct, first = np.unique(factors[lines], return_index=True)
    examples = [
        f"{as_text(cells[line])} × {factor:.6g}".strip() for factor, line in zip(distinct, lines[first], strict=True)
    ]
    text = f"{table.grid.name}: converted {counted(len(lines), 'line')} to the items' own units ({some(examples)})."
    log.info("units-converted", text)
