"""Sends a frozen plan to a Ray cluster or to Slurm, and gets its results back."""
