"""The keywords of ``plan`` and its siblings, which mirror the command's flags, checked and sorted out."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

from solver import InputError, fields

from .files.inputs import Request
from .planning.cells import as_text
from .planning.options import Options
from .tables.history.lines import Condition, HistoryReading
from .tables.history.moments import one_date
from .tables.numbers import single_number

#: One ``"NAME=VALUE"``, several, or a dict.
Pairs = str | Sequence[str] | Mapping[str, Any]

CHOICES = {
    "decimal": ("point", "comma"),
    "estimate": ("forecast", "sample"),
    "date_order": ("dmy", "mdy"),
    "bucket": ("day", "week", "month"),
    "blanks": ("zero", "missing"),
}


class Keywords(TypedDict, total=False):
    """``minimax solve --help`` explains each. None is the same as leaving one out."""

    components: Any
    #: One table, or a list of them.
    history: Any
    history_sheet: str | Sequence[str] | None
    in_stock: Any
    where: Pairs | None
    today: dt.date | str | None
    set: Pairs | None
    map: Pairs | None
    sheet: str | None
    decimal: str | None
    encoding: str | None
    estimate: str | None
    date_order: str | None
    bucket: str | None
    blanks: str | None
    overall_fill_rate: float | str | None
    min_fill_rate: float | str | None


def _several(given: str | Sequence[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(given)


def _tables(given: Any) -> list[Any]:
    """A list of dicts or of rows is one table. A list of anything else is several."""
    if not isinstance(given, list | tuple):
        return [] if given is None else [given]

    def is_row(each: Any) -> bool:
        return isinstance(each, Mapping) or (isinstance(each, list | tuple) and not any(map(is_row, each[:1])))

    return [given] if given and is_row(given[0]) else list(given)


def _conditions(given: Pairs) -> list[Condition]:
    if isinstance(given, Mapping):
        return [Condition(str(header), "=", as_text(value)) for header, value in given.items()]
    return list(map(Condition.parse, _several(given)))


def _today(given: Any) -> dt.date | None:
    return None if given is None else one_date(given, "--today")


def _pairs(given: Pairs | None, flag: str, form: str) -> list[tuple[str, Any]]:
    if isinstance(given, Mapping):
        return [(str(name), value) for name, value in given.items()]
    pairs = []
    for text in _several(given or ()):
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


def understood(items: Any, keywords: Keywords) -> tuple[Request, Options]:
    """What to read, and how to plan."""
    said: dict[str, Any] = {name: value for name, value in keywords.items() if value is not None}
    for name, value in said.items():
        if name not in Keywords.__annotations__:
            hint = (
                f'pass set={{"{name}": {value!r}}}'
                if name in fields.ITEM
                else f"they are {', '.join(Keywords.__annotations__)}"
            )
            raise InputError(f"{name} is not among the keywords; {hint}.")
        if name in CHOICES and value not in CHOICES[name]:
            raise InputError(f'{name} is "{value}"; it must be one of {", ".join(CHOICES[name])}.')
    settings = _pairs(said.get("set"), "--set", "FIELD=VALUE")
    if "min_fill_rate" in said:
        if "overall_fill_rate" not in said:
            raise InputError("--min-fill-rate applies only with --overall-fill-rate; add that too.")
        settings.append(("min_fill_rate", said["min_fill_rate"]))
    request = Request(
        items,
        said.get("components"),
        _tables(said.get("history")),
        _several(said.get("history_sheet", ())),
        said.get("in_stock"),
        said.get("sheet"),
        settings,
        dict(_pairs(said.get("map"), "--map", "HEADER=FIELD")),
        {"point": ".", "comma": ","}.get(said.get("decimal", "")),
        said.get("encoding"),
        HistoryReading(
            said.get("date_order"),
            said.get("bucket"),
            said.get("blanks"),
            _conditions(said.get("where", ())),
            _today(said.get("today")),
        ),
    )
    return request, Options(said.get("estimate", "forecast"), _overall(said.get("overall_fill_rate")))
