"""What every method is built on: the evaluator, populations, operators and the contract suite."""
