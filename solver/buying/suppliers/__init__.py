"""What suppliers change: real lead times, order days, one order a supplier, minimums, prices and a budget."""
