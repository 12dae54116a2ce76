"""What a user can say about a run beside its tables: as flags, as Python keywords, or as a range of options."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from solver import InputError, fields

from ..model.cells import Cell, as_text, error_in, is_blank, shown
from ..model.options import Options
from .convert.currencies import Exchange
from .guess.roles import role_named
from .guess.synonyms import words
from .parse.currencies import currency_named, split_amount
from .parse.dates import one_date
from .parse.numbers import is_number, single_number
from .parse.uom import Unit, unit_named
from .parse.zeros import EMPTY_OR_ZERO
from .readers.history.lines import HistoryReading
from .reading import Mapped, Reading
from .schema import ITEMS, OPTIONS, TABLES, Option
from .setup import IGNORE, table_named
from .sheet.columns import Column, choose
from .sheet.filters import Condition
from .sheet.grid import Grid
from .sheet.table import Table

#: One ``"NAME=VALUE"``, several, or a dict.
Pairs = str | Sequence[str] | Mapping[str, Any]
#: The options that give a number to each of some names. A sheet may have a row for each, as in "unit: Carton".
NUMBERS_BY_NAME = ("unit", "rate", "header_row")
_FACTOR = fields.Field("factor", "", "", "")


@dataclass(frozen=True)
class Settings:
    """The checked settings of a run: how to read its tables, and the ``options`` for planning."""

    #: What ``--set`` gives, as a table of one row.
    defaults: Table
    mapping: Sequence[Mapped]
    decimal: str | None
    history: HistoryReading
    options: Options
    #: What ``--unit`` gives.
    units: Mapping[Unit, float]
    #: The home currency, or an empty text; what each other is worth in it; and the one that the budget was typed in.
    currency: str
    rates: Mapping[str, float]
    budget_currency: str
    #: By table, the number of its header row.
    header_rows: Mapping[str, int]


def several(given: str | Sequence[str]) -> list[str]:
    """Return one text or several as a list."""
    return [given] if isinstance(given, str) else list(given)


def _conditions(given: Pairs) -> list[Condition]:
    if isinstance(given, Mapping):
        return [Condition(str(header), "=", as_text(value)) for header, value in given.items()]
    return list(map(Condition.parse, several(given)))


def _today(given: Any) -> dt.date | None:
    return None if given is None else one_date(given, "--today")


def pairs_in(given: Pairs | None, flag: str, form: str) -> list[tuple[str, Any]]:
    """Return the names and values given to a flag. ``form`` shows, in an error, how to write them."""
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
    """Return one ``--map``, with the tables that have its field. A field that none has is an error."""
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


def overridden(sheet: Mapping[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    """Return a sheet's settings, with the flags added to them or in their place."""
    values = dict(pairs_in(flags.get("set"), "--set", "FIELD=VALUE"))
    named = {ITEMS.named(name, "--set").field.name for name in values}
    kept = {
        label: value for label, value in sheet.get("set", {}).items() if ITEMS.named(label, "").field.name not in named
    }
    maps = [f"{header}={target}" for header, target in pairs_in(flags.get("map"), "--map", "HEADER=FIELD")]
    where = map(str, _conditions(flags.get("where", ())))
    return {
        **sheet,
        **flags,
        "set": kept | values,
        "places": {label: place for label, place in sheet.get("places", {}).items() if label in kept},
        "map": [*sheet.get("map", ()), *maps],
        **{name: dict([*_pairs_of(name, sheet), *_pairs_of(name, flags)]) for name in NUMBERS_BY_NAME},
        "where": list(dict.fromkeys([*sheet.get("where", ()), *where])),
    }


def _pairs_of(option: str, given: Mapping[str, Any]) -> list[tuple[str, Any]]:
    return pairs_in(given.get(option), OPTIONS[option].flag, OPTIONS[option].metavar or "")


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


def _numbers_by_name(given: Mapping[str, Any], option: str) -> dict[str, float]:
    """Return the number above 0 that an option gives to each name. It may be a fraction, as 1/12 is."""
    flag = OPTIONS[option].flag
    factors = {}
    for name, value in _pairs_of(option, given):
        parts = value.split("/", 1) if isinstance(value, str) else [value]
        numerator, denominator, *_ = (*(single_number(part, f"{flag} {name}", _FACTOR) for part in parts), 1.0)
        if not all(0 < part < _FACTOR.high for part in (numerator, denominator)):
            raise InputError(f"{flag} {name} = {shown(value)} must be a number above 0.")
        factors[name] = numerator / denominator
    return factors


def _header_rows(given: Mapping[str, Any]) -> dict[str, int]:
    rows = {table_named(name, "--header-row"): row for name, row in _numbers_by_name(given, "header_row").items()}
    for table, row in rows.items():
        if row % 1:
            raise InputError(f"--header-row {table} = {row:g} must be a whole number.")
    return {table: int(row) for table, row in rows.items()}


def _currencies(given: Mapping[str, Any]) -> tuple[str, dict[str, float]]:
    """Return the home currency, and the rate of each other."""
    text = as_text(given.get("currency"))
    if error_in(text) or is_number(text):
        raise InputError(f"--currency is {shown(given['currency'])}; it must be a code, such as EUR.")
    home = currency_named(text)
    rates = {currency_named(name): rate for name, rate in _numbers_by_name(given, "rate").items()}
    if rates.pop(home, 1) != 1:
        raise InputError(f"--rate gives a rate for {home}, which is the home currency; leave that out.")
    return home, rates


def read_settings(given: Mapping[str, Any]) -> Settings:
    """Return the checked settings. ``given`` has a value under some of the ``OPTIONS``."""
    for name, option in OPTIONS.items():
        if option.choices and name in given and given[name] not in option.choices:
            raise InputError(f'{name} is "{given[name]}"; it must be one of {", ".join(option.choices)}.')
    values: list[tuple[str, Cell]] = pairs_in(given.get("set"), "--set", "FIELD=VALUE")
    if "min_fill_rate" in given:
        if "overall_fill_rate" not in given:
            raise InputError("--min-fill-rate applies only with --overall-fill-rate; add that too.")
        values.append(("min_fill_rate", given["min_fill_rate"]))
    mapping = [_mapped(*pair) for pair in dict(pairs_in(given.get("map"), "--map", "HEADER=FIELD")).items()]
    decimal = {"point": ".", "comma": ","}.get(given.get("decimal", ""))
    today = _today(given.get("today"))
    units = {unit_named(name): factor for name, factor in _numbers_by_name(given, "unit").items()}
    places = given.get("places", {})
    columns = [
        Column.single(ITEMS.named(name, "--set"), name, value, places.get(name, "--set")) for name, value in values
    ]
    latest = {column.heading.field.name: column for column in columns}
    history = HistoryReading(
        date_order=given.get("date_order"),
        bucket=given.get("bucket"),
        blanks=given.get("blanks"),
        where=_conditions(given.get("where", ())),
        today=today,
    )
    overall_fill_rate = _overall(given.get("overall_fill_rate"))
    defaults = Table(choose(list(latest.values()), Reading())[0], Grid([], "--set"), [0], decimal=decimal)
    home, rates = _currencies(given)
    exchange = Exchange(home, rates)
    budget = _budget(given.get("budget"))
    budget_currency = exchange.resolved(split_amount(as_text(given.get("budget")))[1])
    options = Options(
        given.get("estimate", "forecast"),
        overall_fill_rate,
        given.get("replan_every", "month"),
        worst_case=bool(given.get("worst_case")),
        today=today,
        has_bucket=history.bucket is not None,
        budget=budget and budget * exchange.rate(budget_currency),
    )
    return Settings(
        defaults, mapping, decimal, history, options, units, home, rates, budget_currency, _header_rows(given)
    )


def settings_in(grid: Grid, *, from_files: bool = False) -> dict[str, Any]:
    """Return the settings in a grid, as ``read_settings`` takes them.

    Each row has an option or an item field, and then its value.
    """
    given: dict[str, Any] = {"set": {}, "places": {}}
    options = {name: each for name, each in OPTIONS.items() if name != "set" and (from_files or not each.is_for_files)}
    for row in grid.filled_from(0):
        label = as_text(grid.cell(row, 0))
        value = grid.cell(row, 1)
        name = "_".join(words(label))
        if name in ("option", "options", "setting") or (not label and is_blank(value)):  # a header, or only a comment
            continue
        if _add_named_number(given, label, value):
            continue
        option = options.get(name)
        if not option and not ITEMS.find(label):
            hint = f"the options are {', '.join(options)}"
            raise InputError(f"{grid.place(row, 0)}: {shown(label)} is no option or item field; {hint}.")
        may_be_zero = value is EMPTY_OR_ZERO and (not option or name == "budget")
        if is_blank(value) and not may_be_zero:
            continue
        if not option:
            given["set"][label] = value
            given["places"][label] = grid.place(row, 1)
        elif option.repeats:
            given.setdefault(name, []).append(as_text(value))
        else:
            given[name] = _option_value(option, label, value, grid.place(row, 1))
    return given


def _add_named_number(given: dict[str, Any], label: str, value: Cell) -> bool:
    """Add a row such as "unit: Carton" with 24, or "unit" with "Carton=24"; and return whether it is such a row."""
    option, _, name = (part.strip() for part in label.partition(":"))
    option = "_".join(words(option))
    if option not in NUMBERS_BY_NAME:
        return False
    if not is_blank(value):
        given.setdefault(option, {}).update([(name, value)] if name else _pairs_of(option, {option: as_text(value)}))
    return True


def _option_value(option: Option, label: str, value: Cell, place: str) -> Cell:
    """Return a cell as an option's value: true or false for a switch, one of its choices, or else as it is."""
    text = as_text(value).lower()
    if option.is_switch:
        if text not in ("true", "false", "yes", "no", "1", "0"):
            raise InputError(f"{place}: {label.lower()} is {shown(value)}; it must be TRUE or FALSE.")
        return text in ("true", "yes", "1")
    if not option.choices:
        return value
    if text not in option.choices:
        raise InputError(f"{place}: {option.name} is {shown(value)}; it must be one of {', '.join(option.choices)}.")
    return text
