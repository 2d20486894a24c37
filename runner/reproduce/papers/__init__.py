"""One module a paper. Its `sections(sheet)` rebuilds its tables."""
