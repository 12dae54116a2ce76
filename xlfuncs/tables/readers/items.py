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

from ...model.catalogue import Catalogue, LeadTimes, in_period
from ...model.cells import ERROR_TEXTS, as_text, counted, shown
from ...model.diagnostics import Diagnostic, Log, rows_where
from ...model.keys import Key, Keys
from ...model.options import INCIDENTAL
from ...model.purchasing import Purchasing
from ...model.structure import SUPPLIED_FROM
from ..parse import zeros
from ..parse.numbers import is_number, numbers
from ..schema import ITEMS
from ..sheet.grouped_lines import with_whole_keys
from ..sheet.origin import TableOrigin
from ..sheet.table import Table
from .components import assign_components
from .discontinued import last_days

_TEXTS = tuple(name for name, field in fields.ITEM.items() if field.dimension == "text")
_PER_PERIOD = ("demand_mean", "demand_sd")
_MOST_DUPLICATES_NAMED = 3
#: Lead times that differ by less than this differ only through floating-point rounding.
_ROUNDING_DAYS = 1e-9

#: By field, the error of each row whose cell is bad.
_BadCells = dict[str, dict[int, Diagnostic]]


class _Default(NamedTuple):
    """A default, as an array of one value; and the days in the period that its label names, if any."""

    value: Floats
    unit_days: float | None


def read_catalogue(
    table: Table,
    components: Table | None,
    defaults: Sequence[Table] = (),
    ignored: Collection[str] = INCIDENTAL,
    earlier_log: Log | None = None,
) -> Catalogue:
    """Return the catalogue of a table of items. A bad cell fails its own item, and no other.

    The ``ignored`` fields are not read. Of the ``defaults``, later tables win. The catalogue's log starts as a copy of
    ``earlier_log``.
    """
    log = earlier_log.copy() if earlier_log else Log()
    for row, problem in table.broken.items():
        log.fail(row, problem)
    log.notes.update(table.notes)
    table = with_whole_keys(table, log)
    keys = _keys(table, log)
    lead_times, component_errors = assign_components(components, keys, log)

    skipped = {*_TEXTS, *fields.PURCHASING, *ignored}
    table = _without_unsure_demand(table)
    typed, bad_cells = _parse_numbers(table, skipped)
    default_of = {name: default for name, default in _read_defaults(defaults).items() if name not in skipped}
    values = _with_defaults(table, typed, default_of, log)
    for name in default_of.keys() & typed.keys() & zeros.NONE_UNLESS_DEFAULTED:
        bad_cells[name].update({row: table.problem(name, row, zeros.UNSURE) for row in table.unsure_zeros(name)})
    _settle_bad_cells(table, values, bad_cells, log, is_for_orders="on_hand" not in ignored)
    if "discontinued" in table.columns:
        values["discontinued"] = last_days(table.columns["discontinued"], log)

    for row, problems in component_errors.items():
        for problem in problems:
            log.fail(row, problem)
    if "sku" in table.columns:
        _check_codes(table, keys, log)
    _note_unused_lead_times(lead_times, typed, log)

    default_values = _plain_defaults(default_of)
    is_defaulted = {name: ~_any_filled(typed, [name], len(table)) for name in default_values}
    texts = {name: table.texts(name) for name in fields.CARRIED_TEXTS if name in table.columns and name not in ignored}
    if SUPPLIED_FROM not in ignored and (source := default_text(SUPPLIED_FROM, defaults)):
        texts[SUPPLIED_FROM] = [text or source for text in table.texts(SUPPLIED_FROM)]
    suppliers = item_suppliers(table, defaults)
    return Catalogue(
        keys=keys,
        values=values,
        lead_times=lead_times,
        origin=TableOrigin(table),
        log=log,
        purchasing=Purchasing.plain(len(table)),
        suppliers=suppliers,
        defaults=default_values,
        defaulted=is_defaulted,
        texts=texts,
        unused_on_hand=_unused_on_hand(table),
    )


def _unused_on_hand(table: Table) -> Floats | float:
    """Return the numbers of the one unused column that names the stock on hand, or else NaN. A bad cell is NaN."""
    headings = ((ITEMS.find(header), cells) for header, cells in table.original if header in table.unused)
    columns = [cells for heading, cells in headings if heading and heading.field.name == "on_hand"]
    return numbers(columns[0], fields.ITEM["on_hand"], table.decimal)[0] if len(columns) == 1 else np.nan


def _without_unsure_demand(table: Table) -> Table:
    """Return the table with a demand that may be 0 or empty taken as empty, where the row has the other demand."""
    for name, other in permutations(("annual_demand", "demand_mean")):
        if table.unsure_zeros(name):
            table = table.emptied(name, table.texts(other))
    return table


def _parse_numbers(table: Table, skipped: Collection[str]) -> tuple[dict[str, Floats], _BadCells]:
    """Return each field's numbers as they were typed, and its bad cells."""
    typed: dict[str, Floats] = {}
    bad_cells: _BadCells = {}
    for name in table.columns:
        if name not in skipped:
            typed[name], bad_cells[name] = table.numbers(name)
    return typed, bad_cells


def _settle_bad_cells(
    table: Table, values: dict[str, Floats], bad_cells: _BadCells, log: Log, *, is_for_orders: bool
) -> None:
    """Fail each row that has a bad cell, unless another of its fields makes that cell unneeded.

    An unneeded value is blanked in ``values`` if it is outside its limits, and kept if it is sound.
    """
    for name, problems in bad_cells.items():
        unneeded = _any_filled(values, fields.outranking(name), len(table))
        if unneeded.any():
            values[name] = np.where(unneeded & fields.ITEM[name].outside(values[name]), np.nan, values[name])
        for row, problem in problems.items():
            if row not in table.broken and not unneeded[row]:
                log.fail(row, problem, name)
            elif name == "unit_cost" and is_for_orders and unneeded[row]:
                log.note(row, "no-value", f"Its order and excess have no value: {problem}")


def _note_unused_lead_times(lead_times: LeadTimes, typed: dict[str, Floats], log: Log) -> None:
    """Note each item whose components add up to something other than its typed lead time."""
    if lead_times.names and "lead_time_days" in typed:
        differs = np.abs(lead_times.components.normal_lead_time - typed["lead_time_days"]) > _ROUNDING_DAYS
        for row in rows_where(lead_times.listed & differs):
            log.note(row, "components-override-lead-time", "The components are used in place of lead_time_days.")


def _plain_defaults(default_of: dict[str, _Default]) -> dict[str, float]:
    """Return the defaults that are one number for all items, unlike a demand that is restated in each one's period."""
    return {
        name: float(default.value[0])
        for name, default in default_of.items()
        if name not in _PER_PERIOD or not default.unit_days
    }


def default_text(name: str, defaults: Sequence[Table]) -> str:
    """Return a text field's default, from the last table that has one; or an empty text."""
    return next((each.texts(name)[0] for each in reversed(defaults) if name in each.columns), "")


def with_default_currency(table: Table, defaults: Sequence[Table]) -> Table:
    """Return the items with the default currency, if there is one, in each row that has none."""
    default = next((each.columns["currency"] for each in reversed(defaults) if "currency" in each.columns), None)
    if default is None:
        return table
    column = table.columns.get("currency") or replace(default, place=lambda _: default.place(0))
    return table.with_column(replace(column, cells=[text or default.cells[0] for text in table.texts("currency")]))


def item_suppliers(table: Table, defaults: Sequence[Table]) -> list[str] | None:
    """Return each item's supplier, with the default for a blank; or None if there is no column and no default."""
    default = default_text("supplier", defaults)
    if not default and "supplier" not in table.columns:
        return None
    return [text or default for text in table.texts("supplier")]


def _keys(table: Table, log: Log) -> Keys:
    """Return the items' keys, with something to show for each that has no code.

    Items are numbered if none has a code. Among codes a number would pass for one, so a name or a row is shown.
    """
    keys = table.keys()
    uncoded = keys.numbered
    if not uncoded:
        return keys
    if len(uncoded) == len(keys):
        return replace(keys, skus=[str(row + 1) for row in range(len(keys))])
    names = _distinct_names(table, keys) or [f"(row {table.grid.first_row + row + 1})" for row in table.rows]
    skus = [code or name for code, name in zip(keys.skus, names, strict=True)]
    reason = f"is blank ({counted(len(uncoded), 'such row')}), so it is shown as {shown(skus[min(uncoded)])}"
    log.add(table.problem("sku", min(uncoded), reason).as_warning("missing-code"))
    return replace(keys, skus=skus)


def _distinct_names(table: Table, keys: Keys) -> list[str] | None:
    """Return the first unused column of text whose cells are all filled, and differ from each other and the codes."""
    for column in table.unused_columns():
        if not column.mostly(is_number):
            names = list(map(as_text, column.sample))
            code_count = len(names) - len(keys.numbered)
            if all(names) and len({*names, *keys.skus} - {""}) == len(names) + code_count:
                return names
    return None


def _read_defaults(defaults: Sequence[Table]) -> dict[str, _Default]:
    """Return each numeric field's default, from the last table that has one. A bad default stops the run."""
    default_of = {}
    for table in defaults:
        for name, column in table.columns.items():
            if name in ("supplier", "uom", "currency", SUPPLIED_FROM):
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
                default_of[name] = _Default(values, column.heading.unit_days)
    return default_of


def _any_filled(values: dict[str, Floats], names: Collection[str], count: int) -> Mask:
    """Return the rows that have a number in any of some fields."""
    is_filled = np.zeros(count, dtype=bool)
    for name in values.keys() & set(names):
        is_filled |= ~np.isnan(values[name])
    return is_filled


def _has_stand_in(name: str, typed: dict[str, Floats], defaulted: Collection[str], count: int) -> Mask:
    """Return the rows that leave a field blank but give it in another way, at least in part from their own cells.

    A unit cost and a holding rate, for example, stand in for a holding cost.
    """
    blank = np.full(count, np.nan)
    has_stand_in = np.zeros(count, dtype=bool)
    for parts in fields.stand_ins(name):
        columns = {part: typed.get(part, blank) for part in parts}
        any_typed = np.logical_or.reduce([~np.isnan(column) for column in columns.values()])
        usable = [np.where(np.isnan(column), part in defaulted, column != 0) for part, column in columns.items()]
        has_stand_in |= any_typed if len(parts) == 1 else any_typed & np.logical_and.reduce(usable)
    return has_stand_in & np.isnan(typed.get(name, blank))


def _with_defaults(
    table: Table, typed: dict[str, Floats], default_of: dict[str, _Default], log: Log
) -> dict[str, Floats]:
    """Return the typed values with their blanks filled from the defaults.

    A mean or SD whose header names a period is restated in the item's own. That period is also the default one.
    """
    values = dict(typed)
    blank = np.full(len(table), np.nan)

    def fill(name: str, default: Floats) -> None:
        passed_over = _has_stand_in(name, typed, default_of, len(table))
        values[name] = filled(values.get(name, blank), np.where(passed_over, np.nan, default))
        if passed_over.any():
            stand_ins = " or ".join(" and ".join(way) for way in fields.stand_ins(name))
            log.info(
                "default-not-used",
                f"The default {name} is not used for {counted(passed_over.sum(), 'item')} with {stand_ins}.",
            )

    for name, default in default_of.items():
        if name not in _PER_PERIOD:
            fill(name, default.value)
    units = {name: table.columns[name].heading.unit_days for name in _PER_PERIOD if name in typed}
    stated = [*units.values(), *(default_of[name].unit_days for name in _PER_PERIOD if name in default_of)]
    if any(stated):
        periods = (days for days in stated if days and days in PERIOD_DAYS.values())
        values["period"] = filled(values.get("period", blank), next(periods, DEFAULT_PERIOD_DAYS))
    for name in _PER_PERIOD:
        if unit := units.get(name):
            values[name] = in_period(name, values[name], unit, values["period"])
        if name in default_of:
            value, unit = default_of[name]
            fill(name, in_period(name, value, unit, values["period"]) if unit else value)
    return values


def _check_codes(table: Table, keys: Keys, log: Log) -> None:
    """Fail the rows whose key is an Excel error, and warn of keys that are on several rows."""
    column = table.columns["sku"]
    distinct = set(keys.skus)
    if len(distinct) == len(keys) and ERROR_TEXTS.isdisjoint([*distinct, *(keys.locations or ())]):
        return
    counts = Counter(keys)
    first: dict[Key, int] = {}
    repeats = []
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
