# Ackley's function, unconstrained
_target_: problems.builtin.multimodal.ackley
n: 10  # variables
