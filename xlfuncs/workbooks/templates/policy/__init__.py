"""The live policy workbook: one item, both review models, in ordinary formulas."""

from collections.abc import Mapping, Sequence

from ....model.cells import Cell
from ...book import ABOUT_WIDTHS, Book, calculated
from . import inputs, lead_time, results, sensitivity, workings

FEWEST_ROWS = 14

_TOPICS = {
    "What it does": "It finds the order quantity, reorder point and lead time with the lowest yearly cost that still "
    "deliver your fill rate, whatever the shape of demand, on the terms below. It needs only the mean and standard "
    "deviation (SD).",
    "How to use it": "Type in the yellow cells. Everything else is an ordinary formula, so anyone with Excel 2016 or "
    "later can change an input and see the result. Costs are in any one currency. A year is 52 weeks, or 364 days.",
    "Continuous review": "Order a fixed quantity whenever stock on hand plus on order, less backorders, falls to the "
    "reorder point.",
    "Periodic review": "At fixed intervals, order up to a target level. As published, the model spreads the allowed "
    "shortage over the interval plus the lead time, so it guarantees less than you ask. Compare costs only with the "
    "version at the same guarantee.",
    "Crashing": "Paying, on every order, to shorten a part of the lead time. Under continuous review a part is worth "
    "crashing exactly when its cost per day is below the break-even price.",
    "Backorder rate": "The share of unmet demand that waits rather than being lost. Type its mean, or choose a "
    "distribution: uniform (lowest, highest), triangular (lowest, most likely, highest) or beta (alpha, beta).",
    "When the guarantee holds": "It holds if the mean and SD are right for the future, periods are independent, and "
    "each order is placed just as stock meets the reorder point, which large customer orders prevent. A plain mean and "
    "SD of past sales often fail that. With a sales history, plan with the command: "
    "minimax solve ITEMS --history FILE",
    "Not in this workbook": "Pack sizes, order limits and other ordering rules: the catalogue template has those.",
    "Source": "L.-Y. Ouyang and B.-R. Chuang, A minimax distribution free procedure for stochastic inventory models "
    "with a random backorder rate. The equation numbers on the Workings sheet are theirs.",
}


def build(values: Mapping[str, Cell], components: Sequence[Sequence[Cell]]) -> bytes:
    """The workbook, with inputs by defined name and components as (name, normal, minimum, cost) rows."""
    count = max(FEWEST_ROWS, len(components))

    def draw(book: Book) -> None:
        front = book.sheet("Policy", inputs.WIDTHS)
        crashing = book.sheet("Lead time", lead_time.WIDTHS)
        sweeps = book.sheet("Sensitivity", sensitivity.WIDTHS)
        behind = book.sheet("Workings", workings.WIDTHS)
        below = inputs.draw(front, values, components, count)
        found = workings.draw(behind, count)
        results.draw(front, below, found, values)
        lead_time.draw(crashing, found)
        sensitivity.draw(sweeps, behind, found)
        book.sheet("About", ABOUT_WIDTHS).about("policy", _TOPICS)

    return calculated("Minimax inventory policy", draw)
