"""Finds and composes the YAML files: ours, and those of the user's --config-dir."""
