"""Builds checked cases from typed values, whichever way those came in."""
