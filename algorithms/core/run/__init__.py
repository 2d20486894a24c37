"""One run: the evaluator that an algorithm calls, and all that happens around the algorithm."""
