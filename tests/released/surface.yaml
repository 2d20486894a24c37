# What commit 809b55e offered. Add to this file at each release, and never take from it.

# Each name, with its parameters.
names:
  problems.Choice: "(values, name='')"
  problems.Choice.lower: null
  problems.Choice.upper: null
  problems.Integer: "(lower, upper, name='')"
  problems.Problem: "(function, variables, *, best_known=None, budget=10000, source='', args=(), batch=False, compile=False, files=(), constraint_names=(), describe=None, notes=())"
  problems.Problem.names: null
  problems.Problem.lower: null
  problems.Problem.upper: null
  problems.Problem.evaluate: "(x)"
  problems.ProblemError: null
  problems.Real: "(lower, upper, name='', *, step=None)"
  problems.Real.values: null
  problems.from_pygmo: "(problem)"
  problems.from_pymoo: "(problem)"
  problems.get: "(name, **parameters)"
  algorithms.Evaluator: "(problem, budget, target=None)"
  algorithms.Evaluator.budget: null
  algorithms.Evaluator.used: null
  algorithms.Evaluator.__call__: "(points)"
  algorithms.Evaluator.snap: "(points)"
  algorithms.Evaluator.settle: "(islands)"
  algorithms.Population: "(x, f, violation, values, inequalities)"
  algorithms.Population.g: null
  algorithms.Population.h: null
  algorithms.Population.feasible: null
  algorithms.Population.best: null
  algorithms.Range: "(low, high=inf, open=False)"
  algorithms.rand1bin: "(rng, x, F, CR)"
  algorithms.repair: "(rng, trial, parents, lower, upper, rule='halfway')"
  algorithms.select: "(parents, trial)"
  algorithms.uniform: "(rng, count, lower, upper)"
  runner.UsageError: null
  runner.load: "(*folders, traces=False)"
  runner.minimize: "(fun, bounds=None, constraints=(), integrality=None, algorithm='hybrid', budget=None, seed=None, *, args=(), options=None, engine='serial')"
  runner.sweep: "(*overrides, **settings)"

# Each YAML file's keys, as Hydra composed them.
algorithm:
  arde: {_target_: algorithms.arde.arde, population: 30, F: 0.7, CR: 0.5, a: 0.07, epsilon: 0.01}
  atmde: {_target_: algorithms.atmde.atmde, population: 50, F: 0.8, CR: 0.9, use_best: true, shrink_every: 10, shrink_to: 0.3, bounds: halfway}
  atmde1: {_target_: algorithms.atmde.atmde, population: 50, F: 0.8, CR: 0.9, use_best: false, shrink_every: 10, shrink_to: 0.3, bounds: halfway}
  de: {_target_: algorithms.de.de, population: 50, F: 0.8, CR: 0.9, bounds: halfway}
  epsilon_de: {_target_: algorithms.epsilon_de.epsilon_de, population: 40, F: 0.7, CR: 0.9, Tc: 0.2, cp: 5.0, Pg: 0.01, Rg: 3, elites: 3, bounds: redraw}
  ga_adaptive: {_target_: algorithms.ga.ga_adaptive, population: 100, crossover: 0.6, mutation: 0.01, bits: 20, initial_factor: 5000.0, beta1: 2.0, beta2: 4.0, k: 50}
  ga_death: {_target_: algorithms.ga.ga_death, population: 100, crossover: 0.6, mutation: 0.01, bits: 20}
  ga_dynamic: {_target_: algorithms.ga.ga_dynamic, population: 100, crossover: 0.6, mutation: 0.01, bits: 20, C: 0.5, alpha: 2.0, beta: 2.0}
  ga_static: {_target_: algorithms.ga.ga_static, population: 100, crossover: 0.6, mutation: 0.01, bits: 20, factor: 1000.0}
  hybrid: {_target_: algorithms.hybrid.hybrid}
  mdde: {_target_: algorithms.mdde.mdde, population: 60, offspring: 5, F_min: 0.3, F_max: 0.9, CR: 0.9, Sr: 0.45, bounds: redraw}
  multistart_slsqp: {_target_: algorithms.multistart_slsqp.multistart_slsqp, iterations: 200, tolerance: 1.0e-10, margin: 1.0e-09}
  scipy_de: {_target_: algorithms.scipy_de.scipy_de, strategy: best1bin, popsize: 15, mutation_low: 0.5, mutation_high: 1.0, recombination: 0.7, updating: deferred}
  vega: {_target_: algorithms.vega.vega, subpopulation: 20, crossover: 0.3, mutation: 0.8, b: 5.0, decimals: 3, tied: []}
  vega_islands: {_target_: algorithms.vega.islands.vega_islands, subpopulation: 40, crossover: 0.3, mutation: 0.8, b: 5.0, decimals: 3, tied: [], _islands_: true, topology: ring, interval: 4, migrants: 10, max_islands: 8}
problem:
  ackley: {_target_: problems.builtin.multimodal.ackley, n: 10}
  belleville_spring: {_target_: problems.builtin.springs.belleville_spring}
  circuit: {_target_: problems.builtin.circuit.circuit}
  g01: {_target_: problems.builtin.g01_g13.g01}
  g02: {_target_: problems.builtin.g01_g13.g02}
  g03: {_target_: problems.builtin.g01_g13.g03}
  g04: {_target_: problems.builtin.g01_g13.g04}
  g05: {_target_: problems.builtin.g01_g13.g05}
  g06: {_target_: problems.builtin.g01_g13.g06}
  g07: {_target_: problems.builtin.g01_g13.g07}
  g08: {_target_: problems.builtin.g01_g13.g08}
  g09: {_target_: problems.builtin.g01_g13.g09}
  g10: {_target_: problems.builtin.g01_g13.g10}
  g11: {_target_: problems.builtin.g01_g13.g11}
  g12: {_target_: problems.builtin.g01_g13.g12}
  g13: {_target_: problems.builtin.g01_g13.g13}
  g14: {_target_: problems.builtin.g14_g19.g14}
  g15: {_target_: problems.builtin.g14_g19.g15}
  g16: {_target_: problems.builtin.g14_g19.g16}
  g17: {_target_: problems.builtin.g14_g19.g17}
  g18: {_target_: problems.builtin.g14_g19.g18}
  g19: {_target_: problems.builtin.g14_g19.g19}
  g20: {_target_: problems.builtin.g20_g24.g20}
  g21: {_target_: problems.builtin.g20_g24.g21}
  g22: {_target_: problems.builtin.g20_g24.g22}
  g23: {_target_: problems.builtin.g20_g24.g23}
  g24: {_target_: problems.builtin.g20_g24.g24}
  griewank: {_target_: problems.builtin.multimodal.griewank, n: 10}
  himmelblau: {_target_: problems.builtin.himmelblau.himmelblau}
  michalewicz: {_target_: problems.builtin.multimodal.michalewicz, n: 5}
  pressure_vessel: {_target_: problems.builtin.vessel.pressure_vessel}
  schwefel: {_target_: problems.builtin.multimodal.schwefel, n: 2}
  speed_reducer: {_target_: problems.builtin.speed_reducers.speed_reducer}
  speed_reducer_wide: {_target_: problems.builtin.speed_reducers.speed_reducer_wide}
  spring: {_target_: problems.builtin.springs.spring}
  ten_bar_truss: {_target_: problems.builtin.trusses.ten_bar_truss}
  three_bar_truss: {_target_: problems.builtin.trusses.three_bar_truss}
  thrust_bearing: {_target_: problems.builtin.bearing.thrust_bearing, constant: 8112000.0}
  two_n_minima: {_target_: problems.builtin.multimodal.two_n_minima, n: 10}
  welded_beam: {_target_: problems.builtin.welded_beams.welded_beam}
  welded_beam_classic: {_target_: problems.builtin.welded_beams.welded_beam_classic}
  welded_beam_metric: {_target_: problems.builtin.welded_beams.welded_beam_metric}
suite: [all, arde, atmde, cec2006, mdde, vega]
experiment: [arde, atmde, cec2006, mdde, vega]
