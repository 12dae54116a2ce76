"""What suppliers change: real lead times, order days, one order a supplier, minimums, prices and a budget.

Before the policy is set:

1. ``lead_times`` estimates each item's lead time and its SD from past orders.
2. ``prices`` finds the price break at which each item costs least.
3. ``order_cycle`` finds how often to order from each supplier.

On each day, ``purchase`` then takes these steps:

4. ``independent`` decides what each item would order by itself, given the next chance to order from ``order_days``.
5. ``joint`` decides which suppliers get an order and which items join it. ``waiting`` weighs putting it off,
   and ``minimum`` finds the cycle that a minimum order value enforces.
6. ``basket`` adds to the orders, to reach a price break, a supplier's minimum or free freight.
7. ``budget`` cuts the orders to the money that there is.

``terms`` holds the suppliers' terms, ``groups`` sums over each supplier's items, and ``buyer`` takes the daily steps
within a replay.
"""
