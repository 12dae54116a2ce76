"""Conversion at the edge: every quantity to its item's own unit, and every amount to the home currency."""
