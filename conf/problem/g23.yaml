# CEC 2006: linear objective, 2 inequalities and 4 equalities
_target_: problems.builtin.cec2006.g20_g24.g23
