# The CEC 2006 protocol for hybrid and the baselines; a run stops at success
grids:
  protocol:
    - algorithm=hybrid,epsilon_de,multistart_slsqp,scipy_de
    - suite=cec2006
    - runs=25
    - budget=500000
    - target=1e-4
