"""Measurements, each a ratio from one run. docs/performance.md has the figures."""
