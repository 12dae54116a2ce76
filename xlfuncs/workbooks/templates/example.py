"""The paper's example, which every template starts with."""

from ...model.cells import Cell

ITEM: dict[str, Cell] = {
    "sku": "EXAMPLE",
    "period": "week",
    "annual_demand": 600,
    "demand_mean": 11,
    "demand_sd": 7,
    "order_cost": 200,
    "holding_cost": 20,
    "fill_rate": 0.985,
    "backorder_rate": 0.5,
}
COMPONENTS: list[list[Cell]] = [
    ["Order preparation", 20, 6, 0.4],
    ["Production", 20, 6, 1.2],
    ["Transport", 16, 9, 5.0],
]
