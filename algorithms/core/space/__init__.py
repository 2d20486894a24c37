"""Where a method searches: its box, its free or numbered variables, and its initial points."""
