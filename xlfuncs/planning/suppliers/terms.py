"""Bring the suppliers' terms, their closures and the price breaks to the catalogue's rows."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from solver import fields
from solver.base import Floats, Indices, Mask
from solver.buying.suppliers.order_days import EVERY_DAY, NEVER, Closures, OrderDays
from solver.buying.suppliers.prices import Prices
from solver.buying.suppliers.terms import Terms
from solver.items import filled

from ...model.catalogue import Catalogue
from ...model.cells import counted, shown
from ...model.diagnostics import Diagnostic, Log, rows_where
from ...model.side_tables import EventLines, PriceLines, SideTables, SupplierLines
from ...model.supply import supplier_key
from ..demand.events import covered_keys
from .price_lists import with_prices

#: A supplier's fields that are numbers. Its order days are one too, with a bit for each weekday.
_NUMBERS = [*(name for name, field in fields.SUPPLIER.items() if field.dimension != "text"), "order_days"]
#: At most this many faulty lines of suppliers that no item has are named.
_MOST_NAMED = 3


class _Suppliers(NamedTuple):
    """The table of suppliers, with each one's values and first fault gathered on its first line."""

    #: By ``supplier_key``.
    first_line: dict[str, int]
    values: dict[str, Floats]
    errors: dict[int, Diagnostic]

    @classmethod
    def of(cls, lines: SupplierLines) -> "_Suppliers":
        """Return the gathered table. Two lines of one supplier may not give different values for a field."""
        values = {field: column.copy() for field, column in lines.values.items()}
        values["order_days"] = np.where(lines.weekdays > 0, lines.weekdays, np.nan)
        first_line: dict[str, int] = {}
        errors: dict[int, Diagnostic] = {}
        first_given_on: dict[tuple[int, str], int] = {}
        for line, name in enumerate(lines.names):
            first = first_line.setdefault(supplier_key(name), line)
            if line in lines.errors:
                errors.setdefault(first, lines.errors[line])
            for field, column in values.items():
                if np.isnan(column[line]):
                    continue
                earlier = first_given_on.setdefault((first, field), line)
                if column[line] != column[earlier]:
                    place = lines.problem(field, earlier, "").place
                    reason = f"contradicts {place}, for {shown(name)}; keep one of them"
                    errors.setdefault(first, lines.problem(field, line, reason))
                column[first] = column[earlier]
        return cls(first_line, values, errors)


def quoted_lead_times(lines: SupplierLines) -> dict[str, float]:
    """Return the lead time of each supplier whose terms are sound, by its key."""
    first_line, values, errors = _Suppliers.of(lines)
    return {key: values["lead_time_days"][line] for key, line in first_line.items() if line not in errors}


def terms_of(lines: SupplierLines | None, keys: list[str]) -> tuple[dict[str, Floats], Mask]:
    """Return each field of the suppliers with these keys, with NaN for a blank; and whose terms have a fault."""
    if not lines:
        return {field: np.full(len(keys), np.nan) for field in _NUMBERS}, np.zeros(len(keys), dtype=bool)
    first_line, values, errors = _Suppliers.of(lines)
    line = np.array([first_line.get(key, -1) if key else -1 for key in keys], dtype=np.intp)
    return {field: np.append(column, np.nan)[line] for field, column in values.items()}, np.isin(line, list(errors))


def with_terms(catalogue: Catalogue, side_tables: SideTables, budget: float | None, is_bought: Mask) -> Catalogue:
    """Return the catalogue with its ``supply.terms``. A fault in them fails only the rows that are still bought.

    An item's blanks are filled by the price list, then by its supplier's quote, and only then by a default.
    """
    if not (side_tables.suppliers or side_tables.prices or side_tables.closures) and budget is None:
        return catalogue
    log = catalogue.log.copy()
    count = len(catalogue)
    supplier_keys = list(map(supplier_key, catalogue.suppliers or [""] * count))
    values = {field: np.full(count, np.nan) for field in _NUMBERS}
    if side_tables.suppliers:
        values = _values_by_row(side_tables.suppliers, catalogue, supplier_keys, is_bought, log)
    # Where the supplier has an order cost, an item's own is only that of its line, and may be blank.
    has_free_line = catalogue.blank("order_cost") & ~np.isnan(values["order_cost"])
    catalogue = catalogue.with_fallback("order_cost", np.where(has_free_line, 0.0, np.nan))

    prices = Prices(catalogue.column("unit_cost"), np.zeros((0, count)), np.zeros((0, count)))
    if side_tables.prices:
        catalogue, prices = with_prices(side_tables.prices, catalogue, supplier_keys, is_bought, log)
    catalogue = catalogue.with_fallback("lead_time_days", values["lead_time_days"])
    _require_prices(catalogue, values, is_bought & ~(prices.base >= 0), log, has_budget=budget is not None)

    closures = (
        _closures(side_tables.closures, side_tables.prices, catalogue, is_bought, log)
        if side_tables.closures
        else NEVER
    )
    terms = Terms(
        supplier=np.unique(supplier_keys, return_inverse=True)[1],
        order_cost=np.nan_to_num(values["order_cost"]),
        min_value=np.nan_to_num(values["min_order_value"]),
        freight_cost=np.nan_to_num(values["freight_cost"]),
        free_freight=filled(values["free_freight_value"], np.inf),
        days=OrderDays(filled(values["order_days"], EVERY_DAY).astype(np.intp), closures),
        prices=prices,
        budget=budget,
    )
    supply = replace(catalogue.supply, terms=terms, holds_at_a_rate=catalogue.blank("holding_cost"))
    return replace(catalogue, log=log, supply=supply)


def _values_by_row(
    lines: SupplierLines, catalogue: Catalogue, supplier_keys: list[str], is_bought: Mask, log: Log
) -> dict[str, Floats]:
    """Return each field of each row's supplier, or NaN where that is not listed or has a fault."""
    first_line, values, errors = _Suppliers.of(lines)
    line = np.array([first_line.get(key, -1) if key else -1 for key in supplier_keys], dtype=np.intp)
    is_faulty = np.isin(line, list(errors))
    for row in rows_where(is_faulty & is_bought):
        blanks = [field for field in ("lead_time_days", "order_cost") if np.isnan(catalogue.column(field)[row])]
        log.fail(row, errors[line[row]], *blanks)
    unused = sorted(set(first_line.values()) - set(line.tolist()))
    log.add(*[errors[each].as_warning() for each in unused if each in errors][:_MOST_NAMED])
    _warn_of_unlisted(lines, catalogue, np.flatnonzero((line < 0) & is_bought), unused, log)
    return {field: np.where((line < 0) | is_faulty, np.nan, column[line]) for field, column in values.items()}


def _warn_of_unlisted(lines: SupplierLines, catalogue: Catalogue, rows: Indices, unused: list[int], log: Log) -> None:
    if not len(rows):
        return
    name = catalogue.suppliers[rows[0]] if catalogue.suppliers else ""
    fault = f"supplier {shown(name)} is not listed" if name else "supplier is not named"
    text = f"no terms apply to {counted(len(rows), 'item')}, such as {catalogue.keys[rows[0]]}, whose {fault}."
    if unused:
        text += f" No item names {shown(lines.names[unused[0]])}; check the names."
    log.warn("supplier-not-listed", lines.name, text)


def _require_prices(
    catalogue: Catalogue, values: dict[str, Floats], has_no_price: Mask, log: Log, *, has_budget: bool
) -> None:
    """Fail each row that has no price, if its value must count towards a budget, a minimum or free freight."""
    totals = {
        "the budget": np.full(len(catalogue), has_budget),
        "its supplier's min_order_value": values["min_order_value"] > 0,
        "its supplier's free_freight_value": values["free_freight_value"] > 0,
    }
    for total, applies in totals.items():
        for row in rows_where(applies & has_no_price):
            if row not in log.errors:
                reason = f"must be 0 or more, to count towards {total}; fill it in"
                log.fail(row, catalogue.origin.problem("unit_cost", row, reason), "unit_cost")


def _closures(
    lines: EventLines, prices: PriceLines | None, catalogue: Catalogue, is_bought: Mask, log: Log
) -> Closures:
    """Return an entry for each closure and each row that it covers. That of a second supplier need cover none."""
    others = catalogue.other_suppliers
    offering = set(map(supplier_key, [*(others.names if others else ()), *(prices.suppliers if prices else ())]))
    of_other_suppliers = {line for line, name in enumerate(lines.suppliers) if name and supplier_key(name) in offering}
    rows_by_line = [keys[keys < len(catalogue)] for keys in covered_keys(lines, catalogue, log, of_other_suppliers)]
    line = np.repeat(np.arange(len(rows_by_line)), list(map(len, rows_by_line)))
    row = np.concatenate(rows_by_line)
    line, row = line[is_bought[row]], row[is_bought[row]]
    return Closures(item=row, start=lines.start[line], end=lines.end[line] + 1)
