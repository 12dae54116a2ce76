"""What will expire before it sells, in words. Notes come by line."""

import datetime as dt

import numpy as np

from ...model.cells import units
from ...model.diagnostics import Notes, note, rows_where
from ..orders.order_list import Orders


def expiry_notes(orders: Orders) -> Notes:
    """Yield how much will expire and by when. It is a check if some of that is left out of today's position."""
    waste, inheritance = orders.waste, orders.inheritance
    if not len(waste.row):
        return
    inherited = inheritance.inherited(waste.rounded())
    total = orders.expiring + inherited

    # A lot is spoken of on the line that sells it, and on its own.
    lines = np.concatenate([waste.line, np.searchsorted(orders.rows, waste.row)])
    days = np.tile(waste.day, 2)
    is_soon = np.tile(waste.day <= orders.write_off_days[waste.line], 2)
    last_day, last_soon_day = np.zeros((2, len(total)))
    np.maximum.at(last_day, lines, days)
    np.maximum.at(last_soon_day, lines, days * is_soon)

    def last_selling_date(day: float) -> dt.date:
        return orders.today + dt.timedelta(day - 1)

    for line in rows_where(total > 0):
        old = f" (with {units(inherited[line])} of the old code)" if inherited[line] else ""
        text = f"About {units(total[line])}{old} will expire unsold by {last_selling_date(last_day[line])}"
        soon = orders.written_off[line]
        if soon and units(soon) != units(total[line]):
            text += f", {units(soon)} of them by {last_selling_date(last_soon_day[line])}"
        yield line, note("expiring-stock", f"{text}.", needs_check=soon > 0)
