"""What other suppliers than its own offer for an item, from the table of items and from the price list.

As with its own supplier, the offer's row in the table of items comes first, then the price list, then the supplier's
terms. An offer with no lead time is left out, and so is one whose supplier's terms have a fault.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from solver.base import Floats, Indices, Mask
from solver.buying.suppliers.order_days import EVERY_DAY, NEVER, Closures, OrderDays
from solver.buying.suppliers.prices import Prices
from solver.items import filled

from ...model.catalogue import Catalogue
from ...model.diagnostics import Log, rows_where
from ...model.matching import match
from ...model.side_tables import EventLines, PriceLines, SideTables
from ...model.supply import MeasuredLeadTimes, supplier_key
from ..demand.events import covered_keys
from .price_lists import first_fault, listed_terms
from .terms import terms_of

#: The numbers that a row of the table of items gives for an offer.
_ROW_FIELDS = ("lead_time_days", "unit_cost", "order_cost", "pack_size", "min_order")


@dataclass(frozen=True)
class Offers:
    """One entry an item and supplier. What is not known is NaN, but for the freight and the minimum value."""

    row: Indices
    names: Sequence[str]
    #: The days until an order comes, if it is placed on the supplier's first order day.
    arrival_day: Floats
    prices: Prices
    pack_size: Floats
    min_order: Floats
    #: The cost of a purchase order with this one line.
    order_cost: Floats
    min_value: Floats
    freight_cost: Floats
    free_freight: Floats


class _Source(NamedTuple):
    """Where an offer is made: its entry among ``other_suppliers`` or −1, and its price lines by rising quantity."""

    row: int
    name: str
    entry: int
    breaks: list[int]


def offers_for(is_wanted: Mask, catalogue: Catalogue, side_tables: SideTables, today: int) -> Offers | None:
    """Return the offers for the rows that are wanted, or None if there are none. ``today`` is the date's ordinal."""
    sources = _sources(is_wanted, catalogue, side_tables.prices)
    if not sources:
        return None
    count = len(sources)
    rows = np.array([source.row for source in sources], dtype=np.intp)
    keys = [supplier_key(source.name) for source in sources]
    values = {field: np.full(count, np.nan) for field in _ROW_FIELDS}
    if catalogue.other_suppliers:
        entries = [source.entry for source in sources]
        values = {field: np.append(getattr(catalogue.other_suppliers, field), np.nan)[entries] for field in _ROW_FIELDS}
    prices = Prices(values["unit_cost"], np.zeros((0, count)), np.zeros((0, count)))
    if side_tables.prices:
        values, prices = _with_price_list(values, sources, side_tables.prices)

    terms, has_fault = terms_of(side_tables.suppliers, keys)
    quoted = filled(values["lead_time_days"], terms["lead_time_days"])
    lead_time_days = np.fmax(quoted, _measured_lead_times(catalogue.supply.measured, keys, quoted))
    closures = _closures(side_tables.closures, catalogue, rows, keys) if side_tables.closures else NEVER
    order_days = OrderDays(filled(terms["order_days"], EVERY_DAY).astype(np.intp), closures)
    order_costs = np.array([values["order_cost"], terms["order_cost"]])
    return Offers(
        row=rows,
        names=[source.name for source in sources],
        arrival_day=np.where(has_fault, np.nan, order_days.first_open(float(today)) - today + lead_time_days),
        prices=prices,
        pack_size=np.where(values["pack_size"] > 0, values["pack_size"], np.nan),
        min_order=values["min_order"],
        order_cost=np.where(np.isnan(order_costs).all(axis=0), np.nan, np.nansum(order_costs, axis=0)),
        min_value=np.nan_to_num(terms["min_order_value"]),
        freight_cost=np.nan_to_num(terms["freight_cost"]),
        free_freight=filled(terms["free_freight_value"], np.inf),
    )


def _sources(is_wanted: Mask, catalogue: Catalogue, prices: PriceLines | None) -> list[_Source]:
    """Return one source for each wanted row and each of its other suppliers."""
    sources: dict[tuple[int, str], _Source] = {}
    if others := catalogue.other_suppliers:
        for entry in rows_where(is_wanted[others.row]):
            row, name = int(others.row[entry]), others.names[entry]
            sources.setdefault((row, supplier_key(name)), _Source(row, name, entry, []))
    if prices and any(prices.suppliers):
        for (row, key), breaks in _others_breaks(is_wanted, catalogue, prices).items():
            source = sources.get((row, key)) or _Source(row, prices.suppliers[breaks[0]], -1, [])
            sources[row, key] = source._replace(breaks=breaks)
    return list(sources.values())


def _others_breaks(is_wanted: Mask, catalogue: Catalogue, lines: PriceLines) -> dict[tuple[int, str], list[int]]:
    """Return the sound price breaks of each row and other supplier. Those for its location replace those for any."""
    if not catalogue.suppliers:
        return {}
    lines_by_row = match(catalogue.keys, replace(lines.keys, locations=None), lines.name, for_all=True).places
    locations = [location.casefold() for location in lines.keys.locations or [""] * len(lines.keys)]
    breaks = {}
    for row in rows_where(is_wanted):
        own_supplier = supplier_key(catalogue.suppliers[row])
        if not own_supplier:
            continue
        location = catalogue.keys[row].location.casefold()
        by_supplier = defaultdict(list)
        for line in lines_by_row[row]:
            if not location or locations[line] in ("", location):
                by_supplier[supplier_key(lines.suppliers[line])].append(line)
        for key, candidates in by_supplier.items():
            if key in ("", own_supplier):
                continue
            closest = [line for line in candidates if location and locations[line]] or candidates
            closest.sort(key=lambda line: lines.min_quantity[line])
            if first_fault(lines, closest) is None:
                breaks[row, key] = closest
    return breaks


def _with_price_list(
    values: dict[str, Floats], sources: list[_Source], lines: PriceLines
) -> tuple[dict[str, Floats], Prices]:
    """Return the offers' values with the price list's terms, and their prices. One with no other starts at a break."""
    pairs = [(offer, line) for offer, source in enumerate(sources) for line in source.breaks]
    offers, used = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
    lead_time_days, pack_size = listed_terms(lines, offers, used, len(sources))
    first_lines = [source.breaks[0] if source.breaks else -1 for source in sources]
    first_quantity = np.append(lines.min_quantity, np.nan)[first_lines]
    first_price = np.append(lines.price, np.nan)[first_lines]
    starts_at_break = (first_quantity > 1) & np.isnan(values["unit_cost"])
    base = np.where((first_quantity <= 1) | starts_at_break, first_price, values["unit_cost"])
    listed = {
        "lead_time_days": filled(values["lead_time_days"], lead_time_days),
        "pack_size": filled(values["pack_size"], pack_size),
        "min_order": np.fmax(values["min_order"], np.where(starts_at_break, first_quantity, np.nan)),
    }
    return values | listed, Prices.of(base, offers, lines.min_quantity[used], lines.price[used])


def _measured_lead_times(measured: MeasuredLeadTimes | None, keys: list[str], quoted: Floats) -> Floats:
    """Return each offer's quote plus its supplier's mean delay; NaN where the receipts show none.

    Receipts that had no quote to be measured against give the whole lead time as their delay.
    """
    if measured is None:
        return np.full(len(keys), np.nan)
    numbers = {supplier_key(name): number for number, name in enumerate(measured.names)}
    supplier = np.array([numbers.get(key, -1) for key in keys], dtype=np.intp)
    statistics = measured.statistics
    usual_quote = statistics.quoted[supplier]
    days = np.where(usual_quote > 0, filled(quoted, usual_quote), 0.0) + statistics.delay[supplier]
    return np.where((supplier >= 0) & statistics.is_known[supplier], days.round(1), np.nan)


def _closures(lines: EventLines, catalogue: Catalogue, rows: Indices, keys: list[str]) -> Closures:
    """Return an entry for each sound closure and each offer that it covers."""
    lines = lines.take([line for line in range(len(lines.names)) if line not in lines.errors])
    covered_rows = covered_keys(replace(lines, suppliers=[""] * len(lines.names)), catalogue, Log())
    offers_by_supplier = defaultdict(list)
    for offer, key in enumerate(keys):
        offers_by_supplier[key].append(offer)
    pairs = []
    for line, name in enumerate(lines.suppliers):
        offers = np.array(offers_by_supplier[supplier_key(name)], dtype=np.intp) if name else np.arange(len(keys))
        pairs += [(offer, line) for offer in offers[np.isin(rows[offers], covered_rows[line])].tolist()]
    offer_of_entry, line_of_entry = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
    return Closures(item=offer_of_entry, start=lines.start[line_of_entry], end=lines.end[line_of_entry] + 1)
