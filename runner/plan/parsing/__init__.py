"""Reads Hydra's grammar: overrides, ${...} and Hydra's own keys."""
