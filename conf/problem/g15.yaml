# CEC 2006: quadratic objective, 2 equalities
_target_: problems.builtin.g14_g19.g15
