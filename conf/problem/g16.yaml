# CEC 2006: nonlinear objective, 38 inequalities
_target_: problems.builtin.cec2006.g14_g19.g16
