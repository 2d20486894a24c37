# CEC 2006: polynomial objective, 4 inequalities
_target_: problems.builtin.cec2006.g01_g13.g09
