"""The reference page, from the declarations: ``python -m xlfuncs.reference docs/reference.md``."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from solver import fields, result_fields
from solver.fields import Field
from solver.paper.notes import Note

from .functions.registry import FUNCTIONS
from .functions.single import INPUTS
from .tables.schema import OPTIONS, TABLES, TableKind, public_name
from .views import backtest, scorecard


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def _inputs(declared: Iterable[Field]) -> str:
    def spellings(field: Field) -> str:
        return ", ".join([*field.symbols.split()[:1], *filter(None, field.synonyms.split(", ")[:3])])

    rows = (
        [
            f"`{each.name}`",
            each.help,
            each.unit,
            "" if each.dimension == "text" else each.limits,
            each.blank,
            spellings(each),
        ]
        for each in declared
    )
    return _table(["Field", "Meaning", "Unit", "Allowed", "When blank", "Also written as"], rows)


def _results(declared: Iterable[Field]) -> str:
    return _table(["Field", "Label", "Meaning"], ([f"`{each.name}`", each.label, each.help] for each in declared))


def _declared(kind: TableKind) -> list[str]:
    sheet = f", or a sheet named {kind.sheets[0]}" if kind.sheets else ""
    return [
        f"## {kind.name.replace('_', ' ').capitalize().removesuffix('s')} fields",
        f"Given as `--{kind.name.replace('_', '-')}`{sheet}.",
        _inputs(replace(each, name=public_name(each.name)) for each in kind.fields.values()),
    ]


def page() -> str:
    parts = [
        "# Reference",
        "<!-- Generated: python -m xlfuncs.reference docs/reference.md -->",
        "Every cell function, input, result and note. [Using the functions](functions.md) shows them at work.",
        "## Cell functions",
    ]
    for function in sorted(FUNCTIONS.values(), key=lambda each: each.call.__module__, reverse=True):
        signature = ", ".join(f"[{each.name}]" if each.optional else each.name for each in function.arguments)
        shared = function.name != "MINIMAX_Q" and function.arguments[0].name == INPUTS[0]
        arguments = function.arguments[-1:] if shared else function.arguments
        summary = function.summary + (" The other arguments are those of MINIMAX_Q." if shared else "")
        table = _table(["Argument", "Meaning"], ([f"`{each.name}`", each.help] for each in arguments))
        parts += [f"### {function.name}", f"`{function.name}({signature})`", summary, table]
    parts += [
        "## Item fields",
        "These names serve as column headers and block labels, and with `--set`.",
        _inputs(fields.ITEM.values()),
        *(
            part
            for kind in TABLES.values()
            if kind.name not in ("items", "in_stock", "forecast")
            for part in _declared(kind)
        ),
        "## Options",
        "Each is a flag, a Python keyword, a row of a setup's Settings, and a row of a cell function's `options`.",
        _table(
            ["Option", "Meaning", "Choices"],
            ([f"`{each.name}`", each.help, ", ".join(each.choices)] for each in OPTIONS.values()),
        ),
        "## Result fields",
        "One row an item, in input order, unrounded. CSV and JSON use the names; cells and workbooks show the labels.",
        _results(result_fields.RESULT.values()),
        "Of these, those that apply follow `error` with a history, locations, prices or an overall fill rate.",
        _results(result_fields.EXTRA_RESULT.values()),
        "## Order lines",
        _results(result_fields.ORDER_LINE.values()),
        "## Backtest fields",
        _results(backtest.FIELDS),
        "## Scorecard fields",
        _results(scorecard.FIELDS),
        "## Notes",
        "A note never changes an answer. An array cell holds 255 characters, so long lists use the short forms there.",
        _table(["Short form", "Note"], ([note.title, note.sentence] for note in Note)),
    ]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(page(), "utf-8", newline="\n")
