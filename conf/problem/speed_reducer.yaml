# Gearbox of least weight, with a whole number of teeth
_target_: problems.builtin.engineering.speed_reducers.speed_reducer
