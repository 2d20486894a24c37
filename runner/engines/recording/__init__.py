"""The driver's side: writes runs, evaluations and printed text to the store, and shows progress."""
