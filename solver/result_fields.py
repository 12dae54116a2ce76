"""Every field of a plan and of an order line, declared once."""

from dataclasses import replace

from .fields import ITEM, LOCATION, SKU, Field, by_name

# fmt: off
_MONEY, _RATE = "#,##0.00", "0.00%"
RESULT = by_name(
    SKU,
    Field("order_quantity", "Order quantity", "units", "Continuous review: how much to order (Q)."),
    Field("reorder_point", "Reorder point", "units",
        "Order when stock on hand plus on order, less backorders, falls to this (r)."),
    Field("safety_stock", "Safety stock", "units", "The reorder point less mean demand over the span it covers."),
    Field("lead_time_days", "Lead time (days)", "days", "The lead time worth paying for (L)."),
    Field("annual_cost", "Annual cost", "a year", "Ordering, crashing and holding, in the worst case.",
        number_format=_MONEY),
    Field("guaranteed_fill_rate", "Guaranteed fill rate", "of demand",
        "The fill rate under the worst demand with this mean and SD.", number_format=_RATE),
    Field("breakeven_per_day", "Break-even per day", "per order",
        "The most worth paying per order for a day less of lead time.", number_format=_MONEY),
    Field("review_days", "Review days", "days", "Periodic review: the time between orders (T)."),
    Field("target_level", "Target level", "units",
        "Order enough to bring stock on hand plus on order, less backorders, up to this (R)."),
    Field("periodic_safety_stock", "Periodic safety stock", "units", "The target level less mean demand over T + L."),
    Field("periodic_lead_time_days", "Periodic lead time (days)", "days", "The lead time under periodic review."),
    Field("periodic_annual_cost", "Periodic annual cost", "a year", "The yearly cost under periodic review.",
        number_format=_MONEY),
    Field("periodic_guaranteed_fill_rate", "Periodic guaranteed fill rate", "of demand",
        "What periodic review really guarantees.", number_format=_RATE),
    Field("notes", "Notes", "", "Assumptions that fail for this item.", dimension="text", number_format="@"),
    Field("error", "Error", "", "Why this row has no answer.", dimension="text", number_format="@"),
)

#: What the guaranteed fill rate is called where the mean and SD are only estimates.
WORST_CASE_LABEL = "Worst-case fill rate"

#: Results that follow ``error`` when a run has a history or an overall fill rate.
EXTRA_RESULT = by_name(
    Field("demand_mean", "Planned demand mean", "units a period", "The mean planned with: typed, or estimated.",
        number_format="#,##0.00"),
    Field("demand_sd", "Planned demand SD", "units a period", "The SD that continuous review planned with.",
        number_format="#,##0.00"),
    Field("periodic_demand_sd", "Periodic demand SD", "units a period", "The SD that periodic review planned with.",
        number_format="#,##0.00"),
    Field("review_lag_days", "Planned review lag (days)", "days", "What r covers beyond the lead time."),
    Field("period", "Planned period", "", "The period of those estimates.", dimension="text", number_format="@"),
    Field("history_periods", "History periods", "", "How many periods of history the item has.",
        number_format="#,##0"),
    Field("fill_rate", "Chosen fill rate", "of demand", "The item's share of the overall fill rate.",
        number_format=_RATE),
    LOCATION,
    Field("expected_fill_rate", "Expected fill rate", "of demand",
        "What the item's own forecast errors say to expect under continuous review. An estimate, not a guarantee.",
        number_format=_RATE),
    Field("periodic_expected_fill_rate", "Periodic expected fill rate", "of demand", "The same under periodic review.",
        number_format=_RATE),
    Field("periodic_demand_mean", "Periodic demand mean", "units a period", "The mean that periodic review used.",
        number_format="#,##0.00"),
    Field("calibration", "Calibration", "",
        "The number with which the mean and SD give this reorder point; empty for the worst case.",
        number_format="0.00"),
    Field("periodic_calibration", "Periodic calibration", "", "The same for periodic review.", number_format="0.00"),
)

_DATE, _WHOLE = "yyyy-mm-dd", "#,##0"
ORDER_LINE = by_name(
    SKU,
    LOCATION,
    ITEM["supplier"],
    Field("status", "Status", "",
        "out of stock, will run out (before an order placed today arrives), order now, fine, excess or "
        "discontinued.",
        dimension="text", number_format="@"),
    Field("order_now", "Order now", "units", "What to order today, in whole packs.", number_format="General"),
    Field("order_value", "Order value", "", "That, at unit_cost.", number_format=_MONEY),
    Field("position", "Position", "units",
        "On hand plus on order, less backorders; with those of any code that it replaces.",
        number_format=_WHOLE),
    Field("days_of_cover", "Days of cover", "days",
        "How long stock on hand, less backorders, lasts at forecast demand.",
        number_format=_WHOLE),
    Field("stockout_date", "Stock-out date", "", "When stock runs out, with the open orders but not today's.",
        number_format=_DATE),
    Field("order_by_date", "Order by", "", "The last day to order and keep the fill rate.", number_format=_DATE),
    Field("excess_units", "Excess units", "units", "The position above r + Q, or above R.", number_format=_WHOLE),
    RESULT["notes"],
    RESULT["error"],
    Field("excess_value", "Excess value", "", "The excess at unit_cost.", number_format=_MONEY),
    Field("on_hand", "On hand", "units", "As given.", number_format=_WHOLE),
    Field("on_order", "On order", "units", "As given, or the sum of the open orders.", number_format=_WHOLE),
    Field("backorders", "Backorders", "units", "As given.", number_format=_WHOLE),
    Field("stock_level", "Reorder point or target", "units", "r; or R, under periodic review. Today's, if forecast.",
        number_format=_WHOLE),
    Field("arrival_date", "Arrives", "", "When today's order is due, with any shortening.", number_format=_DATE),
    Field("expedite", "Expedite", "", "Which parts of the lead time to shorten on this order.", dimension="text",
        number_format="@"),
    Field("expedite_cost", "Expedite cost", "", "What that costs.", number_format=_MONEY),
    Field("units_saved", "Units saved", "units", "The shortage that it prevents."),
    Field("expected_fill_rate", "Expected fill rate", "of demand",
        "What to expect from following the list, for an item with a forecast. An estimate, not a guarantee.",
        number_format=_RATE),
    replace(ITEM["description"], help="As given."),
    Field("recent_sales", "Last 13 weeks", "units", "Sales in the history's last 13 weeks, or 3 months.",
        number_format=_WHOLE),
    Field("forecast_sales", "Next 13 weeks", "units", "The forecast from today, with any events.",
        number_format=_WHOLE),
    Field("last_year_sales", "A year ago", "units", "Sales in those next 13 weeks, a year ago.",
        number_format=_WHOLE),
    Field("covers_until", "Covers until", "", "The day to which stock, open orders and this order last.",
        number_format=_DATE),
    Field("reason", "Reason", "", "The quantity, as a sum of numbers on the line.", dimension="text",
        number_format="@"),
    Field("check", "Check", "", "Why a person should look before ordering. Empty on most lines.", dimension="text",
        number_format="@"),
    Field("abc_class", "Class", "", "A, B or C: the first 80%, the next 15% and the rest of the coming year's value.",
        dimension="text", number_format="@"),
    replace(ITEM["supplier_sku"], help="As given."),
)

COST_SPLIT = {
    "ordering_cost": "Ordering",
    "crashing_cost": "Crashing",
    "cycle_stock_cost": "Cycle stock",
    "safety_stock_cost": "Safety stock",
    "lost_sales_stock_cost": "Lost-sales stock",
}
# fmt: on
