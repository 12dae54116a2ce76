"""A table of items in its own units: its prices, what it is bought in, and its links to items in other units."""

from dataclasses import replace

import numpy as np

from solver import fields
from solver.base import Floats

from ...model.catalogue import Catalogue
from ...model.cells import as_text, shown
from ...model.diagnostics import Diagnostic, rows_where
from ...model.keys import Key
from ...model.structure import SUPPLIED_FROM, Sources
from ...model.supersession import LIKE, REPLACES, Supersession
from ..parse.numbers import is_number
from ..parse.uom import unit_named
from ..sheet.table import Table
from .units import ItemUnits, item_keys


def with_prices_per_own_unit(table: Table, units: ItemUnits) -> Table:
    """Return a table whose column such as "Price UOM" names what each price is for, with its prices converted."""
    price = table.columns.get("unit_cost")
    if not price or price.units is None or not len(table) or all(is_number(cell) or not cell for cell in price.units):
        return table
    names = [None if is_number(cell) else cell for cell in price.units]
    counts = [cell if is_number(cell) else None for cell in price.units]
    table = table.with_column(replace(price, units=counts))
    has_price = ~np.isnan(table.numbers("unit_cost")[0])
    by_line_unit = np.ones(len(table)) if price.factor is None else price.factor
    factors = np.ones(len(table))
    errors = {}
    for row, (key, name) in enumerate(zip(item_keys(table), map(as_text, names), strict=True)):
        factor = _factor_of_item(units, key, name)
        if factor is not None:
            factors[row] = 1 / (factor * by_line_unit[row]) if name else 1.0
        elif has_price[row]:
            errors[row] = price.problem(row, f"is for a {shown(name)}, which {units.why_not(key, name)}")
    return table.scaled("unit_cost", factors).with_errors(errors)


def _factor_of_item(units: ItemUnits, key: Key, name: str) -> float | None:
    """Return a unit's factor. For an item that names no unit of its own, a single one such as "Each" is that."""
    factor = units.factor(key, name)
    is_its_own = factor is None and not units.own(key) and not unit_named(name).is_several
    return 1.0 if is_its_own and unit_named(name).has_size else factor


def purchase_units(table: Table, units: ItemUnits) -> tuple[list[str], Floats, dict[int, Diagnostic]]:
    """Return what each row is bought in, and how many of its own units that holds; and the rows where nothing says."""
    names = table.texts("purchase_uom")
    factors = np.full(len(table), np.nan)
    errors: dict[int, Diagnostic] = {}
    column = table.columns.get("units_per_purchase_uom")
    if column and ("purchase_uom" in table.columns or "purch" in column.header.lower() or column.heading.rank < 0):
        factors, errors = table.numbers("units_per_purchase_uom")
        errors |= {row: column.problem(row, "must be above 0") for row in rows_where(factors < 0)}
    if any(names):
        for row, key in enumerate(item_keys(table)):
            if names[row] and np.isnan(factors[row]) and row not in errors:
                factor = _factor_of_item(units, key, names[row])
                if factor is None:
                    reason = f"{units.why_not(key, names[row])}, or fill in units_per_purchase_uom"
                    errors[row] = table.problem("purchase_uom", row, reason)
                factors[row] = factor or 1.0
    return names, np.where(factors > 0, factors, 1.0), errors


def link_factor(links: Supersession, source: int, row: int, units: ItemUnits) -> float | None:
    """Return how many of a row's units one of a linked key's is, or None if nothing says."""
    source_key, key = links.keys[source], links.keys[row]
    source_name, name = units.own(source_key), units.own(key)
    if factor := source_name and units.factor(key, source_name):
        return factor
    if factor := name and units.factor(source_key, name):
        return 1 / factor
    if source_name and name:
        return None
    # A code that is no item has no cell in which to name a unit, so only a blank among the items is a doubt.
    is_in_doubt = source < links.count and unit_named(source_name or name).is_several
    return None if is_in_doubt else 1.0


def with_units(catalogue: Catalogue, table: Table, units: ItemUnits, *, is_bought: bool = True) -> Catalogue:
    """Return the catalogue with each row's units and the factors of its links. One that nothing gives fails its row.

    A purchase unit matters only to a run in which the item ``is_bought``, unlike a forecast.
    """
    if not (units.names_any or units.with_converted_demand or table.columns.keys() & set(fields.PURCHASING)):
        return catalogue
    log = catalogue.log.copy()
    purchase_names, factors, errors = purchase_units(table, units)
    link_factors, link_errors = _link_factors(catalogue, units)
    for row, error in (link_errors | errors if is_bought else link_errors).items():
        log.fail(row, error)

    keys = item_keys(table)
    names = [typed or units.own(key) for key, typed in zip(keys, table.texts("uom"), strict=True)]
    has_fractions = np.array([units.has_converted_demand(key) for key in keys], dtype=bool)
    for (source, row), factor in link_factors.items():
        has_fractions[row] |= factor != 1 or units.has_converted_demand(catalogue.supersession.keys[source])
        if source < len(keys) and keys[source].sku == keys[row].sku:  # its demand goes to the row that supplies it
            has_fractions[source] |= factor != 1
    purchasing = replace(
        catalogue.purchasing,
        uom=names,
        is_indivisible=has_fractions & np.array([bool(name) and unit_named(name).is_countable for name in names], bool),
        purchase_uom=[
            bought or (own if factor == 1 else f"{factor:g} {own}".strip())
            for bought, own, factor in zip(purchase_names, names, factors.tolist(), strict=True)
        ],
        units_per_purchase_uom=factors,
    )
    link_factors = {pair: factor for pair, factor in link_factors.items() if factor != 1}
    return replace(catalogue, log=log, purchasing=purchasing, link_factors=link_factors)


def _link_factors(catalogue: Catalogue, units: ItemUnits) -> tuple[dict[tuple[int, int], float], dict[int, Diagnostic]]:
    """Return the factor of each link, and the error of each row whose link has none."""
    links = catalogue.supersession
    pairs = [(REPLACES, old, row) for row, predecessors in links.predecessors().items() for old in predecessors]
    pairs += [(LIKE, donor, row) for row, donor in links.like.items()]
    sources = Sources.of(catalogue.keys, catalogue.texts.get(SUPPLIED_FROM, ())).source
    pairs += [(SUPPLIED_FROM, int(sources[row]), row) for row in rows_where(sources >= 0)]
    has_own_scale = ~catalogue.blank("annual_demand", "demand_mean")
    factors = {}
    errors = {}
    for field, source, row in pairs:
        factor = link_factor(links, source, row, units)
        if factor is not None:
            factors[source, row] = factor
        elif field != LIKE or not has_own_scale[row]:
            name = units.own(links.keys[source])
            reason = "has no unit; give it a uom, as this item has"
            if name:
                reason = f"is in {shown(name)}, which {units.why_not(links.keys[row], name)}"
            errors[row] = catalogue.origin.problem(field, row, reason)
    return factors, errors
