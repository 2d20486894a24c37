"""One run for one user: SciPy's ways of asking for it, its progress, and its result in words."""
