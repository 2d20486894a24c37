"""What becomes of results on their way to the store: rows, evaluations, output and progress."""
