"""From the lines of a price list to each row's price breaks."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from solver.base import Mask
from solver.buying.suppliers.prices import Prices

from ...model.catalogue import Catalogue
from ...model.cells import counted
from ...model.diagnostics import Diagnostic, Log, rows_where
from ...model.matching import join
from ...model.side_tables import PriceLines
from ...model.supply import supplier_key

#: At most this many faulty lines with no item code are named.
_MOST_NAMED = 3


def with_prices(
    lines: PriceLines, catalogue: Catalogue, supplier_keys: list[str], is_bought: Mask, log: Log
) -> tuple[Catalogue, Prices]:
    """Return the catalogue with the price list's unit costs, and the price breaks.

    A price for single units replaces the item's unit_cost. An item with no unit_cost starts at its first break, and so
    cannot be ordered below it.
    """
    sound: dict[int, list[int]] = {}
    for row, breaks in _breaks_by_row(lines, catalogue, supplier_keys, log).items():
        fault = _first_fault(lines, breaks)
        if fault is None:
            sound[row] = breaks
        elif is_bought[row]:
            has_no_other_price = np.isnan(catalogue.column("unit_cost")[row])
            log.fail(row, fault, *(("unit_cost", "holding_cost") if has_no_other_price else ()))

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
    return replace(catalogue, values={**catalogue.values, **values}), prices


def _breaks_by_row(lines: PriceLines, catalogue: Catalogue, supplier_keys: list[str], log: Log) -> dict[int, list[int]]:
    """Return each row's lines, by rising quantity. Those for its location, or its supplier, replace those for any."""
    lines_by_row, strays = join(catalogue.keys, replace(lines.keys, locations=None), lines.name, log, for_all=True)
    _warn_of_unmatched(lines, strays, log)
    locations = [location.casefold() for location in lines.keys.locations or [""] * len(lines.keys)]
    suppliers = list(map(supplier_key, lines.suppliers))
    quantities = lines.min_quantity.tolist()

    breaks = {}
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
        text = f"{lines.name}: {counted(without_own_prices, 'item')} have prices only for another supplier or location."
        log.info("prices-for-others", text)
    return breaks


def _warn_of_unmatched(lines: PriceLines, strays: list[int], log: Log) -> None:
    without_a_code = [error for line, error in lines.errors.items() if not lines.keys.skus[line]]
    log.add(*(error.as_warning() for error in without_a_code[:_MOST_NAMED]))
    strays = [line for line in strays if line not in lines.errors]
    if strays:
        text = f"it has {counted(len(strays), 'line')} for no item, such as {lines.keys[strays[0]]}; check the codes."
        log.warn("unknown-codes", lines.name, text)


def _first_fault(lines: PriceLines, breaks: list[int]) -> Diagnostic | None:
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
