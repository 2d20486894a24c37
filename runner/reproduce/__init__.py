"""Reruns published experiments, and sets our figures beside theirs."""
