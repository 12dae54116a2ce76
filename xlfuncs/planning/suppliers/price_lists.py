"""From the lines of a price list to each row's price breaks, and to the terms that come with them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from solver.base import Floats, Indices, Mask
from solver.buying.suppliers.prices import Prices

from ...model.catalogue import Catalogue
from ...model.cells import counted, shown, some
from ...model.diagnostics import Diagnostic, Log, rows_where
from ...model.matching import join
from ...model.side_tables import PriceLines
from ...model.supply import supplier_key

#: At most this many faulty lines with no item code are named.
_MOST_NAMED = 3


def with_price_list_suppliers(catalogue: Catalogue, lines: PriceLines | None) -> Catalogue:
    """Return the catalogue in which an item with no supplier has the only one that its price lines name.

    That is only where the list has suppliers' terms. A list of prices alone does not say whom to buy from.
    """
    suppliers = list(catalogue.suppliers or [""] * len(catalogue))
    if lines is None or all(suppliers) or not any(lines.suppliers):
        return catalogue
    if np.isnan(lines.lead_time_days).all() and np.isnan(lines.pack_size).all() and not any(lines.supplier_skus):
        return catalogue
    for row, breaks in _breaks_by_row(lines, catalogue, list(map(supplier_key, suppliers)), Log()).items():
        names = _suppliers_named(lines, breaks)
        if not suppliers[row] and len(names) == 1:
            suppliers[row] = names[0]
    return replace(catalogue, suppliers=suppliers) if any(suppliers) else catalogue


def with_prices(
    lines: PriceLines, catalogue: Catalogue, supplier_keys: list[str], is_bought: Mask, log: Log
) -> tuple[Catalogue, Prices]:
    """Return the catalogue with the price list's unit costs and terms, and the price breaks.

    A price for single units replaces the item's unit_cost. An item with no unit_cost starts at its first break, and so
    cannot be ordered below it.
    """
    sound: dict[int, list[int]] = {}
    for row, breaks in _breaks_by_row(lines, catalogue, supplier_keys, log).items():
        fault = (None if supplier_keys[row] else _several_suppliers(lines, breaks, catalogue, row)) or first_fault(
            lines, breaks
        )
        if fault is None:
            sound[row] = breaks
        elif is_bought[row]:
            has_no_other_price = np.isnan(catalogue.column("unit_cost")[row])
            accounted_for = ["unit_cost", "holding_cost"] if has_no_other_price else []
            if not np.isnan(lines.lead_time_days[breaks]).all():
                accounted_for.append("lead_time_days")
            log.fail(row, fault, *accounted_for)

    first_lines = [breaks[0] for breaks in sound.values()]
    first_quantity, first_price = np.full((2, len(catalogue)), np.nan)
    first_quantity[list(sound)] = lines.min_quantity[first_lines]
    first_price[list(sound)] = lines.price[first_lines]
    starts_at_break = (first_quantity > 1) & catalogue.blank("unit_cost")
    for row in rows_where(starts_at_break & ~(catalogue.column("min_order") >= first_quantity)):
        text = f"It has no price below {first_quantity[row]:,g} units, so that is its smallest order."
        log.note(row, "smallest-priced-order", text)
    values = {
        "unit_cost": np.where((first_quantity <= 1) | starts_at_break, first_price, catalogue.column("unit_cost")),
        "min_order": np.fmax(catalogue.column("min_order"), np.where(starts_at_break, first_quantity, np.nan)),
    }

    pairs = np.array([(row, line) for row, breaks in sound.items() for line in breaks], dtype=np.intp).reshape(-1, 2)
    rows, used = pairs.T
    prices = Prices.of(values["unit_cost"], rows, lines.min_quantity[used], lines.price[used])
    priced = replace(catalogue, values={**catalogue.values, **values})
    return _with_listed_terms(priced, lines, rows, used), prices


def listed_terms(lines: PriceLines, groups: Indices, used: Indices, count: int) -> tuple[Floats, Floats]:
    """Return the longest lead time and the smallest pack in each of so many groups of the ``used`` lines, or NaN."""
    lead_time_days, pack_size = np.full((2, count), np.nan)
    np.fmax.at(lead_time_days, groups, lines.lead_time_days[used])
    np.fmin.at(pack_size, groups, np.where(lines.pack_size > 0, lines.pack_size, np.nan)[used])
    return lead_time_days, pack_size


def _with_listed_terms(catalogue: Catalogue, lines: PriceLines, rows: Indices, used: Indices) -> Catalogue:
    """Return the catalogue with its blanks filled from the lines that its rows use, and with their currencies."""
    count = len(catalogue)
    lead_time_days, pack_size = listed_terms(lines, rows, used, count)
    catalogue = catalogue.with_fallback("lead_time_days", lead_time_days).with_fallback("pack_size", pack_size)

    def first_given(texts: Sequence[str]) -> dict[int, str]:
        return {
            row: texts[line] for row, line in zip(rows[::-1].tolist(), used[::-1].tolist(), strict=True) if texts[line]
        }

    if codes := first_given(lines.supplier_skus):
        own_codes = catalogue.texts.get("supplier_sku") or [""] * count
        supplier_skus = [code or codes.get(row, "") for row, code in enumerate(own_codes)]
        catalogue = replace(catalogue, texts={**catalogue.texts, "supplier_sku": supplier_skus})
    if currencies := first_given(lines.currencies):
        currency = [currencies.get(row, own) for row, own in enumerate(catalogue.purchasing.currency)]
        catalogue = replace(catalogue, purchasing=replace(catalogue.purchasing, currency=currency))
    return catalogue


def _suppliers_named(lines: PriceLines, breaks: list[int]) -> list[str]:
    """Return the different suppliers that some lines name, each as it is first written."""
    names: dict[str, str] = {}
    for line in sorted(breaks):
        if lines.suppliers[line]:
            names.setdefault(supplier_key(lines.suppliers[line]), lines.suppliers[line])
    return list(names.values())


def _several_suppliers(lines: PriceLines, breaks: list[int], catalogue: Catalogue, row: int) -> Diagnostic | None:
    """Return the error of a row with no supplier, if its lines name more than one."""
    names = _suppliers_named(lines, breaks)
    if len(names) < 2:
        return None
    reason = f"is required, since {lines.name} has prices from {some(list(map(shown, names)))}; give it a supplier"
    return catalogue.origin.problem("supplier", row, reason)


def _breaks_by_row(lines: PriceLines, catalogue: Catalogue, supplier_keys: list[str], log: Log) -> dict[int, list[int]]:
    """Return each row's lines, by rising quantity. Those for its location, or its supplier, replace those for any."""
    lines_by_row, strays = join(catalogue.keys, replace(lines.keys, locations=None), lines.name, log, for_all=True)
    _warn_of_unmatched(lines, strays, log)
    locations = [location.casefold() for location in lines.keys.locations or [""] * len(lines.keys)]
    suppliers = list(map(supplier_key, lines.suppliers))
    quantities = lines.min_quantity.tolist()

    breaks = {}
    for row in rows_where(catalogue.is_transfer):
        lines_by_row[row] = []
    for row, candidates in enumerate(lines_by_row):
        if not candidates:
            continue
        location = catalogue.keys[row].location.casefold()
        by_closeness = defaultdict(list)
        for line in candidates:
            names_location = bool(location and locations[line])
            names_supplier = bool(supplier_keys[row] and suppliers[line])
            is_elsewhere = names_location and locations[line] != location
            is_from_another = names_supplier and suppliers[line] != supplier_keys[row]
            if not is_elsewhere and not is_from_another:
                by_closeness[names_location, names_supplier].append(line)
        if by_closeness:
            breaks[row] = sorted(by_closeness[max(by_closeness)], key=quantities.__getitem__)

    without_own_prices = sum(map(bool, lines_by_row)) - len(breaks)
    if without_own_prices:
        count = counted(without_own_prices, "item")
        log.warn("prices-for-others", lines.name, f"for {count} it has only another supplier's or location's prices.")
    return breaks


def _warn_of_unmatched(lines: PriceLines, strays: list[int], log: Log) -> None:
    without_a_code = [error for line, error in lines.errors.items() if not lines.keys.skus[line]]
    log.add(*(error.as_warning() for error in without_a_code[:_MOST_NAMED]))
    strays = [line for line in strays if line not in lines.errors]
    if strays:
        text = f"it has {counted(len(strays), 'line')} for no item, such as {lines.keys[strays[0]]}; check the codes."
        log.warn("unknown-codes", lines.name, text)


def first_fault(lines: PriceLines, breaks: list[int]) -> Diagnostic | None:
    """Return a bad cell among an item's breaks, or a price that rises with the quantity or is given twice."""
    for line in breaks:
        if line in lines.errors:
            return lines.errors[line]
    for smaller, larger in pairwise(breaks):
        is_same_quantity = lines.min_quantity[larger] == lines.min_quantity[smaller]
        rise = lines.price[larger] - lines.price[smaller]
        if rise > 0 or (is_same_quantity and rise):
            other = lines.problem("unit_cost", smaller, "").place
            fault = f"is above {other}, for a smaller order"
            if is_same_quantity:
                fault = f"differs from {other}, for the same quantity"
            return lines.problem("unit_cost", larger, f"{fault}; correct one of them")
    return None
