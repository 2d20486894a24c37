# CEC 2006: quadratic objective, 1 equality
_target_: problems.builtin.g01_g13.g11
