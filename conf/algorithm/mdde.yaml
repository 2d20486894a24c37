# DE with several offspring a parent and a diversity mechanism (Mezura-Montes et al.)
_target_: algorithms.mdde.mdde
population: 60
offspring: 5  # trial points a parent; the best of them challenges it
F_min: 0.3  # F is drawn between these two, once a generation
F_max: 0.9
CR: 0.9  # chance that a variable comes from the mutant
Sr: 0.45  # chance that the objective alone decides between parent and child
bounds: redraw  # for a variable out of range: halfway, redraw, clip or reflect
