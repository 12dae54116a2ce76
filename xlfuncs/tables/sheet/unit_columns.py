"""Columns that give the unit of another column, row by row: "Lead time unit", or an ERP's "Price unit"."""

import re
from collections.abc import Mapping, Sequence

from ...model.cells import Cell, as_text, is_blank
from ..guess.synonyms import Heading, Vocabulary, words
from ..parse.units import time_unit
from ..reading import Reading
from ..setup import UNIT_OF

_UNIT = re.compile(r"(?:(.*?) ?)(?:time )?(?:units?(?: of \w+)?|uo ?m|u m|um|per|measure)(?: code)?")
_PRICE_UNIT = re.compile(r"(?:price|cost|pricing) (?:unit|per|quantity|qty)|per|peinh|preiseinheit")
_TIMED = ("days", "per_day", "per_year", "share_per_year")


def unit_columns(
    texts: Mapping[int, str],
    headings: dict[int, Heading],
    cells: Mapping[int, Sequence[Cell]],
    vocabulary: Vocabulary,
    reading: Reading,
) -> dict[int, int]:
    """The column of units for each column that has one. One beside the demand joins ``headings`` as the period."""
    found: dict[int, int] = {}
    for at in cells:
        said = " ".join(words(texts.get(at, "")))
        named, target = _UNIT.fullmatch(said), reading.target(texts.get(at, "")) or ""
        if target.startswith(UNIT_OF):
            found |= {place: at for place, each in headings.items() if UNIT_OF + each.field.name == target}
        if target or (said and not (reading.guesses and (named or _PRICE_UNIT.fullmatch(said)))):
            continue
        values = {as_text(cell) for cell in set(cells[at]) if not is_blank(cell)}
        others = {place: heading for place, heading in headings.items() if place != at}
        if _PRICE_UNIT.fullmatch(said) and values and all(re.fullmatch(r"0|10*|1[,. ]000", each) for each in values):
            found |= {place: at for place, heading in others.items() if heading.field.name == "unit_cost"}
            continue
        subject = vocabulary.find(named[1]) if named and named[1] else None
        owners = [place for place, heading in others.items() if subject and heading.field is subject.field]
        # Under a bare "UOM", a letter such as M is metres, and a word that is no time is the item's own unit.
        if not owners and values and all(len(each) > 1 and time_unit(each) for each in values):
            beside = at - 1 in others and others[at - 1].field.dimension in (*_TIMED, "mean", "sd")
            owners = (
                [at - 1]
                if beside
                else [p for p, each in others.items() if said and each.field.name == "lead_time_days"]
            )
        for owner in owners if values and not all(each[0].isdigit() for each in values) else ():
            if others[owner].field.dimension in _TIMED and any(
                time_unit(each) or "day" in each.lower() for each in values
            ):
                found[owner] = at
            elif others[owner].field.dimension in ("mean", "sd") and said and any(map(time_unit, values)):
                headings[at] = Heading(vocabulary.fields["period"], 1)
    return found
