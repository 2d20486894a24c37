# CEC 2006: nonlinear objective, 4 equalities
_target_: problems.builtin.g14_g19.g17
