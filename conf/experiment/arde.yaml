# The ARDE paper: ARDE and DE on five functions and two designs
#
# Our copy does not say when a run stops. So each is run twice: to the end of its generations, for
# the objective, and to the error of the paper's worst run, for the count of evaluations.
grids:
  schwefel:
    - problem=schwefel
    - algorithm.population=20
    - target=null,4.5e-8
    - &both algorithm=arde,de
    - &F algorithm.F=0.7
    - &CR algorithm.CR=0.5
    - &updating algorithm.updating=immediate  # its equation 2
    # The next three are our reading: docs/evidence/reproduction.md has the others that we tried.
    - &bounds algorithm.bounds=redraw
    - &penalty algorithm.penalty=0.2
    - &a algorithm.a=0.03
    - &runs runs=10
  two_n_minima:
    [problem=two_n_minima, algorithm.population=30, "target=null,3.0e-6",
     *both, *F, *CR, *updating, *bounds, *penalty, *a, *runs]
  griewank:
    [problem=griewank, algorithm.population=30, "target=null,2.2e-8",
     *both, *F, *CR, *updating, *bounds, *penalty, *a, *runs]
  ackley:
    [problem=ackley, algorithm.population=30, "target=null,2.7e-6",
     *both, *F, *CR, *updating, *bounds, *penalty, *a, *runs]
  michalewicz:
    [problem=michalewicz, algorithm.population=30, "target=null,8.2e-6",
     *both, *F, *CR, *updating, *bounds, *penalty, *a, *runs]
  spring:
    [problem=spring, algorithm.population=20, budget=10000, "target=null,2.8e-6",
     *both, *F, *CR, *updating, *bounds, *penalty, *a, *runs]
  welded_beam_metric:
    [problem=welded_beam_metric, algorithm.population=20, "target=null,5.7e-4",
     *both, *F, *CR, *updating, *bounds, *penalty, *a, *runs]
