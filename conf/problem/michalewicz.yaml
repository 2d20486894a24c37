# Michalewicz's function, unconstrained
_target_: problems.builtin.multimodal.michalewicz
n: 5  # variables
