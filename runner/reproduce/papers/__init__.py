"""Holds a module for each paper, whose `sections(reproduction)` rebuilds the paper's tables."""
