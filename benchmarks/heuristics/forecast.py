"""The forecast's heuristics, each with the patches that switch it off.

An entry is (name, trial, patches). The trial is the situation in which the heuristic can act: "sales" for a plain
history, "events" or "user forecast". The patches map targets of ``unittest.mock.patch`` to neutral values.
"""

import numpy as np

HEURISTICS = [
    # Seasons
    (
        "Cap large items' weight in the group season",
        "sales",
        {"solver.forecast.parameters.GROUP_WEIGHT_WINSORIZED_SHARE": 0.0},
    ),
    (
        "Give less weight to items unlike the group season",
        "sales",
        {"solver.forecast.parameters.MISFIT_WEIGHT_POWER": 0},
    ),
    (
        "Keep steady growth out of the group season",
        "sales",
        {"solver.forecast.seasons.group._growth_at_the_ends": lambda *_: 1.0},
    ),
    (
        "Split seasons into smooth and rough parts",
        "sales",
        {
            "solver.forecast.parameters.GROUP_SMOOTHING_REACHES_PER_YEAR": 10**6,
            "solver.forecast.parameters.ITEM_SMOOTHING_REACHES_PER_YEAR": 10**6,
        },
    ),
    (
        "Scale the group season for each item",
        "sales",
        {"solver.forecast.parameters.MIN_LOADING": 1.0, "solver.forecast.parameters.MAX_LOADING": 1.0},
    ),
    ("Cap a peak that other years do not confirm", "sales", {"solver.forecast.parameters.UNCONFIRMED_PEAK_CAP": 1e12}),
    (
        "Give an item with few sales no own season",
        "sales",
        {"solver.forecast.seasons.item._sales_credibility": lambda sold: 1.0},
    ),
    ("Shrink a weakly repeating season further", "sales", {"solver.forecast.parameters.RELIABILITY_POWER": 1.0}),
    (
        "Cap steady items' weight in the seasonal prior",
        "sales",
        {"solver.forecast.parameters.PRECISION_WINSORIZED_SHARE": 0.0},
    ),
    ("Shrink a small catalogue's seasonal prior", "sales", {"solver.forecast.parameters.NO_SEASON_PRIOR_PAIRS": 1e-9}),
    # Level and trend
    (
        "Smooth the level more slowly for rare sales",
        "sales",
        {"solver.forecast.parameters.MAX_LEVEL_DECAY_PER_SALE": 1e12},
    ),
    ("Shrink a trend that may be chance", "sales", {"solver.forecast.parameters.TREND_THRESHOLD": 0.0}),
    (
        "Ask more of a trend in short periods",
        "sales",
        {"solver.forecast.level._autocorrelation_allowance": lambda year: 1.0},
    ),
    (
        "Correct the level for lagging behind a trend",
        "sales",
        {"solver.forecast.level._corrected_for_lag": lambda level, slope, lag: level},
    ),
    ("Let a trend at most halve or double demand", "sales", {"solver.forecast.parameters.MAX_TREND_FACTOR": 1e6}),
    # Errors
    ("Raise the dispersion in season", "sales", {"solver.forecast.parameters.DISPERSION_POWER": 0.0}),
    ("Shrink the dispersion towards a prior", "sales", {"solver.forecast.parameters.PRIOR_DISPERSION_WEIGHT": 1e-12}),
    (
        "Give a first sale's error little weight",
        "sales",
        {"solver.forecast.errors._downweight_first_sale": lambda squared, size, *_: (squared, size)},
    ),
    (
        "Scale down errors made at a far higher level",
        "sales",
        {"solver.forecast.parameters.MAX_ERROR_LEVEL_RATIO": 1e12},
    ),
    ("Remember errors longer for rare sales", "sales", {"solver.forecast.parameters.MAX_ERROR_DECAY_PER_SALE": 1e12}),
    ("Remember errors longer for long periods", "sales", {"solver.forecast.parameters.ERROR_REFERENCE_YEAR": 0}),
    (
        "Shrink the errors' persistence towards a prior",
        "sales",
        {"solver.forecast.parameters.PRIOR_PERSISTENCE_WEIGHT": 1e-12},
    ),
    ("Add variance for the level's drift", "sales", {"solver.forecast.parameters.LEVEL_DRIFT_PER_YEAR": 0.0}),
    (
        "Let a slow item's errors persist less",
        "sales",
        {"solver.forecast.outlook._persistent_poisson_share": lambda level: 1.0},
    ),
    ("Give constant sales no variance", "sales", {"solver.forecast.parameters.MIN_CONSTANT_PERIODS": 10**6}),
    # Launches and obsolescence
    ("Take a late first sale for a launch", "sales", {"solver.forecast.parameters.LAUNCH_P_VALUE": 0.0}),
    (
        "Take large sales as evidence of a launch",
        "sales",
        {"solver.forecast.life_cycle._evidence_of_large_sales": lambda *_: 0.0},
    ),
    (
        "Count the zeros before a rare item's first sale",
        "sales",
        {"solver.forecast.parameters.MAX_LEADING_ZERO_YEARS": 0.0},
    ),
    ("Call an item dormant after unlikely zeros", "sales", {"solver.forecast.parameters.DORMANT_AFTER_YEARS": 1e6}),
    (
        "Stop an item after six months of unlikely zeros",
        "sales",
        {"solver.forecast.parameters.STOPPED_AFTER_YEARS": 1e6},
    ),
    (
        "Give up on any item after years without sales",
        "sales",
        {
            "solver.forecast.parameters.ALWAYS_DORMANT_AFTER_YEARS": 1e6,
            "solver.forecast.parameters.ALWAYS_STOPPED_AFTER_YEARS": 1e6,
        },
    ),
    ("Test zeros against the latest sales too", "sales", {"solver.forecast.parameters.RECENT_DORMANCY_P_VALUE": 0.0}),
    ("Do not count zeros out of season", "sales", {"solver.forecast.parameters.OFF_SEASON_INDEX": 0.0}),
    # Outliers and level shifts
    ("Leave out a lone peak", "sales", {"solver.forecast.shifts.ShiftDetector._is_isolated_peak": lambda *_: False}),
    ("Keep a peak that follows another", "sales", {"solver.forecast.parameters.MIN_YEARS_BETWEEN_OUTLIERS": -1e6}),
    (
        "Leave out a short fall or a stock-out",
        "sales",
        {
            "solver.forecast.shifts.ShiftDetector._is_clean_fall": lambda *_: False,
            "solver.forecast.shifts.ShiftDetector._has_one_stray_sale": lambda *_: False,
        },
    ),
    (
        "Leave out a stock-out with one stray sale",
        "sales",
        {"solver.forecast.shifts.ShiftDetector._has_one_stray_sale": lambda *_: False},
    ),
    ("Restart the level after a lasting shift", "sales", {"solver.forecast.parameters.MAX_OUTLIER_YEARS": 1e6}),
    (
        "Ignore a significant but small shift",
        "sales",
        {"solver.forecast.parameters.MIN_RISE_RATIO": 1.0, "solver.forecast.parameters.MAX_FALL_RATIO": 1.0},
    ),
    ("Look for shifts only after several sales", "sales", {"solver.forecast.parameters.MIN_SALES_BEFORE_RUN": 1}),
    (
        "Start a new run when a mild one jumps",
        "sales",
        {"solver.forecast.shifts.ShiftDetector._is_overtaken": lambda *_: False},
    ),
    (
        "Follow an unfinished run part of the way",
        "sales",
        {"solver.forecast.tracking._level_during_runs": lambda detector, level, year: level},
    ),
    (
        "Limit how fast an unfinished run is followed",
        "sales",
        {"solver.forecast.parameters.MAX_PROVISIONAL_FACTOR_PER_PERIOD": 1e12},
    ),
    (
        "Drop the trend during an unfinished run",
        "sales",
        {"solver.forecast.tracking._slope_during_runs": lambda detector, slope: slope},
    ),
    (
        "Keep the earlier errors during an unfinished run",
        "sales",
        {"solver.forecast.tracking._errors_during_runs": lambda detector, level, *errors: errors},
    ),
    (
        "Grow errors less than the level after a rise",
        "sales",
        {"solver.forecast.errors._variance_ratio_of_shift": lambda ratio: ratio**2},
    ),
    ("Keep the errors of a shift that reverses", "sales", {"solver.forecast.parameters.REVERSAL_YEARS": 0.0}),
    # Events
    ("Interpolate seasons across short events", "events", {"solver.forecast.parameters.MAX_INTERPOLATED_PERIODS": 0}),
    (
        "Share sales among overlapping events in several rounds",
        "events",
        {"solver.forecast.parameters.BACKFITTING_ROUNDS": 1},
    ),
    (
        "Allow for persistent errors within an event",
        "events",
        {"solver.forecast.parameters.EVENT_PERSISTENCE_PER_PERIOD": 0.0},
    ),
    (
        "Learn a huge lift in units a day",
        "events",
        {"solver.forecast.lifts._is_learned_in_units": lambda series, *_: np.zeros(len(series.name), dtype=bool)},
    ),
    ("Give longer events a shallower lift", "events", {"solver.forecast.parameters.MIN_LENGTH_ELASTICITY": 0.0}),
    ("Cap an item's largest lift", "events", {"solver.forecast.parameters.MIN_EVENTS_TO_CAP": 10**6}),
    (
        "Let an item unlike the rest keep its lift",
        "events",
        {"solver.forecast.lifts._widen_for_outlying_items": lambda prior_variance, *_: prior_variance},
    ),
    (
        "Treat frequent, erratic events as ordinary errors",
        "events",
        {"solver.forecast.parameters.ROUTINE_LIFT_VARIATION": 1e6},
    ),
    (
        "Leave out periods whose lift is uncertain",
        "events",
        {"solver.forecast.baseline._has_uncertain_lift": lambda *_: False},
    ),
    ("Keep the periods of a long event", "events", {"solver.forecast.parameters.LONG_EVENT_YEARS": 1e6}),
    (
        "Keep event periods where few others remain",
        "events",
        {
            "solver.forecast.parameters.MIN_EVENT_FREE_SHARE": 0.0,
            "solver.forecast.parameters.MIN_EVENT_FREE_PERIODS": 0,
        },
    ),
    # The user's forecast
    (
        "Wake a dormant item that is forecast to sell",
        "user forecast",
        {
            "solver.forecast.adjustments.ForecastAdjustments.will_sell": lambda adjustments, *_: np.zeros(
                adjustments.item_count, dtype=bool
            )
        },
    ),
    (
        "Add safety stock where your forecast runs low",
        "user forecast",
        {"solver.forecast.parameters.MAX_UNDER_FORECAST": 0.0},
    ),
    ("Shrink a bias that may be chance", "user forecast", {"solver.forecast.parameters.USER_BIAS_THRESHOLD": 1e-12}),
    (
        "Fit how your forecast's errors grow with size",
        "user forecast",
        {"solver.forecast.parameters.VARIANCE_POWERS": (1.35,)},
    ),
    (
        "Allow for errors in a forecast of zero",
        "user forecast",
        {"solver.forecast.parameters.USER_FORECAST_OFFSET_SHARE": 1e-6},
    ),
    (
        "Lean on our errors while yours are few",
        "user forecast",
        {"solver.forecast.parameters.USER_HALF_CREDIBILITY_PERIODS": 1e-6},
    ),
]
