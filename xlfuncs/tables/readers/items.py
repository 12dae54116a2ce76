"""A table of items as a catalogue: its cells as numbers, its blanks filled from defaults, its components attached."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np

from solver import fields
from solver.base import DEFAULT_PERIOD_DAYS, PERIOD_DAYS, Floats, InputError, Mask
from solver.items import filled, limit_faults

from ...model.catalogue import Catalogue, in_period
from ...model.cells import ERROR_TEXTS, as_text, counted, shown
from ...model.diagnostics import Log
from ...model.keys import Key, Keys
from ...model.options import INCIDENTAL
from ..parse import zeros
from ..parse.numbers import is_number
from ..sheet.group_labels import filled_down, written_once
from ..sheet.origin import TableOrigin
from ..sheet.table import Table
from .components import assign_components
from .discontinued import last_days

_TEXTS = tuple(name for name, field in fields.ITEM.items() if field.dimension == "text")
_PER_PERIOD = ("demand_mean", "demand_sd")
_MOST_DUPLICATES_NAMED = 3


class _Default(NamedTuple):
    value: Floats
    unit_days: float | None


def read_catalogue(
    table: Table,
    components: Table | None,
    defaults: Sequence[Table] = (),
    ignored: Collection[str] = INCIDENTAL,
    said: Log | None = None,
) -> Catalogue:
    """``ignored`` fields are not read. Of the ``defaults``, later tables win. ``said`` starts the catalogue's log."""
    log = said.copy() if said else Log()
    for row, problem in table.broken.items():
        log.fail(row, problem)
    log.notes.update(table.notes)
    table = with_whole_keys(table, log)
    keys = _keys(table, log)
    lead_times, component_errors = assign_components(components, keys, log)

    skipped = {*_TEXTS, *ignored}
    for name, other in permutations(("annual_demand", "demand_mean")):
        table = table.emptied(name, table.texts(other)) if table.unsure_zeros(name) else table
    parsed = {name: table.numbers(name) for name in table.columns if name not in skipped}
    typed = {name: values for name, (values, _) in parsed.items()}
    settings = {name: each for name, each in _settings(defaults).items() if name not in skipped}
    values = _with_defaults(table, typed, settings, log)
    for name in settings.keys() & parsed.keys() & zeros.NONE_UNLESS_DEFAULTED:
        parsed[name][1].update({row: table.problem(name, row, zeros.UNSURE) for row in table.unsure_zeros(name)})
    for name, (_, bad) in parsed.items():
        unneeded = _any_filled(values, fields.outranking(name), len(table))
        if unneeded.any():  # what is not needed in a row cannot be wrong there, but is kept if it is sound
            values[name] = np.where(unneeded & fields.ITEM[name].outside(values[name]), np.nan, values[name])
        for row, problem in bad.items():
            if row not in table.broken and not unneeded[row]:
                log.fail(row, problem, name)
            elif name == "unit_cost" and "on_hand" not in ignored and unneeded[row]:
                log.note(row, "no-value", f"Its order and excess have no value: {problem}")
    if "discontinued" in table.columns:
        values["discontinued"] = last_days(table.columns["discontinued"], log)
    for row, problems in component_errors.items():
        for problem in problems:
            log.fail(row, problem)
    if "sku" in table.columns:
        _check_codes(table, keys, log)
    if lead_times.names and "lead_time_days" in typed:
        differs = np.abs(lead_times.components.normal_lead_time - typed["lead_time_days"]) > 1e-9
        for row in np.flatnonzero(lead_times.listed & differs).tolist():
            log.note(row, "components-override-lead-time", "The components are used in place of lead_time_days.")
    suppliers = table.texts("supplier") if "supplier" in table.columns else None
    if supplier := next((each.texts("supplier")[0] for each in reversed(defaults) if "supplier" in each.columns), ""):
        suppliers = [text or supplier for text in table.texts("supplier")]
    given = {
        name: float(each.value[0]) for name, each in settings.items() if name not in _PER_PERIOD or not each.unit_days
    }
    defaulted = {name: ~_any_filled(typed, [name], len(table)) for name in given}
    texts = {name: table.texts(name) for name in fields.CARRIED_TEXTS if name in table.columns and name not in ignored}
    return Catalogue(keys, values, lead_times, TableOrigin(table), log, suppliers, given, defaulted, texts)


def with_whole_keys(table: Table, log: Log) -> Table:
    """In a table by location or by batch, a part of the key may be written once for a group of rows."""
    for name in ("sku", "location") if table.columns.keys() & {"location", "batch", "expiry_date"} else ():
        if written_once(texts := table.texts(name)) and (name == "sku" or len(set(texts)) > 2):
            column = table.columns[name]
            table = table.with_column(replace(column, cells=filled_down(column.cells)))
            log.info("filled-down", f'{table.grid.name}: a blank under "{column.header}" takes the value above it.')
    return table


def _keys(table: Table, log: Log) -> Keys:
    """Items are numbered if none has a code. Among codes a number would pass for one, so a name is shown."""
    keys = table.keys()
    if not (uncoded := keys.numbered):
        return keys
    if len(uncoded) == len(keys):
        return replace(keys, skus=[str(place + 1) for place in range(len(keys))])
    names = [list(map(as_text, each.sample)) for each in table.unused_columns() if not each.mostly(is_number)]
    name = next(
        (each for each in names if all(each) and len({*each, *keys.skus} - {""}) == 2 * len(each) - len(uncoded)), None
    )
    skus = [
        code or (name[at] if name else f"(row {table.grid.first_row + table.rows[at] + 1})")
        for at, code in enumerate(keys.skus)
    ]
    reason = f"is blank ({counted(len(uncoded), 'such row')}), so it is shown as {shown(skus[min(uncoded)])}"
    log.add(table.columns["sku"].problem(min(uncoded), reason).as_warning("missing-code"))
    return replace(keys, skus=skus)


def _settings(defaults: Sequence[Table]) -> dict[str, _Default]:
    found = {}
    for table in defaults:
        for name, column in table.columns.items():
            if name == "supplier":
                continue
            if name in _TEXTS:
                raise InputError(f"{column.place(0)}: {name} cannot have a default; give it a column.")
            values, bad = table.numbers(name)
            wrong = [
                column.problem(0, fault.reason) for fault in limit_faults({name: values}, fields.ITEM) if fault.rows[0]
            ]
            if bad or wrong:
                raise InputError(str(bad[0] if bad else wrong[0]))
            if not np.isnan(values[0]):
                found[name] = _Default(values, column.heading.unit_days)
    return found


def _any_filled(values: dict[str, Floats], names: Collection[str], count: int) -> Mask:
    found = np.zeros(count, dtype=bool)
    for name in values.keys() & set(names):
        found |= ~np.isnan(values[name])
    return found


def _has_stand_in(name: str, typed: dict[str, Floats], settings: Collection[str], count: int) -> Mask:
    """The rows that say in another way what a default says, at least in part from their own cells."""
    blank, found = np.full(count, np.nan), np.zeros(count, dtype=bool)
    for way in fields.stand_ins(name):
        own = [~np.isnan(typed.get(part, blank)) for part in way]
        usable = [
            np.where(has, typed.get(part, blank) != 0, part in settings) for has, part in zip(own, way, strict=True)
        ]
        found |= own[0] if len(way) == 1 else np.logical_or.reduce(own) & np.logical_and.reduce(usable)
    return found & np.isnan(typed.get(name, blank))


def _with_defaults(
    table: Table, typed: dict[str, Floats], settings: dict[str, _Default], log: Log
) -> dict[str, Floats]:
    """Fill blanks, and restate a mean or SD whose header names a period. That period is also the default one."""
    values, blank = dict(typed), np.full(len(table), np.nan)

    def fill(name: str, default: Floats) -> None:
        passed_over = _has_stand_in(name, typed, settings, len(table))
        values[name] = filled(values.get(name, blank), np.where(passed_over, np.nan, default))
        if passed_over.any():
            own = " or ".join(" and ".join(way) for way in fields.stand_ins(name))
            log.info(
                "default-not-used",
                f"The default {name} is not used for {counted(passed_over.sum(), 'item')} with {own}.",
            )

    for name, default in settings.items():
        if name not in _PER_PERIOD:
            fill(name, default.value)
    units = {name: table.columns[name].heading.unit_days for name in _PER_PERIOD if name in typed}
    stated = [*units.values(), *(settings[name].unit_days for name in _PER_PERIOD if name in settings)]
    if any(stated):
        periods = (days for days in stated if days and days in PERIOD_DAYS.values())
        values["period"] = filled(values.get("period", blank), next(periods, DEFAULT_PERIOD_DAYS))
    for name in _PER_PERIOD:
        if unit := units.get(name):
            values[name] = in_period(name, values[name], unit, values["period"])
        if name in settings:
            value, unit = settings[name]
            fill(name, in_period(name, value, unit, values["period"]) if unit else value)
    return values


def _check_codes(table: Table, keys: Keys, log: Log) -> None:
    column, distinct = table.columns["sku"], set(keys.skus)
    if len(distinct) == len(keys) and ERROR_TEXTS.isdisjoint([*distinct, *(keys.locations or ())]):
        return
    counts, first, repeats = Counter(keys), dict[Key, int](), []
    for row, key in enumerate(keys):
        if key.location in ERROR_TEXTS:
            log.fail(row, table.columns["location"].problem(row, "is an error; correct the formula behind it"))
        elif key.sku in ERROR_TEXTS:
            log.fail(row, column.problem(row, "is an error or a formula with no stored value; type the item's code"))
        elif counts[key] > 1:
            log.note(row, "duplicate-code", f"Duplicate code: it is on {counts[key]} rows, each planned on its own.")
            if first.setdefault(key, row) != row:
                repeats.append((row, key))
    for row, key in repeats[:_MOST_DUPLICATES_NAMED]:
        original = column.place(first[key])
        log.warn(
            "duplicate-code",
            column.place(row),
            f"sku = {key} is a duplicate of {original}; each row is planned on its own.",
        )
    if more := len(repeats[_MOST_DUPLICATES_NAMED:]):
        log.warn(
            "duplicate-code", table.grid.name, f"it has {counted(more, 'more duplicate')}, each marked in its notes."
        )
