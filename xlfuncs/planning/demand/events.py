"""From lines of events to the items that each covers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.base import Indices, InputError
from solver.calendar import Calendar
from solver.forecast.events import Events

from ...model.cells import counted
from ...model.diagnostics import Log
from ...model.matching import Index
from ...model.side_tables import EventLines
from ...model.supersession import Supersession

_MOST_NAMED = 5


def _covered(lines: EventLines, supersession: Supersession, suppliers: Sequence[str] | None, log: Log) -> list[Indices]:
    """The keys that each line covers. A code that is no item has the supplier of the row that names it."""
    count, keys = len(supersession.keys), supersession.keys
    own = (
        [*suppliers, *(suppliers[supersession.named_by[at][0]] for at in range(supersession.count, count))]
        if suppliers
        else []
    )
    said = {"sku": lines.keys.skus, "location": lines.keys.locations or (), "supplier": lines.suppliers}
    known = {"sku": keys.skus, "location": keys.locations or (), "supplier": own}
    indexes = {name: Index(known[name]) for name, texts in said.items() if any(texts)}
    found, covered, unknown = dict[tuple[str, ...], Indices](), list[Indices](), []
    for line in range(len(lines.names)):
        narrowing = tuple(said[name][line] for name in indexes)
        if narrowing not in found:
            named = {name: indexes[name].rows(text) for name, text in zip(indexes, narrowing, strict=True) if text}
            fewest = sorted(named.values(), key=len) or [list(range(count))]
            found[narrowing] = np.array(sorted(set(fewest[0]).intersection(*fewest[1:])), dtype=np.intp)
        covered.append(found[narrowing])
        if not len(covered[-1]):
            unknown.append(line)
    unknown.sort(key=lambda line: -np.nan_to_num(lines.end[line]))
    for line in unknown[:_MOST_NAMED]:
        named_here = [name for name in indexes if said[name][line]]
        name = next((each for each in named_here if not indexes[each].rows(said[each][line])), None)
        why = "is not among the items" if name else f"matches no item with that {' and '.join(named_here[1:])}"
        log.add(
            lines.problem(name or named_here[0], line, f"{why}, so this event is not used; correct it").as_warning(
                "event-for-no-item"
            )
        )
    if more := len(unknown[_MOST_NAMED:]):
        log.warn(
            "event-for-no-item",
            lines.name,
            f"it has {counted(more, 'more line')} for no item, none later than those named.",
        )
    return covered


def covered_by(
    lines: EventLines, supersession: Supersession, suppliers: Sequence[str] | None, log: Log
) -> list[Indices]:
    """The kin's keys that each line covers. A bad line covers none: it fails its items, or else the run."""
    covered = _covered(lines, supersession, suppliers, log)
    for line, problem in lines.errors.items():
        if not (lines.keys[line].sku or lines.keys[line].location or lines.suppliers[line]):
            raise InputError(str(problem))
        for row in set(supersession.successor[covered[line]].tolist()):
            log.fail(row if row < supersession.count else supersession.named_by[row][0], problem)
        if not len(covered[line]):
            log.add(problem.as_warning())
        covered[line] = covered[line][:0]
    return covered


def events_of(
    lines: EventLines, supersession: Supersession, suppliers: Sequence[str] | None, calendar: Calendar, log: Log
) -> Events:
    """An entry for each of the kin's keys in each sound line."""
    if not calendar.starts:
        raise InputError(f"{lines.name} has dates, but the history's periods are only numbered; give them dates.")
    covered = covered_by(lines, supersession, suppliers, log)
    of_entry = np.repeat(np.arange(len(covered)), list(map(len, covered)))
    names = np.unique([" ".join(each.casefold().split()) for each in lines.names], return_inverse=True)[1]
    start, end = (calendar.days_at_dates(each) for each in (lines.start, lines.end + 1))
    start, end, lift, extra = (each[of_entry] for each in (start, end, lines.lift, lines.extra))
    found = Events(np.concatenate(covered), names[of_entry], of_entry, start, end, lift, extra, lines.ignored[of_entry])
    return found.take(found.days > 0)


def counted_once(events: Events, lines: EventLines) -> Events:
    """Of the lines with one name and the same days, an item takes that which names it most closely.

    Lines that name it equally add their extra units. A lift that is learned counts once on each day.
    """
    narrowing = zip(lines.keys, lines.suppliers, strict=True)
    closeness = np.array([4 * bool(key.sku) + 2 * bool(key.location) + bool(supplier) for key, supplier in narrowing])
    stated = ~events.is_learned
    order = np.lexsort(
        (
            events.line,
            ~stated,
            -closeness[events.line],
            events.end,
            events.start,
            events.name,
            events.ignored,
            events.item,
        )
    )
    events = events.take(order)

    def as_before(*columns: np.ndarray) -> np.ndarray:
        return np.append(False, np.logical_and.reduce([each[1:] == each[:-1] for each in columns]))[: len(events)]

    repeats = as_before(events.item, events.ignored, events.name, events.start, events.end)
    first = np.maximum.accumulate(np.arange(len(events)) * ~repeats)
    adds = repeats & (closeness[events.line] == closeness[events.line[first]]) & (events.extra > 0)
    adds &= ~as_before(events.line)
    events = replace(events, lift=np.where(adds, np.nan, events.lift)).take(~repeats | adds)

    learned = np.flatnonzero(events.is_learned)
    group = np.cumsum(~as_before(events.item, events.name))[learned] * 1e7
    start = events.start.copy()
    start[learned[1:]] = np.maximum(
        start[learned[1:]], np.maximum.accumulate(group + events.end[learned])[:-1] - group[1:]
    )
    return replace(events, start=start).take(start < events.end)
