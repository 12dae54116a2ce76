"""What the writers and the readers of our templates must agree on."""

import datetime as dt

#: The newest format of each template that this release writes and reads.
FORMATS = {"policy": 1, "catalogue": 4, "functions": 1, "lambda": 1, "setup": 2, "orders": 2, "buying": 2}
#: Every workbook that we write has this date, so that each build is the same, and one that was saved again can be told.
WRITTEN_AT = dt.datetime(2026, 1, 1)
#: A stock count or an order list of this age is last week's, and gets a warning.
STALE_DAYS = 7

INPUTS = (
    "sku",
    "period",
    "annual_demand",
    "demand_mean",
    "demand_sd",
    "order_cost",
    "holding_cost",
    "unit_cost",
    "holding_rate",
    "fill_rate",
    "backorder_rate",
)
CURRENT = ("current_order_quantity", "current_reorder_point")
DISTRIBUTION, CURRENT_LEAD_TIME = "backorder_distribution", "current_lead_time_days"
PARAMETERS = ("backorder_parameter_1", "backorder_parameter_2", "backorder_parameter_3")

BUYING_LIST, BUYING_SETTINGS = "Order list", "Settings"
#: The buying workbook's sales are its example while this code has so many lines, and they end on that date.
EXAMPLE_CODE, EXAMPLE_WEEKS, EXAMPLE_LAST_SALE = "CANDLE", 104, dt.date(2026, 10, 26)
EXAMPLE_DAY = EXAMPLE_LAST_SALE + dt.timedelta(weeks=1)
