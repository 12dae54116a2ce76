"""Join another table's keys to the catalogue's."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver.base import InputError

from .catalogue import Catalogue
from .cells import counted, shown
from .keys import Key, Keys, loose
from .log import Log, Problem
from .options import DEMAND
from .sales import Sales


class Join(NamedTuple):
    """For each item's row, the places of the other table's keys that are its own; and the places that are no item's."""

    places: list[list[int]]
    strays: list[int]


def _spellings(ours: Iterable[str], theirs: Iterable[str]) -> dict[str, str]:
    """Their codes that match none of ours, but exactly one apart from case, leading zeros or ".0"."""
    known, alike = set(ours), dict[str, list[str]]()
    unknown = [code for code in dict.fromkeys(theirs) if code not in known]
    for code in known if unknown else ():
        alike.setdefault(loose(code), []).append(code)
    return {code: found[0] for code in unknown if len(found := alike.get(loose(code), [])) == 1}


def join(items: Keys, others: Keys, name: str, log: Log, *, for_all: bool = False) -> Join:
    """An item with no location takes every location's rows. ``name`` is the other table's, for messages.

    A table of quantities must have the items' locations. In one that is ``for_all``, a row may have none.
    """
    ours, theirs = list(items), list(others)
    coded = [key for row, key in enumerate(ours) if row not in items.numbered]
    codes = _spellings((key.sku for key in coded), (key.sku for key in theirs))
    sites = _spellings((key.location for key in ours), (key.location for key in theirs))
    for kind, found in (("code", codes), ("location", sites)):
        if found:
            written, meant = map(shown, next(iter(found.items())))
            log.messages.append(
                f'{name}: {written} is taken for {meant}, which differs only in case, leading zeros or ".0" '
                f"({counted(len(found), f'such {kind}')})."
            )
    by_key, by_code = dict[Key, list[int]](), dict[str, list[int]]()
    for place, (sku, location) in enumerate(theirs):
        key = Key(codes.get(sku, sku), sites.get(location, location))
        by_key.setdefault(key, []).append(place)
        by_code.setdefault(key.sku, []).append(place)
    by_location = bool({key.location for key in ours} & {key.location for key in by_key} - {""})
    by_location |= for_all and any(others.locations or ())
    if (
        by_key
        and not for_all
        and items.locations
        and not by_location
        and len({key.sku for key in coded}) < len(set(coded))
    ):
        has = f"has other locations, such as {shown(others.locations[0])}" if others.locations else "has no location"
        raise InputError(
            f"The items are listed by location, such as {next(key for key in ours if key.location)}, but {name} {has}, "
            'so each would get the total. Name its column of locations with --map "HEADER=location", or list each '
            "item once."
        )
    places = [
        []
        if row in items.numbered
        else by_key.get(key, [])
        if key.location and by_location
        else by_code.get(key.sku, [])
        for row, key in enumerate(ours)
    ]
    if others.locations and (
        totals := sum(bool(own) for key, own in zip(ours, places, strict=True) if not (key.location and by_location))
    ):
        text = f"{counted(totals, 'item')} with no location of {name} get the total of all its locations."
        if items.locations and not by_location:
            log.warn(name, f"its locations are not the items', so {text}")
        else:
            log.messages.append(f"{name}: {text}")
    taken = {place for own in places for place in own}
    return Join(places, [place for place in range(len(theirs)) if place not in taken])


def lined_up(catalogue: Catalogue, sales: Sales) -> tuple[Sales, Log]:
    """The sales with one column a catalogue row, and the catalogue's log with what is to be said about that."""
    log, keys = catalogue.log.copy(), catalogue.keys
    places, strays = join(keys, sales.keys, "the history", log)
    needed = catalogue.blank("demand_sd") | catalogue.blank("annual_demand", "demand_mean")
    unsold = [row for row, own in enumerate(places) if not own and needed[row]]
    if unsold and not any(places):
        raise InputError(
            f"No item is in the history: the items have codes such as {keys[unsold[0]]}, and the history such as "
            f'{sales.keys[0]}. Name the right columns with --map "HEADER=sku".'
        )
    recorded = np.where(np.isnan(sales.demand).all(axis=1), np.nan, 0.0)
    demand = np.column_stack([sales.demand, recorded])[:, [own[0] if own else -1 for own in places]]
    errors: dict[int, Problem] = {}
    for row, own in enumerate(places):
        if not own and not needed[row]:
            demand[:, row] = np.nan
        elif len(own) > 1:
            parts = sales.demand[:, own]
            demand[:, row] = np.where(np.isnan(parts).all(axis=1), np.nan, np.nansum(parts, axis=1))
        errors.update((row, sales.errors[place]) for place in own if place in sales.errors)
    for row in unsold:
        if row in keys.numbered:
            errors[row] = catalogue.origin.problem("sku", row, "is required to find the item's sales; fill it in")
        else:
            log.note(row, "It is not in the history, so it has never sold; if it has, check its code.")
    if strays:
        text = f"it has {counted(len(strays), 'code')} not among the items, such as {sales.keys[strays[0]]}."
        log.warn(
            "History", text + (f" Items that it lacks, such as {keys[unsold[0]]}, get no stock." if unsold else "")
        )
    elif 2 * len(unsold) > len(keys):
        log.warn("History", f"it lacks {len(unsold):,} of the items, such as {keys[unsold[0]]}, so they get no stock.")
    _warn_of_doubts(catalogue, places, log)
    return replace(sales, keys=keys, demand=demand, errors=errors), log


def _warn_of_doubts(catalogue: Catalogue, places: list[list[int]], log: Log) -> None:
    sold = np.array([bool(own) for own in places])
    if len(typed := np.flatnonzero(sold & ~catalogue.blank(*DEMAND)).tolist()):
        name = next(name for name in DEMAND if not catalogue.blank(name)[typed[0]])
        reason = (
            f"overrides the history ({counted(len(typed), 'such item')}); to use it, clear the cell or add --map "
            f'"HEADER=ignore"'
        )
        log.warnings.append(catalogue.origin.problem(name, typed[0], reason, catalogue.column(name)[typed[0]]))
    owners = [own[0] for own in places if own]
    if len(set(owners)) < len(owners):
        text = 'rows with the same code each get all its sales. If they are locations, add --map "HEADER=location".'
        log.warn(catalogue.origin.name, text)
