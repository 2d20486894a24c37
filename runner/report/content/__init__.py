"""Turns numbers into what a report says: sentences, tables and figures, in no file format yet."""
