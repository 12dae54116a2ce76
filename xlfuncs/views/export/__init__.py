"""Orders, transfers and reorder rules as the rows that other systems import."""
