# The ARDE paper's five functions and two designs
problems: [schwefel, two_n_minima, griewank, ackley, michalewicz, spring, welded_beam_metric]
