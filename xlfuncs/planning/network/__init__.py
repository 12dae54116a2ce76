"""Dependent demand: that which reaches an item through a kit, or through a location that it supplies."""
