# The cantilever near its optimum, as response surfaces fitted to 20 simulations
kind: surface
table: cantilever_fit.csv
variables:  # mm
  width: {min: 20, max: 30}
  height: {min: 80, max: 100}
minimize: mass  # kg
limits:
  stress: {max: 200}  # MPa
  deflection: {max: 5}  # mm
