"""The last stage: from each item's policy and stock, what to order today."""

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from solver.base import DAYS_PER_YEAR, Floats, Indices, Mask, divide
from solver.buying.decision import NOISE, Decision
from solver.buying.expediting import Expediting, expedite
from solver.buying.levels import inflate_variance
from solver.buying.projection import Projection, Stock
from solver.buying.rule import Rule
from solver.buying.suppliers.order_cycle import OrderCycle
from solver.buying.suppliers.purchase import HoldReason, Purchase, purchase
from solver.buying.suppliers.terms import Terms
from solver.forecast.outlook import Outlook
from solver.items import filled

from ...model.catalogue import Catalogue
from ...model.cells import counted
from ...model.diagnostics import Log
from ...model.sales import Sales
from ...model.side_tables import OpenOrders
from ..demand import phase_out
from ..pipeline import Prepared
from .position import InventoryPositions, counts_of

#: Most urgent first.
STATUSES = ("out of stock", "will run out", "order now", "waiting", "fine", "excess", "discontinued")
#: A history is stale when a whole period, and more than this many days, are missing before today.
STALE_DAYS = 14


@dataclass(frozen=True)
class Orders:
    """Arrays have one entry for each of ``rows``, which have no error. Days count from today, and may be infinite."""

    catalogue: Catalogue
    log: Log
    today: dt.date
    rows: Indices
    positions: InventoryPositions
    sales: Sales | None
    #: The rule on a day like any other; today's may look further ahead.
    usual_rule: Rule
    terms: Terms | None
    order_cycle: OrderCycle | None
    outlook: Outlook
    projection: Projection
    purchase: Purchase
    excess: Floats
    days_of_cover: Floats
    stockout_day: Floats
    order_by_day: Floats
    #: Each one's place in ``STATUSES``.
    status: Indices
    expediting: Expediting
    #: NaN for an item that does not follow a forecast, or cannot be bought as it should.
    expected_fill_rate: Floats
    #: The part of the position that is under the codes which it replaces.
    inherited: Floats

    @property
    def has_ended(self) -> Mask:
        return np.asarray(self.status == STATUSES.index("discontinued"))

    @property
    def rule(self) -> Rule:
        return self.purchase.rule

    @property
    def decision(self) -> Decision:
        """Before the suppliers' terms and the budget."""
        return self.purchase.decision

    @property
    def quantity(self) -> Floats:
        return self.purchase.quantity

    @property
    def unit_price(self) -> Floats:
        return self.terms.prices.at(self.quantity) if self.terms else self.catalogue.column("unit_cost")[self.rows]

    def supplier(self, item: int) -> str:
        return (self.catalogue.suppliers and self.catalogue.suppliers[self.rows[item]]) or "its supplier"

    @property
    def level(self) -> Floats:
        return self.decision.levels.level


def order_list(prepared: Prepared, open_orders: OpenOrders | None) -> Orders:
    """The numbers of the list. ``order_notes`` adds its words."""
    catalogue, today = prepared.catalogue, prepared.options.today or dt.date.today()
    counts = counts_of(catalogue, open_orders, today, prepared.log)
    log, kept = counts.log.copy(), ~np.isin(prepared.rows, list(counts.log.errors))
    whole = _rule(prepared)
    rows, rule = prepared.rows[kept], whole.take(kept)
    days_left = phase_out.days_left(catalogue, today)[rows]
    rule = _until(rule, days_left)
    outlook = _outlook(prepared, rule, rows, today, log)
    stock, inherited = counts.with_successors(catalogue.supersession.successor[: len(catalogue)], rows)
    projection, has_ended = (
        Projection(stock, rule.items.backorder_rate, outlook.profile),
        days_left <= rule.lead_time_days,
    )
    usual_rule, terms, order_cycle = rule, None, None
    if prepared.supplier_adjusted and len(rows):
        terms, order_cycle = (
            prepared.supplier_adjusted.terms.take(kept),
            prepared.supplier_adjusted.order_cycle.take(kept),
        )
        bought = purchase(rule, outlook, stock, terms, order_cycle, today.toordinal(), ~has_ended)
    else:
        bought = Purchase.plain(rule, outlook, stock, ~has_ended)
    rule, decision = bought.rule, bought.decision

    profile, levels, lead, ordering = outlook.profile, decision.levels, rule.lead_time_days, bought.quantity > 0
    waits = (bought.held != HoldReason.NO) | (bought.deferred > 0)
    is_out = (stock.net < 0) | ((stock.net == 0) & (profile.cumulative(lead + rule.review_period_days + 1) > 0))
    stockout = np.where(is_out, 0.0, projection.stockout_day(np.zeros(len(rows))))
    cover = np.where(stock.net < 0, 0.0, profile.days_of_supply(np.maximum(stock.net, 0.0)))
    excess = _excess(rule, outlook, stock, decision, order_cycle) * ~(ordering & rule.follows_forecast)
    excess, cover = _with_old_codes(catalogue, rows, stock, inherited, outlook, excess, cover)
    order_by = np.where(ordering, 0.0, _order_by(rule, outlook, decision))
    if terms:
        order_by = np.where(
            ordering, 0.0, _on_an_order_day(terms, today.toordinal(), np.where(waits, 0.0, order_by), bought)
        )
    order_by = np.where(order_by + lead >= days_left, np.inf, order_by)
    stockout = np.where(has_ended & is_out, np.inf, stockout)
    status = np.select(
        [has_ended, is_out, stockout < lead - NOISE, ordering, waits, excess <= NOISE], [6, 0, 1, 2, 3, 4], 5
    )
    worth = filled(catalogue.column("shortage_cost"), catalogue.defaults.get("shortage_cost", np.nan))[rows]
    expediting = expedite(rule.items.components, projection, lead, bought.quantity, worth)
    expected = np.full(len(rows), np.nan)
    if levels.demand and prepared.calibration:
        cautions = prepared.calibration.variance_inflation(whole.shortfall)
        exposure = inflate_variance(levels.demand, cautions.typical[kept], outlook.peak_demand)
        rates = levels.size.fill_rate(exposure, levels.level) ** cautions.excess_shortfall[kept]
        rates = np.where(levels.is_capped, rates, 1 - (1 - rates) / levels.shortfall_relaxation)
        is_unfunded = (bought.deferred > 0) | (bought.held == HoldReason.MINIMUM_OUT_OF_REACH)
        expected = np.where(rule.follows_forecast & ~is_unfunded, rates, np.nan)
    found = bought, excess, cover, stockout, order_by, status, expediting, expected, inherited
    sales = prepared.estimate.sales if prepared.estimate else None
    return Orders(
        catalogue, log, today, rows, counts, sales, usual_rule, terms, order_cycle, outlook, projection, *found
    )


def _with_old_codes(
    catalogue: Catalogue,
    rows: Indices,
    stock: Stock,
    inherited: Floats,
    outlook: Outlook,
    excess: Floats,
    cover: Floats,
) -> tuple[Floats, Floats]:
    """A replaced item's stock sells first, at its heir's pace. So any excess is the heir's own before it is that."""
    heirs = catalogue.supersession.successor[rows]
    if not len(old := np.flatnonzero((heirs != rows) & np.isin(heirs, rows))):
        return excess, cover
    successor, position = np.searchsorted(rows, heirs[old]), np.maximum(stock.net + stock.on_order, 0.0)
    own = np.where(inherited > 0, np.clip(position - inherited, 0.0, excess), excess)
    own[old] = (excess - own)[successor] * np.minimum(divide(position[old], inherited[successor]), 1.0)
    cover = cover.copy()
    cover[old] = outlook.profile.take(successor).days_of_supply(np.maximum(stock.net[old], 0.0))
    return own, cover


def _rule(prepared: Prepared) -> Rule:
    """Periodic review for an item with a fixed interval, where that model has an answer; otherwise continuous."""
    plan, is_periodic = prepared.plan, ~np.isnan(prepared.items.fixed_review_days)
    if not is_periodic.any():
        return prepared.rule(plan)
    return prepared.rule(plan, plan.periodic).where(
        is_periodic & ~np.isnan(plan.periodic.review_days), prepared.rule(plan)
    )


def _until(rule: Rule, days_left: Floats) -> Rule:
    """An item that is to be discontinued holds no more than the days that it has left."""
    if not (days_left > 0).any():
        return rule
    is_ending = (days_left > 0) & ~(rule.items.max_cover_days < days_left)
    cover = np.where(is_ending, days_left, rule.items.max_cover_days)
    return replace(rule, items=replace(rule.items, max_cover_days=cover), is_ending=is_ending)


def _outlook(prepared: Prepared, rule: Rule, rows: Indices, today: dt.date, log: Log) -> Outlook:
    if found := prepared.estimate:
        calendar = found.sales.calendar
        missing = calendar.day_of(today) - calendar.day_of(None)
        if found.skip and missing > STALE_DAYS and found.used.any():
            log.warn(
                "stale-history",
                "History",
                f"it is stale: it ends with {calendar.label(-1)}, {counted(round(missing), 'day')} before {today}. "
                f"Add the sales since; or, to order as of then, --today {calendar.start(len(calendar))}.",
            )
    if found and found.outlook:
        return found.outlook if len(rows) == len(found.periods) else found.outlook.take(rows)
    return Outlook.steady(rule.items.mean, rule.items.variance)


def _excess(rule: Rule, outlook: Outlook, stock: Stock, decision: Decision, order_cycle: OrderCycle | None) -> Floats:
    """What is above the most that the rule would hold, or will not be sold within its shelf life.

    Levels that follow a forecast move from look to look, so there a look's demand and a pack more are no excess.
    """
    levels, profile, life = decision.levels, outlook.profile, rule.items.shelf_life_days
    above = decision.position - levels.level - levels.size.width
    start = rule.lead_time_days + rule.review_period_days
    slack = profile.cumulative(start + outlook.profile.calendar.period_days) - profile.cumulative(start)
    slack += np.nan_to_num(np.fmax(rule.items.pack_size, rule.items.min_order)) * (levels.level + levels.size.width > 0)
    if profile.changes:  # stock for an event in the coming quarter has only come early
        above -= np.maximum(profile.change_between(profile.changes.added, start, start + 91), 0.0)
    if order_cycle:  # nor is what a supplier's terms have us buy
        days = 2 * np.maximum(order_cycle.days, np.minimum(order_cycle.shortest, DAYS_PER_YEAR))
        ahead = profile.cumulative(start + days) - profile.cumulative(start)
        above *= above > np.fmax(ahead + 2 * np.sqrt(outlook.variance(ahead, days)), order_cycle.smallest)
    above *= ~rule.follows_forecast | (above > slack)
    return np.fmax(np.maximum(above, 0.0), stock.net - profile.cumulative(np.nan_to_num(life)) + 0 * life) + 0.0


def _order_by(rule: Rule, outlook: Outlook, decision: Decision) -> Floats:
    """When the position reaches the level, or one lead time before it runs out, if that is sooner.

    A level that follows the forecast is then the demand of the span that begins on that day, and today's safety stock.
    """
    profile, look = outlook.profile, np.maximum(rule.review_period_days, NOISE)
    span = (rule.lead_time_days + rule.review_period_days) * (rule.follows_forecast | (profile.changes is not None))
    due = np.maximum(
        profile.days_of_supply(np.maximum(decision.position - decision.levels.level + profile.cumulative(span), 0.0))
        - span,
        0,
    )
    due = np.where(rule.is_periodic & np.isfinite(due), (np.floor(due / look) + 1) * look, due)
    return np.asarray(np.clip(profile.days_of_supply(np.maximum(decision.position, 0)) - rule.lead_time_days, 0.0, due))


def _on_an_order_day(terms: Terms, today: int, due: Floats, bought: Purchase) -> Floats:
    """The last day by then on which the supplier takes an order; or else the next, for a line with no order today."""
    look = np.where(bought.held == HoldReason.CLOSED, 1.0, np.maximum(np.round(bought.rule.review_period_days), 1.0))
    day = today + np.floor(np.minimum(due, 1e5) + 1e-9)
    last, soonest = terms.days.last_open(day), terms.days.first_open(today + np.where(due > 0, 1.0, look))
    return np.where(due < 1e5, np.where(last > today, last, soonest) - today, due)
