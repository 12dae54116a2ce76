"""Does the history make sense as demand? Unused columns and signs can change what a row means."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from solver.base import Floats, Indices, InputError, Mask

from ...planning.cells import Cell, as_text, counted, shown, some
from ...planning.log import Log, Problem
from ..candidates import plain_words
from ..distinct import factorised
from ..reading import Reading, same_header
from .lines import Condition
from .roles import year_of
from .rows import Rows

#: Above this share of the units, rows that do not look like demand stop the run; below it they get a warning.
TOLERATED = 0.05
_MOST_KINDS = 40

_KIND_HEADER = re.compile(
    r"\b(?:status|statut|estado|stato|movement|mvt|mv t|bwart|bewegungsart|direction|measure|metric|key figure|"
    r"scenario|"
    r"version|variable)\b|^(?:(?:transaction|trans|txn|tran|entry|doc|document|order|line|record|event|data|"
    r"voucher) ?)?"
    r"(?:type|kind|typ|tipo)$|^(?:transaction|in out|values|debit credit.*)$"
)
_NOT_DEMAND = re.compile(
    r"(?:order |goods |stock |positive |negative |partially )?(?:cancel\w*|void\w*|storn\w*|annul\w*|anulad\w*|"
    r"reject\w*|"
    r"failed|declined|deleted|draft|quot(?:e|ation)|receipts?|received|purchases?|grn|wareneingang|transfers?|"
    r"adjust\w*|"
    r"adjmt|scrap\w*|write off|opening|closing|forecasts?|budget)(?: (?:in|out|order|receipt|balance|stock|by \w+))?"
)
#: These say so only under a header that names a kind of row.
_NOT_DEMAND_THERE = re.compile(r"in|inbound|gr|po|plan|output|stock|inventory|on hand|revenue|value|amount|price|cost")
_RETURN = re.compile(r"(?:sales |customer )?(?:returns?|returned|refund\w*|credit (?:note|memo)|retoure)")
_DEMAND = re.compile(
    r"|(?:partially |un)?(?:shipped|fulfilled|paid)\b.*|delivered|complete\w*|closed|invoice\w*|posted|confirmed|"
    r"done|sales?|"
    r"sold|order|issues?|issued|out|shipment|open|pending|processing|partial|in process|authorized|consumption|actuals?"
)
_CANCELLED_HEADER = re.compile(r"(?:is )?(?:cancell?ed|void|voided|deleted)(?: (?:at|on|date|flag))?")
_UNIT_HEADER = re.compile(
    r"(?:(?:sales|order|entry|qty|quantity|base) )?(?:uom|uo m|um|u m|units?(?: of \w+)?)(?: code)?|e?un|me|einheit"
)
_PIECES = {"pc", "pcs", "pce", "piece", "ea", "each", "st", "stk", "unit", "un", "no", "nr", ""}


def check_unused(
    rows: Rows,
    unused: Collection[int],
    item: Indices,
    units: Floats,
    where: Sequence[Condition],
    reading: Reading,
    log: Log,
) -> dict[int, Problem]:
    """Stop, or warn, where an unused column says that rows are not demand. Returns the rows that fail their item."""
    failed: dict[int, Problem] = {}
    for at in unused:
        header = rows.headers[at]
        said, conditions = plain_words(header), [each for each in where if same_header(each.header, header)]
        if reading.target(header) is not None or any(each.operator == "=" for each in conditions):
            continue
        values, index = factorised(rows.cells[at])
        if _UNIT_HEADER.fullmatch(said):
            failed |= _mixed_units(rows, at, values, index, item)
        elif _CANCELLED_HEADER.fullmatch(said):
            kept = next((as_text(cell) for cell in values if as_text(cell).lower() in ("0", "false", "no", "n")), "")
            marked = np.array([as_text(cell) not in ("", kept) for cell in values])[index]
            _object(rows, at, marked, units, f'--where "{header}={kept}"', log)
        elif len(values) <= _MOST_KINDS:
            _check_kinds(rows, at, values, index, item, units, log)
    return failed


def _varies_within_an_item(index: Indices, item: Indices) -> bool:
    first = np.zeros(item.max() + 1, dtype=np.intp)
    first[item] = index
    return bool((first[item] != index).any())


def _check_kinds(
    rows: Rows, at: int, values: list[Cell], index: Indices, item: Indices, units: Floats, log: Log
) -> None:
    header, texts = rows.headers[at], [plain_words(as_text(cell)) for cell in values]
    names_kinds, varies = bool(_KIND_HEADER.search(plain_words(header))), _varies_within_an_item(index, item)
    if not names_kinds and not varies:  # it describes the items, as a category does
        return
    net = np.bincount(index, np.nan_to_num(units))
    sold = sum(total for text, total in zip(texts, net, strict=True) if not _RETURN.fullmatch(text))
    odd = [
        place
        for place, text in enumerate(texts)
        if _NOT_DEMAND.fullmatch(text)
        or (names_kinds and len(values) > 1 and _NOT_DEMAND_THERE.fullmatch(text))
        or (_RETURN.fullmatch(text) and net[place] * sold > 0)  # with the other sign, returns are netted
    ]
    if odd:
        fix = " ".join(f'--where "{header}!={as_text(values[place])}"' for place in odd)
        _object(rows, at, np.isin(index, odd), units, fix, log)
    elif names_kinds and varies and not all(_DEMAND.fullmatch(text) or _RETURN.fullmatch(text) for text in texts):
        commonest = as_text(values[np.bincount(index).argmax()])
        log.warn(
            rows.grid.name,
            f"every row counts as demand, whether its {shown(header)} is {some(list(map(shown, values)), 5)}. To keep "
            f'one kind, add --where "{header}={commonest}"; to keep all, --map "{header}=ignore".',
        )


def _object(rows: Rows, at: int, marked: Mask, units: Floats, fix: str, log: Log) -> None:
    size = np.abs(np.nan_to_num(units))
    if not size[marked].any():
        return
    first, share, header = int(marked.argmax()), size[marked].sum() / size.sum(), rows.headers[at]
    text = (
        f"{header} = {shown(rows.cells[at][first])} does not look like demand ({counted(marked.sum(), 'such row')}, "
        f'{share:.0%} of the units). Leave them out with {fix}, or count them with --map "{header}=ignore".'
    )
    if share > TOLERATED:
        raise InputError(f"{rows.place(first, at)}: {text}")
    log.warn(rows.place(first, at), text)


def _mixed_units(rows: Rows, at: int, values: list[Cell], index: Indices, item: Indices) -> dict[int, Problem]:
    names = [re.sub(r"(?<=x)es$|s$", "", plain_words(as_text(cell))) for cell in values]
    unit = factorised("" if name in _PIECES else name for name in names)[1][index]
    first_row = np.zeros(item.max() + 1, dtype=np.intp)
    first_row[item[::-1]] = np.arange(len(item))[::-1]
    differing, header, cells = np.flatnonzero(unit != unit[first_row[item]]), rows.headers[at], rows.cells[at]
    return {
        row: Problem(
            rows.place(row, at),
            f"{header} = {shown(cells[row])}, but the item is also sold in {shown(cells[first_row[item[row]]])}, "
            f"and the "
            f'two cannot be added. Convert them to one unit; if that is done, add --map "{header}=ignore".',
        )
        for row in differing[np.unique(item[differing], return_index=True)[1]].tolist()
    }


def years_in_unused(rows: Rows, unused: Collection[int]) -> int | None:
    """A column of years under a header that we do not know."""
    for at in unused:
        values = set(rows.cells[at])
        if 1 < len(values) < 30 and all(len(as_text(cell)) > 3 and year_of(cell) for cell in values):
            return at
    return None


def as_demand(name: str, header: str, quantity: Floats, log: Log, *, is_mapped: bool) -> Floats:
    """The quantities with demand positive. A stock ledger writes issues as negatives."""
    negative = quantity < 0
    out, into = -quantity[negative].sum(), quantity[quantity > 0].sum()
    if out <= into / 2:
        return quantity
    if into <= out / 5:
        log.messages.append(f"{name}: issues are written as negatives, so the sign of every quantity is turned.")
        if into:
            fix = f' If they are receipts, add --where "{header}<0".' if header else ""
            log.warn(name, f"its positive quantities ({into:,.0f} units) are taken for returns, and netted.{fix}")
        return 0.0 - quantity
    text = f"it has {out:,.0f} negative units beside {into:,.0f} positive ones, as a ledger of issues and receipts has."
    if header and not is_mapped and 3 * negative.sum() > np.count_nonzero(quantity):
        raise InputError(
            f'{name}: {text} To plan from the issues, add --where "{header}<0". If the negatives are returns, add '
            f'--map "{header}=quantity".'
        )
    if not is_mapped:
        log.warn(name, f"{text} The negatives are netted as returns; leave out any that are not demand.")
    return quantity
