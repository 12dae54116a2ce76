"""What a table of items must have, and the questions that it raises if it does not."""

from collections.abc import Collection, Mapping

from ...model.catalogue import Catalogue
from ...model.cells import as_text
from ...model.keys import Keys, loose
from ...model.options import DEMAND, INCIDENTAL
from ..guess.columns import likely_code, likely_units
from ..guess.synonyms import is_letter, words
from ..reading import Reading
from ..schema import ITEMS
from ..sheet.lines import free_columns, holds_amounts
from ..sheet.table import Table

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
    """Ask for whatever every item needs, and the table has no column for."""
    reading = reading or Reading()
    have = {
        *catalogue.values,
        *set(supplied) - {"shortage_cost"},
        *(["lead_time_days"] if catalogue.lead_times.names else []),
    }
    _check_stock_headers(table, reading)
    missing = [ways for ways in _REQUIRED if not any(have.issuperset(way) for way in ways)]
    if not missing:
        return
    names, likely = [ways[0][0] for ways in missing], {field: text for text, field in table.misspelt(ITEMS).items()}
    likely |= {each.field.name: text for text in table.unused if is_letter(text) and (each := ITEMS.find(text))}
    if "on_hand" in names and "on_hand" not in likely and (stock := likely_units(free := free_columns(table, reading))):
        likely["on_hand"] = stock.header
        for other in (each for each in free if each is not stock and holds_amounts(each)):
            reading.warn_unused(table.grid.name, other.header, "numbers")
    likely = {name: likely[name] for name in names if name in likely}
    maps = " ".join(f'--map "{header}={name}"' for name, header in likely.items()) or f'--map "HEADER={names[0]}"'
    values = " ".join(f"--set {name}=VALUE" for name in [each for each in names if each not in likely] or names)
    fix = (
        f"Name the column with {maps}, {'and' if 0 < len(likely) < len(names) else 'or'} give one value with {values}."
    )
    fix += " The stock may also be a table of its own: --stock FILE." * ("on_hand" in names and "on_hand" not in likely)
    fix = "Add it to the range, or correct its label." if table.grid.is_range else fix
    fix += "".join(f" {warning}" for warning in catalogue.log.warnings[:1] if warning.code == "stray-components")
    wanted = "; ".join(" or ".join(" with ".join(way) for way in ways) for ways in missing)
    text = f"{table.grid.name} has nothing for: {wanted}. The headers found are {table.quoted_headers(40) or 'none'}."
    for name, header in likely.items():
        reading.ask_if_it_is(header, name, text, fix)
    if len(likely) < len(names):
        reading.ask("", text, fix)


def ask_for_codes(items: Table, others: Mapping[str, Keys], ignored: Collection[str], reading: Reading) -> None:
    """Items without codes are numbered, and the codes of the ``others`` must never be taken for those numbers."""
    is_typed = "demand_sd" in items.columns and "demand_sd" not in ignored and items.columns.keys() & DEMAND[:2]
    needed = {name: keys for name, keys in others.items() if keys and not (name == "sales" and is_typed)}
    codes = {code for keys in needed.values() for code in keys.skus}
    likely = likely_code(free_columns(items, reading), codes, repeats=False) if items.header_row is not None else None
    if likely and codes and set(map(loose, codes)).isdisjoint(loose(as_text(cell)) for cell in likely.sample):
        likely = None
    if needed or (likely and reading.found.proposes and reading.guesses):
        header, wanted = likely.header if likely else "", " and ".join(needed) or "fields"
        text = f"{items.grid.name} has no column of item codes by which to find each item's {wanted}."
        fix = f'Its headers are {items.quoted_headers(12)}; name the right one with --map "{header or "HEADER"}=sku".'
        reading.ask_if_it_is(header, "sku", text, fix)


def _check_stock_headers(table: Table, reading: Reading) -> None:
    """Two common headers mean one thing in one system and another in the next."""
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
