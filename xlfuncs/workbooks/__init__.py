"""Building the templates and reports."""
