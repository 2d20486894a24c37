# The VEGA paper: five examples, each run once with 81 pairs of rates
grids:
  bearing:
    - problem=thrust_bearing
    - algorithm.subpopulation=20
    - algorithm.decimals=3
    - &vega algorithm=vega
    - &crossover algorithm.crossover=0.1,0.2,0.3,0.4,0.5,0.6,0.7,0.8,0.9
    - &mutation algorithm.mutation=0.1,0.2,0.3,0.4,0.5,0.6,0.7,0.8,0.9
    - &once seed=0
  belleville:
    [problem=belleville_spring, algorithm.subpopulation=20, algorithm.decimals=3,
     *vega, *crossover, *mutation, *once]
  circuit:  # the paper names no rates for this example, so it gets the same grid
    [problem=circuit, algorithm.subpopulation=40, *vega, *crossover, *mutation, *once]
  himmelblau:  # the two sides of a constraint share a subpopulation
    [problem=himmelblau, algorithm.subpopulation=40, algorithm.decimals=4,
     "algorithm.tied=[[1,2],[3,4],[5,6]]", *vega, *crossover, *mutation, *once]
  truss:
    [problem=ten_bar_truss, algorithm.subpopulation=10, algorithm.decimals=2,
     *vega, *crossover, *mutation, *once]
