"""What a table of items must have, and the questions that it raises if it does not."""

from collections.abc import Collection, Mapping

from ...model.catalogue import Catalogue
from ...model.cells import as_text
from ...model.keys import Keys, loose
from ...model.options import DEMAND, INCIDENTAL
from ..guess.columns import likely_code, likely_units
from ..guess.free_columns import free_columns, holds_amounts, misspelt
from ..guess.synonyms import is_letter, words
from ..reading import Reading
from ..schema import ITEMS
from ..sheet.table import Table

#: Each entry has the ways to meet one need, and each way has the fields that it takes.
_REQUIRED = (
    (("annual_demand",), ("demand_mean",)),
    (("demand_sd",),),
    (("order_cost",),),
    (("holding_cost",), ("unit_cost", "holding_rate")),
    (("fill_rate",), ("shortage_cost",)),
    (("lead_time_days",),),
    (("on_hand",),),
)


def require_fields(
    catalogue: Catalogue, table: Table, supplied: Collection[str] = INCIDENTAL, reading: Reading | None = None
) -> None:
    """Ask for each field that every item needs, if the table has no column for it and it is not ``supplied``."""
    reading = reading or Reading()
    available = set(catalogue.values) | (set(supplied) - {"shortage_cost"})
    if catalogue.lead_times.names:
        available.add("lead_time_days")
    _check_stock_headers(table, reading)
    missing = [ways for ways in _REQUIRED if not any(available.issuperset(way) for way in ways)]
    if not missing:
        return
    names = [ways[0][0] for ways in missing]
    likely = _likely_headers(names, table, reading)
    fix = "Add it to the range, or correct its label." if table.grid.is_range else _flags_to_add(names, likely)
    warnings = catalogue.log.warnings
    if warnings and warnings[0].code == "stray-components":  # a mistyped code may be why the lead time is missing
        fix += f" {warnings[0]}"
    wanted = "; ".join(" or ".join(" with ".join(way) for way in ways) for ways in missing)
    text = f"{table.grid.name} has nothing for: {wanted}. The headers found are {table.quoted_headers(40) or 'none'}."
    for name, header in likely.items():
        reading.ask_if_it_is(header, name, text, fix)
    if len(likely) < len(names):
        reading.ask("", text, fix)


def _likely_headers(names: list[str], table: Table, reading: Reading) -> dict[str, str]:
    """Return the unused header that probably holds each missing field: a misspelling, a symbol, or units of stock."""
    likely = {name: header for header, name in misspelt(table, ITEMS).items()}
    for header in table.unused:
        if is_letter(header) and (heading := ITEMS.find(header)):
            likely[heading.field.name] = header
    if "on_hand" in names and "on_hand" not in likely:
        free = free_columns(table, reading)
        if stock := likely_units(free):
            likely["on_hand"] = stock.header
            for other in free:
                if other is not stock and holds_amounts(other):
                    reading.warn_unused(table.grid.name, other.header, "numbers")
    return {name: likely[name] for name in names if name in likely}


def _flags_to_add(names: list[str], likely: Mapping[str, str]) -> str:
    """Return the advice on which flags would give the missing fields."""
    without_header = [name for name in names if name not in likely]
    maps = " ".join(f'--map "{header}={name}"' for name, header in likely.items()) or f'--map "HEADER={names[0]}"'
    sets = " ".join(f"--set {name}=VALUE" for name in without_header or names)
    conjunction = "and" if likely and without_header else "or"
    advice = f"Name the column with {maps}, {conjunction} give one value with {sets}."
    if "on_hand" in without_header:
        advice += " The stock may also be a table of its own: --stock FILE."
    return advice


def ask_for_codes(items: Table, others: Mapping[str, Keys], ignored: Collection[str], reading: Reading) -> None:
    """Ask which column holds the items' codes, if they are needed to match the ``others``, which are keys by table.

    Items without codes are numbered, and another table's codes must never be taken for those numbers.
    """
    has_typed_demand = "demand_sd" in items.columns and "demand_sd" not in ignored and items.columns.keys() & DEMAND[:2]
    needed = {name: keys for name, keys in others.items() if keys and not (name == "sales" and has_typed_demand)}
    header = _likely_code_header(items, {code for keys in needed.values() for code in keys.skus}, reading)
    if needed or (header and reading.findings.proposes and reading.guesses):
        wanted = " and ".join(needed) or "fields"
        text = f"{items.grid.name} has no column of item codes by which to find each item's {wanted}."
        fix = f'Its headers are {items.quoted_headers(12)}; name the right one with --map "{header or "HEADER"}=sku".'
        reading.ask_if_it_is(header, "sku", text, fix)


def _likely_code_header(items: Table, codes: set[str], reading: Reading) -> str:
    """Return the header of the likeliest column of codes; or an empty text if it has none of the known ``codes``."""
    if items.header_row is None:
        return ""
    likely = likely_code(free_columns(items, reading), codes, repeats=False)
    if not likely or (codes and set(map(loose, codes)).isdisjoint(loose(as_text(cell)) for cell in likely.sample)):
        return ""
    return likely.header


def _check_stock_headers(table: Table, reading: Reading) -> None:
    """Ask about "Available" and "Backorder", which mean one thing in one system and another in the next."""
    if "on_hand" not in table.columns:
        return
    stock, rate = table.columns["on_hand"], table.columns.get("backorder_rate")
    others = [table.columns[name].header for name in ("backorders", "on_order") if name in table.columns]
    if others and stock.heading.rank > 0 and {"available", "free"} & set(words(stock.header)):
        reading.ask(
            stock.header,
            f'"{stock.header}" may already allow for "{others[0]}", which would then count twice.',
            f'Add --map "{stock.header}=on_hand"; and if it does allow for it, also --map "{others[0]}=ignore".',
        )
    if rate and rate.heading.rank > 0 and "".join(words(rate.header)) == "backorder":
        reading.ask(
            rate.header,
            f'"{rate.header}" could be units owed, or the share of customers who wait.',
            f'Say which with --map "{rate.header}=backorders" or --map "{rate.header}=backorder_rate".',
        )
