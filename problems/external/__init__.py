"""Runs an external simulator: its command, its process and its reply."""
