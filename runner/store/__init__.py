"""The store: a folder of immutable Parquet files. docs/store.md describes the format."""

from runner.store.reader import declarations, planned, read, sources
from runner.store.writer import Store

__all__ = ["Store", "declarations", "planned", "read", "sources"]
