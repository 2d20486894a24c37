# Ten-bar truss of least weight, by the stiffness method
_target_: problems.builtin.engineering.trusses.ten_bar_truss
