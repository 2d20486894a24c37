"""The store: a folder of immutable Parquet files. docs/store.md describes the format."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from runner.store.reader import declarations, planned, read, sources
    from runner.store.writer import Store

__all__ = ["Store", "declarations", "planned", "read", "sources"]


def __getattr__(name: str) -> Any:
    """Import the reader or the writer on first use, since pyarrow is slow to import."""
    if name not in __all__:
        raise AttributeError(f"module 'runner.store' has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{'writer' if name == 'Store' else 'reader'}"), name)
