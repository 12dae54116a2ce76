"""All that is said about the items' demand, whether in a plan, an order list or a scorecard."""

from ...model.diagnostics import Log
from ..results import Planned
from .adjustments import event_notes, link_notes, warn_of_event_gaps
from .history import history_notes
from .network import kit_notes
from .user_forecast import user_forecast_notes


def explain_demand(planned: Planned, *, is_order_list: bool = False) -> Log:
    """Return the run's log so far, with the notes on each item's links, events, forecast and history."""
    log = planned.policy.valid.log.copy()
    estimate = planned.estimate
    for row, note in kit_notes(planned.catalogue):
        if row not in log.errors:
            log.add_note(row, note)
    if estimate is None:
        return log
    notes = list(link_notes(planned.catalogue, estimate))
    if planned.side_tables.events:
        warn_of_event_gaps(planned.side_tables.events, estimate, log)
        notes += event_notes(planned.side_tables.events, planned.catalogue, estimate)
    if planned.user_forecast_accuracy:
        notes += user_forecast_notes(estimate, planned.user_forecast_accuracy, log)
    notes += history_notes(estimate, log, is_order_list=is_order_list)
    for row, note in notes:
        if row not in log.errors:
            log.add_note(row, note)
    return log
