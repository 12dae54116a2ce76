"""Bring the suppliers' terms, their closures and the price breaks to the catalogue's rows."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from solver import fields
from solver.base import Floats, Indices, Mask
from solver.buying.suppliers.order_days import EVERY_DAY, NEVER, Closures, OrderDays
from solver.buying.suppliers.prices import Prices
from solver.buying.suppliers.terms import Terms
from solver.items import filled

from ...model.catalogue import Catalogue
from ...model.cells import counted, shown
from ...model.diagnostics import Diagnostic, Log, rows_where
from ...model.matching import join
from ...model.side_tables import EventLines, PriceLines, SideTables, SupplierLines
from ...model.supply import supplier_key
from ..demand.events import covered_by

_NUMBERS = [name for name, each in fields.SUPPLIER.items() if each.dimension != "text"]
_MOST_NAMED = 3


def with_terms(catalogue: Catalogue, side_tables: SideTables, budget: float | None, is_bought: Mask) -> Catalogue:
    """A supplier's quote and a price list fill an item's blanks, before any default does."""
    if not (side_tables.suppliers or side_tables.prices or side_tables.closures) and budget is None:
        return catalogue
    log, count = catalogue.log.copy(), len(catalogue)
    names = {name: supplier_key(name) for name in set(catalogue.suppliers or [""])}
    keys = [names[name] for name in catalogue.suppliers or [""] * count]
    said, weekdays = {name: np.full(count, np.nan) for name in _NUMBERS}, np.zeros(count, dtype=np.intp)
    if side_tables.suppliers:
        said, weekdays = _of_the_rows(side_tables.suppliers, catalogue, keys, is_bought, log)
    catalogue = catalogue.with_fallback("lead_time_days", said["lead_time_days"])
    shares_its_cost = catalogue.blank("order_cost") & ~np.isnan(said["order_cost"])
    catalogue = catalogue.with_fallback("order_cost", np.where(shares_its_cost, 0.0, np.nan))

    prices = Prices(catalogue.column("unit_cost"), np.zeros((0, count)), np.zeros((0, count)))
    if side_tables.prices:
        catalogue, prices = _with_prices(side_tables.prices, catalogue, keys, is_bought, log)
    needs = {"the budget": np.full(count, budget is not None)}
    needs |= {f"its supplier's {name}": said[name] > 0 for name in ("min_order_value", "free_freight_value")}
    for why, rows in needs.items():
        for row in rows_where(rows & is_bought & ~(prices.base >= 0)):
            if row not in log.errors:
                reason = f"must be 0 or more, to count towards {why}; fill it in"
                log.fail(row, catalogue.origin.problem("unit_cost", row, reason), "unit_cost")

    closures = _closures(side_tables.closures, catalogue, is_bought, log) if side_tables.closures else NEVER
    terms = Terms(
        np.unique(keys, return_inverse=True)[1],
        np.nan_to_num(said["order_cost"]),
        np.nan_to_num(said["min_order_value"]),
        np.nan_to_num(said["freight_cost"]),
        filled(said["free_freight_value"], np.inf),
        OrderDays(np.where(weekdays > 0, weekdays, EVERY_DAY), closures),
        prices,
        budget,
    )
    supply = replace(catalogue.supply, terms=terms, holds_at_a_rate=catalogue.blank("holding_cost"))
    return replace(catalogue, log=log, supply=supply)


def _agreed(lines: SupplierLines) -> tuple[dict[str, int], dict[str, Floats], dict[int, Diagnostic]]:
    """Each supplier's first line, which gets the values and the faults of its other lines."""
    values = {name: each.copy() for name, each in lines.values.items()}
    values["order_days"] = np.where(lines.weekdays > 0, lines.weekdays, np.nan)
    firsts, errors, said_in = dict[str, int](), dict[int, Diagnostic](), dict[tuple[int, str], int]()
    for line, name in enumerate(lines.names):
        first = firsts.setdefault(supplier_key(name), line)
        if line in lines.errors:
            errors.setdefault(first, lines.errors[line])
        for field, column in values.items():
            if np.isnan(column[line]):
                continue
            if column[line] != column[other := said_in.setdefault((first, field), line)]:
                reason = f"contradicts {lines.problem(field, other, '').place}, for {shown(name)}; keep one of them"
                errors.setdefault(first, lines.problem(field, line, reason))
            column[first] = column[other]
    return firsts, values, errors


def quotes(lines: SupplierLines) -> dict[str, float]:
    """The lead time of each supplier whose terms are sound."""
    firsts, values, errors = _agreed(lines)
    return {key: values["lead_time_days"][line] for key, line in firsts.items() if line not in errors}


def _of_the_rows(
    lines: SupplierLines, catalogue: Catalogue, keys: list[str], is_bought: Mask, log: Log
) -> tuple[dict[str, Floats], Indices]:
    firsts, values, errors = _agreed(lines)
    line = np.array([firsts.get(key, -1) if key else -1 for key in keys], dtype=np.intp)
    is_wrong = np.isin(line, list(errors))
    for row in rows_where(is_wrong & is_bought):
        lacking = (name for name in ("lead_time_days", "order_cost") if np.isnan(catalogue.column(name)[row]))
        log.fail(row, errors[line[row]], *lacking)
    unused = sorted(set(firsts.values()) - set(line.tolist()))
    log.warnings.extend([errors[at] for at in unused if at in errors][:_MOST_NAMED])
    if len(without := np.flatnonzero((line < 0) & is_bought)):
        name = catalogue.suppliers[without[0]] if catalogue.suppliers else ""
        whose = f"supplier {shown(name)} is not listed" if name else "supplier is not named"
        spare = f" No item names {shown(lines.names[unused[0]])}; check the names." if unused else ""
        text = (
            f"no terms apply to {counted(len(without), 'item')}, such as {catalogue.keys[without[0]]}, whose {whose}."
        )
        log.warn("supplier-not-listed", lines.name, text + spare)
    said = {name: np.where((line < 0) | is_wrong, np.nan, column[line]) for name, column in values.items()}
    return said, np.nan_to_num(said.pop("order_days")).astype(np.intp)


def _closures(lines: EventLines, catalogue: Catalogue, is_bought: Mask, log: Log) -> Closures:
    covered = [
        rows[rows < len(catalogue)] for rows in covered_by(lines, catalogue.supersession, catalogue.suppliers, log)
    ]
    line = np.repeat(np.arange(len(covered)), list(map(len, covered)))
    rows = np.concatenate(covered)
    return Closures(rows[is_bought[rows]], *(each[line][is_bought[rows]] for each in (lines.start, lines.end + 1)))


def _price_lines(lines: PriceLines, catalogue: Catalogue, keys: list[str], log: Log) -> dict[int, list[int]]:
    """Each row's lines, by rising quantity. Those for its location, or its supplier, replace those for any."""
    places, strays = join(catalogue.keys, replace(lines.keys, locations=None), lines.name, log, for_all=True)
    sites, names = lines.keys.locations or [""] * len(lines.keys), list(map(supplier_key, lines.suppliers))
    strays = [line for line in strays if line not in lines.errors]
    log.warnings.extend([each for line, each in lines.errors.items() if not lines.keys.skus[line]][:_MOST_NAMED])
    if strays:
        text = f"it has {counted(len(strays), 'line')} for no item, such as {lines.keys[strays[0]]}; check the codes."
        log.warn("unknown-codes", lines.name, text)
    found, others, least = dict[int, list[int]](), 0, lines.min_quantity.tolist()
    for row, own in ((row, own) for row, own in enumerate(places) if own):
        site, by_closeness = catalogue.keys[row].location.casefold(), defaultdict(list)
        for line in own:
            if (not site or sites[line].casefold() in ("", site)) and (not keys[row] or names[line] in ("", keys[row])):
                by_closeness[bool(site and sites[line]), bool(keys[row] and names[line])].append(line)
        if by_closeness:
            found[row] = sorted(by_closeness[max(by_closeness)], key=least.__getitem__)
        others += not by_closeness
    if others:
        log.info(
            "prices-for-others",
            f"{lines.name}: {counted(others, 'item')} have prices only for another supplier or location.",
        )
    return found


def _price_fault(lines: PriceLines, own: list[int]) -> Diagnostic | None:
    if bad := [lines.errors[line] for line in own if line in lines.errors]:
        return bad[0]
    for smaller, larger in pairwise(own):
        is_same, rise = (
            lines.min_quantity[larger] == lines.min_quantity[smaller],
            lines.price[larger] - lines.price[smaller],
        )
        if rise > 0 or (is_same and rise):
            other = lines.problem("unit_cost", smaller, "").place
            why = (
                f"differs from {other}, for the same quantity" if is_same else f"is above {other}, for a smaller order"
            )
            return lines.problem("unit_cost", larger, f"{why}; correct one of them")
    return None


def _with_prices(
    lines: PriceLines, catalogue: Catalogue, keys: list[str], is_bought: Mask, log: Log
) -> tuple[Catalogue, Prices]:
    """An item with no unit_cost starts at its first break, and so cannot be ordered below it."""
    sound = dict[int, list[int]]()
    for row, own in _price_lines(lines, catalogue, keys, log).items():
        if not (fault := _price_fault(lines, own)):
            sound[row] = own
        elif is_bought[row]:
            log.fail(row, fault, *["unit_cost", "holding_cost"] * bool(np.isnan(catalogue.column("unit_cost")[row])))
    least, first = np.full((2, len(catalogue)), np.nan)
    firsts = [own[0] for own in sound.values()]
    least[list(sound)], first[list(sound)] = lines.min_quantity[firsts], lines.price[firsts]
    starts_there = (least > 1) & catalogue.blank("unit_cost")
    for row in rows_where(starts_there & ~(catalogue.column("min_order") >= least)):
        log.note(
            row, "smallest-priced-order", f"It has no price below {least[row]:,g} units, so that is its smallest order."
        )
    values = {
        "unit_cost": np.where((least <= 1) | starts_there, first, catalogue.column("unit_cost")),
        "min_order": np.fmax(catalogue.column("min_order"), np.where(starts_there, least, np.nan)),
    }
    rows, picked = np.array([(row, line) for row, own in sound.items() for line in own], dtype=np.intp).reshape(-1, 2).T
    prices = Prices.of(values["unit_cost"], rows, lines.min_quantity[picked], lines.price[picked])
    return replace(catalogue, values={**catalogue.values, **values}), prices
