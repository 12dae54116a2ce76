"""A table of kits: so many of each part make one kit. A kit that the items do not list gets a row of its own."""

from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from solver import fields

from ...model.diagnostics import Log, rows_where
from ...model.keys import Key, Keys, loose_key
from ...model.side_tables import KitLines
from ..convert.units import ItemUnits, in_own_units
from ..guess.synonyms import Heading
from ..guess.unexplained import ask_about_units
from ..reading import Reading
from ..sheet.grid import Grid
from ..sheet.group_labels import filled_down, written_once
from ..sheet.lines import amounts, require_texts
from ..sheet.lists import read_list


def read_kits(grid: Grid, reading: Reading, codes: Collection[str], units: ItemUnits, log: Log) -> KitLines | None:
    """Return the lines of kits, with each quantity in its part's own unit; or None if the table has no lines."""
    table = read_list(grid, reading, codes, log)
    if not len(table):
        return None
    if written_once(table.texts("sku")):
        kits = table.columns["sku"]
        table = table.with_column(replace(kits, cells=filled_down(kits.cells)))
        log.info("filled-down", f'{grid.name}: a blank under "{kits.header}" takes the value above it.')

    by_part = table.with_column(replace(table.columns["part"], heading=Heading(fields.SKU)))
    ask_about_units(by_part, units, reading)
    converted = in_own_units(by_part, units, log, ("quantity",))
    errors = dict(converted.broken)
    require_texts(table, errors, "sku")
    require_texts(table, errors, "part")
    quantity = amounts(converted, "quantity", errors)
    for line in rows_where(np.isnan(quantity)):
        errors.setdefault(line, table.problem("quantity", line, "is required; fill it in"))
    return KitLines(grid.name, table.texts("sku"), table.texts("part"), quantity, errors, table.problem)


def unlisted_keys(
    kits: KitLines, items: Keys, others: Iterable[Keys], parts_among: Collection[str] | None
) -> list[Key]:
    """Return the keys of the kits that other tables name but the items lack.

    Where no table lists the items, the parts of those kits that are ``parts_among`` some codes are wanted too.
    """
    parts_of: dict[str, list[str]] = {}
    for kit, part in zip(kits.kits, kits.parts, strict=True):
        parts_of.setdefault(loose_key(kit), []).append(part)
    locations = {loose_key(location): location for location in set(items.locations or ())}
    wanted = {*parts_of, *map(loose_key, kits.parts)}
    spelt = {sku: loose_key(sku) for sku in set(items.skus)}
    listed = {
        (spelt[sku], loose_key(location))
        for sku, location in zip(items.skus, items.locations or [""] * len(items), strict=True)
        if spelt[sku] in wanted
    }
    unlisted: dict[tuple[str, str], Key] = {}

    def add(code: str, place: str) -> None:
        if (loose_key(code), place) not in listed:
            unlisted.setdefault((loose_key(code), place), Key(code, locations.get(place, "")))

    for keys in others:
        for code, location in dict.fromkeys(zip(keys.skus, keys.locations or [""] * len(keys), strict=True)):
            place = loose_key(location) if locations else ""
            if code and loose_key(code) in parts_of and (place in locations or not locations):
                add(code, place)
    if parts_among is not None:
        known = set(map(loose_key, parts_among))
        waiting = [*listed, *unlisted]
        seen = set(waiting)
        while waiting:
            kit, place = waiting.pop()
            for part in parts_of.get(kit, ()):
                if loose_key(part) in known and loose_key(part) not in parts_of:
                    add(part, place)
                if (loose_key(part), place) not in seen:
                    seen.add((loose_key(part), place))
                    waiting.append((loose_key(part), place))
    return list(unlisted.values())
