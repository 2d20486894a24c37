# CEC 2006: linear objective, 6 inequalities
_target_: problems.builtin.cec2006.g01_g13.g10
