"""The pipeline from a catalogue to a plan or an order list.

Its stages are align, explode, validate, forecast, calibrate, policy, order and explain. Each returns new values, and
changes nothing that it is given. Only the last puts results into words.
"""

from dataclasses import replace

from ..model.catalogue import Catalogue
from ..model.options import Options
from ..model.sales import Sales
from ..model.side_tables import NO_SIDE_TABLES, OpenOrders, SideTables
from .align import align
from .demand.accuracy import user_forecast_accuracy
from .demand.estimate import estimate_demand
from .explain.orders import OrderList, explain_orders
from .explain.plan import explain_plan
from .orders.metrics import OrderLineMetrics
from .orders.order_list import order_list
from .policy.calibrate import calibrate
from .policy.items import valid_items
from .policy.solve import choose_policy
from .policy.validate import validate, with_overflow_errors
from .results import Planned, Results, plan_results

DEFAULT = Options()


def list_orders(
    catalogue: Catalogue, sales: Sales | None, options: Options, side_tables: SideTables, open_orders: OpenOrders | None
) -> OrderList:
    """Return what to order today, with each line's reason, notes and check."""
    planned = run_pipeline(catalogue, sales, options, side_tables, open_orders)
    orders = order_list(planned, open_orders)
    metrics = OrderLineMetrics.of(orders, planned)
    return explain_orders(planned, orders, metrics)


def plan_catalogue(
    catalogue: Catalogue,
    sales: Sales | None = None,
    options: Options = DEFAULT,
    side_tables: SideTables = NO_SIDE_TABLES,
) -> Results:
    """Return each item's static policy under both review models, with its notes and the run's headlines."""
    planned = run_pipeline(catalogue, sales, replace(options, budget=None), side_tables)
    return explain_plan(planned, plan_results(planned), has_budget=options.budget is not None)


def run_pipeline(
    catalogue: Catalogue,
    sales: Sales | None,
    options: Options,
    side_tables: SideTables,
    open_orders: OpenOrders | None = None,
) -> Planned:
    """Return each item's demand and policy: the stages that a plan, an order list and a scorecard share."""
    catalogue, sales = align(catalogue, sales, options, side_tables, open_orders)
    while True:
        log = validate(catalogue, sales, options)
        estimate = estimate_demand(catalogue, sales, options, log) if sales else None
        valid = valid_items(catalogue, estimate, options, log)
        calibration = calibrate(valid, estimate, options)
        policy = choose_policy(valid, calibration, options)
        if not policy.has_overflowed.any():
            return Planned(catalogue, options, side_tables, estimate, policy, user_forecast_accuracy(estimate))
        # Only solving shows that an item's numbers are absurd. It fails, and the others are planned without it.
        catalogue = with_overflow_errors(catalogue, valid.rows[policy.has_overflowed])
