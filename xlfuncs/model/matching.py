"""Join another table's keys to the catalogue's, forgiving what spreadsheets do to codes."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from solver.base import InputError

from .cells import code_key, counted, shown
from .diagnostics import Log
from .keys import Key, Keys, loose, loose_key


class Join(NamedTuple):
    """Which lines of another table belong to each item."""

    #: For each item's row, the positions of its lines.
    places: list[list[int]]
    #: The positions of the lines that belong to no item.
    strays: list[int]


class Index:
    """Finds the rows that have a text: exactly, or else apart from case and leading zeros."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._exact: dict[str, list[int]] = {}
        for row, text in enumerate(texts):
            self._exact.setdefault(code_key(text), []).append(row)

    @cached_property
    def _loose(self) -> dict[str, list[int]]:
        rows_by_text: dict[str, list[int]] = {}
        for text, rows in self._exact.items():
            rows_by_text.setdefault(loose(text), []).extend(rows)
        return rows_by_text

    def rows(self, text: str) -> list[int]:
        """Return the rows that have this text."""
        return self._exact.get(code_key(text)) or self._loose.get(loose_key(text), [])


def match(items: Keys, others: Keys, name: str, *, for_all: bool = False) -> Join:
    """Return what ``join`` does, for a caller that has nothing to tell the user."""
    return join(items, others, name, Log(), for_all=for_all)


def join(items: Keys, others: Keys, name: str, log: Log, *, for_all: bool = False) -> Join:
    """Return each item's lines in the table called ``name``, and log any match that is not exact.

    An item with no location takes every location's lines. A table of quantities must have the items' locations, or
    each would get the total. In a table that is ``for_all`` locations, such as a price list, a line may have none.
    """
    item_keys = list(items)
    coded_keys = [key for row, key in enumerate(item_keys) if row not in items.numbered]
    lines_by_key, lines_by_code = _lines_by_key_and_code(item_keys, coded_keys, list(others), name, log)

    shared_locations = {key.location for key in item_keys} & {key.location for key in lines_by_key} - {""}
    by_location = bool(shared_locations) or (for_all and any(others.locations or ()))
    lacks_item_locations = bool(items.locations) and not by_location
    if lines_by_key and lacks_item_locations and not for_all:
        _refuse_shared_totals(item_keys, coded_keys, others, name)

    places: list[list[int]] = []
    summed_count = 0
    for row, key in enumerate(item_keys):
        if row in items.numbered:
            places.append([])
        elif key.location and by_location:
            places.append(lines_by_key.get(key, []))
        else:
            places.append(lines_by_code.get(key.sku, []))
            summed_count += bool(places[-1])
    if others.locations and summed_count:
        _report_summed_locations(summed_count, name, log, is_doubtful=lacks_item_locations)
    return Join(places, strays=_untaken(places, len(others)))


def _untaken(places: list[list[int]], line_count: int) -> list[int]:
    taken = {line for lines in places for line in lines}
    return [line for line in range(line_count) if line not in taken]


def _lines_by_key_and_code(
    item_keys: list[Key], coded_keys: list[Key], line_keys: list[Key], name: str, log: Log
) -> tuple[dict[Key, list[int]], dict[str, list[int]]]:
    """Return the other table's lines under each key and under each code, spelt as the items spell them."""
    codes = _respellings((key.sku for key in coded_keys), (key.sku for key in line_keys))
    locations = _respellings((key.location for key in item_keys), (key.location for key in line_keys))
    for kind, respellings in (("code", codes), ("location", locations)):
        if respellings:
            written, meant = map(shown, next(iter(respellings.items())))
            log.info(
                "loose-match",
                f'{name}: {written} is taken for {meant}, which differs only in case, leading zeros or ".0" '
                f"({counted(len(respellings), f'such {kind}')}).",
            )
    lines_by_key: dict[Key, list[int]] = {}
    lines_by_code: dict[str, list[int]] = {}
    for line, (sku, location) in enumerate(line_keys):
        key = Key(codes.get(sku, sku), locations.get(location, location))
        lines_by_key.setdefault(key, []).append(line)
        lines_by_code.setdefault(key.sku, []).append(line)
    return lines_by_key, lines_by_code


def _respellings(item_texts: Iterable[str], line_texts: Iterable[str]) -> dict[str, str]:
    """Return the lines' texts that match no item's exactly but one loosely, each with the text that it matches."""
    known = set(item_texts)
    unknown = [text for text in dict.fromkeys(line_texts) if text not in known]
    if not unknown:
        return {}
    alike: dict[str, list[str]] = {}
    for text in known:
        alike.setdefault(loose(text), []).append(text)
    candidates = {text: alike.get(loose(text), []) for text in unknown}
    return {text: matches[0] for text, matches in candidates.items() if len(matches) == 1}


def _refuse_shared_totals(item_keys: list[Key], coded_keys: list[Key], others: Keys, name: str) -> None:
    """Raise if a code is stocked at several locations, since each of them would get the total of all."""
    if len({key.sku for key in coded_keys}) == len(set(coded_keys)):
        return
    example = next(key for key in item_keys if key.location)
    fault = f"has other locations, such as {shown(others.locations[0])}" if others.locations else "has no location"
    raise InputError(
        f"The items are listed by location, such as {example}, but {name} {fault}, so each would get the total. "
        'Name its column of locations with --map "HEADER=location", or list each item once.'
    )


def _report_summed_locations(count: int, name: str, log: Log, *, is_doubtful: bool) -> None:
    text = f"{counted(count, 'item')} with no location of {name} get the total of all its locations."
    if is_doubtful:
        log.warn("other-locations", name, f"its locations are not the items', so {text}")
    else:
        log.info("locations-summed", f"{name}: {text}")
