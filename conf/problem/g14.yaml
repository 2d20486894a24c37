# CEC 2006: nonlinear objective, 3 equalities
_target_: problems.builtin.cec2006.g14_g19.g14
