# Three-bar truss of least volume
_target_: problems.builtin.engineering.trusses.three_bar_truss
