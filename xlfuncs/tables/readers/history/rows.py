"""The rows of a history that are sales of an item: without totals, with group labels filled in, and filtered."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from solver.base import Indices, InputError, Mask

from ....model.cells import ERROR_TEXTS, Cell, as_text, code_key, column_letters, counted, is_blank, shown, some
from ....model.diagnostics import Log
from ....model.keys import Key
from ...guess.columns import SAMPLE, Candidate
from ...guess.line_kinds import sorted_by_setup
from ...parse.distinct import blanks_in, factorised
from ...reading import Reading
from ...reconciliation import Reconciliation
from ...setup import folded
from ...sheet.grid import Grid
from ...sheet.group_labels import filled_down, written_once
from ...sheet.total_rows import BARE_TOTAL, TOTAL
from .lines import Condition


@dataclass(frozen=True)
class Rows:
    """Some rows of a grid, column by column."""

    grid: Grid
    headers: Mapping[int, str]
    rows: Sequence[int]
    cells: Mapping[int, Sequence[Cell]]
    reconciliation: Reconciliation | None = None

    @classmethod
    def under(cls, grid: Grid, headers: Mapping[int, str], rows: Sequence[int], skip: range = range(0)) -> "Rows":
        """Return some rows of a grid, in each column that has a header or a value, but for those to ``skip``."""
        cells = grid.columns(rows, headers, skip)
        named = {
            position: headers.get(position) or f"Column {column_letters(position)}"
            for position, column in cells.items()
            if headers.get(position) or any(column)
        }
        return cls(grid, named, rows, {position: cells[position] for position in named})

    def __len__(self) -> int:
        return len(self.rows)

    def place(self, row: int, position: int) -> str:
        """Return a cell's address."""
        return self.grid.place(self.rows[row], position)

    def kept(self, keep: Mask, why: str) -> "Rows":
        """Return the rows to ``keep``, and record ``why`` the others are left out."""
        if keep.all():
            return self
        if self.reconciliation:
            self.reconciliation.skip(why, np.array(self.rows)[~keep].tolist())
        picked = np.flatnonzero(keep).tolist()
        cells = {at: [column[row] for row in picked] for at, column in self.cells.items()}
        return replace(self, rows=[self.rows[row] for row in picked], cells=cells)

    def with_column(self, position: int, cells: Sequence[Cell]) -> "Rows":
        """Return the rows with other cells in one column."""
        return replace(self, cells={**self.cells, position: cells})

    def by_header(self) -> dict[str, Sequence[Cell]]:
        """Return each column's cells by its header."""
        return {header: self.cells[at] for at, header in self.headers.items()}

    def without_role(self, roles: Mapping[str, Candidate]) -> list[int]:
        """Return the columns that have none of the roles."""
        used = {column.position for column in roles.values()}
        return [position for position in self.headers if position not in used]

    def candidates(self) -> list[Candidate]:
        """Return each column with a sample of its filled cells."""
        step = max(len(self) // SAMPLE, 1)
        return [
            Candidate(position, header, [cell for cell in self.cells[position][::step] if not is_blank(cell)])
            for position, header in self.headers.items()
        ]


def without_totals(rows: Rows, labelled: Collection[int], undated: Mask, log: Log) -> Rows:
    """Drop rows labelled "Total", or "X Total" for another label X. An ``undated`` row needs only to look like one."""
    total = np.zeros(len(rows), dtype=bool)
    for position in labelled:
        worded = (cell for cell in set(rows.cells[position]) if type(cell) is str and not cell.isdigit())
        texts = {cell: cell.strip() for cell in worded if TOTAL.fullmatch(cell.strip())}
        if not texts:
            continue
        labels = {as_text(cell).casefold() for cell in set(rows.cells[position])}
        sure = {
            cell
            for cell, text in texts.items()
            if BARE_TOTAL.fullmatch(text)
            or BARE_TOTAL.sub("", text).removeprefix(" for").strip(" :-").casefold() in labels
        }
        total |= np.array([cell in sure for cell in rows.cells[position]]) | (
            undated & np.array([cell in texts for cell in rows.cells[position]])
        )
    if total.any():
        first = rows.grid.place(rows.rows[int(total.argmax())])
        log.info("totals-skipped", f"Skipped {counted(total.sum(), 'row')} of totals, such as {first}.")
    return rows.kept(~total, "of totals")


def with_group_labels(rows: Rows, columns: Sequence[int], log: Log) -> Rows:
    """Fill in labels that are written once for a group of rows, as in a pivot table. The code's column comes last.

    Codes that come round again are not such labels: the blanks between them are lines with no item, such as freight.
    """
    blanks = {position: blanks_in(rows.cells[position]) for position in columns}
    typed = rows.cells
    for position in columns:
        if not blanks[position].any():
            continue
        together = [typed[other] for other in columns if (blanks[other] == blanks[position]).all()]
        labels = [None if blank else label for blank, *label in zip(blanks[position], *together, strict=True)]
        groups = [
            tuple(rows.cells[other][row] for other in columns) for row in np.flatnonzero(~blanks[position]).tolist()
        ]
        if written_once([label and tuple(label) for label in labels]) and (
            position != columns[-1] or len(set(groups)) == len(groups)
        ):
            rows = rows.with_column(position, filled_down(typed[position]))
            log.info("filled-down", f"A blank under {shown(rows.headers[position])} takes the value above it.")
    return rows


def filtered(rows: Rows, where: Sequence[Condition], reading: Reading, log: Log) -> Rows:
    """Keep the rows that meet every ``--where``; several with = on one column are alternatives."""
    keep = np.ones(len(rows), dtype=bool)
    for position, header in rows.headers.items():
        conditions, wanted = [each for each in where if folded(each.header) == folded(header)], list[Mask]()
        for condition in conditions:
            reading.findings.filtered.add(condition.header)
            matches = condition.matches(rows.cells[position])
            if not matches.any():
                values = some([shown(cell) for cell in dict.fromkeys(rows.cells[position])], 6)
                log.warn(
                    "filter-matches-nothing",
                    rows.grid.name,
                    f'--where "{condition}" matches no row; that column holds {values}.',
                )
            if condition.operator == "=":
                wanted.append(matches)
            else:
                keep &= ~matches if condition.operator == "!=" else matches
        if wanted:
            keep &= np.logical_or.reduce(wanted)
    return rows.kept(keep, "by --where")


def sorted_rows(rows: Rows, roles: Mapping[str, Candidate], reading: Reading) -> tuple[Rows, dict[int, int]]:
    """Return the rows without the kinds that the setup leaves out; and, by grid row, the kinds that it subtracts."""
    if rows.reconciliation is None or not (reading.setup.values or reading.findings.proposes):
        return rows, {}
    unused = [header for at, header in rows.headers.items() if all(at != each.position for each in roles.values())]
    sorting = sorted_by_setup(rows.by_header(), unused, rows.rows, rows.reconciliation, reading)
    subtracted, left = dict(zip(rows.rows, sorting.subtracted.tolist(), strict=True)), np.ones(len(rows), dtype=bool)
    for why, lines in sorting.left_out.items():
        rows, left = rows.kept(~lines[left], why), left & ~lines
    return rows, subtracted if sorting.subtracted.any() else {}


def with_codes(rows: Rows, code: int, log: Log) -> Rows:
    """Drop and count the rows that name no item, such as freight and fees."""
    cells = rows.cells[code]
    unusable = {cell for cell in set(cells) if is_blank(cell) or as_text(cell) in ERROR_TEXTS}
    for cell in unusable:
        if not is_blank(cell):
            reason = "is an error, so its sales belong to no item; correct the formula behind it"
            log.warn("doubtful-code", rows.place(cells.index(cell), code), f"sku = {shown(cell)} {reason}.")
    nameless = np.fromiter(map(unusable.__contains__, cells), bool, len(cells))
    if count := int(nameless.sum()):
        text = f"{counted(count, 'row')} with no item code, such as {rows.place(int(nameless.argmax()), code)}."
        if count > 1 and 10 * count > len(rows):
            log.warn(
                "lines-without-code", rows.grid.name, f"skipped {text} If they are sales of an item, fill in its code."
            )
        else:
            log.info("lines-without-code", f"Skipped {text}")
    rows = rows.kept(~nameless, "with no item code")
    if not len(rows):
        raise InputError(f"{rows.grid.name} has no sales left to read; check its rows and any --where.")
    return rows


def keys_of(rows: Rows, roles: Mapping[str, Candidate]) -> tuple[list[Key], Indices]:
    """The distinct keys, and each row's place among them."""
    parts = [rows.cells[roles[role].position] for role in ("sku", "location") if role in roles]
    raw, index = factorised(parts[0] if len(parts) == 1 else zip(*parts, strict=True))
    cells = ((each,) for each in raw) if len(parts) == 1 else raw
    keys, merged = factorised(Key(*(code_key(as_text(cell)) for cell in each)) for each in cells)
    return keys, merged[index]


def describe(rows: Rows, roles: Mapping[str, Candidate], reading: Reading, log: Log) -> None:
    """Log which column was taken for which role, and record the columns for a proposed setup."""
    reading.record_columns(rows.by_header().items(), {column.header: role for role, column in roles.items()})
    taken = ", ".join(
        f"{shown(column.header)} as {role}" for role, column in sorted(roles.items(), key=lambda each: each[1].position)
    )
    used = {each.position for each in roles.values()}
    unused = [
        shown(header)
        for position, header in rows.headers.items()
        if position not in used and not all(map(is_blank, rows.cells[position]))
    ]
    log.info("columns-read", f"{rows.grid.name}: took {taken}." + (f" Not used: {some(unused, 20)}." if unused else ""))
