"""From each item's policy and stock to the numbers of today's order list."""
