"""The built-in problems. Each module lists its problems in `__all__`."""
