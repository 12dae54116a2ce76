"""The constants of the forecast, by the module that uses them. None differs between catalogues.

Each says where its value comes from:

- Derived: it follows from something else, which is named.
- Published: it is the named method's own constant.
- Tuned: it was chosen with the benchmark catalogues in view, or by judgement.

Modules read ``parameters.NAME`` when they are called, so a script can patch one. A derived value is written out, and
does not follow such a patch. Guards against overflow, rounding and division by zero stay in their modules.
"""

# --- sampling.py ---

#: The share of the items, the largest, whose size is cut down to the next. Tuned.
SAMPLING_WINSORIZED_SHARE = 0.001

# --- seasons/model.py and seasons/decomposition.py ---

#: The size of the sample from which the group season and the priors are estimated, in items. Tuned.
SEASON_SAMPLE_ITEMS = 3000
#: The least seasonal index. Tuned.
MIN_SEASONAL_INDEX = 0.03
#: The share of a year's periods that a moving average needs. Tuned.
MIN_WINDOW_COVERAGE = 0.6
#: The weight of a year's departures, beside that of the year after it. Tuned.
SEASON_DISCOUNT_PER_YEAR = 0.7
#: The longest gap left by events that is interpolated for the seasons, in periods. Tuned.
MAX_INTERPOLATED_PERIODS = 4

# --- seasons/group.py ---

#: The fewest items that have a group season. Derived: winsorizing one at each end must leave one.
MIN_GROUP_ITEMS = 3
#: The demand at which an item has half of the greatest weight, in units a period. Tuned.
HALF_WEIGHT_DEMAND = 10.0
#: The share of the items, the largest, whose weight is cut down to the next. Tuned.
GROUP_WEIGHT_WINSORIZED_SHARE = 0.35
#: An item loses weight once its mean squared misfit is this many times the median item's. Tuned.
TOLERATED_MISFIT_RATIO = 1.5
#: The power of that misfit by which its weight then falls. Tuned.
MISFIT_WEIGHT_POWER = 2
#: The group's smooth component reaches a year over this either way: one week. Tuned.
GROUP_SMOOTHING_REACHES_PER_YEAR = 52
#: The prior reliability of a group season that has no sampling noise. Tuned.
GROUP_PRIOR_RELIABILITY = 0.85
#: That prior counts as a year of paired periods over this: two months. Tuned.
GROUP_PRIOR_WEIGHT_DIVISOR = 6
#: The history needed to measure growth from one year to the next, in years. Tuned.
MIN_YEARS_FOR_YEARLY_GROWTH = 1.15
#: The lag over which a shorter history's growth is measured, in years. Tuned.
SHORT_GROWTH_LAG_YEARS = 0.25
#: In measuring growth, a period counts as at most this many times the item's mean. Tuned.
MAX_RELATIVE_SALES_FOR_GROWTH = 5.0

# --- seasons/item.py ---

#: A seasonal ratio is at most this many times the group's, or other years' at that time. Tuned.
UNCONFIRMED_PEAK_CAP = 3.0
#: Another year confirms a peak within a year over this either way: two weeks. Tuned.
PEAK_CONFIRMATION_REACHES_PER_YEAR = 26
#: The prior variance τ² of an item's loading on the group season, about 1. Tuned.
LOADING_VARIANCE = 0.1
#: The least loading. Tuned.
MIN_LOADING = 0.0
#: The greatest loading. Tuned.
MAX_LOADING = 3.0
#: An item's smooth component reaches a year over this either way: two weeks. Tuned.
ITEM_SMOOTHING_REACHES_PER_YEAR = 26
#: A pair of smoothed periods counts as this many independent pairs, times the noise share. Tuned.
SMOOTH_PAIR_WEIGHT = 1.5
#: The share of the items, the least variable, whose precision is cut down to the next. Tuned.
PRECISION_WINSORIZED_SHARE = 0.2
#: The weight of "no own season" in the typical signal variance, in pairs of periods. Tuned.
NO_SEASON_PRIOR_PAIRS = 20
#: The greatest prior mean of an item's reliability. Tuned.
MAX_PRIOR_RELIABILITY = 0.9
#: The least prior variance of the reliability between items. Tuned.
MIN_RELIABILITY_VARIANCE = 0.02
#: Added to (1 − c²)², the sampling variance of a correlation c for one pair of periods. Tuned.
MIN_CORRELATION_VARIANCE = 0.05
#: The greatest reliability of an item's own season. Tuned.
MAX_RELIABILITY = 0.99
#: The power to which a reliability is raised, since a weak one is more often luck. Tuned.
RELIABILITY_POWER = 1.3
#: The periods with a sale that an item needs for its own season to count fully. Tuned.
FULL_SEASON_SALES = 4
#: The whole units that it must have sold for that. Tuned.
FULL_SEASON_UNITS = 20

# --- level.py and forecast.py ---

#: The half-lives of the smoothers, in years, with the slowest last. Tuned.
LEVEL_HALF_LIVES_YEARS = (1 / 26, 1 / 13, 1 / 6, 1 / 2, 1.0)
#: The least half-life of a smoother, in periods. Tuned.
MIN_LEVEL_HALF_LIFE_PERIODS = 0.7
#: The most that a smoother's weights decay in the mean time between two sales, as a rate. Tuned.
MAX_LEVEL_DECAY_PER_SALE = 0.3
#: A smoother with twice the best one's squared errors has exp(−this) times its weight. Tuned.
COMBINATION_SHARPNESS = 2.0
#: The share of its weight that the history before a level shift keeps. Tuned.
WEIGHT_BEFORE_LEVEL_SHIFT = 0.3
#: The square of the t statistic below which a slope is taken for 0. Tuned.
TREND_THRESHOLD = 6.0
#: With more periods a year than this, the noise in the trend's test is multiplied by the square root of their ratio to
#: it. The noise in a seasonal loading always is. Tuned.
INDEPENDENT_PERIODS_PER_YEAR = 12
#: The least variance of time in the trend's regression, in periods squared. Derived: that of two consecutive periods of
#: equal weight.
MIN_AGE_VARIANCE = 0.25
#: The damping time of the trend, and so the most growth that it adds, in years. Tuned.
TREND_DAMPING_YEARS = 0.5
#: The most that a trend multiplies or divides the level by: once up to today, and once ahead. Tuned.
MAX_TREND_FACTOR = 2.0

# --- errors.py and outlook.py ---

#: The half-life of an error's weight, in years. Tuned.
ERROR_HALF_LIFE_YEARS = 1.5
#: With fewer periods a year than this, that half-life grows by the square root of the ratio. Tuned.
ERROR_REFERENCE_YEAR = 52
#: The most that the errors' weights decay in the mean time between two sales, as a rate. Tuned.
MAX_ERROR_DECAY_PER_SALE = 0.1
#: The dispersion grows as this power of the seasonal index, or of an event's factor. Tuned.
DISPERSION_POWER = 0.35
#: The weight of the error of a first sale, times the share of periods with no sale. Tuned.
FIRST_SALE_WEIGHT = 0.5
#: In the prior dispersion, the most whole units that a customer takes at a time. Tuned.
PRIOR_BATCH_SIZE = 2.0
#: In the prior dispersion, a period's SD over its mean, beyond that of the batches. Tuned.
PRIOR_COEFFICIENT_OF_VARIATION = 0.5
#: The weight of the prior dispersion, in errors. Tuned.
PRIOR_DISPERSION_WEIGHT = 3.0
#: Errors that were made at more than this many times today's level are scaled down to that. Tuned.
MAX_ERROR_LEVEL_RATIO = 3.0
#: The blocks in a year, over which persistence is measured. One is four weeks. Tuned.
BLOCKS_PER_YEAR = 13
#: The most periods of a block, after its first, that count as lags in the next three. Tuned.
MAX_PERSISTENCE_LAGS = 3
#: The prior persistence for each lag, as a share of the variance. Tuned.
PRIOR_PERSISTENCE_PER_LAG = 0.08
#: The least measured persistence for each lag, as a share of the variance. Tuned.
MIN_PERSISTENCE_PER_LAG = -0.1
#: The greatest measured persistence for each lag, as a share of the variance. Tuned.
MAX_PERSISTENCE_PER_LAG = 0.6
#: The weight of the prior persistence, in blocks. The user's forecast takes it too. Tuned.
PRIOR_PERSISTENCE_WEIGHT = 8.0
#: The share that each year of a span beyond a block adds to its variance, as the level drifts. Tuned.
LEVEL_DRIFT_PER_YEAR = 1.5

# --- life_cycle.py ---

#: The p-value of a late first sale at which a launch and chance are about equally likely. Tuned.
LAUNCH_P_VALUE = 0.03
#: The fewest periods of equal sales that are taken for demand with no variance. Tuned.
MIN_CONSTANT_PERIODS = 4
#: The seasonal index below which no sale is to be expected. Tuned.
OFF_SEASON_INDEX = 0.15
#: The p-value below which the zeros since the last sale are significant. Tuned.
DORMANCY_P_VALUE = 0.01
#: The number of latest sales on which that test is repeated. Tuned.
RECENT_SALES = 8
#: The stricter p-value of the repeated test. Tuned.
RECENT_DORMANCY_P_VALUE = 0.01 / 3
#: The years of significant zeros after which an item is dormant: just under four weeks. Tuned.
DORMANT_AFTER_YEARS = 1 / 13.5
#: The years of significant zeros after which an item has stopped. Tuned.
STOPPED_AFTER_YEARS = 0.5
#: The years of any zeros after which an item is dormant. Tuned.
ALWAYS_DORMANT_AFTER_YEARS = 1.5
#: The years of any zeros after which an item has stopped. Tuned.
ALWAYS_STOPPED_AFTER_YEARS = 3.0

# --- shifts.py. A z is in standard deviations ---

#: Added to a count before its square root is taken, in units. Published: the 3/8 of the Anscombe transform.
ANSCOMBE_OFFSET = 0.375
#: Added to the variance of a period in a z, as a share of the baseline squared. Tuned.
MIN_RUN_RELATIVE_VARIANCE = 1e-4
#: The z of a period that starts a run. Tuned.
RUN_START_Z = 1.5
#: The periods after which a run is established, and not short. Tuned.
ESTABLISHED_RUN_PERIODS = 3
#: A period continues a short run if its z is above that of the run's mean period over this. Tuned.
SHORT_RUN_Z_DIVISOR = 2
#: The same for an established run. Tuned.
ESTABLISHED_RUN_Z_DIVISOR = 3
#: A period also continues a run if its z is above this, plus a share of that of the run's mean period. Tuned.
RUN_CONTINUES_Z = 3
#: That share is 1 over this. Tuned.
EXTREME_RUN_Z_DIVISOR = 8
#: A run that is not significant is mild while the z of its mean period is below this. Tuned.
MILD_RUN_Z = 4.0
#: A period ends a mild run, and starts its own, if its z is this much above the run's. Tuned.
OVERTAKING_Z_GAP = 2
#: Its z must also be this many times the run's. Tuned.
OVERTAKING_Z_RATIO = 1.5
#: The z of the total of a significant rise. Tuned.
RISE_Z = 6.0
#: The z, downwards, of the total of a significant fall. Tuned.
FALL_Z = 5.0
#: A significant rise is also above this many times the baseline. Tuned.
MIN_RISE_RATIO = 1.6
#: A significant fall is also below this many times the baseline. Tuned.
MAX_FALL_RATIO = 0.6
#: A run is still selling if it has a sale in this share of its periods after the first. Tuned.
MIN_SELLING_SHARE = 0.7
#: A rise within this many years of a high outlier is demand that recurs. Tuned.
MIN_YEARS_BETWEEN_OUTLIERS = 1.15
#: A significant run of more than this many years is a level shift. Tuned.
MAX_OUTLIER_YEARS = 1 / 6
#: A level shift also has more than this many periods. Tuned.
MAX_OUTLIER_PERIODS_FLOOR = 2
#: The weeks after which a weekly history's provisional level is halfway to the run's. Tuned.
PROVISIONAL_HALFWAY_WEEKS = 2**0.5
#: The most that each period of a run multiplies or divides that level's target by. Tuned.
MAX_PROVISIONAL_FACTOR_PER_PERIOD = 3.0

# --- tracking.py ---

#: The periods with a sale that an item needs before a run can start. Tuned.
MIN_SALES_BEFORE_RUN = 8
#: It needs no more of them than there are periods in this many years. Tuned.
MIN_SALES_BEFORE_RUN_YEARS = 0.5
#: A level shift against the last one within this many years is a reversal. Tuned.
REVERSAL_YEARS = 0.5
#: The most exposure that the zeros before a first sale have, in years. Derived: about 1 / ln 2, the total weight of an
#: endless past at a half-life of one year.
MAX_LEADING_ZERO_YEARS = 1.44
#: The least mean seasonal index of a block. Tuned.
MIN_BLOCK_INDEX = 0.01

# --- event_effects.py ---

#: The half-life of a period's weight in the baseline around an event, in years. Tuned.
EVENT_BASELINE_HALF_LIFE_YEARS = 1 / 4
#: The least such half-life, in periods. Tuned.
MIN_EVENT_BASELINE_HALF_LIFE_PERIODS = 1.5
#: The weight of the item's overall mean in that baseline, in periods. Tuned.
EVENT_BASELINE_PRIOR_WEIGHT = 0.5
#: Added to the variance about that baseline, as a share of the mean squared. Tuned.
MIN_EVENT_RELATIVE_VARIANCE = 1e-4
#: The rounds in which overlapping events share the sales that they added. Tuned.
BACKFITTING_ROUNDS = 6
#: The share that each period of an event adds to the variance of its sales. Tuned.
EVENT_PERSISTENCE_PER_PERIOD = 0.2
#: The most that this multiplies the variance by. Tuned.
MAX_EVENT_VARIANCE_RATIO = 2.0

# --- lifts.py. A lift is a share of the baseline, so 1 doubles the sales ---

#: The lift above which a series is learned in units a day. Tuned.
MAX_RELATIVE_LIFT = 30.0
#: The half-life of a past event's weight, in years. Tuned.
LIFT_HALF_LIFE_YEARS = 2.0
#: Added to the variance of a lift in its weight, so that no large item or event dominates. Tuned.
MIN_LIFT_VARIANCE = 0.25
#: A mean lift is half clear when its square is this many times its noise variance. Tuned.
CLEAR_LIFT_Z_SQUARED = 4
#: With no noise, a mean lift is half clear when its square is this. Tuned.
SMALL_LIFT_SQUARED = 0.05
#: In the effect of length, a shorter event counts as this many days. Tuned.
MIN_EVENT_LENGTH_DAYS = 7.0
#: The bounds of a lift over its series' mean, less 1, in the regression on length. Tuned.
RELATIVE_LIFT_BOUNDS = (-2, 4)
#: The ridge penalty of that regression, in events times log length squared. Tuned.
LENGTH_RIDGE_PENALTY = 5.0
#: The least elasticity of a lift to the event's length. Derived: at −1 a longer event adds the same units in all.
MIN_LENGTH_ELASTICITY = -1.0
#: The bounds of what its length multiplies an event's lift by. Tuned.
LENGTH_FACTOR_BOUNDS = (0.25, 2.0)
#: The fewest past events of a series whose largest lift is capped. Tuned.
MIN_EVENTS_TO_CAP = 4
#: How far that cap is above the second largest lift. Tuned.
LARGEST_LIFT_MARGIN = 0.5
#: The prior coefficient of variation of a lift from one event to the next. Tuned.
PRIOR_LIFT_VARIATION = 0.25
#: The weight of that prior in the variation of a name, in events. Tuned.
PRIOR_LIFT_VARIATION_WEIGHT = 1.0
#: The least squared coefficient of variation of a name. Tuned.
MIN_SQUARED_LIFT_VARIATION = 0.01
#: The weight of the name's variation in that of a series, in events. Tuned.
NAME_VARIATION_WEIGHT = 20.0
#: A series' squared coefficient of variation is at least this share of its name's. Tuned.
MIN_SHARE_OF_NAME_VARIATION = 0.25
#: Added to the variance of a series' mean lift. Tuned.
MIN_MEAN_LIFT_VARIANCE = 1e-4
#: In a series' pooling weight, this share of its squared lift is added to its variance. Tuned.
POOLING_RELATIVE_VARIANCE = 0.05
#: The square of the z beyond which a series' lift is too far from the pooled one for chance. Tuned.
OUTLYING_LIFT_Z_SQUARED = 6.0
#: The coefficient of variation above which a series' lifts are erratic. Tuned.
ROUTINE_LIFT_VARIATION = 0.5
#: The share of the history's days above which a series' events are frequent. Tuned.
ROUTINE_SHARE_OF_DAYS = 0.25

# --- baseline.py and adjustments.py ---

#: A period is left out if events cut its sales to less than this share. Tuned.
MIN_EVENT_FACTOR = 0.25
#: The length from which an event's periods are scaled and kept, in years. Tuned.
LONG_EVENT_YEARS = 1 / 6
#: They are also kept if an item would be left with less than this share of its periods. Tuned.
MIN_EVENT_FREE_SHARE = 0.15
#: They are also kept if it would be left with fewer than this many periods. Tuned.
MIN_EVENT_FREE_PERIODS = 2
#: Units that an event or the user's forecast gives within this many days wake a dormant item. Tuned.
WILL_SELL_DAYS = 91

# --- user_forecast.py ---

#: The powers of the forecast, one of which the variance of its error grows as. Tuned.
VARIANCE_POWERS = (0.0, 0.7, 1.35, 2.0)
#: The power where there are too few errors to choose. Derived: 1 + DISPERSION_POWER, as for our own forecast.
DEFAULT_VARIANCE_POWER = 1.35
#: The default is used up to this many errors, over all items. Tuned.
MAX_ERRORS_FOR_DEFAULT_POWER = 20
#: The offset f₀ as a share of the item's mean, since a forecast of 0 can be wrong too. Tuned.
USER_FORECAST_OFFSET_SHARE = 0.1
#: The square of the t statistic below which a bias is taken for 0. Tuned.
USER_BIAS_THRESHOLD = 2
#: The most under-forecasting that safety stock makes up for, as a share of the forecast. Tuned.
MAX_UNDER_FORECAST = 2.0
#: The past periods with which the errors of the user's forecast and of ours count alike. Tuned.
USER_HALF_CREDIBILITY_PERIODS = 4.0

# New items that are like others (xlfuncs/planning/demand/like_items.py)

#: The assumed size of a new item counts as this many years of its donor's sales, but as at least this many of its own
#: units. Tuned.
LIKE_ITEM_PRIOR_YEARS = 1 / 13
LIKE_ITEM_PRIOR_UNITS = 5.0
#: A donor has ended once it has not sold for this many times its usual gap between sales. Tuned.
DONOR_ENDED_GAPS = 6.0

# promises.py

#: An order consumes the forecast of at least a week and at most half a year. Tuned.
MIN_CONSUMPTION_DAYS = 7.0
MAX_CONSUMPTION_DAYS = 182.0
#: Nothing is planned yet for an order that is due later than this. It only bounds the memory that is used.
PROMISE_HORIZON_DAYS = 728
