"""Every tuning constant of `hybrid`. Each has one of two marks.

[literature: SOURCE]  The value is that source's.
[tuned]               The value is our own. docs/evidence/solvers.md says on what it was tried.

Below, n is the number of variables that are not fixed. A length is a share of a variable's range.
A change to any of these changes results: measure it with `python -m benchmarks.solvers`.
"""

# ---- The opening (opening.py). Here d counts the free variables, and a label once for each value.

# [tuned] There is an opening if the budget is at most this,
FEW_EVALUATIONS = 300
# [tuned] or at most this many times d + 1,
SMALL_BUDGET = 40
# [tuned] provided that d is at most this.
MOST_FEATURES = 30
# [tuned] With noise there is one at any budget, if d is at most this.
MOST_NOISY_FEATURES = 60
# [tuned] It has this many times d + 1 evaluations, times the root of the parallel slots,
OPENING = 20
# [tuned] or this many times more if the outputs prove rough.
ROUGH_OPENING_FACTOR = 2.5
# [tuned] It gets the whole budget unless that is this many times as much.
LEAST_BUDGET_FACTOR = 1.5

# ---- The budget's division (__init__.py)

# [tuned] Local moves get this many times n + 1 evaluations before the first population.
LOCAL_BUDGET = 70
# [tuned] Their further allowance is this power of (that first one × the populations' evaluations).
LOCAL_BUDGET_POWER = 0.5
# [tuned] A population runs this many generations between the local moves' turns.
GENERATIONS_A_TURN = 5
# [tuned] The first population may use this many times n evaluations,
POPULATION_BUDGET = 3600.0
# [tuned] or this share of the budget if that is less,
FIRST_POPULATION_SHARE = 0.2
# [tuned] but at least this many times n.
LEAST_POPULATION_BUDGET = 1000
# [tuned] If one ends behind the best point, local moves may use this many times its evaluations.
GRANT = 4
# [tuned] They may do so until this share of the budget is used.
GRANTED_SHARE = 0.85
# [tuned] If mutation is the most successful move, annealing first gets this share of what they may.
ANNEALING_SHARE = 0.75
# [tuned] Each restart of the population gets this many times the evaluations of the last.
POPULATION_BUDGET_GROWTH = 1.25
# [tuned] A population that would take this share of what is left for restarts gets all of it.
LAST_RESTART_SHARE = 0.5
# [tuned] Populations restart over the whole box in this share of the budget, then around the best.
EXPLORATION_SHARE = 0.75
# [tuned] No restart over the whole box begins with less than this share of the budget.
LEAST_RESTART_SHARE = 1 / 16
# [tuned] Such a population ends once its members agree to within this, relatively.
POPULATION_TOLERANCE = 1e-4
# [tuned] This many times n + 1 evaluations are kept for a last descent,
LAST_DESCENT_BUDGET = 30
# [tuned] but no more than the budget divided by this.
LAST_DESCENT_DIVISOR = 10

# ---- The choice of the next local move (turns.py, local.py)

# [tuned] The move whose cost times its weight is least goes next. With continuous variables alone:
CONTINUOUS_WEIGHTS = {
    "restart": 0.5, "coarse": 1.0, "hop": 1.0, "mutation": 0.7, "trend": 0.15, "priced": 2.0,
    "shake": 0.15, "relief": 0.5,
}  # fmt: skip
# [tuned] the changes to those where there are equalities, which a mutant hardly ever meets;
EQUALITY_WEIGHTS = {"mutation": 3.0, "priced": 0.3}
# [tuned] with discrete variables alone;
DISCRETE_WEIGHTS = {"restart": 0.5, "coarse": 1.0, "hop": 1.0, "mutation": 0.7, "exchange": 0.7}
# [tuned] and with both kinds.
MIXED_WEIGHTS = {
    "restart": 1.5, "coarse": 1.0, "hop": 0.4, "mutation": 1.0,
    "trend": 2.0, "priced": 2.0, "exchange": 0.2, "relief": 1.0,
}  # fmt: skip
# [tuned] Each move's cost starts at this many times n + 1, which sets the order of first turns.
FIRST_COSTS = {
    "restart": 3.0, "coarse": 1.0, "hop": 5.0, "mutation": 10.0,
    "trend": 60.0, "priced": 15.0, "exchange": 4.0, "shake": 300.0, "relief": 150.0,
}  # fmt: skip
# [tuned] A turn costs this on top of its evaluations, so that a move that makes none cannot repeat.
TURN_COST = 3
# [tuned] A move succeeds if it lowers the best f by this, relatively.
SUCCESS_GAIN = 1e-4
# [tuned] A success divides the move's cost by this.
SUCCESS_DISCOUNT = 4
# [tuned] An infeasible point is improved on by one with less than this share of its violation.
VIOLATION_GAIN = 0.99
# [tuned] A descent has come back to the best f if it ends within this of it, relatively,
SAME_MINIMUM = 1e-2
# [tuned] plus this share of the descent's own fall, for the case that the best f is 0.
SAME_FALL = 1e-6
# [tuned] With k continuous variables, such a move costs (k / this)² times as much, if that is more.
SLOW_SIZE = 40

# ---- Exact equalities (bands.py, subproblem.py, sqp.py)

# [tuned] Their precision is measured again once a variable has moved by this share of its size.
REMEASURE_DISTANCE = 0.1
# [tuned] A step aims within this share of their bands.
EXACT_BAND = 0.1
# [tuned] If they are rough, a difference step counts a variable as at least this long.
ROUGH_SIZE = 0.1
# [tuned] An equality that repeats others is left out, if its band spans less than this length.
NARROW_BAND = 1e-7

# ---- The objective's domain (subproblem.py, sqp.py)

# [tuned] A descent keeps this many difference steps clear of a limit of the domain.
CLEARANCE = 3.0
# [tuned] A correction from outside it aims further in, by this share of the violation.
DOMAIN_OVERSHOOT = 0.1
# [tuned] The most steps in which to enter it.
MAX_ENTRY_STEPS = 20

# ---- Descents from an initial point (local.py)

# [tuned] The length of a descent's first step from a random point, or with a new scaling;
LONG_FIRST_STEP = 1.0
# [tuned] from a mutant of the best point, or a point of low Lagrangian;
MEDIUM_FIRST_STEP = 0.1
# [tuned] from x0;
KNOWN_FIRST_STEP = 0.1
# [tuned] and from a point that another search has already brought near a minimum.
SHORT_FIRST_STEP = 0.01
# [tuned] A descent that improves the best f by this, relatively, is followed by another.
REPEAT_FIRST_GAIN = 1e-11
# [tuned] The same for each of those that follow.
REPEAT_GAIN = 1e-13
# [tuned] The most that follow.
MAX_REPEATS = 12
# [tuned] Where a repeat scales a variable by its size, the least scale is a power of this length.
LEAST_SCALE = 1e-4
# [tuned] A descent that is stuck after less than this length goes on with coarse differences.
STUCK_DISTANCE = 0.01
# [tuned] Their step is then √(first step) times 10 to a power drawn from this range.
STUCK_STEP_DECADES = (-1.5, -0.7)

# ---- Descents on coarse differences (local.py)

# [tuned] The chance that one starts from the best point, and not from a random point.
COARSE_FROM_BEST = 0.5
# [tuned] The longest difference step that one starts with.
WIDEST_DIFFERENCE_STEP = 0.2
# [tuned] That step over the shortest that one starts with.
DIFFERENCE_STEP_RANGE = 20
# [literature: the golden ratio] Its multiples, modulo 1, spread the steps evenly over that range.
GOLDEN_RATIO = 0.618
# [tuned] A descent's first step is this many difference steps long.
FIRST_STEP_IN_DIFFERENCES = 10
# [tuned] Each level of implicit filtering divides the difference step by this.
DIFFERENCE_STEP_SHRINK = 5
# [tuned] The most levels.
MAX_FILTER_LEVELS = 10
# [tuned] From this level on, counted from 0, a level must improve the best f for another to follow,
TESTED_FILTER_LEVEL = 3
# [tuned] by this, relatively.
FILTER_GAIN = 1e-9
# [tuned] The most levels while the discrete variables are relaxed.
MAX_RELAXED_LEVELS = 12

# ---- Hops and mutation searches (local.py, mutation.py)

# [tuned] The chance that a hop changes only discrete variables, if there are any.
HOP_DISCRETE_CHANCE = 0.7
# [tuned] After each variable that a hop changes, the chance that it changes one more.
HOP_FURTHER_CHANCE = 0.6
# [tuned] The same where all are discrete: the search that follows would undo a small change.
DISCRETE_HOP_FURTHER_CHANCE = 0.85
# [tuned] The shortest of a hop's log-uniform steps.
HOP_LEAST_STEP = 0.05
# [tuned] The chance that a search by mutation or by exchanges starts from a mutant of the best.
KICK_CHANCE = 0.5
# [tuned] A mutation search has at least this many mutants a generation,
SEARCH_LEAST_MUTANTS = 12
# [tuned] and one for every so many variables.
SEARCH_VARIABLES_A_MUTANT = 3
# [tuned] After each variable that a mutant changes, the chance that it changes one more.
SEARCH_FURTHER_CHANCE = 0.4
# [tuned] The shortest of its log-uniform steps.
SEARCH_LEAST_STEP = 1e-3
# [tuned] A generation succeeds if it lowers f by this, relatively.
SEARCH_GAIN = 1e-4
# [tuned] The search ends after this many generations in a row without success,
SEARCH_PATIENCE = 10
# [tuned] and one more for every so many discrete variables.
SEARCH_DISCRETE_A_GENERATION = 2
# [tuned] A search that lowers the best f by this, relatively, is followed by a descent.
POLISH_GAIN = 1e-6
# [tuned] The chance that a discrete variable moves by one value, and not by a log-uniform number.
UNIT_STEP_CHANCE = 0.6
# [tuned] The chance that a continuous variable's step is uniform, and not log-uniform.
UNIFORM_STEP_CHANCE = 0.5
# [tuned] The longest uniform step.
LONGEST_UNIFORM_STEP = 0.7
# [tuned] The chance that a continuous step past a bound is reversed, and does not stop on it.
REVERSE_CHANCE = 0.8

# ---- Shakes (mutation.py)

# [tuned] A shake's step is this long,
SHAKE_STEP = 0.2
# [tuned] times or over a log-uniform factor of up to this.
SHAKE_STEP_RANGE = 3.0
# [tuned] The chance that it moves a run of variables together, and not each by itself.
RUN_CHANCE = 0.5

# ---- Annealing (annealing.py)

# [tuned] A step offers this many mutants.
ANNEALING_MUTANTS = 8
# [tuned] After each variable that one changes, the chance that it changes the next too.
RUN_FURTHER_CHANCE = 0.5
# [tuned] The chance that these variables are drawn anew,
REDRAW_CHANCE = 0.6
# [tuned] within this length of the middle of their ranges.
REDRAW_REACH = 0.6
# [tuned] Otherwise they take steps of a log-uniform size, which is at least this length.
ANNEALING_LEAST_STEP = 1e-2
# [tuned] The share of steps that should go uphill, at first and at last.
UPHILL_SHARES = (0.3, 0.007)
# [tuned] How fast the temperature follows that share.
TEMPERATURE_GAIN = 0.02

# ---- The line search (sqp.py)

# [tuned] A step must achieve this share of its predicted reduction: Armijo's condition.
SUFFICIENT_DECREASE = 0.05
# [tuned] The most step lengths to try, on fine differences;
MAX_BACKTRACKS = 8
# [tuned] and on coarse ones.
MAX_COARSE_BACKTRACKS = 4
# [tuned] The same in a descent on the violation alone.
MAX_RELIEF_BACKTRACKS = 20
# [literature: Kraft (1988), SLSQP] A backtrack keeps at least this share of the step.
LEAST_BACKTRACK = 0.1
# [tuned] The share that it keeps where the evaluation failed.
FAILED_BACKTRACK = 0.4
# [tuned] A failed search blames its slopes if it predicted this relative reduction, or more.
SIGNIFICANT_REDUCTION = 1e-9
# [tuned] The most second-order corrections of one step.
MAX_CORRECTIONS = 6
# [tuned] Another follows if one leaves less than this share of the merit's gap to the Lagrangian.
CORRECTION_PROGRESS = 0.5
# [tuned] A correction's squared length must be less than this share of the step's.
LONGEST_CORRECTION = 0.5

# ---- The end of a descent (sqp.py)

# [tuned] A descent has at most this many iterations,
BASE_ITERATIONS = 100
# [tuned] and this many more for each variable that it moves.
ITERATIONS_A_VARIABLE = 20
# [tuned] It ends if no variable moved by more than its coarse difference step divided by this.
RESOLUTION_DIVISOR = 10
# [tuned] An iterate is compared with this many earlier ones.
STALL_MEMORY = 10
# [tuned] It stalls if, against any of them, it neither lowers f by this, relatively,
STALL_GAIN = 1e-14
# [tuned] nor has less than this share of the violation.
STALL_VIOLATION = 0.9
# [tuned] This many stalls in a row end a descent on fine differences;
MAX_STALLS = 5
# [tuned] and on coarse ones.
MAX_COARSE_STALLS = 2
# [tuned] It is abandoned if this many times its last two changes in f would not beat the incumbent.
CATCH_UP_FACTOR = 30

# ---- Restoring feasibility (sqp.py, merit.py)

# [tuned] An iterate within this length of feasible gets one restoration step at once.
NEARLY_FEASIBLE = 1e-3
# [tuned] The most restoration steps at the end of a descent, or of the budget.
MAX_RESTORATIONS = 8
# [tuned] The budget is at its end when it has fewer evaluations than one gradient's and these.
RESTORATION_RESERVE = 12
# [tuned] From this attempt on, counted from 0, restoration after an elastic step must progress:
ELASTIC_RESTORATION_ATTEMPT = 2
# [tuned] to at most this share of its least violation so far.
RESTORATION_PROGRESS = 0.5
# [tuned] From this attempt on, any restoration ends if it diverges:
DIVERGING_RESTORATION_ATTEMPT = 3
# [tuned] to over this many times its least violation so far.
RESTORATION_DIVERGENCE = 10
# [tuned] The first attempt aims inside a constraint by this share of its recent violation.
FIRST_MARGIN = 0.01
# [tuned] Each attempt multiplies that share by this, up to 1,
MARGIN_GROWTH = 5.0
# [tuned] the further margin for rounding errors by this,
ROUNDING_MARGIN_GROWTH = 2.0
# [tuned] and the violation that counts as recent by this.
VIOLATION_DECAY = 0.5
# [tuned] Margins leave at least this share of an equality's tolerance band.
LEAST_BAND = 0.5

# ---- The quadratic programme (subproblem.py, merit.py)

# [tuned] A penalty weight is at least this many times its constraint's multiplier.
PENALTY_FACTOR = 1.2
# [literature: Kraft (1988), SLSQP] A weight that is higher moves this share of the way down to it.
PENALTY_DECAY = 0.5
# [tuned] A constraint gives way at a multiplier of this many times the length of f's gradient.
MULTIPLIER_CAP = 1e6
# [tuned] The same in a projection onto the constraints, where f plays no part.
PROJECTION_CAP = 1e3
# [tuned] A variable lands on 0 or a bound if it would miss it by less than this share of its step.
LANDING = 1e-7
# [tuned] The same, as a share of the whole step's length: the rounding error of that step.
STEP_ROUNDING = 1e-14

# ---- Discontinuities (sqp.py, discontinuity.py)

# [tuned] The line search looks for a jump when this attempt, counted from 0, has failed too.
JUMP_ATTEMPT = 2
# [tuned] The most times that one descent turns jumps into bounds.
MAX_JUMPS = 30
# [tuned] A rise in f may be a jump if it is over this many times what the slopes could explain.
JUMP_FACTOR = 5
# [tuned] One variable must account for this share of the rise.
JUMP_SHARE = 0.5
# [tuned] A rise is only curvature if less than this share of it lies in one part of a bisection.
SUDDEN_SHARE = 0.35
# [tuned] The new bound stays this far from the jump, relatively: a little over a difference step.
JUMP_CLEARANCE = 2e-8

# ---- The search at prices (local.py, pricing.py)

# [tuned] It has from one to this many generations.
PRICED_GENERATIONS = 4
# [tuned] The chance that the first is uniform in the box,
PRICED_UNIFORM_CHANCE = 0.5
# [tuned] with this many times n + 1 points.
PRICED_UNIFORM_POINTS = 6
# [tuned] Any other has this many times n + 1 mutants.
PRICED_MUTANTS = 2
# [tuned] The descent that follows crosses no jump of this share of the fall in the Lagrangian.
PROMISED_JUMP = 0.2
# [tuned] If it gains nothing, the move's weight is multiplied by this.
PRICED_AGEING = 1.3

# ---- Exchanges (exchange.py, combining.py, subproblem.py)

# [tuned] An exchange changes at most this many discrete variables,
MOST_CHANGES = 6
# [tuned] or this many where there are continuous ones too.
MOST_MIXED_CHANGES = 3
# [tuned] A search tries this many descents for an exchange, or at least this many sets of a size.
EXCHANGE_TRIES = 5
# [tuned] Such a descent ends once a step changes f by less than this, relatively.
EXCHANGE_ACCURACY = 1e-5
# [tuned] A search goes on while each exchange lowers f by this, relatively,
EXCHANGE_GAIN = 1e-7
# [tuned] for at most this many.
MAX_EXCHANGES = 20
# [tuned] With d discrete variables, a search in vain multiplies the move's weight by 1 + this / d².
EXCHANGE_AGEING = 1.0
# [tuned] In a forecast, a constraint gives way at this many times the length of f's gradient.
FORECAST_CAP = 10.0
# [tuned] The beam search keeps this many sets of each size,
BEAM_WIDTH = 40
# [tuned] but extends fewer if its arrays would have more entries than this.
BEAM_ENTRIES = 2e6
# [tuned] Sets tie if they miss the constraints by the same to this many decimals.
TIE_DECIMALS = 6
# [tuned] The random keys that tell sets apart have this many bits, so that their sums fit in 63.
KEY_BITS = 60

# ---- The trend (local.py, trend.py, regression.py)

# [tuned] The window's standard deviation is at first this length.
FIRST_SPREAD = 0.3
# [tuned] It has settled if the root mean square of its move is under this many standard deviations.
SETTLED_MOVE = 0.2
# [tuned] It then shrinks to this share,
SPREAD_SHRINK = 0.7
# [tuned] and is given up below this length.
LAST_SPREAD = 0.02
# [tuned] The first sample has this many points for each term of a fit.
FIRST_POINTS_A_TERM = 4.0
# [tuned] If the window has not settled, the next has this many times as many.
SAMPLE_GROWTH = 1.5
# [tuned] It is given up above this many for each term,
MOST_POINTS_A_TERM = 50
# [tuned] or where one sample would add more multiplications than this to a fit.
MOST_FIT_WORK = 2.5e8
# [tuned] When a window is given up, the move's weight is multiplied by this.
TREND_AGEING = 5
# [tuned] A fit uses this many of the latest samples.
SAMPLES_A_FIT = 3
# [tuned] A turn draws at most this many.
SAMPLES_A_TURN = 3
# [tuned] The centre moves by at most this many standard deviations in each variable,
TREND_REACH = 2.0
# [tuned] in this many Newton steps on the fits.
TREND_STEPS = 3
# [tuned] These take each variable's curvature to be at least this share of the mean one,
LEAST_CURVATURE = 0.5
# [tuned] and this share of a reset Hessian's.
FLATTEST = 1e-3
# [tuned] A constraint is only ripple if its fit leaves more than this share of its variance.
RIPPLE_SHARE = 0.7
# [tuned] That is judged on every few points only, where all would take more multiplications.
RIPPLE_WORK = 50_000_000
# [tuned] The ridge of a least-squares fit, as a share of each term's sum of squares.
RIDGE = 1e-9

# ---- The population (evolution.py)

# [tuned] A population starts small enough for this many generations,
LEAST_GENERATIONS = 100
# [tuned] with at most this many times the square root of its evaluations as members,
SIZE_FACTOR = 1.4
# [tuned] but with no fewer than this.
LEAST_FIRST_SIZE = 8
# [tuned] It shrinks linearly towards this size.
LAST_SIZE = 12
# [tuned] Members are dropped only when the size should be below this share of what it is.
SHRINK_THRESHOLD = 0.95
# [tuned] Around a point, a member's distance is at most 10 to a power drawn from this range,
AROUND_DECADES = (-3, -1)
# [tuned] and this many values more in a discrete variable.
AROUND_DISCRETE = 0.7
# [literature: Tanabe and Fukunaga (2014)] The pairs of means of F and CR that are remembered.
MEMORY_SIZE = 6
# [literature: Tanabe and Fukunaga (2014)] The first mean of F.
FIRST_F = 0.5
# [tuned] The first means of CR, in turn.
FIRST_CR = (0.2, 0.9)
# [literature: Tanabe and Fukunaga (2014)] The scale of F's Cauchy distribution.
F_SCALE = 0.1
# [tuned] The half-width of CR's triangular distribution.
CR_SPREAD = 0.25
# [tuned] The guide of a mutation is the winner of a tournament with this many challengers.
TOURNAMENT_CHALLENGERS = 8
# [tuned] The chance that a mutation's last member comes from the archive.
ARCHIVE_CHANCE = 0.5
# [tuned] A constraint whose usual size is below this has the weight 1: its inverse could overflow.
LEAST_CONSTRAINT_SIZE = 1e-300
