"""From validated items and their demand to each item's ordering policy."""
