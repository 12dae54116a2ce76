"""Daily buying: from a forecast and the stock to today's order.

One order line takes these steps:

1. ``rule`` holds the item's policy: its lead time, review period, fill rate and limits.
2. ``protection_interval`` describes the demand that an order must cover, and gives the fill rate of an (R, s, S)
   policy under it. ``gamma`` supplies the distribution.
3. ``order_quantity`` finds the economic order quantity for the demand that is coming.
4. ``levels`` inflates the variance, and finds the reorder point or order-up-to level that meets the fill rate.
5. ``time_phased`` runs steps 2 to 4 on today's forecast, and keeps the levels within the item's limits.
6. ``decision`` compares the inventory position with the levels, and orders whole packs. ``projection`` tells it what
   will be lost before the order arrives, and ``lateness`` says when open orders will come.
7. ``suppliers`` joins the lines into purchase orders, under the suppliers' terms and a budget.
8. ``expediting`` chooses which days of lead time to buy.

Where warehouses supply shops, ``network`` first decides the transfers by the same steps.

``replay`` follows the same decision through past demand. ``calibration`` uses it to choose the variance inflation of
step 4, and ``backtest`` to score a policy. ``static_levels`` gives levels that stay fixed, for a plan or an ERP.
``parameters`` holds every tuned constant.
"""
