# The MDDE paper: four penalty GAs, MDDE, and DE with one offspring, on four designs
grids:
  main:
    - algorithm=ga_death,ga_static,ga_dynamic,ga_adaptive,mdde
    # The GAs' next two are our reading: docs/evidence/reproduction.md has the others that we tried.
    - algorithm.scaling=window
    - algorithm.bits=12
    - suite=mdde
    - runs=30
  traditional:  # the paper's "traditional DE" keeps MDDE's diversity mechanism
    - algorithm=mdde
    - algorithm.offspring=1
    - suite=mdde
    - runs=30
  plain:  # not in the paper: the same DE with the feasibility rules alone
    - algorithm=mdde
    - algorithm.offspring=1
    - algorithm.Sr=0
    - suite=mdde
    - runs=30
