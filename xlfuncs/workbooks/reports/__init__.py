"""The workbooks that a run writes."""
