# CEC 2006: nonlinear objective, 2 inequalities
_target_: problems.builtin.g01_g13.g02
