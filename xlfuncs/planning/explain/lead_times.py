"""What the receipts showed: the lead times that differ from their quotes, and receipts that went unused."""

import math

import numpy as np

from solver.base import Floats

from ...model.cells import counted, shown, some
from ...model.diagnostics import Log, rows_where
from ...model.supply import DIFFERS_DAYS, MeasuredLeadTimes

#: The summary names at most this many suppliers.
_MOST_NAMED = 5


def report_lead_times(table: str, measured: MeasuredLeadTimes, sd_days: Floats, log: Log) -> None:
    """Note each row whose lead time differs from its quote, and sum up the ``table`` of receipts in the log."""
    days, quoted, supplier = measured.days, measured.quoted, measured.after_due.supplier
    is_measured = ~np.isnan(days)
    differs = is_measured & (~(np.abs(days - quoted) < DIFFERS_DAYS) | (sd_days >= DIFFERS_DAYS))
    values = np.column_stack([days, sd_days, quoted])[differs].tolist()
    for row, (real, sd, quote) in zip(rows_where(differs), values, strict=True):
        beside = "" if math.isnan(quote) else f", where {quote:,.4g} are quoted"
        log.note(
            row, "measured-lead-time", f"Receipts give a lead time of {real:,g} days with an SD of {sd:,g}{beside}."
        )

    if len(days):
        furthest = _furthest_from_their_quotes(measured, set(supplier[differs].tolist()))
        ending = f": {some(furthest, _MOST_NAMED)}." if furthest else "; none differs from its quote by a day."
        items = f"{is_measured.sum():,} of {counted(len(days), 'item')}"
        log.info("lead-times-measured", f"{table}: measured the lead time of {items}{ending}")

    in_use = set(supplier.tolist())
    unused = [shown(name) for number, name in enumerate(measured.names) if number not in in_use]
    if unused and not is_measured.all():
        text = f"no item is from {some(unused)}, and some items have no receipts; check the names."
        log.warn("unknown-supplier", table, text)
    elif unused and len(days):
        log.info("unknown-supplier", f"{table}: no item is from {some(unused)}, so those receipts change no plan.")

    outliers = int(measured.statistics.outliers.sum())
    if outliers:
        lines = counted(outliers, "lone line")
        log.info("outlying-delays", f"{table}: {lines}, far later than the supplier's others, count as less late.")


def _furthest_from_their_quotes(measured: MeasuredLeadTimes, suppliers: set[int]) -> list[str]:
    """Return some suppliers' real and quoted days in words, those with the largest delay and spread first."""
    statistics = measured.statistics
    phrases = []
    for number in sorted(suppliers, key=lambda number: -abs(statistics.delay[number]) - statistics.sd[number]):
        quoted = statistics.quoted[number]
        phrase = f"{measured.names[number]} takes {quoted + statistics.delay[number]:,.1f} days"
        phrases.append(f"{phrase} for {quoted:,.3g} quoted" if quoted else phrase)
    return phrases
