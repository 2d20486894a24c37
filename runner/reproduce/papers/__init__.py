"""One module a paper. Its `sections(reproduction)` rebuilds its tables."""
