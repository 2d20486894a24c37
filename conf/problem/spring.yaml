# Coil spring of least weight
_target_: problems.builtin.springs.spring
