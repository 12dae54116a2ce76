"""What a user can say about a run beside its tables: as flags, as Python keywords, or as a range of options."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from solver import InputError, fields

from ..planning.cells import Cell, as_text
from ..planning.options import REPLAN_DAYS, Options
from .columns import Column, choose
from .dates import one_date
from .grid import Grid
from .headers import COMPONENTS, ITEMS
from .history.lines import Condition, HistoryReading
from .history.roles import role_named
from .numbers import single_number
from .open_orders import OPEN_ORDERS
from .table import Table

#: One ``"NAME=VALUE"``, several, or a dict.
Pairs = str | Sequence[str] | Mapping[str, Any]

CHOICES = {
    "decimal": ("point", "comma"),
    "estimate": ("forecast", "sample"),
    "date_order": ("dmy", "mdy"),
    "bucket": ("day", "week", "month"),
    "blanks": ("zero", "missing"),
    "replan_every": tuple(REPLAN_DAYS),
}
NAMES = (*CHOICES, "set", "map", "where", "today", "overall_fill_rate", "min_fill_rate", "worst_case")


@dataclass(frozen=True)
class Settings:
    #: What ``--set`` gives, as a table of one row.
    defaults: Table
    mapping: Mapping[str, str]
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


def _pairs(given: Pairs | None, flag: str, form: str) -> list[tuple[str, Any]]:
    if isinstance(given, Mapping):
        return [(str(name), value) for name, value in given.items()]
    pairs = []
    for text in several(given or ()):
        name, _, value = text.rpartition("=")
        if not name.strip() or not value.strip():
            raise InputError(f'{flag} "{text}" must have the form {form}.')
        pairs.append((name.strip(), value.strip()))
    return pairs


def _overall(given: float | str | None) -> float | None:
    if given is None:
        return None
    field = fields.ITEM["fill_rate"]
    rate = single_number(given, "--overall-fill-rate", field)
    if not field.low < rate < field.high:
        raise InputError(f"--overall-fill-rate is {given}; it must be {field.limits}.")
    return rate


def read_settings(said: Mapping[str, Any]) -> Settings:
    """``said`` has a value under some of ``NAMES``."""
    for name, choices in CHOICES.items():
        if said.get(name, choices[0]) not in choices:
            raise InputError(f'{name} is "{said[name]}"; it must be one of {", ".join(choices)}.')
    values: list[tuple[str, Cell]] = _pairs(said.get("set"), "--set", "FIELD=VALUE")
    if "min_fill_rate" in said:
        if "overall_fill_rate" not in said:
            raise InputError("--min-fill-rate applies only with --overall-fill-rate; add that too.")
        values.append(("min_fill_rate", said["min_fill_rate"]))
    mapping = dict(_pairs(said.get("map"), "--map", "HEADER=FIELD"))
    for target in mapping.values():
        if target.lower() != "ignore" and not (
            COMPONENTS.find(target) or OPEN_ORDERS.find(target) or role_named(target)
        ):
            ITEMS.named(target, "--map")
    decimal, today = {"point": ".", "comma": ","}.get(said.get("decimal", "")), _today(said.get("today"))
    columns = [Column.single(ITEMS.named(name, "--set"), name, value, "--set") for name, value in values]
    latest = {column.heading.field.name: column for column in columns}
    history = HistoryReading(
        said.get("date_order"), said.get("bucket"), said.get("blanks"), _conditions(said.get("where", ())), today
    )
    how = said.get("estimate", "forecast"), _overall(said.get("overall_fill_rate")), said.get("replan_every", "month")
    defaults = Table(choose(list(latest.values()))[0], Grid([], "--set"), [0], decimal=decimal)
    return Settings(defaults, mapping, decimal, history, Options(*how, bool(said.get("worst_case")), today))
