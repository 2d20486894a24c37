# εDE with gradient repair, the winner of CEC 2006 (Takahama and Sakai)
_target_: algorithms.epsilon_de.epsilon_de
population: 40
F: 0.7  # weight of the difference vector
CR: 0.9  # chance that exponential crossover goes on to the next variable
Tc: 0.2  # share of the generations after which ε is 0
cp: 5.0  # power by which ε falls
Pg: 0.01  # chance of the gradient-based mutation, where the parent is not ε-feasible
Rg: 3  # its most Newton steps
elites: 3  # least violating points, kept as donors while ε is above 0
bounds: redraw  # for a variable out of range: halfway, redraw, clip or reflect
