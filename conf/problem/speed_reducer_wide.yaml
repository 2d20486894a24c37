# The gearbox with its second shaft from 7.3, not 7.8
_target_: problems.builtin.engineering.speed_reducers.speed_reducer_wide
