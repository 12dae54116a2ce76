"""What a second supplier could do about a coming shortage, in words. Notes come by line."""

import datetime as dt
import math

from ...model.cells import units
from ...model.diagnostics import Notes, note
from ..orders.order_list import Orders


def other_supplier_notes(orders: Orders) -> Notes:
    """Yield who could deliver sooner, by when, how many to buy, what that costs more, and what it saves."""
    bridges = orders.bridges
    if bridges is None:
        return
    for at, line in enumerate(bridges.line.tolist()):
        date = orders.today + dt.timedelta(math.ceil(bridges.arrival_day[at] - 1e-9))
        timing = "in time" if bridges.is_in_time[at] else f"after the stock-out but before {orders.supplier(line)}"
        saved = units(bridges.units_saved[at])
        text = (
            f"{bridges.suppliers[at] or 'Another supplier'} could deliver by {date}, {timing}: "
            f"{bridges.quantity[at]:,.10g} from them would save {saved} {'unit' if saved == '1' else 'units'} of "
            f"shortage, and {_cost(bridges.price_difference[at], bridges.order_cost[at])}."
        )
        yield line, note("other-supplier", text)


def _cost(price_difference: float, order_cost: float) -> str:
    if math.isnan(price_difference):
        return f"cost {order_cost:,.2f} for the extra order; the difference in price is not known"
    extra = round(price_difference + order_cost, 2)
    if not extra:
        return "cost no more"
    return f"cost {abs(extra):,.2f} {'more' if extra > 0 else 'less'}, with the extra order"
