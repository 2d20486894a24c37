"""Tables, tests and figures from stored runs."""
