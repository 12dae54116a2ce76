"""Grids of cell values to items, and results to grids: one path for Excel ranges and for files."""
