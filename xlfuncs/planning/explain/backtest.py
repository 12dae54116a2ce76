"""The headlines of a backtest: what was replayed, what was left out, and what each policy knew."""

from collections.abc import Sequence

from solver.base import Mask
from solver.calendar import Calendar

from ...model.catalogue import Catalogue
from ...model.cells import counted
from ...model.options import Options
from ...model.side_tables import SideTables


def left_out_sentences(*, constant: Mask, unrecorded: Mask, ended: Mask) -> list[str]:
    """Return how many items are not replayed, for each reason that applies."""
    reasons = {
        "before the replay there were no sales, or they never varied": constant,
        "most replayed periods were not recorded": unrecorded,
        "discontinued, or replayed as their parts or as the codes that replace them": ended,
    }
    return [f"Left out {counted(rows.sum(), 'item')}: {reason}." for reason, rows in reasons.items() if rows.any()]


def scope_sentence(item_count: int, calendar: Calendar, start: int, options: Options) -> str:
    """Return which items and periods were replayed."""
    return (
        f"Replayed {counted(item_count, 'item')} over {counted(len(calendar) - start, calendar.noun)}, "
        f"{calendar.label(start)} to {calendar.label(-1)}, from the past alone. Minimax follows the order list; "
        f"standing leaves each plan's levels in place for a {options.replan_every}."
    )


def caveats(
    catalogue: Catalogue,
    side_tables: SideTables,
    options: Options,
    partly_covered: Sequence[tuple[str, int]],
    long_lead_times: int,
) -> list[str]:
    """Return what a reader must know to compare the policies.

    ``partly_covered`` has each review model whose current policy only some items have, and how many do.
    """
    sentences = [
        f"The current {review} policy covers only {count:,} of them; compare by item."
        for review, count in partly_covered
    ]
    if side_tables.adjusts_demand:
        sentences.append("Minimax and standing know your events and forecast ahead, and learn from their past alone.")
    if catalogue.supply.terms:
        budget = "" if options.budget is None else ", and to the budget on each day that it orders"
        sentences.append(
            f"Every policy keeps to the suppliers' terms{budget}. Costs include purchase orders and freight."
        )
    if catalogue.is_transfer.any():
        sentences.append(
            "Every policy shares a short warehouse's stock alike, and pays to hold what is on its way to a shop. Only "
            "minimax sees the shops' stock when it buys. The fill rate is that of customers, not of transfers."
        )
    if side_tables.customer_orders:
        sentences.append("Customers' orders are not used, since the history does not say when past ones were known.")
    if catalogue.supply.measured:
        sentences.append("Lead times are drawn from all the receipts, whose mean and spread every policy knows.")
    if long_lead_times:
        items = counted(long_lead_times, "item")
        sentences.append(f"For {items} the lead time outlasts the warm-up, which flatters the fill rate.")
    return sentences
