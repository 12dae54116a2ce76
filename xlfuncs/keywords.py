"""The keywords of ``plan`` and its siblings, which mirror the command's flags."""

import datetime as dt
from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

from solver import InputError, fields

from .files.inputs import Request
from .planning.options import Options
from .tables.settings import Pairs, read_settings, several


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
    replan_every: str | None
    worst_case: bool | None


def _tables(given: Any) -> list[Any]:
    """A list of dicts or of rows is one table. A list of anything else is several."""
    if not isinstance(given, list | tuple):
        return [] if given is None else [given]

    def is_row(each: Any) -> bool:
        return isinstance(each, Mapping) or (isinstance(each, list | tuple) and not any(map(is_row, each[:1])))

    return [given] if given and is_row(given[0]) else list(given)


def request_and_options(items: Any, keywords: Keywords, open_orders: Any = None) -> tuple[Request, Options]:
    """What to read, and how to plan."""
    said: dict[str, Any] = {name: value for name, value in keywords.items() if value is not None}
    for name in said.keys() - Keywords.__annotations__.keys():
        known = f"they are {', '.join(Keywords.__annotations__)}"
        hint = f'pass set={{"{name}": {said[name]!r}}}' if name in fields.ITEM else known
        raise InputError(f"{name} is not among the keywords; {hint}.")
    settings = read_settings(said)
    request = Request(
        items,
        settings,
        components=said.get("components"),
        history=_tables(said.get("history")),
        history_sheets=several(said.get("history_sheet", ())),
        in_stock=said.get("in_stock"),
        open_orders=open_orders,
        sheet=said.get("sheet"),
        encoding=said.get("encoding"),
    )
    return request, settings.options
