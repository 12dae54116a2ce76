"""Checks that a history's rows are demand. An unused column, or a quantity's sign, can change what a row means."""

import re
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from solver.base import Floats, Indices, divide

from ....model.cells import as_text, counted, shown
from ....model.diagnostics import Log
from ...guess.columns import Candidate, plain_words
from ...guess.line_kinds import MOVEMENT, Kinds, propose
from ...guess.roles import year_of
from ...parse.dates import Moment
from ...parse.numbers import ANY_NUMBER, numbers
from ...reading import Reading
from ...setup import BLANK, LEAVE_OUT, SUBTRACT, folded
from ...sheet.filters import Condition
from ...sheet.table import Table

#: Above this share of the units, rows that do not look like demand stop the run; below it they get a warning.
TOLERATED = 0.05
#: Negative units are plainly returns while the positive ones are at least so many times as many.
_SALES_TO_RETURNS = 2
#: They are plainly issues once they are so many times the positive ones. Between the two, it may be a ledger of both.
_ISSUES_TO_RETURNS = 5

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


def check_unused(
    table: Table,
    unused: Collection[int],
    item: Indices,
    units: Floats,
    where: Sequence[Condition],
    reading: Reading,
    log: Log,
) -> None:
    """Ask, or warn, where an unused column says that rows are not demand."""
    for position in unused:
        header = table.headers[position]
        is_chosen = any(folded(each.header) == folded(header) and each.operator == "=" for each in where)
        if is_chosen or reading.is_sorted(header):
            continue
        if _CANCELLED_HEADER.fullmatch(plain_words(header)) and (
            kinds := Kinds.of(header, table.cells[position], np.inf)
        ):
            kept = next((each for each in kinds.values if each.lower() in ("0", "false", "no", "n")), "")
            marked = {place: LEAVE_OUT for place, value in enumerate(kinds.values) if value not in (BLANK, kept)}
            _report_non_demand(table, position, kinds, marked, units, f'--where "{header}={kept}"', reading, log)
        elif kinds := Kinds.of(header, table.cells[position]):
            _check_kinds(table, position, kinds, item, units, reading, log)


def _check_kinds(
    table: Table, position: int, kinds: Kinds, item: Indices, units: Floats, reading: Reading, log: Log
) -> None:
    """Report the kinds in a column whose words say that they are not demand, or the column if its words are unknown."""
    varies = kinds.varies_within(item)
    if not kinds.is_named and not varies:  # it describes the items, as a category does
        return
    texts = kinds.words
    if non_demand := _non_demand_kinds(kinds, units):
        fix = " ".join(f'--where "{kinds.header}!={kinds.values[kind]}"' for kind in non_demand)
        _report_non_demand(table, position, kinds, non_demand, units, fix, reading, log)
    elif not all(_DEMAND.fullmatch(text) or _RETURN.fullmatch(text) for text in texts):
        is_one_movement = len(texts) == 1 and re.search(MOVEMENT, plain_words(kinds.header))
        splits = kinds.could_sort and 2 * len(texts) <= len(table) and not _follows_the_units(kinds, item, units)
        if is_one_movement or (varies and (kinds.is_named or splits)):
            reading.warn_unused(table.grid.name, kinds.header, kinds.examples)


def _non_demand_kinds(kinds: Kinds, units: Floats) -> dict[int, str]:
    """Return what each kind that is not demand probably counts as, by its place among the kinds."""
    texts = kinds.words
    net = np.bincount(kinds.of_line, np.nan_to_num(units))
    sold = sum(total for text, total in zip(texts, net, strict=True) if not _RETURN.fullmatch(text))
    names_kinds = kinds.is_named and len(texts) > 1
    counts_as = {}
    for kind, text in enumerate(texts):
        is_return = _RETURN.fullmatch(text)
        is_no_sale = _NOT_DEMAND.fullmatch(text) or (names_kinds and _NOT_DEMAND_THERE.fullmatch(text))
        if is_no_sale or (is_return and net[kind] * sold > 0):  # with the other sign, returns are netted
            counts_as[kind] = SUBTRACT if is_return else LEAVE_OUT
    return counts_as


def _follows_the_units(kinds: Kinds, item: Indices, units: Floats) -> bool:
    """Return whether a column is in proportion to each item's units, as their value or weight is."""
    ratio = divide(numbers(kinds.values, ANY_NUMBER, ".")[0][kinds.of_line], units, np.nan)
    ratio_of_item = np.zeros(item.max() + 1)
    ratio_of_item[item] = ratio
    return bool(np.allclose(ratio, ratio_of_item[item]))


def _report_non_demand(
    table: Table,
    position: int,
    kinds: Kinds,
    counts_as: Mapping[int, str],
    units: Floats,
    fix: str,
    reading: Reading,
    log: Log,
) -> None:
    """Ask about rows that are not demand; or only warn, if they hold few of the units.

    ``counts_as`` has what some kinds, by their place, probably count as. ``fix`` has the flags that leave them out.
    """
    counts_as = {
        place: answer for place, answer in counts_as.items() if reading.is_new(kinds.header, kinds.values[place])
    }
    size = np.abs(np.nan_to_num(units))
    marked = np.isin(kinds.of_line, list(counts_as))
    if not size[marked].any():
        return
    propose(kinds, counts_as, reading)
    first = int(marked.argmax())
    share = size[marked].sum() / size.sum()
    header = kinds.header
    text = (
        f"{header} = {shown(table.cells[position][first])} does not look like demand "
        f"({counted(marked.sum(), 'such row')}, {share:.0%} of the units)."
    )
    fix = f'Leave them out with {fix}, or count them with --map "{header}=ignore".'
    if SUBTRACT in counts_as.values():
        fix += " To subtract them, use minimax setup."
    if share > TOLERATED:
        reading.ask(header, f"{table.place(first, position)}: {text}", fix)
    else:
        log.warn("lines-not-demand", table.place(first, position), f"{text} {fix}")


def with_year(
    table: Table, roles: Mapping[str, Candidate], first: Moment | None, among: Collection[int], reading: Reading
) -> dict[str, Candidate]:
    """Return the roles, with a column of years only if periods like the ``first`` lack theirs.

    A column ``among`` the unused ones is taken by its values, since its header may be unknown to us.
    """
    if first and (first.is_day or first.year):
        return {role: column for role, column in roles.items() if role != "year"}
    for position in among if reading.guesses and "year" not in roles else ():
        values = set(table.cells[position]) if all(position != each.position for each in roles.values()) else ()
        if 1 < len(values) < 30 and all(len(as_text(cell)) > 3 and year_of(cell) for cell in values):
            return {**roles, "year": Candidate(position, table.headers[position], [])}
    return dict(roles)


def as_demand(table: Table, header: str, quantity: Floats, reading: Reading, log: Log) -> Floats:
    """Return the quantities with demand positive, and negative in the lines to subtract."""
    counted_ones = quantity if table.subtracted is None else quantity[table.subtracted == 0]
    if _has_negative_issues(table.grid.name, header, counted_ones, reading, log):
        quantity = 0.0 - quantity
        table.reconciliation.reverse_sign()
    return table.signed(quantity)


def _has_negative_issues(name: str, header: str, quantity: Floats, reading: Reading, log: Log) -> bool:
    """Return whether demand is written as negative numbers, as a stock ledger writes issues."""
    negative = quantity < 0
    negative_units = -quantity[negative].sum()
    positive_units = quantity[quantity > 0].sum()
    if negative_units <= positive_units / _SALES_TO_RETURNS:
        return False
    if positive_units <= negative_units / _ISSUES_TO_RETURNS:
        log.info("signs-turned", f"{name}: issues are written as negatives, so the sign of every quantity is turned.")
        if positive_units:
            fix = f' If they are receipts, add --where "{header}<0".' if header else ""
            log.warn(
                "positives-as-returns",
                name,
                f"its positive quantities ({positive_units:,.0f} units) are taken for returns, and netted.{fix}",
            )
        return True
    text = (
        f"it has {negative_units:,.0f} negative units beside {positive_units:,.0f} positive ones, "
        "as a ledger of issues and receipts has."
    )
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
