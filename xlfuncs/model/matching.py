"""Join another table's keys to the catalogue's."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from solver.base import InputError

from .cells import code_key, counted, shown
from .diagnostics import Log
from .keys import Key, Keys, loose


class Join(NamedTuple):
    """For each item's row, the places of the other table's keys that are its own; and the places that are no item's."""

    places: list[list[int]]
    strays: list[int]


class Index:
    """The rows that have each text: exactly, or else apart from case and leading zeros."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._exact = dict[str, list[int]]()
        for row, text in enumerate(texts):
            self._exact.setdefault(code_key(text), []).append(row)

    @cached_property
    def _loose(self) -> dict[str, list[int]]:
        found = dict[str, list[int]]()
        for text, rows in self._exact.items():
            found.setdefault(loose(text), []).extend(rows)
        return found

    def rows(self, text: str) -> list[int]:
        return self._exact.get(code_key(text)) or self._loose.get(loose(code_key(text)), [])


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
            log.info(
                "loose-match",
                f'{name}: {written} is taken for {meant}, which differs only in case, leading zeros or ".0" '
                f"({counted(len(found), f'such {kind}')}).",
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
            log.warn("other-locations", name, f"its locations are not the items', so {text}")
        else:
            log.info("locations-summed", f"{name}: {text}")
    taken = {place for own in places for place in own}
    return Join(places, [place for place in range(len(theirs)) if place not in taken])
