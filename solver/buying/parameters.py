"""Every constant that shapes an order, grouped by the module that reads it.

Each says where its value comes from:

- *Derived*: it follows from an equation, which is named.
- *Published*: it is taken from the literature.
- *Tuned*: it was chosen with the benchmark catalogues in view, or by judgement.

Modules read these as ``parameters.NAME`` at each call, so that a script can patch one. Numerical guards and the sizes
of tables stay in their own modules. A *shortfall* is one minus a fill rate.
"""

import numpy as np

from ..base import DAYS_PER_YEAR

# calibration.py

#: How many years of history are replayed, after the warm-up. Tuned.
CALIBRATION_YEARS = 1.0
#: How many years earlier the replay starts, as a warm-up. Tuned.
CALIBRATION_WARM_UP_YEARS = 1 / 12
#: Before the replay starts, the forecast sees a year divided by this, or the history divided by the next, whichever is
#: less; and never fewer periods than the third. Tuned.
TRAINING_YEAR_DIVISOR = 4
TRAINING_HISTORY_DIVISOR = 3
MIN_TRAINING_PERIODS = 2
#: The half-life of a period's weight in the replay, in years. Tuned.
CALIBRATION_HALF_LIFE_YEARS = 1.0
#: A large catalogue replays a sample of about this many items. Tuned.
CALIBRATION_SAMPLE_SIZE = 1200
#: The replay opens with the reorder point plus this share of an order. Derived: the mean of a uniform position.
CALIBRATION_OPENING_SHARE = 0.5
#: The variance inflations that are tried. Tuned.
TRIAL_INFLATIONS = np.array([0.15, 0.4, 1.0, 2.5, 7.0, 25.0])
#: The shortfalls at which they are tried. Others are interpolated, or take the nearest. Tuned.
TRIAL_SHORTFALLS = np.array([0.005, 0.02, 0.05, 0.2])
#: The replay has a credibility of one half with this many items. Tuned.
HALF_CREDIBILITY_ITEMS = 85
#: The same for what it says of the slow, the middle or the fast third, with this many items in that third. Tuned.
HALF_CREDIBILITY_ITEMS_PER_THIRD = 120
#: The power p in credibility = nᵖ / (nᵖ + halfᵖ), for n items. Tuned.
CREDIBILITY_EXPONENT = 3
#: A replay with no more credibility than this is not run. Tuned.
MIN_CREDIBILITY = 0.05
#: The items of a replay that is shorter than this many years count in proportion to its length. Tuned.
FULL_CREDIBILITY_YEARS = 0.5
#: The slow and the fast third are centred this much further out than their medians, in log demand. Tuned.
THIRD_CENTRE_SPREAD = 0.3
#: No one item accounts for more than this share of the shortage allowed. Tuned.
MAX_ITEM_SHORTAGE_SHARE = 1 / 20
#: In the total, no item weighs more than the one of this rank by demand. Tuned.
WEIGHT_CAP_RANK = 5
#: The total aims at this share of the allowed shortage, since the future holds surprises that the past did not. Tuned.
TARGET_SHORTAGE_SHARE = 0.9
#: Where the total needs more inflation than the typical item, each third's share of the uplift, slowest first. Tuned.
UPLIFT_SHARES = np.array([0.3, 0.65, 1.0])
#: How many uplifts are tried, evenly spaced in the logarithm of the inflation. Tuned.
UPLIFT_STEPS = 21
#: The aim is at least the shortfall that the largest inflation leaves, plus this share of the aim. Tuned.
UNAVOIDABLE_SHORTFALL_MARGIN = 1 / 4
#: Nothing is learned unless the least inflation leaves this many times the shortfall of the largest. Tuned.
MIN_SHORTFALL_RESPONSE = 1.02
#: In a history's second year, an inflation below 1 counts by the part of that year gone, to this power. Tuned.
DEFLATION_RAMP_EXPONENT = 2

# levels.py

#: The variance beyond Poisson's is multiplied by the variance inflation to this power. Tuned.
OVERDISPERSION_INFLATION_EXPONENT = 0.5
#: At a variance inflation of 1, the SD of a surprise that the past did not show, as a share of the forecast. Tuned.
SURPRISE_CV = 0.15
#: A very steady item is spared part of that: the surprise is at most this many times its own variance, times any
#: inflation above 1. Tuned.
SURPRISE_CAP = 4.0
#: The surprise's variance is multiplied by the variance inflation to this power. Tuned.
SURPRISE_INFLATION_EXPONENT = 1.5
#: As a peak ends, the allowed shortfall is relaxed to this at most. Tuned.
MAX_RELAXED_SHORTFALL = 0.3
#: A lost sale is lost once, but falls in the protection interval of each of the n orders then open. So each bears its
#: cost over n to this power. Tuned, to be near what the best levels for Poisson demand imply.
LOST_SALE_SHARING_EXPONENT = 2 / 3
#: However low the shortage cost, the chance of a stock-out in a cycle is at most this. Tuned.
MAX_STOCKOUT_CHANCE = 0.99

# order_quantity.py

#: The c in Q³ = EOQ² × (EOQ + cσ): how much the SD of demand adds to the order quantity. Tuned.
ORDER_QUANTITY_SD_WEIGHT = 4
#: How many times the order quantity and the rate of demand that it serves are solved in turn. Tuned.
ORDER_QUANTITY_ITERATIONS = 4
#: An economic order is for the demand of at least and at most this many days. Tuned.
MIN_ORDER_COVER_DAYS = 1.0
MAX_ORDER_COVER_DAYS = DAYS_PER_YEAR
#: The largest shortfall α in a plan for the worst case. Derived: the paper's equation 14 divides by 1 − 2α when all
#: shortages are backordered, so α must be below one half.
MAX_WORST_CASE_SHORTFALL = 0.499

# time_phased.py

#: Where daily demand in the protection interval is f times that after the order arrives, the allowed shortfall is
#: multiplied by f to this power, over the divisor, if that is above 1. Tuned.
PEAK_RELAXATION_EXPONENT = 2
PEAK_RELAXATION_DIVISOR = 2
#: In a plan for the worst case, a review period's demand counts as at least this share of the usual. Tuned.
MIN_REVIEW_DEMAND_SHARE = 0.5
#: Below this demand in the protection interval, rounding it up may add a third or more. Tuned.
SLOW_ITEM_UNITS = 3.0
#: An event begins if it makes up more than this share of the demand in the review period after the lead time. Tuned.
EVENT_DEMAND_SHARE = 0.5
#: An ending item's order is its last if fewer than this many order quantities remain above the reorder point. Tuned.
LAST_ORDER_QUANTITIES = 1.5

# decision.py

#: An open order counts as in time if it is this many days late at most. Nobody orders twice for so short a gap. Tuned.
GRACE_DAYS = 3.0

# backtest.py

#: A backtest's warm-up lasts this many days beyond the longest lead time. Tuned.
WARM_UP_DAYS = 56
#: A review period within this share of a whole number of periods is replayed as that. Tuned.
WHOLE_PERIOD_TOLERANCE = 0.03
#: Continuous review is run once from each of these shares of an order above the reorder point. Derived: the midpoints
#: of the two halves of a uniform position.
BACKTEST_OPENING_SHARES = (0.25, 0.75)

# suppliers/order_days.py

#: However short the review period, a closure that starts within this many days is bought for. Tuned.
CLOSURE_NOTICE_DAYS = 7.0

# suppliers/order_cycle.py

#: How many times the multiples and the cycle are solved in turn. Tuned.
ORDER_CYCLE_ITERATIONS = 4
#: An item is overstocked if it is not due for its own cycle and this many of its supplier's. Tuned.
OVERSTOCK_CYCLES = 2
#: An overstocked item counts as due within this many days. Tuned.
MAX_OVERSTOCK_DAYS = 10 * DAYS_PER_YEAR
#: No supplier's cycle is longer than this many days. Tuned.
MAX_ORDER_CYCLE_DAYS = DAYS_PER_YEAR

# suppliers/waiting.py

#: A supplier's order may wait while the shortage expected by the next review is within this share of what a whole cycle
#: is allowed. The rest is for the earlier reviews. Tuned.
WAITING_SHORTAGE_SHARE = 0.75
#: One item is urgent if ordering today saves more than this share of its demand from going short, and either it has
#: nothing left, or one such review period would use up the shortage allowed in the next figure's days. Tuned.
URGENT_SHORTFALL = 0.5
URGENT_ALLOWANCE_DAYS = 150.0
#: A review period counts there as at least this many days. Tuned.
URGENT_MIN_REVIEW_DAYS = 7.0

# suppliers/joint.py

#: An order is worth its cost once it is for this share of the demand in the supplier's cycle. Tuned.
MIN_ORDER_CYCLE_SHARE = 0.5
#: The same, if the open orders show that one was placed within this share of a cycle. Tuned.
MIN_REPEAT_ORDER_CYCLE_SHARE = 0.85
#: The cycle that an order covers is a whole number of review periods, or of this many days if that is less. A
#: supplier's minimum sets the cycle only with reviews this close together. Tuned.
MAX_CYCLE_STEP_DAYS = 7.0
#: An item with static levels joins an order if it would be due within this share of a cycle, at a demand that is the
#: next figure's SDs above its mean. Tuned.
CAN_ORDER_CYCLE_SHARE = 0.8
CAN_ORDER_SAFETY_FACTOR = 1.0

# suppliers/basket.py

#: A price break or free freight may be bought for with the demand of this many days ahead. Tuned.
SAVING_HORIZON_DAYS = DAYS_PER_YEAR
#: The same for a supplier's minimum. Tuned.
MINIMUM_HORIZON_DAYS = 2 * DAYS_PER_YEAR
#: A unit that may never sell is charged for this many days of holding. Tuned.
MAX_HOLDING_DAYS = 10 * DAYS_PER_YEAR

# suppliers/budget.py

#: The weight of a unit short, by how many review periods after the delivery it is counted. Later lists can still
#: prevent the later shortages, so those do little more than share out what the first leaves over. Tuned.
BUDGET_HORIZON_WEIGHTS = {0: 0.01, 1: 1.0, 2: 0.03, 4: 0.001, 8: 0.0001}
#: A review period counts there as at least this many days. Tuned.
BUDGET_MIN_REVIEW_DAYS = 7.0

# suppliers/lead_times.py

#: An order's weight halves in this many days, or after the next figure's later orders if that takes longer. Tuned.
DELAY_HALF_LIFE_DAYS = 120.0
DELAY_HALF_LIFE_ORDERS = 4.0
#: With fewer orders than this, the quoted lead time counts as one more. Tuned.
FEW_ORDERS = 3
#: In an item's variance of delay, its supplier's pooled variance counts as this many degrees of freedom. Tuned.
POOLED_VARIANCE_ORDERS = 8.0
#: A delay is capped at a fence above this quantile of its supplier's. Tuned.
OUTLIER_QUANTILE = 0.9
#: The fence is this many times as far above that quantile as the quantile is above the median. Tuned.
OUTLIER_SPREADS = 3
#: The fence is at least this many days above the quantile. Tuned.
OUTLIER_MIN_DAYS = 28.0
#: Bessel's correction of a supplier's variance, n / (n − 1) for n effective orders, is at most this. Tuned.
MAX_BESSEL_CORRECTION = 2.0
#: An item has a variance of its own only with more effective orders than this. Tuned.
MIN_ORDERS_FOR_VARIANCE = 1.2
#: The variance within items is pooled only from at least this many degrees of freedom. Tuned.
MIN_POOLED_FREEDOM = 2
#: An item clearly differs from its supplier if its mean delay is more than this many standard errors away. Tuned.
CLEAR_DEPARTURE_ERRORS = 2
#: With n orders, the credibility of an item's own mean delay is at most n² / (n² + this). Tuned.
ITEM_CREDIBILITY_CAP_OFFSET = 1.5

# rule.py

#: A promise is bought for as if the next list were at least a week away, and the delivery this many SDs late. A few
#: days of holding cost little beside a broken promise. Tuned.
MIN_PROMISE_REVIEW_DAYS = 7.0
PROMISE_LEAD_TIME_SDS = 2.0

# network/service.py

#: The most that a warehouse may leave unsent at the first asking. Beyond it the paper's order quantity, which divides
#: by 1 − 2α, grows quickly. Tuned.
MAX_WAREHOUSE_SHORTFALL = 0.25
#: The least share of its allowed shortfall that a shop keeps for its own surprises. Tuned.
MIN_SHOP_SHORTFALL_SHARE = 0.25
