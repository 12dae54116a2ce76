"""The values with which a new setup starts, and how to choose better ones."""

from typing import NamedTuple


class Starting(NamedTuple):
    value: float
    advice: str
    #: It is not assumed where one of these fields or options is given.
    unless: tuple[str, ...] = ()
    #: Nor where an export has such a column, since a blank there is an error to correct.
    is_last_resort: bool = False
    #: Nor in a setup that was made without it, whose results must stay as they are.
    is_only_for_new: bool = False


STARTING = {
    "order_cost": Starting(
        25, "The work of placing, receiving and paying one order line, and any fixed freight. More means larger orders."
    ),
    "holding_rate": Starting(
        0.25,
        "Interest, storage and write-offs in a year, as a share of an item's cost. 15% to 35% is usual.",
        ("holding_cost",),
    ),
    "holding_cost": Starting(
        1,
        "The cost of holding one unit for a year: about a quarter of its price. Better, give each item a unit_cost.",
        ("unit_cost",),
        is_last_resort=True,
    ),
    "fill_rate": Starting(
        0.95,
        "The share of demand to serve from stock. minimax backtest shows what each rate costs in stock.",
        ("shortage_cost", "overall_fill_rate"),
    ),
    "lead_time_days": Starting(
        14,
        "From placing an order until it can be sold. Give items that differ their own, on Item fields.",
        is_last_resort=True,
    ),
    "review_lag_days": Starting(
        7,
        "How often do you run the list, in days? Stock must last until the next run, however your sales are summed.",
        ("bucket",),
        is_only_for_new=True,
    ),
    "min_safety_stock": Starting(
        0,
        "0 means never plan to run out. Clear it to let the fill rate allow a gap before a delivery, which costs less.",
        is_only_for_new=True,
    ),
}
