"""Reads columns of numbers from a table, as people and spreadsheets save one."""
