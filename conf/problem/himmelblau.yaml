# Himmelblau's nonlinear problem, a near twin of g04
_target_: problems.builtin.engineering.himmelblau.himmelblau
