"""The keywords of ``plan`` and its siblings, which mirror the command's flags."""

from collections.abc import Mapping
from typing import Any

from solver import InputError, fields

from .files.buying_file import has_example_sales, is_buying_template, with_settings
from .files.documents import Document
from .files.inputs import Request, Source
from .files.setup_file import SetupFile, is_setup, opened, warn_of_a_fixed_day
from .model.options import Options
from .tables.schema import OPTIONS, TABLES
from .views.formats import EXAMPLE_DAY


def _tables(given: Any) -> list[Any]:
    """A list of dicts or of rows is one table. A list of anything else is several."""
    if not isinstance(given, list | tuple):
        return [] if given is None else [given]

    def is_row(each: Any) -> bool:
        return isinstance(each, Mapping) or (isinstance(each, list | tuple) and not any(map(is_row, each[:1])))

    return [given] if given and is_row(given[0]) else list(given)


def said_and_sources(
    items: Any, keywords: Mapping[str, Any], *, is_buying: bool
) -> tuple[dict[str, Any], dict[str, list[Source]]]:
    """The options that were given, and the tables. None is the same as leaving a keyword out."""
    said = {name: value for name, value in {"items": items, **keywords}.items() if value is not None}
    tables = [each for each in TABLES.values() if is_buying or not each.only_for_orders]
    known = [*(each.name for each in tables), *OPTIONS]
    for name in said.keys() - set(known):
        hint = f'pass set={{"{name}": {said[name]!r}}}' if name in fields.ITEM else f"they are {', '.join(known[1:])}"
        raise InputError(f"{name} is not among the keywords; {hint}.")
    sources = {
        each.name: [Source(table, said.get("sheet") if each.name == "items" else None) for table in listed]
        for each in tables
        if each.name in said and (listed := _tables(said[each.name]) if each.repeats else [said[each.name]])
    }
    flags = {name: value for name, value in said.items() if name in OPTIONS}
    return with_settings(items, flags) if is_buying_template(items) else flags, sources


def request_and_options(items: Any, keywords: Mapping[str, Any], *, is_buying: bool = False) -> tuple[Request, Options]:
    """What to read, and how to plan. ``items`` may be a setup workbook, which the keywords then add to."""
    items = opened(items, keywords.get("encoding"))
    if is_setup(items):
        request = SetupFile.read(items).request(*said_and_sources(None, keywords, is_buying=is_buying))
    else:
        said, sources = said_and_sources(items, keywords, is_buying=is_buying)
        request = Request.of(said, sources)
        if is_buying_template(items) and keywords.get("today") is None:
            request = _on_its_own_day(items, said, request)
    options = request.settings.options
    return request, options.for_orders() if is_buying else options


def _on_its_own_day(book: Document, said: Mapping[str, Any], request: Request) -> Request:
    if "today" not in said and "history" not in request.sources and has_example_sales(book):
        request = Request.of({**said, "today": EXAMPLE_DAY}, request.sources)
        request.said.info(
            "example-day", f"{book.name} still has the example's sales, so today is taken as {EXAMPLE_DAY}."
        )
    else:
        warn_of_a_fixed_day(request, book.name, request.said)
    return request
