"""Named LAMBDAs, written with plain words for their variables and turned into the form that a file stores."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from solver.base import DAYS_PER_YEAR
from solver.paper import notes

from ...book import quoted
from ..formulas import spelt

#: Each part that the ten functions share is named with this, so that it stays out of their way in Excel's lists.
PART = "_MINIMAX."
_NEWER = "LAMBDA|LET|ISOMITTED|MAKEARRAY|REDUCE|SEQUENCE|HSTACK|VSTACK|CHOOSECOLS|SORTBY|XMATCH"


@dataclass(frozen=True)
class Lambda:
    """``parameters`` are separated by spaces, with a ? after the optional ones. In ``body``, @NAME calls a part."""

    name: str
    help: str
    parameters: str
    body: str

    @property
    def stored(self) -> str:
        declared = [f"_xlop.{each[:-1]}" if each.endswith("?") else f"_xlpm.{each}" for each in self.parameters.split()]
        body = spelt(self.body, days_per_year=f"{DAYS_PER_YEAR:g}", note_margin=f"{notes.MARGIN:.9f}")
        body = re.sub(
            r'"[^"]*"|(?<![\w.])[a-z_]+\b', lambda found: found[0] if found[0][0] == '"' else f"_xlpm.{found[0]}", body
        )
        formula = f"LAMBDA({','.join(declared)},{body.replace('@', PART)})"
        return re.sub(rf"(?<![\w.])({_NEWER})\(", r"_xlfn.\1(", formula)


def part(name: str, help_text: str, parameters: str, body: str) -> Lambda:
    return Lambda(PART + name, f"Used by the MINIMAX functions. {help_text}", parameters, body)


def let(values: Mapping[str, str], result: str) -> str:
    return f"LET({','.join(f'{name},{value}' for name, value in values.items())},{result})"


def first_text(*messages: str) -> str:
    """The first of some formulas that gives any text."""
    return f'REDUCE("",HSTACK({",".join(messages)}),LAMBDA(so_far,text,IF(so_far="",text,so_far)))'


def first_over(count: str, index: str, message: str) -> str:
    """The first text that a formula gives as ``index`` runs from 1 to ``count``."""
    return f'REDUCE("",SEQUENCE({count}),LAMBDA(found,{index},IF(found="",{message},found)))'


def sum_over(count: str, index: str, value: str) -> str:
    return f"REDUCE(0,SEQUENCE({count}),LAMBDA(total_{index},{index},total_{index}+{value}))"


def texts(words: Iterable[str]) -> str:
    return "{" + ",".join(map(quoted, words)) + "}"


def unpacked(vector: str, names: Iterable[str]) -> dict[str, str]:
    return {name: f"INDEX({vector},1,{at})" for at, name in enumerate(names, 1)}
