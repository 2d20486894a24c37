# Belleville disc spring of least weight
_target_: problems.builtin.engineering.springs.belleville_spring
