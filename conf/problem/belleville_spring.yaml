# Belleville disc spring of least weight
_target_: problems.builtin.springs.belleville_spring
