"""Units of measure: how many of an item's own units one of a line's is."""

import re
from collections.abc import Mapping

import numpy as np

from solver.base import Floats

from ...model.cells import shown
from ...model.diagnostics import Diagnostic, Log
from ...model.keys import loose
from ..guess.columns import plain_words
from ..parse.distinct import factorised
from .table import Table

# fmt: off
_SIZES = {name: size for names, size in {
    "pc pce piece ea each st stk stuck unit un und ud no nr": ("pieces", 1.0), "dozen doz dz dzn": ("pieces", 12.0),
    "gross": ("pieces", 144.0), "g gram": ("kg", 0.001), "kg kilogram": ("kg", 1.0), "t tonne": ("kg", 1000.0),
    "ml": ("l", 0.001), "l ltr litre liter": ("l", 1.0), "cm": ("m", 0.01), "m metre meter": ("m", 1.0),
}.items() for name in names.split()}
# fmt: on
_CONTAINER = re.compile(r"box|bx|case|cs|carton|ctn|pack|pk|pallet|pal|bag|crate|set|pair")


def size_of(unit: str) -> tuple[str, float]:
    """What a unit measures, and how much of it. One that we do not know measures only itself."""
    name = re.sub(r"(?<=x)es$|(?<=\w\w) ?s$", "", plain_words(unit))
    if several := re.fullmatch(rf"(?:{_CONTAINER.pattern}) of ([1-9]\d*)", name):
        return "pieces", float(several[1])
    return _SIZES.get(name or "unit", (name, 1.0))


def in_own_units(lines: Table, item_units: Mapping[str, str], log: Log) -> tuple[Floats, dict[int, Diagnostic]]:
    """Return what to multiply each line by, and the lines that cannot be converted.

    ``item_units`` has each item's unit by its loose code.
    """
    factors, bad = np.ones(len(lines)), dict[int, Diagnostic]()
    if column := lines.columns.get("uom"):
        units = zip(lines.texts("uom"), (item_units.get(loose(code), "") for code in lines.texts("sku")), strict=True)
        pairs, index = factorised(units)
        for pair, (unit, wanted) in enumerate(pairs):
            (measure, size), (own_measure, own_size), rows = (
                size_of(unit),
                size_of(wanted),
                np.flatnonzero(index == pair),
            )
            if unit and wanted and measure == own_measure:
                factors[rows] = size / own_size
            elif unit and wanted:
                reason = f"is not the item's own unit, {shown(wanted)}; convert the line, or add a column units_in_each"
                bad |= {row: column.problem(row, reason) for row in rows.tolist()}
            elif "units_in_each" not in lines.columns and (
                _CONTAINER.fullmatch(measure) or (measure == "pieces" and size > 1)
            ):
                reason = "is taken as the item's own unit; if it is not, give the items or the stock a column uom"
                log.add(column.problem(int(rows[0]), reason).as_warning("unconverted-unit"))
    if "units_in_each" not in lines.columns:
        return factors, bad
    given, wrong = lines.numbers("units_in_each")
    wrong |= {
        row: lines.columns["units_in_each"].problem(row, "must be above 0")
        for row in np.flatnonzero(given <= 0).tolist()
    }
    return np.where(given > 0, given, factors), {row: each for row, each in bad.items() if np.isnan(given[row])} | wrong


def units_by_code(*tables: Table) -> dict[str, str]:
    """Each item's own unit: the first that the tables give."""
    pairs = (zip(each.texts("sku"), each.texts("uom"), strict=True) for each in tables if "uom" in each.columns)
    return {loose(code): unit for code, unit in reversed([pair for listed in pairs for pair in listed]) if unit}
