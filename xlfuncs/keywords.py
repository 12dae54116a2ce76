"""The keywords of ``plan`` and its siblings, which mirror the command's flags: how they are documented and read."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from solver import InputError, fields

from .files.buying_file import has_example_sales, is_buying_template, with_settings
from .files.documents import Document
from .files.inputs import Request, Source
from .files.setup_file import SetupFile, is_setup, opened, warn_of_a_fixed_day
from .model.options import Options
from .tables.schema import OPTIONS, TABLES, Option, TableKind
from .views.formats import EXAMPLE_DAY

Function = TypeVar("Function", bound=Callable[..., Any])

#: The line of a docstring's Args that stands for the tables and options.
_PLACEHOLDER = "    **keywords: The tables and options."


def documents_keywords(*, is_buying: bool) -> Callable[[Function], Function]:
    """Return a decorator that lists, in a function's docstring, each table and option that its ``**keywords`` take."""

    def document(function: Function) -> Function:
        named = inspect.signature(function).parameters
        declared: list[TableKind | Option] = [*_tables_taken(is_buying=is_buying), *OPTIONS.values()]
        entries = [_docstring_entry(keyword) for keyword in declared if keyword.name not in named]
        if function.__doc__:  # python -OO strips docstrings
            function.__doc__ = inspect.cleandoc(function.__doc__).replace(_PLACEHOLDER, "\n".join(entries))
        return function

    return document


def _docstring_entry(keyword: TableKind | Option) -> str:
    """Return a keyword's entry under Args: its name, what it takes, and its meaning."""
    meaning = keyword.help.replace("May be repeated", "May be a list").replace("ITEMS", "items")
    takes = _accepted_values(keyword)
    text = f"{keyword.name} ({takes}): {meaning}"
    return textwrap.fill(text, width=112, initial_indent=" " * 4, subsequent_indent=" " * 8, break_on_hyphens=False)


def _accepted_values(keyword: TableKind | Option) -> str:
    if isinstance(keyword, TableKind):
        return "table"
    if keyword.is_switch:
        return "bool"
    if keyword.choices:
        return " or ".join(f'"{choice}"' for choice in keyword.choices)
    if keyword.metavar and "=" in keyword.metavar:
        return f'dict, or list of "{keyword.metavar}"'
    return (keyword.metavar or "text").lower()


def request_and_options(items: Any, keywords: Mapping[str, Any], *, is_buying: bool = False) -> tuple[Request, Options]:
    """Return what to read, and how to plan. ``items`` may be a setup workbook, which the keywords then add to."""
    items = opened(items, keywords.get("encoding"))
    if is_setup(items):
        setup = SetupFile.read(items)
        flags, sources = flags_and_sources(None, keywords, is_buying=is_buying)
        request = setup.request(flags, sources)
    else:
        flags, sources = flags_and_sources(items, keywords, is_buying=is_buying)
        request = Request.of(flags, sources)
        if is_buying_template(items) and keywords.get("today") is None:
            request = _dated_by_template(items, flags, request)
    options = request.settings.options
    if is_buying:
        options = options.for_orders()
    return request, options


def flags_and_sources(
    items: Any, keywords: Mapping[str, Any], *, is_buying: bool
) -> tuple[dict[str, Any], dict[str, list[Source]]]:
    """Return the keywords in two parts: the options, and each table's sources. None is the same as leaving one out."""
    given = {name: value for name, value in {"items": items, **keywords}.items() if value is not None}
    kinds = _tables_taken(is_buying=is_buying)
    _refuse_unknown(given, known=[*(kind.name for kind in kinds), *OPTIONS])
    sources = {}
    for kind in kinds:
        if kind.name not in given:
            continue
        tables = _several_tables(given[kind.name]) if kind.repeats else [given[kind.name]]
        sheet = given.get("sheet") if kind.name == "items" else None
        if tables:
            sources[kind.name] = [Source(table, sheet) for table in tables]
    flags = {name: value for name, value in given.items() if name in OPTIONS}
    if is_buying_template(items):
        flags = with_settings(items, flags)
    return flags, sources


def _tables_taken(*, is_buying: bool) -> list[TableKind]:
    """Return the tables that a run takes. Only one that buys has a use for stock and open orders."""
    return [kind for kind in TABLES.values() if is_buying or not kind.only_for_orders]


def _refuse_unknown(given: Mapping[str, Any], known: list[str]) -> None:
    for name, value in given.items():
        if name in known:
            continue
        if name in fields.ITEM:
            hint = f'pass set={{"{name}": {value!r}}}'
        else:
            hint = f"they are {', '.join(keyword for keyword in known if keyword != 'items')}"
        raise InputError(f"{name} is not among the keywords; {hint}.")


def _several_tables(given: Any) -> list[Any]:
    """Return the tables in a keyword that may have several. A list of dicts or of rows is one table."""
    if not isinstance(given, list | tuple):
        return [given]
    if given and _is_row(given[0]):
        return [given]
    return list(given)


def _is_row(value: Any) -> bool:
    """Return whether a value is a dict or a list of cells, rather than a whole table."""
    if isinstance(value, list | tuple):
        return not value or not _is_row(value[0])
    return isinstance(value, Mapping)


def _dated_by_template(book: Document, flags: Mapping[str, Any], request: Request) -> Request:
    """Return the request for a buying template. While it has the example's sales, today is the example's day."""
    if "today" not in flags and "history" not in request.sources and has_example_sales(book):
        request = Request.of({**flags, "today": EXAMPLE_DAY}, request.sources)
        text = f"{book.name} still has the example's sales, so today is taken as {EXAMPLE_DAY}."
        request.log.info("example-day", text)
    else:
        warn_of_a_fixed_day(request, book.name, request.log)
    return request
