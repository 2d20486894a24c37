# SciPy's SLSQP from random starts, with finite differences that count
_target_: algorithms.multistart_slsqp.multistart_slsqp
iterations: 200  # the most, a start
tolerance: 1.0e-10  # SLSQP's ftol
margin: 1.0e-9  # how far inside each constraint to aim
