"""A divergent distribution network: warehouses that supply shops, or other warehouses.

Here a *warehouse* is any item that supplies others, and a *shop* any item that is supplied; one item may be both. A
warehouse's outlook is that of all the demand that reaches it.

1. ``links`` says who supplies whom.
2. ``service`` chooses each warehouse's fill rate, and tightens its shops' to make up for it.
3. ``distribution`` decides today's transfers from the shops upwards. ``rationing`` shares a short warehouse's stock,
   and ``requirements`` tells each warehouse what its shops will draw, given what they hold.
4. ``buyer`` does the same in a replay.
"""
