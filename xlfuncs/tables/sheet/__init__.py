"""The shape of a sheet: its grid, its header, its rows of totals and its lines."""
