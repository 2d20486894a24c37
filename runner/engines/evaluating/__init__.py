"""Behind the evaluator: finds each point's outputs in the store, or has them made and stored."""
