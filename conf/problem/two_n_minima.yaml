# A quartic with 2^n local minima, unconstrained
_target_: problems.builtin.multimodal.two_n_minima
n: 10  # variables
