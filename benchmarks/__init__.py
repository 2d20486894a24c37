"""Measurements, each a ratio from one run. docs/evidence has the figures."""
