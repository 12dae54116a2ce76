"""What the tables about suppliers mean for each item: terms, prices and real lead times."""
