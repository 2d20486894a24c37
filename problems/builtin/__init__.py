"""The built-in problems, by suite. Each module lists its problems in `__all__`."""
