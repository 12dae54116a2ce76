"""Reading a history once, for as long as it and all that bears on it stay the same."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import replace

from solver.base import InputError

from ....model.diagnostics import Log
from ....model.memory import NO_MEMORY, Memory
from ...findings import Findings
from ...reading import Reading
from ...sheet.grid import Grid
from . import History, read_history
from .lines import HistoryReading, SaleLines


def kept_history(
    memory: Memory, grids: Sequence[Grid], reading: Reading, options: HistoryReading, log: Log, in_stock: Sequence[Grid]
) -> History:
    """Return what ``read_history`` does, and leave the same findings and messages."""
    if memory is NO_MEMORY:
        return read_history(grids, reading, options, log, in_stock)
    findings = reading.findings
    try:
        history, found, said = memory.call(
            _read_apart, grids, replace(reading, findings=_without_reconciliations(findings)), options, in_stock
        )
    except InputError:  # what was found before the error must be reported too
        return read_history(grids, reading, options, log, in_stock)
    log.add(*said.messages, *said.warnings)

    # Later steps add to the findings and the reconciliations, so each run gets its own.
    copies = {id(each): replace(each, left_out=dict(each.left_out)) for each in found.reconciliations}
    reconciliations = [*findings.reconciliations, *copies.values()]
    vars(findings).update(vars(_without_reconciliations(found)), reconciliations=reconciliations)

    def with_its_own(sheet: SaleLines) -> SaleLines:
        return replace(sheet, table=replace(sheet.table, reconciliation=copies[id(sheet.reconciliation)]))

    return History([*map(with_its_own, history.sheets)], [*map(with_its_own, history.flags)])


def _without_reconciliations(findings: Findings) -> Findings:
    return deepcopy(replace(findings, reconciliations=[]))


def _read_apart(
    grids: Sequence[Grid], reading: Reading, options: HistoryReading, in_stock: Sequence[Grid]
) -> tuple[History, Findings, Log]:
    log = Log()
    return read_history(grids, reading, options, log, in_stock), reading.findings, log
