# CEC 2006: linear objective, 1 inequality and 19 equalities
_target_: problems.builtin.cec2006.g20_g24.g22
