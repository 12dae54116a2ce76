"""What the receipts showed: the lead times that differ from their quotes, and receipts that went unused."""

import math

import numpy as np

from solver.base import Floats

from ...model.cells import counted, shown, some
from ...model.diagnostics import Log, rows_where
from ...model.supply import DIFFERS_DAYS, MeasuredLeadTimes

#: The summary names at most this many suppliers.
_MOST_NAMED = 5


def report_lead_times(table: str, measured: MeasuredLeadTimes, sd_days: Floats, given: Floats, log: Log) -> None:
    """Note each row whose lead time differs from the one ``given``, and sum up the ``table`` of receipts in the log."""
    days, quoted, supplier = measured.days, measured.quoted, measured.after_due.supplier
    is_measured = ~np.isnan(days)
    differs = is_measured & (~(np.abs(days - quoted) < DIFFERS_DAYS) | (sd_days >= DIFFERS_DAYS))
    is_noted = differs | (is_measured & ~(np.abs(days - given) < DIFFERS_DAYS))
    values = np.column_stack([days, sd_days, quoted])[is_noted].tolist()
    for row, (real, sd, quote) in zip(rows_where(is_noted), values, strict=True):
        beside = _beside_the_quote(real, quote, is_promised=measured.is_promised[row])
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


def _beside_the_quote(real: float, quote: float, *, is_promised: bool) -> str:
    if is_promised:
        return ", as promised" if abs(real - quote) < DIFFERS_DAYS else f", where {quote:,.4g} are promised"
    return "" if math.isnan(quote) else f", where {quote:,.4g} are quoted"


def _furthest_from_their_quotes(measured: MeasuredLeadTimes, suppliers: set[int]) -> list[str]:
    """Return some suppliers' real and quoted days in words, those with the largest delay and spread first."""
    quoted, real, is_promised, _ = measured.punctuality
    distance = np.abs(real - np.nan_to_num(quoted)) + measured.statistics.sd
    phrases = []
    for number in sorted(suppliers, key=lambda number: -distance[number]):
        phrase = f"{measured.names[number]} takes {real[number]:,.1f} days"
        word = "promised" if is_promised[number] else "quoted"
        phrases.append(phrase if np.isnan(quoted[number]) else f"{phrase} for {quoted[number]:,.3g} {word}")
    return phrases
