"""Turns stored runs into numbers: samples, ranks and statistical tests."""
