# CEC 2006: cubic objective, 2 inequalities and 3 equalities
_target_: problems.builtin.cec2006.g01_g13.g05
