# Coil spring of least weight
_target_: problems.builtin.engineering.springs.spring
