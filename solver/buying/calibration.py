"""Find each item's calibration, by replaying the plans that its catalogue's past would have had."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .. import calibrated
from ..base import DAYS_PER_YEAR, Floats, Indices, divide
from ..forecast import Forecast, sample_of
from ..forecast.running import at, before
from ..items import Items
from ..paper.policy import Model, Policy
from ..paper.shortage import safety_stock_for
from ..pricing import implied_shortfall
from .ordering import Rule, unrounded_level
from .replay import Standing, Totals, replay

#: In years: how far back the replay goes, and the half-life of a period's weight in it.
#: A longer replay would credit slow movers with leftover stock that a fresh plan does not have.
REACH, MEMORY = 1.0, 0.5
#: The weight of a period that was planned before its season could be known.
BEFORE_SEASONS = 0.1
#: The replay is trusted by half on this many independent spans of demand.
HALF_TRUSTED = 8.0
#: The share of the allowed shortfall that is aimed at, since the future holds surprises that the past did not.
AIM = 0.9
#: One-off orders count against the fill rate in a catalogue that has had at least this many.
USUAL_ONE_OFFS = 10

_PLANNED = np.array([1e-14, 1e-10, 1e-7, 1e-5, 2e-4, 1e-3, 4e-3, 0.01, 0.02, 0.04, 0.08, 0.15, 0.3, 0.5])
_SHIFTS = np.array([-3, -2, -1.4, -1, -0.6, -0.3, 0, 0.3, 0.6, 1, 1.5, 2.5, 4, 8])


@dataclass(frozen=True)
class Evidence:
    """The past of some items under one review model. ``items`` are as that model sees them, and match ``forecast``."""

    items: Items
    forecast: Forecast
    #: How many periods a plan stands.
    standing: int
    is_periodic: bool

    def for_rates(self, shortfall: Floats) -> Floats:
        """The calibration that delivered each shortfall."""
        delivered = self._delivered
        # What even the most stock could not prevent is not chased with more.
        aim = np.maximum(AIM * shortfall, delivered[0] + shortfall / 4)
        planned = np.exp(np.interp(np.log(aim), np.log(delivered), np.log(self._planned)))
        return np.asarray(np.log(shortfall / planned))

    def expected_shortfall(self, planned: Floats) -> Floats:
        """What was delivered when planning for each shortfall. Beyond those tried, it goes on in proportion."""
        within = np.exp(np.interp(np.log(np.maximum(planned, 1e-300)), np.log(self._planned), np.log(self._delivered)))
        return np.asarray(np.minimum(within * np.maximum(planned / self._planned[-1], 1.0), 1.0))

    def shift_for_total(self, shortfall: Floats, calibration: Floats) -> float:
        """What to add to every calibration so that items with different rates together deliver their mean rate."""
        if not self._times:
            return 0.0
        rows = self._sample
        totals = self._replayed(
            np.tile(shortfall[rows] * np.exp(-calibration[rows]), len(self._times)) * np.exp(-_SHIFTS)[:, None]
        )
        short = np.minimum.accumulate((totals.demanded - totals.served_at_once).sum(axis=1)) + 1e-9
        allowed = totals.demanded[0] @ shortfall[rows]
        aim = max(AIM * allowed, short[-1] + allowed / 4)
        return float(np.interp(-np.log(aim), -np.log(short), _SHIFTS)) * self.trust

    def for_least_cost(self) -> float:
        """The one calibration at which the items that have a shortage cost would have cost least."""
        past = self._past if self._times else None
        if past is None or np.isnan(past.shortage_cost).all():
            return 0.0
        priced = ~np.isnan(past.shortage_cost)
        shortfall = np.full(len(past), 0.5)
        shortfall[priced] = implied_shortfall(past.take(priced), is_periodic=self.is_periodic)
        totals, items = self._replayed(shortfall * np.exp(-_SHIFTS)[:, None]), self.items.take(self._sample)
        holding = items.holding_cost * self.forecast.period_days / DAYS_PER_YEAR * totals.stock_periods
        cost = np.nansum(
            holding + totals.order_costs + items.shortage_cost * (totals.demanded - totals.served_at_once), axis=1
        )
        best = int(np.clip(cost.argmin(), 1, len(cost) - 2))
        near = slice(best - 1, best + 2)
        curve = np.polyfit(_SHIFTS[near], cost[near], 2)
        lowest = (
            -curve[1] / (2 * curve[0]) if curve[0] > 1e-9 * cost[best] else _SHIFTS[cost.argmin()] * (np.ptp(cost) > 0)
        )
        return float(np.clip(lowest, _SHIFTS[best - 1], _SHIFTS[best + 1])) * self.trust * bool(np.ptp(cost))

    def leaning(self, items: Items) -> Floats:
        """The items' calibrations, moved towards the worst case by as much as the replay is not trusted.

        The worst case's safety stock is taken as no more than it holds under continuous review with free orders.
        """
        span, cycle, look = self._cycle(items, self._size(items))
        variance = items.variance_over(span)
        worst = np.minimum(
            safety_stock_for(variance, items.shortfall * cycle), np.sqrt(variance / (2 * items.shortfall))
        )
        planned = calibrated.shortfall_of(calibrated.expected_shortage(variance, worst), cycle, look)
        cautious = np.log(divide(items.shortfall, planned, 1.0))
        return np.asarray(items.calibration + (1 - self.trust) * np.clip(cautious - items.calibration, 0.0, 200.0))

    def planned_shortfall(self, items: Items, policy: Policy, size: Floats) -> Floats:
        """The shortfall that a policy in effect plans for. Rounding aside: the replay has already allowed for that."""
        cycle, look = self._cycle(items, size)[1:]
        variance = policy.span_sd**2
        meant = calibrated.safety_stock_for(
            variance, calibrated.allowed_shortage(calibrated.planned_shortfall(items), cycle, look)
        )
        rounded = np.abs(meant - policy.safety_stock) <= 0.5 + 1e-9
        implied = calibrated.shortfall_of(calibrated.expected_shortage(variance, policy.safety_stock), cycle, look)
        return np.where(rounded, calibrated.planned_shortfall(items), implied)

    @cached_property
    def trust(self) -> float:
        """From 0 to 1, by how many independent spans of demand the replay has."""
        if not self._times:
            return 0.0
        demand = self._weights * self._demand
        spans = divide(demand.sum() ** 2, (demand**2 / self._stands_for * self._span).sum())
        return float(spans / (spans + HALF_TRUSTED))

    @property
    def _planned(self) -> Floats:
        return _PLANNED if self.is_periodic else _PLANNED**1.3  # there the allowed shortage goes as its square root

    @cached_property
    def _delivered(self) -> Floats:
        """The share of demand short at each planned shortfall. Luck in a thin replay is not taken at face value."""
        planned, seen = self._planned, np.zeros(len(_PLANNED))
        if self.trust:
            totals = self._replayed(planned[:, None] + np.zeros(len(self._past)))
            seen = np.maximum(1 - totals.served_at_once.sum(axis=1) / totals.demanded.sum(axis=1), 0.0)
        cautious = np.maximum(seen, self.trust * seen + (1 - self.trust) * planned)
        return np.asarray(np.maximum.accumulate(cautious) * (1 + 1e-9 * np.arange(len(planned))))

    @cached_property
    def _sampled(self) -> tuple[Indices, Floats]:
        return sample_of(self.forecast.sold[-int(REACH * self.forecast.year) :].sum(axis=0))

    @property
    def _sample(self) -> Indices:
        return self._sampled[0]

    @property
    def _stands_for(self) -> Floats:
        return self._sampled[1]

    @cached_property
    def _sample_items(self) -> Items:
        """As a replay can follow them: looked at once a period, and without the user's floors and caps."""
        items, days = self.items.take(self._sample).uncrashed(), self.forecast.period_days
        none, fixed = np.full(len(items), np.nan), np.maximum(np.round(items.fixed_review_days / days), 1) * days
        return replace(
            items,
            review_lag_days=np.full(len(items), days),
            fixed_review_days=fixed,
            min_safety_stock=none,
            max_position=none,
        )

    @cached_property
    def _span(self) -> Indices:
        items = self._sample_items
        return self.forecast.periods_in(self._cycle(items, self._size(items))[0])

    @cached_property
    def _times(self) -> list[int]:
        """How many periods each past plan had seen."""
        periods, lead = len(self.forecast.sold), self._sample_items.components.normal_lead_time
        reach = REACH * self.forecast.year + lead.max(initial=0) / self.forecast.period_days + 2 * self.standing
        first = max(int(periods - reach), min(2 * self.standing, periods // 3), 2)
        return list(range(periods - self.standing, first - 1, -self.standing))[::-1] if len(lead) else []

    @cached_property
    def _past(self) -> Items:
        """Every sampled item as each past plan saw it, plan after plan.

        But each plan's SDs are scaled together, to total what today's would. A surprise to the whole catalogue is in
        today's SDs already, and would count twice if the calibration also made up for plans that had not seen it.
        """
        items, days = self._sample_items, self.forecast.period_days
        every = self.forecast.periods_in(self._size(items)) if self.is_periodic else 1
        outlook = self.forecast.take(self._sample).past_outlooks(self._span, self.standing, every)
        mean, dispersion = (each[np.array(self._times) - 1] for each in outlook)
        weight = np.sqrt(mean) * (dispersion > 0) * self._stands_for
        growth = divide(weight @ np.sqrt(outlook.dispersion[-1]), (weight * np.sqrt(dispersion)).sum(axis=1), 1.0)
        mean, dispersion = mean.ravel(), (dispersion * growth[:, None] ** 2).ravel()
        past = items.take(np.tile(np.arange(len(items)), len(self._times)))
        # The replay's lead times are certain, so it allows for no variance in them.
        certain = np.zeros(len(past))
        return replace(
            past,
            annual_demand=mean / days * DAYS_PER_YEAR,
            mean=mean / days,
            variance=mean * dispersion / days,
            lead_time_variance=certain,
            calibration=certain,
        )

    @cached_property
    def _demand(self) -> Floats:
        forecast = self.forecast
        one_offs = np.count_nonzero((forecast.recorded != forecast.sold).any(axis=0))
        return (forecast.recorded if one_offs >= USUAL_ONE_OFFS else forecast.sold)[self._times[0] - 1 :, self._sample]

    @cached_property
    def _weights(self) -> Floats:
        """Recent periods count most. One counts only if its order was planned after the item's first sale."""
        forecast, start = self.forecast, self._times[0] - 1
        period = np.arange(start, len(forecast.sold))[:, None]
        lead = forecast.periods_in(self._sample_items.components.normal_lead_time + 1e-6) - 1
        planned_after = np.maximum(period - lead - self.standing, 0)
        counts = (period > start + lead) & (at(before(forecast.sold[:, self._sample] > 0), planned_after + 1) > 0)
        recency = 0.5 ** ((len(forecast.sold) - period) / (MEMORY * forecast.year))
        return np.asarray(
            counts * recency * np.where(planned_after < forecast.year, BEFORE_SEASONS, 1.0) * self._stands_for
        )

    def _size(self, items: Items) -> Floats:
        if self.is_periodic:
            return calibrated.review_days(items, 0.0)
        return calibrated.order_quantity(
            items, items.variance_over(items.components.normal_lead_time + items.review_lag_days), 0.0
        )

    def _cycle(self, items: Items, size: Floats) -> tuple[Floats, Floats, Floats]:
        """The protected span in days, and the demand of a cycle and of one look at the stock."""
        lead = items.components.normal_lead_time
        if self.is_periodic:
            return lead + size, items.mean * size, 0 * size
        return lead + items.review_lag_days, size, items.mean * items.review_lag_days

    def _replayed(self, planned: Floats) -> Totals:
        """Totals of shape (trials, items), for a planned shortfall of shape (trials, plans × items)."""
        past, count, trials, days = (
            replace(self._past, shortfall=planned),
            len(self._sample),
            len(planned),
            self.forecast.period_days,
        )
        size, lead = self._size(self._past), past.components.normal_lead_time
        model: Model[Any] = calibrated.PERIODIC if self.is_periodic else calibrated.CONTINUOUS

        def level_of(items: Items, size: Floats, lead: Floats) -> Floats:
            return model.level(model.meeting(items, size, lead, 0 * lead))

        level = level_of(past, size, lead)
        rule = size, level, lead, past.order_cost, unrounded_level(past, level, lambda each: level_of(each, size, lead))

        def of_plan(values: Floats, plan: int) -> Floats:
            return np.broadcast_to(values, planned.shape)[:, plan * count : (plan + 1) * count].ravel()

        plans = {
            time - self._times[0] + 1: Standing(
                Rule(*(of_plan(each, plan) for each in rule)),
                of_plan(past.mean * days, plan)[None],
            )
            for plan, time in enumerate(self._times)
        }
        first, demand = plans[1].rule, np.tile(self._demand, trials)
        demand[0] = 0.0  # the replay opens with the review that ends this period
        opening = first.level if self.is_periodic else first.level + first.size / 2
        items = self._sample_items.take(np.tile(np.arange(count), trials))
        totals = replay(
            items,
            demand,
            days,
            plans,
            opening,
            np.ones(len(items)) if self.is_periodic else None,
            np.tile(self._weights, trials),
        )
        return Totals(**{name: values.reshape(trials, count) for name, values in vars(totals).items()})
