"""Does the history make sense as demand? Unused columns and signs can change what a row means."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from solver.base import Floats, Indices, divide

from ....model.cells import Cell, as_text, counted, shown
from ....model.diagnostics import Diagnostic, Log, error
from ...guess.columns import Candidate, plain_words
from ...guess.line_kinds import MOVEMENT, Kinds, propose, with_subtracted
from ...parse.dates import Moment
from ...parse.distinct import factorised
from ...parse.numbers import ANY_NUMBER, numbers
from ...reading import Reading
from ...reconciliation import Reconciliation
from ...setup import BLANK, LEAVE_OUT, SUBTRACT, folded
from .lines import Condition
from .roles import year_of
from .rows import Rows

#: Above this share of the units, rows that do not look like demand stop the run; below it they get a warning.
TOLERATED = 0.05

_NOT_DEMAND = re.compile(
    r"(?:order |goods |stock |positive |negative |partially )?(?:cancel\w*|void\w*|storn\w*|annul\w*|anulad\w*|"
    r"reject\w*|transfer .*|"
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
) -> dict[int, Diagnostic]:
    """Stop, or warn, where an unused column says that rows are not demand. Returns the rows that fail their item."""
    failed: dict[int, Diagnostic] = {}
    for at in unused:
        header = rows.headers[at]
        is_chosen = any(folded(each.header) == folded(header) and each.operator == "=" for each in where)
        is_unit = _UNIT_HEADER.fullmatch(said := plain_words(header))
        if is_chosen or (reading.has_flag(header) if is_unit else reading.is_sorted(header)):
            continue
        if is_unit:
            failed |= _mixed_units(rows, at, *factorised(rows.cells[at]), item, reading)
        elif _CANCELLED_HEADER.fullmatch(said) and (kinds := Kinds.of(header, rows.cells[at], np.inf)):
            kept = next((each for each in kinds.values if each.lower() in ("0", "false", "no", "n")), "")
            marked = {place: LEAVE_OUT for place, value in enumerate(kinds.values) if value not in (BLANK, kept)}
            _report_non_demand(rows, at, kinds, marked, units, f'--where "{header}={kept}"', reading, log)
        elif kinds := Kinds.of(header, rows.cells[at]):
            _check_kinds(rows, at, kinds, item, units, reading, log)
    return failed


def _check_kinds(rows: Rows, at: int, kinds: Kinds, item: Indices, units: Floats, reading: Reading, log: Log) -> None:
    texts, varies = kinds.words, kinds.varies_within(item)
    if not kinds.is_named and not varies:  # it describes the items, as a category does
        return
    net = np.bincount(kinds.of_line, np.nan_to_num(units))
    sold = sum(total for text, total in zip(texts, net, strict=True) if not _RETURN.fullmatch(text))
    odd = {
        place: SUBTRACT if _RETURN.fullmatch(text) else LEAVE_OUT
        for place, text in enumerate(texts)
        if _NOT_DEMAND.fullmatch(text)
        or (kinds.is_named and len(texts) > 1 and _NOT_DEMAND_THERE.fullmatch(text))
        or (_RETURN.fullmatch(text) and net[place] * sold > 0)  # with the other sign, returns are netted
    }
    if odd:
        fix = " ".join(f'--where "{kinds.header}!={kinds.values[place]}"' for place in odd)
        _report_non_demand(rows, at, kinds, odd, units, fix, reading, log)
    elif not all(_DEMAND.fullmatch(text) or _RETURN.fullmatch(text) for text in texts):
        is_one_movement = len(texts) == 1 and re.search(MOVEMENT, plain_words(kinds.header))
        splits = kinds.could_sort and 2 * len(texts) <= len(rows) and not _follows_the_units(kinds, item, units)
        if is_one_movement or (varies and (kinds.is_named or splits)):
            reading.warn_unused(rows.grid.name, kinds.header, kinds.examples)


def _follows_the_units(kinds: Kinds, item: Indices, units: Floats) -> bool:
    """Numbers in proportion to each item's units are their value or their weight."""
    each = divide(numbers(kinds.values, ANY_NUMBER, ".")[0][kinds.of_line], units, np.nan)
    one = np.zeros(item.max() + 1)
    one[item] = each
    return bool(np.allclose(each, one[item]))


def _report_non_demand(
    rows: Rows, at: int, kinds: Kinds, odd: Mapping[int, str], units: Floats, fix: str, reading: Reading, log: Log
) -> None:
    """``odd`` has what some kinds, by their place, probably count as."""
    odd = {place: each for place, each in odd.items() if reading.is_new(kinds.header, kinds.values[place])}
    size, marked = np.abs(np.nan_to_num(units)), np.isin(kinds.of_line, list(odd))
    if not size[marked].any():
        return
    propose(kinds, odd, reading)
    first, share, header = int(marked.argmax()), size[marked].sum() / size.sum(), kinds.header
    text = (
        f"{header} = {shown(rows.cells[at][first])} does not look like demand ({counted(marked.sum(), 'such row')}, "
        f"{share:.0%} of the units)."
    )
    fix = f'Leave them out with {fix}, or count them with --map "{header}=ignore".'
    fix += " To subtract them, use minimax setup." * (SUBTRACT in odd.values())
    if share > TOLERATED:
        reading.ask(header, f"{rows.place(first, at)}: {text}", fix)
    else:
        log.warn("mixed-kinds-of-line", rows.place(first, at), f"{text} {fix}")


def _mixed_units(
    rows: Rows, at: int, values: list[Cell], index: Indices, item: Indices, reading: Reading
) -> dict[int, Diagnostic]:
    names = [re.sub(r"(?<=x)es$|s$", "", plain_words(as_text(cell))) for cell in values]
    unit = factorised("" if name in _PIECES else name for name in names)[1][index]
    first_row = np.zeros(item.max() + 1, dtype=np.intp)
    first_row[item[::-1]] = np.arange(len(item))[::-1]
    differing, header, cells = np.flatnonzero(unit != unit[first_row[item]]), rows.headers[at], rows.cells[at]
    if len(differing) and reading.found.proposes:
        reading.ask(header, "An item is sold in several units, which cannot be added. Convert them in the export.")
    return {
        row: error(
            "mixed-units",
            rows.place(row, at),
            f"{header} = {shown(cells[row])}, but the item is also sold in {shown(cells[first_row[item[row]]])}, "
            f"and the "
            f'two cannot be added. Convert them to one unit; if that is done, add --map "{header}=ignore".',
        )
        for row in differing[np.unique(item[differing], return_index=True)[1]].tolist()
    }


def with_year(
    rows: Rows, roles: Mapping[str, Candidate], first: Moment | None, among: Collection[int], reading: Reading
) -> dict[str, Candidate]:
    """Periods like the ``first`` need a column of years only if they lack theirs. Its header may be unknown to us."""
    if first and (first.is_day or first.year):
        return {role: column for role, column in roles.items() if role != "year"}
    for at in among if reading.guesses and "year" not in roles else ():
        values = set(rows.cells[at]) if all(at != each.position for each in roles.values()) else ()
        if 1 < len(values) < 30 and all(len(as_text(cell)) > 3 and year_of(cell) for cell in values):
            return {**roles, "year": Candidate(at, rows.headers[at], [])}
    return dict(roles)


def as_demand(
    rows: Rows, header: str, quantity: Floats, subtracted: Mapping[int, int], reading: Reading, log: Log
) -> Floats:
    """The quantities with demand positive, and negative in the rows of the grid that are ``subtracted``."""
    kind = np.array([subtracted[row] for row in rows.rows], dtype=np.intp) if subtracted else np.zeros(0, np.intp)
    counted_ones, reconciliation = (
        quantity[kind == 0] if subtracted else quantity,
        rows.reconciliation or Reconciliation(rows.grid, [], None),
    )
    if _has_negative_issues(rows.grid.name, header, counted_ones, reading, log):
        quantity = 0.0 - quantity
        reconciliation.reverse_sign()
    return with_subtracted(quantity, kind, reconciliation)


def _has_negative_issues(name: str, header: str, quantity: Floats, reading: Reading, log: Log) -> bool:
    """A stock ledger writes issues as negatives."""
    negative = quantity < 0
    out, into = -quantity[negative].sum(), quantity[quantity > 0].sum()
    if out <= into / 2:
        return False
    if into <= out / 5:
        log.info("signs-turned", f"{name}: issues are written as negatives, so the sign of every quantity is turned.")
        if into:
            fix = f' If they are receipts, add --where "{header}<0".' if header else ""
            log.warn(
                "positives-as-returns",
                name,
                f"its positive quantities ({into:,.0f} units) are taken for returns, and netted.{fix}",
            )
        return True
    text = f"it has {out:,.0f} negative units beside {into:,.0f} positive ones, as a ledger of issues and receipts has."
    # A setup names every column, so only a flag says that the negatives are meant.
    if reading.has_flag(header):
        return False
    if header and 3 * negative.sum() > np.count_nonzero(quantity):
        issues, returns = f'--where "{header}<0"', f'--map "{header}=quantity"'
        reading.ask(
            "",
            f"{name}: {text}",
            f"To plan from the issues, add {issues}. If the negatives are returns, add {returns}.",
        )
    else:
        log.warn(
            "negatives-as-returns",
            name,
            f"{text} The negatives are netted as returns; leave out any that are not demand.",
        )
    return False
