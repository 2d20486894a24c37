"""Every tuning constant of `surrogate`'s search. The values are our own.

docs/evidence/solvers.md says on what they were tried. Below, d is the number of features, and a
length is a share of the search box. A change to any of these changes results: measure it with
`python -m benchmarks.expensive`. The compiled routines keep their constants beside them.
"""

# ---- The first points (design.py)

SPARE_DESIGN_POINTS = 2  # there are this many more first points than d
DESIGN_REACH = 0.3  # how far they lie to each side of a known design

# ---- The kinds of step (turns.py, search.py)

# After a round's first step, and for all its steps once the trust region is spent, in turn:
CYCLES = {
    "gaining": ("draw", "draw", "draw", "distant draw", "draw", "draw", "draw"),
    "spent": ("distant draw", "gap", "optimum", "distant draw", "draw", "restart"),
    "noisy spent": ("safe", "distant draw", "gap", "optimum", "distant draw", "draw", "restart"),
    "converged": ("distant draw", "gap", "gap", "distant draw", "restart"),
    "stuck": ("distant draw", "restart"),  # spent, with no feasible point
    "ending": ("optimum", "optimum", "draw"),
    "noisy ending": ("safe",),
}
MINOR_GAIN = 1e-3  # a gain is minor below this share of the best f,
SPREADS = 3  # or of this many standard deviations of all f's, if that is less
CONVERGED_GAIN = 0.03  # a search has converged if it promises under this share of a minor gain
AT_THE_EDGE = 0.9  # the radius held a step back if it used this share of it
STUCK_VIOLATION = 0.95  # a search is stuck if its step would leave this share of the violation,
STUCK_ROUNDS = 4  # and it has been idle for this many rounds
LAST_SHARE = 0.1  # the ending is this share of the budget,
LAST_ROUNDS = 3  # or this many rounds if that is more
MARGIN = 0.5  # a step aims this many standard deviations inside each constraint,
SAFE_MARGIN = 2.0  # and a restoration this many. A round's later steps go up to that
NOISY_MARGIN = 3.6  # the same in the ending of a noisy run
REACH_DOUBLINGS = (-1.0, 1.5)  # a round's later steps have the radius times 2 to such a power
APART = 1e-9  # a point that is nearer than this to a known one repeats it

# ---- Large budgets (__init__.py, search.py, archive.py)

FITTED_ROUNDS = 50  # the surrogates get every round for this many times d + 1,
MOST_FITTED_ROUNDS = 2000  # but for no more than this
CLOSING = 10  # and again for this many times d + 1 at the end
RANDOM_BATCHES = 10  # a batch of random steps between has the evaluations so far over this
RANDOM_STEP_DECADES = (-6.0, 0.0)  # such a step's length is about 10 to a power in this range
ARCHIVE_SIZE = 3000  # an archive of more points is thinned,
THINNED_SIZE = 1000  # to this many nearest to the best, and as many others

# ---- The trust region (trust.py, archive.py)

FIRST_RADIUS, LEAST_RADIUS, MOST_RADIUS = 0.2, 1e-9, 0.35
LEAST_NOISY_RADIUS = 0.02  # steps much shorter than this would show nothing but the noise
RADIUS_SHRINK = 0.7  # each round multiplies the radius by this,
RADIUS_OVER_STEP = 2.0  # but leaves at least this many times the step that the centre took
FASTEST_SHRINK = 0.25  # steps far short of the radius cut it first, but to no less than this share
PATIENCE = 8  # it is stale after d and this many idle rounds
VIOLATION_GAIN = 0.7  # an infeasible point is clearly beaten by this share of its violation
VIOLATION_GROWTH = 1.5  # the centre's violation may grow by this factor,
VIOLATION_LEEWAY = 0.5  # and by this much more

# ---- The points that are fitted (local.py, distant.py, surrogates.py)

LOCAL_REACH = 4.0  # local surrogates take the points within this many radii,
LEAST_POINTS = 5  # but at least this many times d + 1,
LEAST_NOISY_POINTS = 15  # or this many if there is noise
MOST_POINTS = 150  # no surrogate has more, unless FEW_POINTS (d + 1) is more,
AMPLE_POINTS = 20  # nor more than this many times d + 1,
FIT_WORK = 6e6  # nor more than keeps one iteration for each output within this work
SLOPE_REACH = 8.0  # a constraint that could not reach its limit in so many radii is not fitted
THINNING = 1e-3  # surrogates of the whole box take no two points that are nearer than this
FENCE = 15.0  # an outlier is this many times further from the centre's value than is usual
CONSTRAINT_REACH = 0.2  # a constraint is fitted if within this share of its span of its limit,
EARLY_REACH = 9.0  # or within this many spans,
FEW_POINTS = 3  # while there are fewer than this many times d points
MOST_CONSTRAINTS = 40  # no more are fitted, unless 2 d is more
SPARE_PIVOTS = 4  # a draw is random at d and this many points
ANISOTROPY = 0.5  # a feature's scale goes with this power of how far the points spread along it,
LEAST_SPREAD = 0.05  # which counts as at least this share of the usual

# ---- Hyperparameters (fitting.py). Their priors are normal: a mean and a standard deviation.

AMPLITUDE_PRIORS = ((-2.0, 4.0), (-6.0, 4.0), (-4.0, 4.0), (-1.0, 4.0))  # of kernel.py's log a
RELEVANCE_PRIOR = (-1.0, 2.0)  # of log(√d / length²)
NOISE_PRIOR, NOISY_PRIOR = (-14.0, 6.0), (-10.0, 6.0)  # of each log variance, over the kernel's
REMOTE_PRIOR = (-8.0, 6.0)  # the same for the variance that grows with the distance squared
FEATURE_BEND_PRIOR, OUTPUT_BEND_PRIOR = (0.0, 1.5), (0.0, 3.0)
LOG_RANGE, BEND_RANGE = (-50.0, 12.0), (-16.0, 16.0)
# The most noise, as shares of the output's span and of its value. Else a misfit passes for noise.
MOST_NOISE, MOST_NOISY = (0.01, 1e-3), (1.0, 0.03)
FEWEST_LEVELS = 5  # an output with fewer different values is not warped
WORK = 1e6  # what all fits may spend for each evaluation, about 3 ms
WORK_FEATURES = 10  # an iteration on N points costs N² (d + this)
LEAST_ITERATIONS, MOST_ITERATIONS = 3, 6  # of a fit that goes on from the last
WARM_STEP, FRESH_STEP = 0.05, 0.5  # its least first step, and that of a fresh fit
# Each fresh fit begins with one of these pairs, as the features' bend and the output's.
FRESH_BENDS = ((0.0, 0.0), (2.0, 3.0), (2.0, -3.0))
FRESH_ITERATIONS = 20  # of each fresh fit
FRESH_GROWTH = 1.4  # they are tried again when the fits have grown by this factor in number

# ---- From surrogates to points (proposals.py, distant.py)

LEAST_MARGIN = 1e-10  # in warped units, against rounding errors
PENALTY = 2.0  # a penalty weight is at least this many times its multiplier
COARSE_TOLERANCE, FINE_TOLERANCE = (
    1e-4,
    1e-7,
)  # of the surrogates' optimum, without and with margins
PREDICTED_FEASIBLE = 1e-4  # a predicted violation below this is none
BOUND_CLEARANCE = 0.05  # a step leaves this share of the way to a bound on which points fail
NEIGHBOURS = 6  # the changes of one discrete variable that a step tries,
DIVES = 2  # and the relaxations
DIVE_GROUPS = 4  # which are rounded in at most this many groups,
ROUNDING_OFFSETS = (0.25, 0.75)  # down, after a number from this range is added
DISTANT_TRIES = 6  # the initial points of a search for a distant point
DISTANT = 0.02  # the least distance of a distant draw from the known points
NEARER_DECADES = 1.3  # a gap is also sought from points drawn towards the best by up to this
INFEASIBLE_WORTH = 0.02  # a gap counts for this share of its size if it is predicted infeasible
LEAST_GAP = 0.005  # with no larger gap, a point ignores the constraints

# ---- The edge of a region of failures (failures.py)

PLANE_CAP = 1e12  # a point whose multiplier reaches this may lie on the wrong side of the plane
LEAST_PARTED = 3  # fewer than this many times d + 1 points are not halved again

# ---- Noise (noise.py)

CONFIDENCE = 3.0  # the reported design is this many standard errors inside each inequality
NEGLIGIBLE_NOISE = 1e-5  # as a share of an output's span
SHORT_STEP = 0.01  # a step this short shows roughness if a prediction misses
ROUGH_MISS = 0.2  # by this share of the step's length times the output's spread
ROUGH_STEPS = 2  # after so many, the centre is evaluated again
LEAST_TELLING_STEP = 1e-6  # a shorter step counts as this long: its miss is only rounding
LEAST_NOISE = 1e-9  # two values that differ by less than this share of the spread show no noise
