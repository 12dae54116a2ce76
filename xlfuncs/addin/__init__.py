"""Building, installing and checking the Excel add-in."""
