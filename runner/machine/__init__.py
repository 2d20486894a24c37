"""The machine that this process runs on: its BLAS, its threads, and where feasibly is installed."""
