"""What one cell or label says: a number, a date, a period or a unit."""
