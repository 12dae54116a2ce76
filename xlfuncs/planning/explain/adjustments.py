"""Notes on what the buyer has added to the history: links between items, and events.

Its thresholds decide only what is mentioned, and are set by judgement.
"""

import numpy as np

from solver.base import DAYS_PER_YEAR, Mask
from solver.forecast.events import Events

from ...model.catalogue import Catalogue
from ...model.cells import counted, shown, units
from ...model.diagnostics import Log, Notes, note
from ...model.side_tables import EventLines
from ..demand.estimate import Estimate
from ..network.adjustments import NO_LINE

#: An event is worth a note if it starts within this many days after the lead time.
NOTICE_DAYS = 91
#: One item's notes name at most this many events, and this many codes that it replaces.
MOST_EVENTS_NAMED = 2
MOST_CODES_NAMED = 3
#: A learned lift is worth a note once it is this share above what chance would bring.
SLIGHT_LIFT = 0.15
#: At most this many names are warned of for having no lift, and this many are searched for a missing next date.
MOST_LIFT_WARNINGS = 5
MOST_NAMES_SEARCHED = 1000
#: Events this many days apart are yearly. The next may come this many days after the anniversary, as Easter can.
YEARLY_GAP_DAYS = 300
YEARLY_DRIFT_DAYS = 35
#: A yearly event is missed once it is due within this share of a year.
YEARLY_NOTICE = 0.6
#: An event is regular once there have been more than this many gaps between its dates.
REGULAR_GAPS = 3


def link_notes(catalogue: Catalogue, estimate: Estimate) -> Notes:
    """Yield a note for each row that replaces another code, or borrows another's demand."""
    links, calendar = catalogue.supersession, estimate.sales.calendar
    for successor, predecessors in links.predecessors().items():
        codes = ", ".join(links.keys.skus[key] for key in predecessors[:MOST_CODES_NAMED])
        others = " and others" if len(predecessors) > MOST_CODES_NAMED else ""
        yield successor, note("successor", f"It takes over from {codes}{others}.")

    for like in estimate.sales.like_items:
        donor = links.keys.skus[links.like[like.row]]
        own_periods = estimate.sales.periods_since_launch(like.row)
        donor_has_demand = (like.demand > 0).any() or like.donor_row in links.like
        if not donor_has_demand and not like.daily_mean > 0:
            text = f"It is like {donor}, which has no sales to borrow; type a demand_mean."
            yield like.row, note("nothing-to-borrow", text, needs_check=True)
        elif not own_periods:
            text = f"It has not sold yet, and borrows the demand of {donor}."
            yield like.row, note("borrowed-demand", text, needs_check=True)
        elif own_periods < calendar.year:
            text = f"It borrows the past of {donor}, scaled by its own {counted(own_periods, calendar.noun)} of sales."
            yield like.row, note("borrowed-demand", text)


def event_notes(lines: EventLines, catalogue: Catalogue, estimate: Estimate) -> Notes:
    """Yield what each row's next events add to its demand, by row and soonest first."""
    forecast, outlook = estimate.forecast, estimate.outlook
    if not (forecast and outlook and forecast.adjustments.events):
        return
    events = forecast.adjustments.events
    lifts = forecast.adjustments.lifts(forecast.origin)
    baseline = outlook.baseline().profile
    start = np.maximum(events.start - baseline.today, 0.0)
    end = events.end - baseline.today
    without = baseline.cumulative(np.maximum(end, 0.0), events.item) - baseline.cumulative(start, events.item)
    added = without * lifts.share + lifts.daily * (end - start)

    lead_time_days = np.nan_to_num(catalogue.normal_lead_time())[events.item]
    is_soon = (end > 0) & (start < lead_time_days + NOTICE_DAYS) & ~events.ignored & (events.line != NO_LINE)
    is_unknown = events.is_learned & (lifts.name_event_count == 0)
    matters = (added != 0) & (~events.is_learned | (np.abs(added) > SLIGHT_LIFT * without + np.sqrt(without)))
    is_in_user_forecast = _is_in_user_forecast(estimate, events)

    named_count = np.zeros(len(catalogue), dtype=int)
    entries = np.flatnonzero(is_soon & (matters | is_unknown))
    for entry in entries[np.argsort(start[entries], kind="stable")].tolist():
        row, line = int(events.item[entry]), int(events.line[entry])
        if named_count[row] == MOST_EVENTS_NAMED:
            continue
        named_count[row] += 1
        event = f"{shown(lines.names[line])} {lines.when(line)}"
        if is_in_user_forecast[entry]:
            yield row, note("event", f"{event} adds nothing to your own forecast, which is taken to include it.")
        elif is_unknown[entry]:
            text = f"{event} adds nothing, since no earlier one shows its lift; type one."
            yield row, note("event-without-lift", text, needs_check=True)
        else:
            evidence = _evidence(int(lifts.item_event_count[entry])) if events.is_learned[entry] else ""
            effect = "adds" if added[entry] > 0 else "takes away"
            yield row, note("event", f"{event} {effect} about {units(abs(added[entry]))} units{evidence}.")


def _evidence(own_events: int) -> str:
    return f", going by its {counted(own_events, 'earlier one')}" if own_events else ", going by other items"


def _is_in_user_forecast(estimate: Estimate, events: Events) -> Mask:
    """Return whether the user's forecast covers the middle of each event."""
    user_forecast = estimate.sales.user_forecast
    if user_forecast is None:
        return np.zeros(len(events), dtype=bool)
    period = np.searchsorted(user_forecast.edges, (events.start + events.end) / 2, side="right") - 1
    is_inside = (period >= 0) & (period < len(user_forecast.units))
    return np.asarray(is_inside & ~np.isnan(user_forecast.units[np.where(is_inside, period, 0), events.item]))


def warn_of_event_gaps(lines: EventLines, estimate: Estimate, log: Log) -> None:
    """Warn of a coming event with no lift to learn, and of a recurring one with no coming date.

    Past events are taken out of the sales, so one that comes again must be listed again.
    """
    forecast, outlook = estimate.forecast, estimate.outlook
    if not (forecast and outlook and forecast.adjustments.events):
        return
    events = forecast.adjustments.events
    lifts = forecast.adjustments.lifts(forecast.origin)
    today = outlook.profile.today

    unknown = events.take(events.is_learned & (lifts.name_event_count == 0) & (events.end > today))
    first_of_each_name = np.unique(unknown.name, return_index=True)[1]
    for line in unknown.line[first_of_each_name].tolist()[:MOST_LIFT_WARNINGS]:
        reason = "has no earlier event with sales to learn from; type its lift"
        log.add(lines.problem("name", line, reason).as_warning("no-lift-to-learn"))

    by_line = events.take(np.unique(events.line, return_index=True)[1])
    promotions = by_line.take(~by_line.ignored & ~by_line.is_closed)
    past_names = np.setdiff1d(promotions.name, promotions.name[promotions.end > today])
    for name in past_names.tolist()[:MOST_NAMES_SEARCHED]:
        occasions = promotions.take(promotions.name == name)
        if _is_due_again(occasions, today):
            reason = "has come round before, but has no coming date; if it will, add it, or nothing is bought for it"
            latest_line = int(occasions.line[occasions.start.argmax()])
            log.add(lines.problem("name", latest_line, reason).as_warning("event-not-repeated"))


def _is_due_again(occasions: Events, today: float) -> bool:
    """Return whether the past events of one name are yearly and nearly due, or regular and not yet overdue."""
    gaps = np.diff(np.unique(occasions.start))
    days_to_latest_return = occasions.start.max() + DAYS_PER_YEAR + YEARLY_DRIFT_DAYS - today
    if gaps.max(initial=0) > YEARLY_GAP_DAYS and 0 < days_to_latest_return < DAYS_PER_YEAR * YEARLY_NOTICE:
        return True
    return bool(len(gaps) > REGULAR_GAPS and today - occasions.end.max() < gaps.max())
