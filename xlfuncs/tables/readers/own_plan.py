"""Read a plan that we wrote back in as a table of items."""

import re
from collections.abc import Collection
from dataclasses import replace

from solver import fields, result_fields

from ...model.cells import Cell
from ..guess.synonyms import Heading, Vocabulary
from ..reading import Reading
from ..sheet.grid import Grid
from ..sheet.headers import Header, headings_in

_RESULTS = {**result_fields.RESULT, **result_fields.EXTRA_RESULT}
_POLICY = {name.removeprefix("current_"): name for name in fields.ITEM if name.startswith("current_")}
_ALWAYS = ("sku", "location", "lead_time_days", "fill_rate")


def is_plan(headers: Collection[str]) -> bool:
    """Return whether these are the headers of a plan that we wrote."""
    marks = [result_fields.RESULT[name] for name in ("safety_stock", "annual_cost", "notes", "error")]
    return all(each.name in headers for each in marks) or all(each.label in headers for each in marks)


def as_inputs(header: Header, vocabulary: Vocabulary, reading: Reading) -> tuple[Header, set[int]]:
    """Return a plan's header as that of a table of items, and the columns of results that are of no use.

    The user's own columns are read as they first were. The planned policy becomes the current one. Other results stand
    in for inputs that the plan does not carry, except that estimates give way to a history.
    """
    results = _result_columns(header, reading)
    texts = {column: re.sub(r" \(input(?: \d+)?\)$", "", text) for column, text in header.texts.items()}
    inputs = {column: text for column, text in texts.items() if column not in results}
    headings = {
        column: heading
        for column, heading in headings_in(inputs, vocabulary, reading).items()
        if column in header.headings or texts[column] != header.texts[column]
    }
    taken = {heading.field.name for heading in headings.values()}
    for column, name in results.items():
        field = vocabulary.fields.get(_POLICY.get(name, name))
        if field and field.name not in taken and (name in (*_ALWAYS, *_POLICY) or not reading.has_history):
            headings[column] = Heading(field)
    return header._replace(texts=texts, headings=headings), results.keys() - headings.keys()


def _result_columns(header: Header, reading: Reading) -> dict[int, str]:
    """Return the name of the result in each column that has one, unless the user has named that column."""
    in_labels = result_fields.RESULT["error"].label in header.texts.values()
    names = {field.label if in_labels else name: name for name, field in _RESULTS.items()}
    names[result_fields.WORST_CASE_LABEL] = "guaranteed_fill_rate"
    if not any(names.get(text) == "total_cost" for text in header.texts.values()):  # or it is the user's unit_cost
        names = {text: name for text, name in names.items() if name != "unit_price"}
    return {column: names[text] for column, text in header.texts.items() if text in names and not reading.target(text)}


def unescaped(code: Cell) -> Cell:
    """A code without the apostrophe that kept a spreadsheet from running it."""
    return re.sub(r"^'(?=[=+\-@\t\r])", "", code) if code else code


def with_estimates(plan: Grid, estimates: Grid) -> Grid:
    """A plan's sheet with its Estimates sheet beside it, matched by key, since either may have been sorted."""
    width, keys = max(map(len, plan.rows)), 1 + (estimates.cell(0, 1) == fields.LOCATION.label)
    beside = {tuple(row[:keys]): row[keys:] for row in estimates.rows}
    return replace(
        plan, rows=[[*row, *[None] * (width - len(row)), *beside.get(tuple(row[:keys]), ())] for row in plan.rows]
    )
