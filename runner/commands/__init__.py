"""The commands that have no package of their own: a sweep or a run, `list` and `check`."""
