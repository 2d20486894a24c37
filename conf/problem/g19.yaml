# CEC 2006: nonlinear objective, 5 inequalities
_target_: problems.builtin.g14_g19.g19
