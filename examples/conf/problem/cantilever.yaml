# A steel cantilever, analysed by an external program
kind: simulator
command: ["{python}", cantilever_solver.py]
timeout: 10  # seconds a simulation
variables:  # mm
  width: {min: 20, max: 60}
  height: {min: 40, max: 120, step: 5}
minimize: mass  # kg
limits:
  stress: {max: 200}  # MPa
  deflection: {max: 5}  # mm
budget: 300
