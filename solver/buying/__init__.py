"""Daily buying: decide an order, project the stock, replay the past, and calibrate on it."""
