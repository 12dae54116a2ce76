"""Every note, reason and check. These modules put finished numbers into words, and decide no order."""
