# CEC 2006: linear objective, 6 inequalities and 14 equalities
_target_: problems.builtin.cec2006.g20_g24.g20
