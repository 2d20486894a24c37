# CEC 2006: quadratic objective, 1 inequality
_target_: problems.builtin.g01_g13.g12
