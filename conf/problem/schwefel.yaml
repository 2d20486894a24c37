# Schwefel's function, unconstrained
_target_: problems.builtin.multimodal.schwefel
n: 2  # variables
