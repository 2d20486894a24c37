"""Sends a report's content to the terminal and to files, with a module for each format."""
