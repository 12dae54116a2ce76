"""The rows of a proposed setup's Settings sheet: defaults for item fields, and then options."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from solver import fields
from solver.base import InputError

from ..model.cells import Cell, as_text, is_blank
from ..tables.parse.numbers import single_number
from ..tables.schema import ITEMS, OPTIONS, Option
from ..tables.settings import several
from ..tables.sheet.grid import Grid
from ..views.setup import ASSUMPTION, SettingRow
from ..views.starting import STARTING

#: Defaults that are offered blank.
_OFFERED = ("backorder_rate", "fixed_review_days", "max_cover_days")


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
        meaning = start.advice if start else field.help
        is_on_old_sheet = label in settings["places"] or (value is None and label in old_meanings)
        if is_on_old_sheet:
            meaning = old_meanings.get(label, meaning)
            if start and value != start.value:
                meaning = meaning.removeprefix(ASSUMPTION).strip()
        elif start and value is None and _needs_assumption(name, settled, in_columns):
            value = start.value
            meaning = f"{ASSUMPTION} {meaning}"
        yield SettingRow(label, _as_typed(value, label, name), meaning, list(field.choices))


def _meanings(sheet: Grid) -> dict[str, str]:
    """Return the explanation beside each label of a Settings sheet."""
    return {as_text(sheet.cell(row, 0)): as_text(sheet.cell(row, 2)) for row in sheet.filled_from(0)}


def _needs_assumption(name: str, settled: set[str], in_columns: Collection[str]) -> bool:
    """Return whether nothing gives a field that has a starting value, nor any field that can take its place."""
    start = STARTING[name]
    available = settled.union(in_columns) if start.is_last_resort else settled
    return available.isdisjoint({name, *start.unless})


def _as_typed(value: Cell, label: str, name: str) -> Cell:
    """Return a value for its cell. A plain number from a flag becomes a number, so that no decimal mark is mistaken."""
    field = fields.ITEM[name]
    if is_blank(value) or not isinstance(value, str) or field.dimension == "text" or field.choices:
        return value
    with suppress(InputError):
        if value.rstrip("%").replace(".", "", 1).isdecimal() and label == name:
            return single_number(value, label, field)
    return value


def option_rows(settings: Mapping[str, Any], problems: Sequence[str]) -> Iterator[SettingRow]:
    """Yield a row for each option, or for each of its values. One that would settle a problem is marked."""
    for name, option in OPTIONS.items():
        if name in ("set", "sheet"):  # these are the defaults above, and a column of Files
            continue
        values = several(settings.get(name) or ()) if option.repeats else [settings.get(name)]
        is_asked_for = _is_named_in(option, problems)
        if name == "map" and not values and not is_asked_for:
            continue
        meaning = option.help.replace("May be repeated.", "Copy the row for more.")
        choices = ("yes", "no") if option.is_switch else option.choices
        question = "See the open questions on Start." if is_asked_for else ""
        for value in values or [None]:
            yield SettingRow(name, _option_cell(option, value), meaning, choices, question)


def _is_named_in(option: Option, problems: Sequence[str]) -> bool:
    """Return whether the user is told to use an option's flag."""
    flag = f"--{option.name.replace('_', '-')} "
    return any(flag in problem for problem in problems)


def _option_cell(option: Option, value: Cell) -> Cell:
    if option.is_switch:
        return "yes" if value else None
    return as_text(value) if value else value
