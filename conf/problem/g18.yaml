# CEC 2006: quadratic objective, 13 inequalities
_target_: problems.builtin.g14_g19.g18
