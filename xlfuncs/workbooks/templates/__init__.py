"""The workbooks that a user fills in."""
