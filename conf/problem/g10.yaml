# CEC 2006: linear objective, 6 inequalities
_target_: problems.builtin.g01_g13.g10
