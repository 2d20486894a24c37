"""What becomes of results on their way to the store: rows, journals, output and progress."""
