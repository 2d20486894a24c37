# CEC 2006: nonlinear objective, 2 inequalities
_target_: problems.builtin.cec2006.g01_g13.g08
