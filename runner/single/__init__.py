"""One run that is called from Python: `minimize`, SciPy's `method`, and `Optimizer`."""
