# Recommended: adaptive DE and a local SQP solver, sharing the budget by what pays off
_target_: algorithms.surrogate.surrogate
