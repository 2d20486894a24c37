# CEC 2006: quadratic objective, 13 inequalities
_target_: problems.builtin.cec2006.g14_g19.g18
