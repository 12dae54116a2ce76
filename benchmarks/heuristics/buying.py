"""The heuristics of buying, and how to switch each off.

Each is (name, trial, patches). The trial is the situation in which it can act. The patches map targets of
``unittest.mock.patch`` to neutral values.
"""

import numpy as np

_PARAMETERS = "solver.buying.parameters."
_BUYING = "solver.buying."
_SUPPLIERS = "solver.buying.suppliers."


def _unchanged(value, *_):
    return value


def _zero(*_):
    return 0.0


def _never(*_):
    return np.False_


def _always(*_):
    return np.True_


HEURISTICS = [
    # The variance and the levels
    ("Variance for a surprise", "sales", {_PARAMETERS + "SURPRISE_CV": 0.0}),
    ("Cap on the surprise for steady items", "sales", {_PARAMETERS + "SURPRISE_CAP": 1e12}),
    ("Cap on inflated variance at peak demand", "sales", {_BUYING + "levels._max_overdispersion": lambda *_: np.inf}),
    ("Relaxed fill rate as a peak ends", "sales", {_PARAMETERS + "PEAK_RELAXATION_EXPONENT": 0}),
    ("Limit on relaxing the fill rate", "sales", {_PARAMETERS + "MAX_RELAXED_SHORTFALL": 0.999}),
    ("Rounding a level to the nearer fill rate", "sales", {_BUYING + "levels._shift_to_nearer_fill_rate": _zero}),
    (
        "Separate formula for nearly certain demand",
        "periodic",
        {_BUYING + "protection_interval._is_nearly_certain": _never},
    ),
    ("Lost sale's cost shared among open orders", "shortage cost", {_PARAMETERS + "LOST_SALE_SHARING_EXPONENT": 0.0}),
    ("Floor under the level as an event begins", "events", {_BUYING + "time_phased._raised_for_event": _unchanged}),
    ("Static levels move with events", "events", {_BUYING + "time_phased._moved_with_events": _unchanged}),
    ("One last order for an ending item", "events", {_BUYING + "time_phased._with_last_order": _unchanged}),
    # The calibration
    ("Variance inflation from replaying the last year", "sales", {_PARAMETERS + "MIN_CREDIBILITY": 1.0}),
    ("An inflation for each third of the items", "sales", {_PARAMETERS + "HALF_CREDIBILITY_ITEMS_PER_THIRD": 1e12}),
    ("The outer thirds are centred further out", "sales", {_PARAMETERS + "THIRD_CENTRE_SPREAD": 1e-9}),
    ("Recent periods weigh more in the replay", "sales", {_PARAMETERS + "CALIBRATION_HALF_LIFE_YEARS": 1e12}),
    ("Cap on one item's share of the shortage", "sales", {_PARAMETERS + "MAX_ITEM_SHORTAGE_SHARE": 1e12}),
    ("Cap on the largest items' weight in the total", "sales", {_PARAMETERS + "WEIGHT_CAP_RANK": 1}),
    ("More inflation where the total needs it", "sales", {_BUYING + "inflation_search._uplift_for_the_total": _zero}),
    ("Fast items take most of that uplift", "sales", {_PARAMETERS + "UPLIFT_SHARES": np.ones(3)}),
    ("The total aims below the allowed shortage", "sales", {_PARAMETERS + "TARGET_SHORTAGE_SHARE": 1.0}),
    ("An unavoidable shortage is not chased", "sales", {_PARAMETERS + "UNAVOIDABLE_SHORTFALL_MARGIN": 0.0}),
    ("A flat response to inflation teaches nothing", "sales", {_PARAMETERS + "MIN_SHORTFALL_RESPONSE": 0.0}),
    ("A first year cannot lower the inflation", "sales", {_PARAMETERS + "DEFLATION_RAMP_EXPONENT": 0}),
    # The order quantity
    ("Larger orders for uncertain demand", "sales", {_PARAMETERS + "ORDER_QUANTITY_SD_WEIGHT": 0}),
    ("Order quantity iterated on the demand it serves", "sales", {_PARAMETERS + "ORDER_QUANTITY_ITERATIONS": 1}),
    ("No order for more than a year", "sales", {_PARAMETERS + "MAX_ORDER_COVER_DAYS": 1e6}),
    # The decision
    ("No order for an item that stopped selling", "sales", {_BUYING + "decision._has_stopped_selling": _never}),
    ("Rounding an order down to the nearer pack", "sales", {_BUYING + "decision._is_nearer_below": _never}),
    (
        "Sales lost before arrival are not ordered",
        "lost sales",
        {_BUYING + "decision._lost_before_arrival": lambda rule, *_: np.zeros(len(rule.items))},
    ),
    ("Planned shortage is not counted as lost", "lost sales", {_BUYING + "decision._planned_shortage": _zero}),
    (
        "Level less lost sales is rounded once",
        "lost sales",
        {_BUYING + "decision._level_less_lost_sales": lambda levels, lost: levels.level - lost},
    ),
    ("Cap on orders under lost sales", "lost sales", {_BUYING + "decision._capped_for_lost_sales": _unchanged}),
    ("Open orders that come too late are bridged", "late suppliers", {_PARAMETERS + "GRACE_DAYS": 1e6}),
    ("Days of grace for a late order", "late suppliers", {_PARAMETERS + "GRACE_DAYS": 0.0}),
    # Joint orders
    (
        "Safety stock shortens a supplier's cycle",
        "joint orders",
        {_SUPPLIERS + "order_cycle._Problem.safety_stock_weight": _zero},
    ),
    ("Overstocked items lengthen a supplier's cycle", "joint orders", {_PARAMETERS + "OVERSTOCK_CYCLES": 1e12}),
    ("A due order waits while little goes short", "joint orders", {_PARAMETERS + "WAITING_SHORTAGE_SHARE": 0.0}),
    ("One item running out forces the order", "joint orders", {_SUPPLIERS + "waiting._runs_out": _never}),
    ("A small joint order waits", "joint orders", {_SUPPLIERS + "joint._is_worth_placing": _always}),
    ("A repeat order must be larger", "joint orders", {_SUPPLIERS + "joint._was_ordered_lately": _never}),
    (
        "No safety stock beyond the next review",
        "joint orders",
        {_SUPPLIERS + "joint._share_of_variance_at_risk": lambda *_: 1.0},
    ),
    (
        "Overstocked items do not bear on the order",
        "joint orders",
        {_SUPPLIERS + "independent.IndependentOrders.takes_part": _always},
    ),
    (
        "Items with static levels join an order early",
        "joint orders",
        {_SUPPLIERS + "joint._static_can_order_rule": lambda orders, _: orders.rule},
    ),
    ("Safety margin in a static can-order point", "joint orders", {_PARAMETERS + "CAN_ORDER_SAFETY_FACTOR": 0.0}),
    ("Buying a week ahead of a closure", "joint orders", {_PARAMETERS + "CLOSURE_NOTICE_DAYS": 0.0}),
    # Minimums, free freight and price breaks
    (
        "A minimum lengthens a supplier's cycle",
        "joint orders",
        {_SUPPLIERS + "joint.days_to_minimum": lambda _, longest_days: 0 * longest_days},
    ),
    ("One item seldom forces a top-up", "joint orders", {_SUPPLIERS + "waiting._needs_no_top_up": _always}),
    ("An order below the minimum waits if safe", "joint orders", {_SUPPLIERS + "purchase.is_safe_to_wait": _never}),
    (
        "A top-up line is of its usual size",
        "joint orders",
        {_SUPPLIERS + "basket._new_line": lambda _, needed: needed},
    ),
    (
        "A top-up's last packs are trimmed",
        "joint orders",
        {_SUPPLIERS + "basket._trimmed": lambda basket, too_few, enough, value: enough},
    ),
    ("Small new lines count against free freight", "joint orders", {_SUPPLIERS + "basket._small_line_cost": _zero}),
    ("A price break must also beat the EOQ", "joint orders", {_SUPPLIERS + "basket._at_least_eoq": _unchanged}),
    # The budget
    ("Shortage weighed over several horizons", "budget", {_PARAMETERS + "BUDGET_HORIZON_WEIGHTS": {1: 1.0}}),
    ("The budget looks at least a week ahead", "budget", {_PARAMETERS + "BUDGET_MIN_REVIEW_DAYS": 0.0}),
    ("Second try for a crowded-out minimum", "budget", {_SUPPLIERS + "budget._best_minimum_missed": lambda *_: None}),
    # Lead times from receipts
    ("Recent deliveries weigh more", "late suppliers", {_PARAMETERS + "DELAY_HALF_LIFE_DAYS": 1e12}),
    ("Weights decay slowly where orders are rare", "late suppliers", {_PARAMETERS + "DELAY_HALF_LIFE_ORDERS": 1e-9}),
    ("Cap on outlying delays", "late suppliers", {_PARAMETERS + "OUTLIER_MIN_DAYS": 1e12}),
    ("The quote counts where orders are few", "late suppliers", {_PARAMETERS + "FEW_ORDERS": 0}),
    (
        "An early supplier saves a share of the quote",
        "late suppliers",
        {_SUPPLIERS + "lead_times._scaled_if_early": _unchanged},
    ),
    ("An item's own mean delay", "late suppliers", {_SUPPLIERS + "lead_times._credibility": _zero}),
    ("An item's own variance of delay", "late suppliers", {_PARAMETERS + "POOLED_VARIANCE_ORDERS": 1e12}),
    (
        "An item that clearly differs is believed sooner",
        "late suppliers",
        {_SUPPLIERS + "lead_times._raised_by_clear_departure": _unchanged},
    ),
    ("Cap on trusting an item's few orders", "late suppliers", {_PARAMETERS + "ITEM_CREDIBILITY_CAP_OFFSET": 1e-12}),
    (
        "An exceptionally late order takes as long again",
        "late suppliers",
        {_BUYING + "lateness._wait_beyond_all_delays": _zero},
    ),
    (
        "Orders not yet due arrive before new ones",
        "late suppliers",
        {_BUYING + "lateness._no_later_than_a_new_order": _unchanged},
    ),
]
