"""What the methods share.

run         the evaluator, and all that happens around an algorithm in one run
space       where to search: the box, the free or numbered variables, and initial points
operators   compiled variation and selection for populations
numerics    linear algebra and quadratic programming
libraries   what the methods that call SciPy or pycma have in common
"""
