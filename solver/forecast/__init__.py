"""Forecast a catalogue's demand from its history. docs/history.md explains the method in a planner's words.

    expected demand = (level + damped trend) × seasonal index × event factor + extra units

The user's own forecast takes the place of that wherever there is one. ``Forecast.of``, in forecast.py, runs steps 1 to
4, and ``Forecast.outlook`` runs steps 5 and 6.

1. Measure what each past event added (event_effects.py), and estimate its lift by hierarchical shrinkage (lifts.py).
   adjustments.py holds the events (events.py) and the user's forecast (user_forecast.py), and runs this step.
2. Take the events out of the history, which leaves the baseline demand (baseline.py).
3. Estimate a group seasonal index, and each item's departure from it (seasons/). A large catalogue is sampled for
   that (sampling.py).
4. Go through the history a period at a time (tracking.py), and update for each item:
   - whether it has been launched, is dormant or has stopped (life_cycle.py);
   - its outliers and level shifts, by a run test (shifts.py);
   - the variance of its forecast errors, as a quasi-Poisson dispersion and a variance ratio (errors.py);
   - its level and trend, by a combination of exponentially weighted means (level.py).
5. Project the level, trend and season over the coming periods (forecast.py), as demand by date (demand_profile.py).
6. Add the coming events and the user's forecast (changes.py). The result is an ``Outlook`` (outlook.py), which gives
   the mean and variance of demand over any span of days.

parameters.py holds every tuned constant, and arrays.py the shared array tools.

Arrays have shape (periods, items), oldest first, and ``year`` is the number of periods in a year. Seasons and lifts are
estimated from all the training periods. Given those, the forecast made after a period uses no later sales.
"""

from .arrays import sample_moments
from .forecast import FEWEST_PERIODS, Forecast

__all__ = ["FEWEST_PERIODS", "Forecast", "sample_moments"]
