"""From the lines of the table of events to one entry for each item that a line covers."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from solver.base import Floats, Indices, InputError, Mask
from solver.calendar import Calendar
from solver.forecast.events import Events

from ...model.catalogue import Catalogue
from ...model.cells import counted
from ...model.diagnostics import Log
from ...model.matching import Index
from ...model.side_tables import EventLines
from .like_items import launch_of
from .link_units import converted, link_factor, successor_factors

#: At most this many lines that cover no item are named.
_MOST_NAMED = 5
#: More days than any calendar has. Each series of events is moved by a multiple of it, so that one pass serves all.
_SERIES_OFFSET_DAYS = 1e7


def aligned_events(lines: EventLines, catalogue: Catalogue, calendar: Calendar, demand: Floats, log: Log) -> Events:
    """Return the events by item, in days of the calendar. ``demand`` has a column for each key of the supersession.

    A successor takes the events of the codes that it replaces, and a like item those in the past that it borrows.
    """
    links = catalogue.supersession
    events = _entries(lines, catalogue, calendar, log)
    # Where one line covers both an item and a code that it replaces, the item's own entry comes first, and is kept.
    events = events.take(np.argsort(links.successor[events.item] != events.item, kind="stable"))
    extra_units = converted(events.extra_units, successor_factors(catalogue)[events.item])
    events = replace(events, item=links.successor[events.item], extra_units=extra_units)
    is_linked = np.isin(events.item, [*links.like, *links.like.values()])
    linked = events.take(is_linked)
    for row, donor in links.like.items():
        launch_day = calendar.day_at(launch_of(demand[:, row]))
        borrowed = linked.take((linked.item == donor) & (linked.end <= launch_day))
        extra_units = converted(borrowed.extra_units, link_factor(catalogue, donor, row))
        linked = linked.joined(replace(borrowed, item=np.full(len(borrowed), row), extra_units=extra_units))
    events = events.take(~is_linked).joined(linked)
    return without_overlaps(_without_repeats(events.take(events.item < links.count), lines))


def covered_keys(
    lines: EventLines, catalogue: Catalogue, log: Log, of_other_suppliers: Collection[int] = ()
) -> list[Indices]:
    """Return the supersession's keys that each line covers. A bad line covers none: it fails its items, or the run."""
    links = catalogue.supersession
    covered = _Filters(lines, catalogue).covered_keys(log, of_other_suppliers)
    for line, problem in lines.errors.items():
        if not (lines.keys[line].sku or lines.keys[line].location or lines.suppliers[line]):
            raise InputError(str(problem))
        for key in set(links.successor[covered[line]].tolist()):
            log.fail(key if key < links.count else links.named_by[key][0], problem)
        if not len(covered[line]):
            log.add(problem.as_warning())
        covered[line] = covered[line][:0]
    return covered


class _Filters:
    """The code, location and supplier by which each line narrows itself to some items."""

    def __init__(self, lines: EventLines, catalogue: Catalogue) -> None:
        keys = catalogue.supersession.keys
        of_lines = {"sku": lines.keys.skus, "location": lines.keys.locations or (), "supplier": lines.suppliers}
        of_keys = {"sku": keys.skus, "location": keys.locations or (), "supplier": _suppliers_of_keys(catalogue)}
        self._lines = lines
        self._key_count = len(keys)
        self._texts = {field: texts for field, texts in of_lines.items() if any(texts)}
        self._indexes = {field: Index(of_keys[field]) for field in self._texts}

    def _of_line(self, line: int) -> dict[str, str]:
        return {field: texts[line] for field, texts in self._texts.items() if texts[line]}

    def covered_keys(self, log: Log, of_other_suppliers: Collection[int]) -> list[Indices]:
        """Return the keys that pass all of each line's filters, and warn of the lines that cover none."""
        by_filters: dict[tuple[tuple[str, str], ...], Indices] = {}
        covered = []
        for line in range(len(self._lines.names)):
            filters = tuple(self._of_line(line).items())
            if filters not in by_filters:
                matches = [self._indexes[field].rows(text) for field, text in filters] or [list(range(self._key_count))]
                fewest, *others = sorted(matches, key=len)
                by_filters[filters] = np.array(sorted(set(fewest).intersection(*others)), dtype=np.intp)
            covered.append(by_filters[filters])
        unmatched = [line for line, keys in enumerate(covered) if not len(keys)]
        excused = {line for line in unmatched if line in of_other_suppliers and self._names_known_items(line)}
        self._warn_of_unmatched([line for line in unmatched if line not in excused], log)
        return covered

    def _names_known_items(self, line: int) -> bool:
        return all(
            self._indexes[field].rows(text) for field, text in self._of_line(line).items() if field != "supplier"
        )

    def _warn_of_unmatched(self, unmatched: list[int], log: Log) -> None:
        lines = self._lines
        latest_first = sorted(unmatched, key=lambda line: -np.nan_to_num(lines.end[line]))
        for line in latest_first[:_MOST_NAMED]:
            filters = self._of_line(line)
            unknown = [field for field, text in filters.items() if not self._indexes[field].rows(text)]
            field, *others = unknown[:1] or filters
            fault = "is not among the items" if unknown else f"matches no item with that {' and '.join(others)}"
            problem = lines.problem(field, line, f"{fault}, so this event is not used; correct it")
            log.add(problem.as_warning("event-for-no-item"))
        if len(unmatched) > _MOST_NAMED:
            more = counted(len(unmatched) - _MOST_NAMED, "more line")
            log.warn("event-for-no-item", lines.name, f"it has {more} for no item, none later than those named.")


def _suppliers_of_keys(catalogue: Catalogue) -> Sequence[str]:
    """Return each key's supplier. A code that is no item has that of the row that names it."""
    links, suppliers = catalogue.supersession, catalogue.suppliers
    if not suppliers:
        return []
    return [*suppliers, *(suppliers[links.named_by[key][0]] for key in range(links.count, len(links.keys)))]


def _entries(lines: EventLines, catalogue: Catalogue, calendar: Calendar, log: Log) -> Events:
    """Return an entry for each key of each sound line."""
    if not calendar.starts:
        raise InputError(f"{lines.name} has dates, but the history's periods are only numbered; give them dates.")
    covered = covered_keys(lines, catalogue, log)
    line = np.repeat(np.arange(len(covered)), list(map(len, covered)))
    name = np.unique([" ".join(name.casefold().split()) for name in lines.names], return_inverse=True)[1]
    events = Events(
        item=np.concatenate(covered),
        name=name[line],
        line=line,
        start=calendar.days_at_dates(lines.start)[line],
        end=calendar.days_at_dates(lines.end + 1)[line],
        lift=lines.lift[line],
        extra_units=lines.extra_units[line],
        ignored=lines.ignored[line],
    )
    return events.take(events.days > 0)


def _is_as_before(*columns: np.ndarray) -> Mask:
    """Return whether each entry has the same values as the one before it."""
    is_same = np.logical_and.reduce([column[1:] == column[:-1] for column in columns])
    return np.append(False, is_same)[: len(columns[0])]


def _without_repeats(events: Events, lines: EventLines) -> Events:
    """Return the events sorted by item, name and days, with one for the lines that share all three.

    An item takes the line that names it most closely: by code before location, and by location before supplier. Lines
    that name it equally closely add their extra units.
    """
    closeness = np.array(
        [
            4 * bool(key.sku) + 2 * bool(key.location) + bool(supplier)
            for key, supplier in zip(lines.keys, lines.suppliers, strict=True)
        ]
    )
    occasion = (events.item, events.ignored, events.name, events.start, events.end)
    preference = (-closeness[events.line], events.is_learned, events.line)
    events = events.take(np.lexsort((*occasion, *preference)[::-1]))

    is_repeat = _is_as_before(events.item, events.ignored, events.name, events.start, events.end)
    preferred = np.maximum.accumulate(np.where(is_repeat, 0, np.arange(len(events))))
    is_as_close = closeness[events.line] == closeness[events.line[preferred]]
    adds_units = is_repeat & is_as_close & (events.extra_units > 0) & ~_is_as_before(events.line)
    return replace(events, lift=np.where(adds_units, np.nan, events.lift)).take(~is_repeat | adds_units)


def without_overlaps(events: Events) -> Events:
    """Return sorted events in which a learned one starts only when the earlier ones of its item and name have ended."""
    learned = np.flatnonzero(events.is_learned)
    offset = np.cumsum(~_is_as_before(events.item, events.name))[learned] * _SERIES_OFFSET_DAYS
    latest_earlier_end = np.maximum.accumulate(offset + events.end[learned])[:-1] - offset[1:]
    start = events.start.copy()
    start[learned[1:]] = np.maximum(start[learned[1:]], latest_earlier_end)
    return replace(events, start=start).take(start < events.end)
