# CEC 2006: quadratic objective, 2 equalities
_target_: problems.builtin.cec2006.g14_g19.g15
