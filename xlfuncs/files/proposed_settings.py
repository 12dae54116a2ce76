"""The rows of a proposed setup's Settings sheet: defaults for item fields, and then options."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from solver import fields
from solver.base import InputError

from ..model.cells import Cell, as_text, is_blank, shown
from ..tables.findings import Findings
from ..tables.parse.numbers import single_number
from ..tables.schema import ITEMS, OPTIONS, Option
from ..tables.settings import NUMBERS_BY_NAME, several
from ..tables.setup import folded
from ..tables.sheet.grid import Grid
from ..views.setup import ASSUMPTION, SEE_START, SettingRow
from ..views.starting import STARTING

#: Defaults that are offered blank.
_OFFERED = ("backorder_rate", "fixed_review_days", "max_cover_days", "on_hand")
_BLANK_STOCK = "Type 0 if your stock report leaves a zero balance blank. Otherwise a blank is that item's error."


def default_rows(
    settings: Mapping[str, Any], old_sheet: Grid | None, defaulted: Collection[str], in_columns: Collection[str]
) -> Iterator[SettingRow]:
    """Yield a row for each item field's default. Only a new setup, or one that lacks the row, gets a starting value.

    ``defaulted`` are the fields that a Defaults sheet gives, and ``in_columns`` those that an export has.
    """
    old_meanings = _meanings(old_sheet) if old_sheet else {}
    given = {ITEMS.named(label, "--set").field.name: (label, value) for label, value in settings["set"].items()}
    settled = {*given, *settings, *defaulted}
    for name in dict.fromkeys([*STARTING, *_OFFERED, *given]):
        field = fields.ITEM[name]
        start = STARTING.get(name)
        label, value = given.get(name, (name, None))
        meaning = start.advice if start else _BLANK_STOCK if name == "on_hand" else field.help
        is_on_old_sheet = label in settings["places"] or (value is None and label in old_meanings)
        if is_on_old_sheet:
            meaning = old_meanings.get(label, meaning)
            if start and value != start.value:
                meaning = meaning.removeprefix(ASSUMPTION).strip()
        elif start and value is None and _needs_assumption(name, settled, in_columns, is_new=old_sheet is None):
            value = start.value
            meaning = f"{ASSUMPTION} {meaning}"
        yield SettingRow(label, _as_typed(value, label, name), meaning, list(field.choices))


def _meanings(sheet: Grid) -> dict[str, str]:
    """Return the explanation beside each label of a Settings sheet."""
    return {as_text(sheet.cell(row, 0)): as_text(sheet.cell(row, 2)) for row in sheet.filled_from(0)}


def _needs_assumption(name: str, settled: set[str], in_columns: Collection[str], *, is_new: bool) -> bool:
    """Return whether nothing gives a field that has a starting value, nor any field that can take its place."""
    start = STARTING[name]
    available = settled.union(in_columns) if start.is_last_resort else settled
    return (is_new or not start.is_only_for_new) and available.isdisjoint({name, *start.unless})


def _as_typed(value: Cell, label: str, name: str) -> Cell:
    """Return a value for its cell. A plain number from a flag becomes a number, so that no decimal mark is mistaken."""
    field = fields.ITEM[name]
    if is_blank(value) or not isinstance(value, str) or field.dimension == "text" or field.choices:
        return value
    with suppress(InputError):
        if value.rstrip("%").replace(".", "", 1).isdecimal() and label == name:
            return single_number(value, label, field)
    return value


def option_rows(
    settings: Mapping[str, Any], findings: Findings, problems: Sequence[str], tables: Sequence[str]
) -> Iterator[SettingRow]:
    """Yield a row for each option, or for each of its values. One that would settle a problem is marked."""
    for name, option in OPTIONS.items():
        if name in ("set", "sheet", "currency", *NUMBERS_BY_NAME):  # the defaults above, a column of Files, and below
            continue
        values = several(settings.get(name) or ()) if option.repeats else [settings.get(name)]
        is_asked_for = any(f"{option.flag} " in problem for problem in problems)
        if name == "map" and not values and not is_asked_for:
            continue
        meaning = option.help.replace("May be repeated.", "Copy the row for more.")
        choices = ("yes", "no") if option.is_switch else option.choices
        question = SEE_START if is_asked_for else ""
        for value in values or [None]:
            yield SettingRow(name, _option_cell(option, value), meaning, choices, question)
    given = {folded(table).replace(" ", "_"): row for table, row in settings["header_row"].items()}
    for table in dict.fromkeys([*tables, *given]):
        taken = findings.header_rows.get(table)
        meaning = "The number of its header row, if another is taken for it. Then run minimax setup again."
        yield SettingRow(
            f"header_row: {table}",
            _as_number(given.get(table)),
            f"Row {taken} was taken. {meaning}" if taken else meaning,
        )


def conversion_rows(settings: Mapping[str, Any], findings: Findings) -> Iterator[SettingRow]:
    """Yield the home currency, each rate and each unit's factor; with an empty cell for each that nothing gives."""
    home = as_text(settings.get("currency"))
    without_rate = findings.currencies_without_rate
    question = "Which is it? Leave its own rate empty." if without_rate and not home else ""
    yield SettingRow("currency", home or None, OPTIONS["currency"].help, question=question)
    rates = [(name, rate, "") for name, rate in settings["rate"].items()]
    rates += [(name, None, f"{place} is in it. What is its rate?") for name, place in without_rate.items()]
    for name, rate, question in rates:
        meaning = f"What one {name} is worth in the home currency. Keep it up to date."
        yield SettingRow(f"rate: {name}", _as_number(rate), meaning, question=question)
    factors = [(name, factor, "") for name, factor in settings["unit"].items()]
    factors += [
        (name, None, f"{shown(code)} has this unit. How many is it?") for name, code in findings.unknown_units.values()
    ]
    for name, factor, question in factors:
        meaning = f"How many of an item's own units one {name} holds. Give items that differ theirs on Item fields."
        yield SettingRow(f"unit: {name}", _as_number(factor), meaning, question=question)


def _as_number(value: Cell) -> Cell:
    """Return a flag's plain number as a number, so that no decimal mark is mistaken."""
    return float(value) if isinstance(value, str) and value.replace(".", "", 1).isdecimal() else value


def _option_cell(option: Option, value: Cell) -> Cell:
    if option.is_switch:
        return "yes" if value else None
    return as_text(value) if value else value
