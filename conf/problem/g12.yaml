# CEC 2006: quadratic objective, 1 inequality
_target_: problems.builtin.cec2006.g01_g13.g12
