"""What a user can say about a run beside its tables: as flags, as Python keywords, or as a range of options."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from solver import InputError, fields

from ..model.cells import Cell, as_text, is_blank, shown
from ..model.options import Options
from .guess.synonyms import words
from .parse.dates import one_date
from .parse.numbers import single_number
from .parse.zeros import EMPTY_OR_ZERO
from .readers.history.lines import Condition, HistoryReading
from .readers.history.roles import role_named
from .reading import Mapped, Reading
from .schema import ITEMS, OPTIONS, TABLES
from .setup import IGNORE
from .sheet.columns import Column, choose
from .sheet.grid import Grid
from .sheet.table import Table

#: One ``"NAME=VALUE"``, several, or a dict.
Pairs = str | Sequence[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Settings:
    #: What ``--set`` gives, as a table of one row.
    defaults: Table
    mapping: Sequence[Mapped]
    decimal: str | None
    history: HistoryReading
    options: Options


def several(given: str | Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def _conditions(given: Pairs) -> list[Condition]:
    if isinstance(given, Mapping):
        return [Condition(str(header), "=", as_text(value)) for header, value in given.items()]
    return list(map(Condition.parse, several(given)))


def _today(given: Any) -> dt.date | None:
    return None if given is None else one_date(given, "--today")


def pairs_in(given: Pairs | None, flag: str, form: str) -> list[tuple[str, Any]]:
    if isinstance(given, Mapping):
        return [(str(name), value) for name, value in given.items()]
    pairs = []
    for text in several(given or ()):
        name, _, value = text.rpartition("=")
        if not name.strip() or not value.strip():
            raise InputError(f'{flag} "{text}" must have the form {form}.')
        pairs.append((name.strip(), value.strip()))
    return pairs


def _mapped(header: str, target: str) -> Mapped:
    if target.lower() == IGNORE:
        return Mapped(header, IGNORE, TABLES)
    tables = [
        name
        for name, each in TABLES.items()
        if (role_named(target) if each.fields is fields.SALE else each.vocabulary.find(target))
    ]
    if not tables:
        ITEMS.named(target, "--map")
    return Mapped(header, target, tables)


def overridden(said: Mapping[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    """What a sheet ``said``, with flags added to it, or in its place."""
    values = dict(pairs_in(flags.get("set"), "--set", "FIELD=VALUE"))
    named = {ITEMS.named(name, "--set").field.name for name in values}
    kept = {
        label: value for label, value in said.get("set", {}).items() if ITEMS.named(label, "").field.name not in named
    }
    maps = [f"{header}={target}" for header, target in pairs_in(flags.get("map"), "--map", "HEADER=FIELD")]
    where = map(str, _conditions(flags.get("where", ())))
    return {
        **said,
        **flags,
        "set": kept | values,
        "places": {label: place for label, place in said.get("places", {}).items() if label in kept},
        "map": [*said.get("map", ()), *maps],
        "where": list(dict.fromkeys([*said.get("where", ()), *where])),
    }


def _overall(given: float | str | None) -> float | None:
    if given is None:
        return None
    field = fields.ITEM["fill_rate"]
    rate = single_number(given, "--overall-fill-rate", field)
    if not field.low < rate < field.high:
        raise InputError(f"--overall-fill-rate is {given}; it must be {field.limits}.")
    return rate


def _budget(given: float | str | None) -> float | None:
    if given is None:
        return None
    field = fields.Field("budget", "Budget", "", OPTIONS["budget"].help)
    if not field.low <= (amount := single_number(given, "--budget", field)) < field.high:
        raise InputError(f"--budget is {shown(given)}; it must be an amount of {field.limits}.")
    return amount


def read_settings(said: Mapping[str, Any]) -> Settings:
    """``said`` has a value under some of the ``OPTIONS``."""
    for name, option in OPTIONS.items():
        if option.choices and name in said and said[name] not in option.choices:
            raise InputError(f'{name} is "{said[name]}"; it must be one of {", ".join(option.choices)}.')
    values: list[tuple[str, Cell]] = pairs_in(said.get("set"), "--set", "FIELD=VALUE")
    if "min_fill_rate" in said:
        if "overall_fill_rate" not in said:
            raise InputError("--min-fill-rate applies only with --overall-fill-rate; add that too.")
        values.append(("min_fill_rate", said["min_fill_rate"]))
    mapping = [_mapped(*pair) for pair in dict(pairs_in(said.get("map"), "--map", "HEADER=FIELD")).items()]
    decimal, today = {"point": ".", "comma": ","}.get(said.get("decimal", "")), _today(said.get("today"))
    places = said.get("places", {})
    columns = [
        Column.single(ITEMS.named(name, "--set"), name, value, places.get(name, "--set")) for name, value in values
    ]
    latest = {column.heading.field.name: column for column in columns}
    history = HistoryReading(
        said.get("date_order"), said.get("bucket"), said.get("blanks"), _conditions(said.get("where", ())), today
    )
    how = said.get("estimate", "forecast"), _overall(said.get("overall_fill_rate")), said.get("replan_every", "month")
    defaults = Table(choose(list(latest.values()), Reading())[0], Grid([], "--set"), [0], decimal=decimal)
    options = Options(*how, bool(said.get("worst_case")), today, budget=_budget(said.get("budget")))
    return Settings(defaults, mapping, decimal, history, options)


def said_in(grid: Grid, *, from_files: bool = False) -> dict[str, Any]:
    """Two columns, each row an option or an item field and its value, as ``read_settings`` takes them."""
    said: dict[str, Any] = {"set": {}, "places": {}}
    known = {name: each for name, each in OPTIONS.items() if name != "set" and (from_files or not each.is_for_files)}
    for row in grid.filled_from(0):
        label, value = as_text(grid.cell(row, 0)), grid.cell(row, 1)
        option = known.get(name := "_".join(words(label)))
        if name in ("option", "options", "setting") or (not label and is_blank(value)):  # a header, or only a comment
            continue
        if not option and not ITEMS.find(label):
            listed = f"the options are {', '.join(known)}"
            raise InputError(f"{grid.place(row, 0)}: {shown(label)} is no option or item field; {listed}.")
        if is_blank(value) and (value is not EMPTY_OR_ZERO or (option and name != "budget")):
            continue
        if not option:
            said["set"][label], said["places"][label] = value, grid.place(row, 1)
        elif option.repeats:
            said.setdefault(name, []).append(as_text(value))
        elif option.is_switch:
            if as_text(value).lower() not in ("true", "false", "yes", "no", "1", "0"):
                raise InputError(f"{grid.place(row, 1)}: {label.lower()} is {shown(value)}; it must be TRUE or FALSE.")
            said[name] = as_text(value).lower() in ("true", "yes", "1")
        else:
            said[name] = as_text(value).lower() if option.choices else value
            if option.choices and said[name] not in option.choices:
                choices = ", ".join(option.choices)
                raise InputError(f"{grid.place(row, 1)}: {name} is {shown(value)}; it must be one of {choices}.")
    return said
