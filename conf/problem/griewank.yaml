# Griewank's function with divisor 400, unconstrained
_target_: problems.builtin.multimodal.griewank
n: 10  # variables
