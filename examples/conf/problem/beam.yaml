# The cantilever of examples/beam.py, under a name and with a larger budget
_target_: ../../beam.py:beam
budget: 5000
