# Three-bar truss of least volume
_target_: problems.builtin.trusses.three_bar_truss
