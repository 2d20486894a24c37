# SciPy's differential_evolution, with every point counted
_target_: algorithms.scipy_de.scipy_de
strategy: best1bin
popsize: 15  # members for each variable
mutation_low: 0.5  # F is drawn from this range each generation
mutation_high: 1.0
recombination: 0.7  # CR
updating: deferred  # a generation at a time, as one batch; or immediate, SciPy's slower default
