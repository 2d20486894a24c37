# Every key of the command line, with its default. docs/running.md explains them.
algorithm: hybrid  # a file in algorithm/, or FILE.py:NAME
problem: null  # a file in problem/, or FILE.py:NAME
suite: null  # a file in suite/: a named list of problems
experiment: null  # a file in experiment/: named grids of overrides, or `# @package _global_` keys
runs: null  # seeds 0 … runs - 1; 30 with -m, else 1
seed: null  # one seed or a sweep of them, in place of runs
budget: null  # evaluations a run; the problem's own
target: null  # stop at the first feasible point this close to the best known
x0: null  # a known design, or a list of them; the problem's own
start: null  # a table or a store of earlier simulations
tolerance: null  # the band on equalities: one number, or a list; the problem's own
output: outputs/default
engine: null  # a file in engine/; ray with -m, else serial
parallel: 1  # evaluations of one run at once
retry_failed: false  # make stored evaluations that failed again
timeout: null  # seconds a run may take
max_seconds: null  # seconds after which a run stops, and keeps its best point
explain: false  # after a single run, find the active limits and their multipliers
retries: 2  # further tries for a run that times out or loses its process
shard: null  # i/n: do only the i-th of n parts of the grid
