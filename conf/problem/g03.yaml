# CEC 2006: polynomial objective, 1 equality
_target_: problems.builtin.cec2006.g01_g13.g03
