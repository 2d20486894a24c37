# A trust region on Gaussian processes, for about a hundred slow or noisy simulations
_target_: algorithms.surrogate.surrogate
